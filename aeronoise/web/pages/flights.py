"""The flights of some dates, and one flight."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office.user_input import parse_moment
from aeronoise.results.flyovers import flyovers
from aeronoise.results.queries import Results
from aeronoise.results.replay import clocks
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.display.map import base_map
from aeronoise.web.display.tracks import extent, flyover_frame, flyover_layers, lines, profile_figure
from aeronoise.web.errors import NotFoundError
from aeronoise.web.inputs.flights import FlightsPage
from aeronoise.web.lookup import flights as lookup
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.pages.results import dates_or_last_month
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from aeronoise.web.state.views import View
from noisecore.altimetry import HEIGHT_CAVEATS
from processing.flights.tracks.tracks import FlightTracks

router = APIRouter()

MOST_ROWS = 500
# More tracks than this hide one another, so their density is drawn.
MOST_TRACKS = 3000
_TOLERANCE_M, _FEW, _MARKED_M = 30, 50, 3000


@router.get("/flights")
@needs(Role.VIEWER)
def flights(request: Request, dashboard: TheOffice, wanted: Annotated[FlightsPage, Query()]) -> Response:
    view, settings, t = dashboard.view(), dashboard.settings, wording_of(request)
    latest = lookup.last_flight_date(view.results, view.as_of) or view.last_date
    first, last = dates_or_last_month(view, wanted) if wanted.first or wanted.last else (latest, latest)
    last = wanted.last or max(last, latest)
    wanted = wanted.model_copy(update={"first": first, "last": last, "limit": min(wanted.limit, MOST_ROWS)})
    density, tables, held, count = lookup.new_density(settings), [], [], 0
    for part in lookup.chosen_flights(view.results, wanted):
        tables.append(part.flights)
        held.append(part)
        count += len(part)
        while held and (wanted.draw == "density" or count > MOST_TRACKS):
            density.add(held.pop().thinned(_TOLERANCE_M))
    layers: dict[str, Any] = {"density": density.as_json()}
    if held:
        whole = FlightTracks.joined(held)
        layers = {"tracks": lines(whole.thinned(_TOLERANCE_M) if count > _FEW else whole, t)}
    return render(
        request,
        "flights.html",
        view=view,
        wanted=wanted,
        page=page_of(tables, wanted),
        kinds=pd.concat([table["track"] for table in tables]).value_counts().to_dict(),
        drawing=base_map(settings, t, last),
        layers=layers,
        warnings=_wrong_clocks(view, *view.results.calendar.bounds(first, last)),
    )


def _wrong_clocks(view: View, start: pd.Timestamp, end: pd.Timestamp) -> list[str]:
    return clocks(view.results, int(start.timestamp()), int(end.timestamp())).warnings


def _found(dashboard: DashboardState, flight: str, time: str) -> tuple[View, FlightTracks]:
    view, moment = dashboard.view(), parse_moment(time, dashboard.results.calendar.timezone)
    try:
        return view, lookup.one_flight(view.results, flight, moment)
    except NotFoundError:
        # It may be newer than the shared view.
        view = dashboard.now()
        return view, lookup.one_flight(view.results, flight, moment)


@router.get("/flight")
@needs(Role.VIEWER)
def flight(request: Request, dashboard: TheOffice, flight: str, time: str, wait: bool = False) -> Response:
    """The track never waits for a month's figures: where they are slow, the page asks again with `wait`."""
    (view, track), settings, t = _found(dashboard, flight, time), dashboard.settings, wording_of(request)
    about, passes = track.flights.to_dict("records")[0], lookup.passes(settings, track)
    later = not wait and lookup.figures_are_slow(view.results, track)
    near = {name: each for name, each in passes.items() if each.sure and each.ground_m < _MARKED_M}
    return render(
        request,
        "flight.html",
        view=view,
        flight=about,
        caveat=HEIGHT_CAVEATS.get(about["height_basis"]),
        warnings=_wrong_clocks(view, about["start"], about["end"]),
        passes=passes,
        figures=None if later else lookup.figures_of(view.results, track),
        profile=profile_figure(t, track, near),
        drawing=base_map(settings, t, about["date"].date(), also=extent(track), near=near),
        tracks=lines(track, t),
    )


def event_track(request: Request, results: Results, event: pd.DataFrame) -> dict[str, Any] | None:
    """For the macro `flyover` of maps.html."""
    row, t = event.to_dict("records")[0], wording_of(request)
    if row["source"] != "aircraft" or not (flyover := flyovers(results, [row])[0]):
        return None
    drawing = base_map(results.settings, t, row["date"].date(), also=flyover_frame(flyover), near=())
    return {"flyover": flyover, "drawing": drawing | flyover_layers([flyover], t)}
