"""The delayed replay."""

from time import monotonic
from typing import Annotated, Any

import orjson
import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office.moments import moment_of
from aeronoise.public.content.embargo import WINDOW_S, public_until
from aeronoise.public.content.flights import LINGER_S, NEVER_LIVE_S
from aeronoise.public.pages.render import drawing, shared_page, wording_of
from aeronoise.public.serving.work import Content
from aeronoise.public.site import site_of
from aeronoise.web.display.replay import utc_offsets
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.records.tables import EARLIEST

router = APIRouter()

SPEEDS = (1, 2, 5, 10, 30, 60)
# The languages share a window that was read this recently.
_SHARED_S = 60
_LAST = pd.Timedelta(seconds=WINDOW_S)
# To the year 3000.
_Number = Annotated[int, Query(ge=0, le=54_200_000)]


@router.get("/sky")
async def replay(request: Request, time: str = "") -> Response:
    site, t = site_of(request), wording_of(request)
    until, wanted, note = public_until(site.settings), None, None
    try:
        wanted = pd.Timestamp(max(moment_of(time, t.timezone), EARLIEST)).tz_convert("UTC") if time else None
    except UsageError:
        note = msg("That time was not understood, so the latest is shown.")
    if wanted is not None and wanted >= until:
        wanted, note = None, msg("That time is not public yet, so the latest is shown.")

    def context() -> dict[str, Any]:
        snapshot = site.results.snapshot()
        ends = [span[1] for kind in ("tracks", "movements", "events") if (span := snapshot.span(kind))]
        moment = wanted or min(max(ends, default=until), until) - _LAST
        day = site.results.calendar.date_of(moment)
        first, last = site.results.calendar.bounds(day, day)
        start, end = int(first.timestamp()), int(min(last, until).timestamp()) - 1
        script = {"start": start, "end": end, "moment": int(moment.timestamp()), "now": end + NEVER_LIVE_S}
        return {
            "script": script
            | {"windowS": WINDOW_S, "lingerS": LINGER_S, "offsets": utc_offsets(t.zone, start, end)},
            "drawing": drawing(request, day),
            "speeds": SPEEDS,
            "moment": moment.tz_convert(t.zone),
            "note": note,
        }

    return await shared_page(request, "sky.html", context, (until, note), time=wanted)


@router.get("/sky/window")
async def window(request: Request, number: _Number) -> Response:
    site, t = site_of(request), wording_of(request)

    # The latest windows grow as what is public advances.
    reach = min(int(public_until(site.settings).timestamp()) // WINDOW_S, number + 2)

    def make() -> Content:
        content = site.window(number, (reach, monotonic() // _SHARED_S)).for_script(t)
        return Content(orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), "application/json")

    return (await site.kept(request, ("window", number, t.lang, reach), make, site.replays)).response(request)
