"""Events, levels, exceedances and zones. Never stale."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office import overrides
from aeronoise.office.user_input import parse_moment
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed, page_response
from aeronoise.web.display.map import features
from aeronoise.web.inputs.filters import Dates, EventFilter, ExceedanceFilter, LevelFilter, Range
from aeronoise.web.inputs.forms import Decision, Outage
from aeronoise.web.lookup import queries
from aeronoise.web.lookup.evidence import evidence
from aeronoise.web.state.dashboard import TheOffice
from noisecore.archive.files import to_frame
from reports.zones.wording import say

router = APIRouter(prefix=PREFIX, tags=["results"])


@router.get("/events", response_model=Listing)
@needs(Role.VIEWER)
def events(request: Request, dashboard: TheOffice, wanted: Annotated[EventFilter, Query()]) -> Response:
    """Noise events with their flights."""
    results = dashboard.final.frozen()
    if wanted.format == "json":
        return page_response(request, queries.event_page(results, wanted))
    parts = queries.events(results, wanted)
    loudest = wanted.sort == "loudest"
    return listed(request, "events", [queries.loudest_first(pd.concat(parts))] if loudest else parts, wanted)


@router.get("/event")
@needs(Role.VIEWER)
def event(dashboard: TheOffice, point: str, time: str) -> dict[str, Any]:
    """One event with its limit, weather, nearby movements, versions, decisions and calibrations."""
    timezone = dashboard.final.calendar.timezone
    return evidence(dashboard.final.frozen(), point, parse_moment(time, timezone)).as_json(timezone)


@router.get("/levels", response_model=Listing)
@needs(Role.VIEWER)
def levels(request: Request, dashboard: TheOffice, wanted: Annotated[LevelFilter, Query()]) -> Response:
    """L_Aeq and its companions for each point, span and period."""
    return listed(request, "levels", [queries.levels(dashboard.final.frozen(), wanted)], wanted)


@router.get("/exceedances", response_model=Listing)
@needs(Role.VIEWER)
def exceedances(
    request: Request, dashboard: TheOffice, wanted: Annotated[ExceedanceFilter, Query()]
) -> Response:
    """Levels above their limits."""
    rows = queries.exceedances(dashboard.final, wanted)
    # A workbook words the codes itself, in its own language.
    return listed(
        request, "exceedances", [rows.drop(columns="reason") if wanted.format == "xlsx" else rows], wanted
    )


@router.get("/verdicts", response_model=Listing)
@needs(Role.VIEWER)
def verdicts(request: Request, dashboard: TheOffice, wanted: Annotated[Range, Query()]) -> Response:
    """Whether each point complies over the range, by day and by night."""
    results = dashboard.final.frozen()
    return listed(request, "verdicts", [results.verdicts(wanted.first, wanted.last, wanted.point)], wanted)


@router.get("/review", response_model=Listing)
@needs(Role.VIEWER)
def review(request: Request, dashboard: TheOffice, wanted: Annotated[Range, Query()]) -> Response:
    """The open doubts, those first on which a notice or a verdict hangs."""
    results = dashboard.final.frozen()
    cases = results.review(wanted.first, wanted.last, wanted.point)
    return listed(
        request, "review", [cases.drop(columns="reason") if wanted.format == "xlsx" else cases], wanted
    )


@router.post("/outages", status_code=201)
@needs(Role.ACOUSTICIAN)
def declare_outage(request: Request, dashboard: TheOffice, outage: Outage) -> dict[str, str]:
    """Declare that a point was not measuring. Withdrawing the import takes it back."""
    return {"import_id": outage.apply(dashboard.final, request)}


@router.get("/movements", response_model=Listing)
@needs(Role.VIEWER)
def movements(request: Request, dashboard: TheOffice, wanted: Annotated[Dates, Query()]) -> Response:
    """Logged movements, and those made from tracks."""
    parts = dashboard.final.derived.parts("movements", wanted.first, wanted.last)
    return listed(request, "movements", map(to_frame, parts), wanted)


@router.get("/map")
@needs(Role.VIEWER)
def zone_map(dashboard: TheOffice) -> dict[str, Any]:
    """GeoJSON of the predicted zones, runways, routes, pads and points, with `notes` on the prediction."""
    prediction = dashboard.predicted()
    found = features(dashboard.settings, prediction.zone_map(), dashboard.view().last_date)
    return {"type": "FeatureCollection", "features": found, "notes": [say(n, "en") for n in prediction.notes]}


@router.get("/overrides", response_model=Listing)
@needs(Role.VIEWER)
def decisions(request: Request, dashboard: TheOffice, wanted: Annotated[Range, Query()]) -> Response:
    """Operators' decisions on events."""
    return listed(
        request,
        "overrides",
        [overrides.history(dashboard.final, wanted.first, wanted.last, wanted.point)],
        wanted,
    )


@router.post("/overrides", status_code=201)
@needs(Role.ACOUSTICIAN)
def decide(request: Request, dashboard: TheOffice, decision: Decision) -> dict[str, Any]:
    """Reassign or exclude an event, or undo that. Returns the event as it now stands."""
    warning = decision.apply(dashboard.final, request)
    return event(dashboard, decision.point, decision.time) | {"warning": warning}
