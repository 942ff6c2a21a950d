"""Events and exceedances, and one event's evidence."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.user_input import parse_moment
from aeronoise.results.queries import Results
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.errors import NotFoundError
from aeronoise.web.inputs.filters import EventFilter, ExceedanceFilter
from aeronoise.web.inputs.forms import Decision
from aeronoise.web.lookup import queries
from aeronoise.web.lookup.evidence import evidence
from aeronoise.web.lookup.sound import sound_of
from aeronoise.web.pages.flights import event_track
from aeronoise.web.pages.render import render, url
from aeronoise.web.pages.results import dates_or_last_month
from aeronoise.web.state.dashboard import TheOffice
from noisecore.errors import UsageError

router = APIRouter()

MOST_ROWS = 500


def _as_a_page(wanted: EventFilter | ExceedanceFilter) -> dict[str, object]:
    return {"sort": wanted.sort or "latest", "limit": min(wanted.limit, MOST_ROWS), "format": "json"}


@router.get("/events")
@needs(Role.VIEWER)
def events(request: Request, dashboard: TheOffice, wanted: Annotated[EventFilter, Query()]) -> Response:
    view = dashboard.view()
    first, last = dates_or_last_month(view, wanted) if wanted.first or wanted.last else (view.last_date,) * 2
    wanted = wanted.model_copy(update={"first": first, "last": last, **_as_a_page(wanted)})
    page = queries.event_page(view.results, wanted)
    rows = queries.with_limit(page.rows, "lamax", dashboard.settings)
    level = _level_behind(view.results, wanted)
    return render(
        request,
        "events.html",
        view=view,
        wanted=wanted,
        page=page,
        events=rows,
        level=level,
    )


def _level_behind(results: Results, wanted: EventFilter) -> "pd.Series[Any] | None":
    """The L_Aeq that the listed events make up, where they are exactly one point's counted events."""
    narrowed = (
        wanted.flight,
        wanted.airline,
        wanted.type,
        wanted.operation,
        wanted.source,
        wanted.hour,
        wanted.min_lamax,
    )
    if len(wanted.point) != 1 or not wanted.counted or any(value is not None for value in narrowed):
        return None
    rows = queries.with_limit(
        results.levels(wanted.first, wanted.last, wanted.point, by="all"), "laeq", results.settings
    )
    return rows[rows["period"] == (wanted.period or "24h")].iloc[0]


@router.get("/exceedances")
@needs(Role.VIEWER)
def exceedances(
    request: Request, dashboard: TheOffice, wanted: Annotated[ExceedanceFilter, Query()]
) -> Response:
    view = dashboard.view()
    first, last = dates_or_last_month(view, wanted)
    wanted = wanted.model_copy(update={"first": first, "last": last, **_as_a_page(wanted)})
    rows = queries.exceedances(view.results, wanted)
    page, counts = queries.page_of([rows], wanted), rows["status"].value_counts().to_dict()
    return render(request, "exceedances.html", view=view, wanted=wanted, page=page, counts=counts)


def _event_page(request: Request, dashboard: TheOffice, point: str, time: str, **refused: object) -> Response:
    view, moment = dashboard.view(), parse_moment(time, dashboard.results.calendar.timezone)
    try:
        found = evidence(view.results, point, moment)
    except NotFoundError:
        # The live page links to events that are newer than the shared view.
        view = dashboard.now()
        found = evidence(view.results, point, moment)
    context = {
        "error": None,
        "typed": {},
        "track": event_track(request, view.results, found.event),
        "sound": sound_of(view.results, found, dashboard.results),
    } | refused
    return render(request, "event.html", 400 if refused else 200, view=view, evidence=found, **context)


@router.get("/event")
@needs(Role.VIEWER)
def event(request: Request, dashboard: TheOffice, point: str, time: str) -> Response:
    return _event_page(request, dashboard, point, time)


@router.post("/event")
@needs(Role.ACOUSTICIAN)
def decide(request: Request, dashboard: TheOffice, decision: Annotated[Decision, Form()]) -> Response:
    if decision.action != "reassign":
        decision = decision.model_copy(update={"flight": None, "source": None})
    try:
        decision.apply(dashboard.results, request)
    except UsageError as error:
        typed = decision.model_dump(exclude_none=True)
        return _event_page(request, dashboard, decision.point, decision.time, error=str(error), typed=typed)
    return RedirectResponse(url("/event", point=decision.point, time=decision.time), 303)
