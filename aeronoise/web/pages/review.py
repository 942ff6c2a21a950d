"""The open cases: one click decides the first and opens the next."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.web.access.roles import Role, needs
from aeronoise.web.display.words import term
from aeronoise.web.inputs.filters import Range
from aeronoise.web.inputs.forms import Decision, Outage, Ruling
from aeronoise.web.lookup.evidence import evidence
from aeronoise.web.lookup.sound import sound_of
from aeronoise.web.pages.render import render, url, wording_of
from aeronoise.web.pages.results import dates_or_last_month
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import UsageError
from processing.compliance.review import OF_EVENTS, outage_of

router = APIRouter()

LISTED = 15

Wanted = Annotated[Range, Query()]


def _page(request: Request, dashboard: DashboardState, wanted: Range, error: str | None = None) -> Response:
    view = dashboard.view()
    first, last = dates_or_last_month(view, wanted)
    cases = dashboard.backlog.cases(view, first, last, wanted.point, wanted.offset)
    # After the last case, those that were skipped come round again.
    offset = wanted.offset if wanted.offset < len(cases.rows) else 0
    listed = cases.rows.iloc[offset : offset + LISTED + 1].to_dict("records")
    about: dict[str, Any] = {"case": None, "evidence": None}
    if listed:
        case = listed[0]
        about = {"case": case, "outage": outage_of(case["time"], case["end"], case["kind"]), "evidence": None}
        if case["kind"] in OF_EVENTS:
            about["evidence"] = evidence(cases.results, case["event_point"], case["event_time"])
            about["sound"] = sound_of(cases.results, about["evidence"], dashboard.results)
    return render(
        request,
        "review.html",
        400 if error else 200,
        view=cases,
        wanted=wanted.model_copy(update={"first": first, "last": last, "offset": offset}),
        total=len(cases.rows),
        stakes=cases.rows["stake"].value_counts(sort=False).to_dict(),
        following=listed[1:],
        error=error,
        **about,
    )


def _next(wanted: Range) -> Response:
    place = {"first": wanted.first, "last": wanted.last, "point": wanted.point}
    return RedirectResponse(url("/review", **place, offset=wanted.offset or None), 303)


@router.get("/review")
@needs(Role.VIEWER)
def review(request: Request, dashboard: TheOffice, wanted: Wanted) -> Response:
    return _page(request, dashboard, wanted)


@router.post("/review")
@needs(Role.ACOUSTICIAN)
def decide(
    request: Request, dashboard: TheOffice, wanted: Wanted, ruling: Annotated[Ruling, Form()]
) -> Response:
    choice = "flight" if ruling.flight else ruling.source or ruling.action
    reason = ruling.reason or term(wording_of(request), "ruling", choice)
    try:
        Decision(**ruling.model_dump(exclude={"reason"}), reason=reason).apply(dashboard.results, request)
    except UsageError as error:
        return _page(request, dashboard, wanted, str(error))
    return _next(wanted)


@router.post("/review/outage")
@needs(Role.ACOUSTICIAN)
def declare(
    request: Request, dashboard: TheOffice, wanted: Wanted, outage: Annotated[Outage, Form()]
) -> Response:
    reason = outage.reason or term(wording_of(request), "ruling", "outage")
    try:
        outage.model_copy(update={"reason": reason}).apply(dashboard.results, request)
    except UsageError as error:
        return _page(request, dashboard, wanted, str(error))
    return _next(wanted)
