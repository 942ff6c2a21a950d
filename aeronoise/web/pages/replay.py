"""The replay, and the windows of time that its script asks for as it plays."""

import math
from typing import Annotated, Any

import orjson
import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office import audit
from aeronoise.office.complaints import register
from aeronoise.results.flights import FlightArchive
from aeronoise.results.queries import Results
from aeronoise.results.replay import clocks, readings
from aeronoise.web.access.roles import Role, may, needs
from aeronoise.web.display.map import Place, base_map
from aeronoise.web.display.replay import aircraft, levels, utc_offsets
from aeronoise.web.inputs.replay import ReplayPage
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.state.dashboard import TheOffice
from ingest.delivery.live import read_live
from noisecore.geometry import Plane, airport_plane
from noisecore.language import translated
from reports.wording import capital

router = APIRouter()

WINDOW_S = 600
SPEEDS = (1, 2, 5, 10, 30, 60, 120)
_RECENT, _LIVE_BACK = pd.Timedelta(minutes=10), pd.Timedelta(hours=1)
# The years 1899 to 3000.
_Window = Annotated[int, Query(ge=-3_740_000, le=54_200_000)]
# A flight without positions is listed this long around its time, and a track held this long at the present.
_LINGER_S = 60
_PICKED_M, _AIRPORT_M, _A_YEAR_S = 2000, 6000, 366 * 86400


def _latest(results: Results, now: pd.Timestamp) -> pd.Timestamp | None:
    """The last moment with a flight or a level, and no later than now."""
    kinds = ("tracks", "movements", "events", "history", "heartbeats")
    ends = [span[1] for kind in kinds if (span := results.snapshot().span(kind))]
    return min(max(ends), now) if ends else None


@router.get("/replay")
@needs(Role.VIEWER)
def replay(request: Request, dashboard: TheOffice, wanted: Annotated[ReplayPage, Query()]) -> Response:
    results, settings, t = dashboard.results.frozen(), dashboard.settings, wording_of(request)
    now, stretch, live = pd.Timestamp.now("UTC"), wanted.stretch(results.calendar), wanted.live
    if stretch is None:
        latest = _latest(results, now) or now
        live = live or now - latest < _RECENT or bool(read_live(settings))
        day = results.calendar.date_of(latest)
        first, last = results.calendar.bounds(day, day)
        stretch = (now - _LIVE_BACK, now, now) if live else (first, last, max(first, latest - _RECENT))
    start, end, moment = (math.floor(each.timestamp()) for each in stretch)
    # A link that a clerk has passed on shows others the flights, without the address.
    address = _address(results, wanted.complaint) if may(request, Role.CLERK) else None
    script: dict[str, Any] = {
        "start": start,
        "end": end,
        "moment": moment,
        "now": now.timestamp(),
        "live": live,
        "windowS": WINDOW_S,
        "lingerS": _LINGER_S,
        "point": wanted.point,
        "address": address,
        # The present may be followed from any stretch, and for long.
        "offsets": sorted(
            utc_offsets(t.zone, start, end)
            + utc_offsets(t.zone, int((now - _LIVE_BACK).timestamp()), int(now.timestamp()) + _A_YEAR_S)
        ),
    }
    day = results.calendar.date_of(stretch[2])
    point = settings.point(wanted.point) if wanted.point else None
    picked = [each for each in (address, point and point.position_on(day)) if each]
    frame = [corner for place in picked for corner in _around(Plane(*place), _PICKED_M)]
    if not picked and (plane := airport_plane(settings)):
        frame = _around(plane, _AIRPORT_M)
    drawing = base_map(settings, t, day, also=frame, near=() if picked else None)
    return render(request, "replay.html", wanted=wanted, drawing=drawing, script=script, speeds=SPEEDS)


def _around(centre: Plane, reach_m: float) -> list[Place]:
    lat, lon = centre.to_latlon([-reach_m, reach_m], [-reach_m, reach_m])
    return list(zip(lat.tolist(), lon.tolist(), strict=True))


def _address(results: Results, number: str | None) -> Place | None:
    """By the complaint's number, so that no address stands in a link."""
    if not number:
        return None
    complaint = register.find(results, number)
    audit.record_reading(results.archive, [complaint.id], "replay")
    lat, lon = complaint.details.get("lat"), complaint.details.get("lon")
    return None if lat is None or lon is None else (float(lat), float(lon))


@router.get("/replay/window")
@needs(Role.VIEWER)
def window(
    request: Request, dashboard: TheOffice, number: _Window, flight: str | None = None, wait: bool = False
) -> Response:
    """Windows are numbered from 1970. Where clocks are `pending`, the script asks again with `wait`."""
    now, results, t = pd.Timestamp.now("UTC").timestamp(), dashboard.results.frozen(), wording_of(request)
    start, end = number * WINDOW_S, (number + 1) * WINDOW_S
    since, until = pd.to_datetime([start - _LINGER_S, end + _LINGER_S], unit="s", utc=True)
    known = clocks(results, start, end, wait)
    content = {
        "now": now,
        "aircraft": aircraft(FlightArchive(results, hurry=True).between(since, until), flight),
        "points": levels(readings(results, start, end, known, read_live(dashboard.settings)), t),
        "pending": known.pending,
        "warnings": [capital(translated(message, t.lang)) for message in dict.fromkeys(known.warnings)],
    }
    return Response(orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), media_type="application/json")
