"""Time histories and clips."""

import re
from datetime import timedelta
from typing import Annotated

import pandas as pd
from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import Field

from aeronoise.office.clips import hand_out
from aeronoise.office.user_input import parse_moment
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.errors import NotFoundError
from aeronoise.web.inputs.filters import MAX_PAGE, Paging
from aeronoise.web.inputs.forms import Moment
from aeronoise.web.state.dashboard import TheOffice
from ingest.delivery.live import read_live
from noisecore.archive.clips import ClipStore
from noisecore.archive.history import read_history, read_spectrogram
from noisecore.language import msg

router = APIRouter(prefix=PREFIX, tags=["sound"])

DAY_S = 86400


class HistorySpan(Paging):
    point: str
    time: Moment
    before: int = Field(default=60, ge=0, le=DAY_S, description="Seconds before the time")
    after: int = Field(default=60, ge=0, le=DAY_S, description="Seconds after it")
    limit: int = Field(default=MAX_PAGE, ge=1, le=MAX_PAGE, description="Rows on a page")

    def edges(self, timezone: str) -> tuple[pd.Timestamp, pd.Timestamp]:
        middle = pd.Timestamp(parse_moment(self.time, timezone)).tz_convert("UTC").floor("s")
        return middle - timedelta(seconds=self.before), middle + timedelta(seconds=self.after + 1)


@router.get("/history", response_model=Listing)
@needs(Role.VIEWER)
def history(request: Request, dashboard: TheOffice, wanted: Annotated[HistorySpan, Query()]) -> Response:
    """The level of each kept second around a time, by the point's own clock."""
    results = dashboard.results
    rows = read_history(results.snapshot(), wanted.point, *wanted.edges(results.calendar.timezone))
    return listed(request, "history", [rows[["time", "level", "laeq", "fault"]]], wanted)


@router.get("/spectra", response_model=Listing)
@needs(Role.VIEWER)
def spectra(request: Request, dashboard: TheOffice, wanted: Annotated[HistorySpan, Query()]) -> Response:
    """The unweighted third octaves of each kept second around a time, a column for each band in Hz."""
    results = dashboard.results
    rows = pd.DataFrame({"time": pd.DatetimeIndex([], tz="UTC")})
    if found := read_spectrogram(results.snapshot(), wanted.point, *wanted.edges(results.calendar.timezone)):
        bands = pd.DataFrame(found.levels.T, found.times, [f"{centre:g}" for centre in found.hz])
        rows = bands.dropna(how="all").reset_index(names="time")
    return listed(request, "spectra", [rows], wanted)


@router.get("/live", response_model=Listing)
@needs(Role.VIEWER)
def live(request: Request, dashboard: TheOffice, wanted: Annotated[Paging, Query()]) -> Response:
    """The level of each point at this moment. A point that has sent none for some seconds is left out."""
    found = sorted(read_live(dashboard.settings).items())
    rows = pd.DataFrame(
        [(point, now.time, now.level, now.fault) for point, now in found],
        columns=["point", "time", "level", "fault"],
    ).astype({"point": "str", "time": float, "level": float, "fault": "str"})
    times = pd.to_datetime(rows["time"].round(), unit="s", utc=True)
    return listed(request, "live", [rows.assign(time=times)], wanted)


@router.get("/clip", response_class=Response, responses={200: {"content": {"audio/ogg": {}}}})
@needs(Role.CLERK, Role.ACOUSTICIAN, personal=True)
def clip(request: Request, dashboard: TheOffice, point: str, time: str) -> Response:
    """The recording of the event at this time, for a signed-in user only. Takes a Range header."""
    if not request.state.user:
        raise HTTPException(
            403, msg("clips play only for a signed-in user, and this dashboard has no logins")
        )
    store = ClipStore(dashboard.results.archive.store)
    found = store.at(point, parse_moment(time, dashboard.results.calendar.timezone))
    try:
        content = hand_out(dashboard.results.archive, found) if found else None
    except FileNotFoundError:
        content = None
    if content is None:
        raise NotFoundError(
            msg('point "{point}" has no clip then; `aeronoise clips list` has them', point=point)
        )
    return _ranged(content, request.headers.get("range", ""))


def _ranged(content: bytes, wanted: str) -> Response:
    """One range of bytes (RFC 9110, 14.1.2). Any other request gets the whole, as that allows."""
    size, headers = len(content), {"accept-ranges": "bytes"}
    found = re.fullmatch(r"bytes=([0-9]{0,18})-([0-9]{0,18})", wanted.strip())
    first, last = found.groups() if found else ("", "")
    if not (first or last) or (first and last and int(last) < int(first)):
        return Response(content, 200, headers, "audio/ogg")
    start = int(first) if first else max(size - int(last), 0)
    end = min(int(last) + 1, size) if first and last else size
    if start >= size:
        return Response(None, 416, headers | {"content-range": f"bytes */{size}"})
    headers["content-range"] = f"bytes {start}-{end - 1}/{size}"
    return Response(content[start:end], 206, headers, "audio/ogg")
