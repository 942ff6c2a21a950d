"""The complaint desk."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.addresses import Address
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.checking import Check, Checker
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.complaints.placing import AddressError, AddressFinder, needs_matching
from aeronoise.office.complaints.register import find, monthly_counts, with_details
from aeronoise.results.flyovers import complaint_flyovers
from aeronoise.results.queries import Results
from aeronoise.web.access.roles import Role, may, needs
from aeronoise.web.display.downloads import file_response
from aeronoise.web.display.map import base_map
from aeronoise.web.display.tracks import flyover_frame, flyover_layers
from aeronoise.web.inputs.filters import ComplaintFilter
from aeronoise.web.inputs.forms import Erasure, NewComplaint, NewPlace, NewStatus, Recheck, ReplyRequest
from aeronoise.web.lookup import queries
from aeronoise.web.pages.mail import reply_context
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import UsageError
from noisecore.periods import ONE_DAY
from reports.render import to_pdf
from reports.replies import calculated, levels, wording

router = APIRouter(prefix="/complaints")

_FLIGHTS_DRAWN = 3


class ComplaintForm(NewComplaint):
    # The button that checks the time and place without storing anything.
    only_check: bool = False
    # The button of one of the addresses that a check offered.
    chosen: str | None = None


class ReplyForm(ReplyRequest):
    pdf: bool = False


def _holding(dashboard: DashboardState, heard: datetime) -> Results:
    """The shared view, unless the noise is so recent that its records may still be arriving."""
    view = dashboard.view()
    return view.results if heard < view.as_of - ONE_DAY else dashboard.results


def _shown(request: Request, dashboard: DashboardState, check: Check | None) -> dict[str, Any]:
    """The verdict in words, and the map."""
    day = (
        dashboard.results.calendar.date_of(check.finding.question.at) if check else dashboard.view().last_date
    )
    address = check.finding.question.address if check else None
    t, zones = wording_of(request), dashboard.predicted().zone_map()
    near = check.finding.points["point"].tolist() if check and address else None
    flown = []
    if check:
        flown = complaint_flyovers(
            _holding(dashboard, check.finding.question.at), check.finding, _FLIGHTS_DRAWN
        )
    places = flyover_frame(flown[0]) if flown and flown[0].approach else [address] if address else []
    drawing = base_map(dashboard.settings, t, day, zones, places, near or None) | flyover_layers(flown, t)
    context = {"check": check, "address": address, "drawing": drawing, "flyovers": flown}
    if check is None:
        return context
    return context | {
        "conclusion": wording.conclusion(t, check.finding),
        "circumstances": wording.circumstances(t, check.finding, check.zone, check.zone_basis),
        "passes": levels,
        "calculated": lambda flight: calculated.cell(t, flight),
        "calculated_note": calculated.footnote(t, check.finding),
        "distance": lambda metres: wording.distance(t, metres),
    }


@router.get("")
@needs(Role.VIEWER)
def register(request: Request, dashboard: TheOffice, wanted: Annotated[ComplaintFilter, Query()]) -> Response:
    rows = queries.complaints(dashboard.results, wanted)
    page = queries.page_of([rows[::-1]], wanted)
    unplaced = (rows["verdict"] == "cannot_tell") & rows["point"].isna() & (rows["status"] == "checked")
    unchecked = int(((rows["verdict"].isna() | unplaced) & ~rows["erased"]).sum())
    complaints = with_details(dashboard.results, page.rows) if may(request, Role.CLERK) else page.rows
    return render(
        request,
        "complaints.html",
        wanted=wanted,
        page=page,
        complaints=complaints,
        unchecked=unchecked,
        counts=monthly_counts(dashboard.results, wanted.first, wanted.last),
    )


@router.post("/check-new")
@needs(Role.CLERK, changes=False)
def check_new(request: Request, dashboard: TheOffice) -> Response:
    ComplaintHandler(dashboard.results).check_new(by=request.state.user)
    return RedirectResponse("/complaints", 303)


@router.get("/new")
@needs(Role.CLERK)
def blank_form(request: Request, dashboard: TheOffice) -> Response:
    return render(request, "complaint_form.html", typed={}, error=None, **_shown(request, dashboard, None))


@router.post("/new")
@needs(Role.CLERK, changes=False)
def submit(request: Request, dashboard: TheOffice, form: Annotated[ComplaintForm, Form()]) -> Response:
    if form.chosen:
        form = form.model_copy(update={"address": form.chosen, "only_check": True})
    typed, check, error = form.model_dump(exclude_none=True), None, None
    choices: tuple[Address, ...] = ()
    try:
        if form.only_check:
            check = form.check(dashboard.results)
        else:
            number, _ = form.register(dashboard.results, request)
            return RedirectResponse(f"/complaints/{number}", 303)
    except UsageError as refusal:
        choices = refusal.match.candidates if isinstance(refusal, AddressError) else ()
        error = None if choices else str(refusal)
    return render(
        request,
        "complaint_form.html",
        400 if error else 200,
        typed=typed,
        error=error,
        choices=choices,
        **_shown(request, dashboard, check),
    )


@router.post("/erase")
@needs(Role.CLERK, changes=False)
def erase(request: Request, dashboard: TheOffice, form: Annotated[Erasure, Form()]) -> Response:
    erased = erase_person(dashboard.results, form.who, form.author(request), form.dry_run)
    return render(request, "erasure.html", form=form, erased=erased)


@router.get("/{number}")
@needs(Role.CLERK, personal=True)
def complaint(request: Request, dashboard: TheOffice, number: str) -> Response:
    return _complaint_page(request, dashboard, number)


@router.post("/{number}/place")
@needs(Role.CLERK, personal=True)
def place(request: Request, dashboard: TheOffice, number: str, form: Annotated[NewPlace, Form()]) -> Response:
    try:
        form.apply(dashboard.results, request, number)
    except AddressError as refusal:
        return _complaint_page(request, dashboard, number, refusal)
    return RedirectResponse(f"/complaints/{find(dashboard.results, number).id}", 303)


def _complaint_page(
    request: Request, dashboard: DashboardState, number: str, unplaced: AddressError | None = None
) -> Response:
    found, status = find(dashboard.results, number), 400 if unplaced else 200
    if not unplaced and needs_matching(found.details):
        finder = AddressFinder(dashboard.settings, dashboard.results.archive)
        unplaced = finder.refusal(finder.in_list(found.details["address"]))
    # An approval is refused by the newest data, which the page must then show.
    results = dashboard.results if "changed" in request.query_params else _holding(dashboard, found.time)
    check = None if found.erased else Checker(results).check(ComplaintHandler(results).question(found))
    return render(
        request,
        "complaint.html",
        status,
        unplaced=unplaced,
        complaint=found,
        **reply_context(dashboard, found.id),
        **_shown(request, dashboard, check),
    )


@router.post("/{number}/check")
@needs(Role.CLERK, changes=False)
def recheck(
    request: Request, dashboard: TheOffice, number: str, form: Annotated[Recheck, Form()]
) -> Response:
    ComplaintHandler(dashboard.results).check(number, form.reach, form.author(request))
    return RedirectResponse(f"/complaints/{find(dashboard.results, number).id}", 303)


@router.post("/{number}/reply")
@needs(Role.CLERK, personal=True)
def reply(
    request: Request, dashboard: TheOffice, number: str, form: Annotated[ReplyForm, Form()]
) -> Response:
    written = (
        ComplaintHandler(dashboard.results)
        .reply(number, form.lang, None, form.reach, form.author(request))
        .reply
    )
    if form.pdf:
        return file_response(f"{written.name}.pdf", to_pdf(written.document), inline=False)
    return RedirectResponse(f"/complaints/{find(dashboard.results, number).id}#reply", 303)


@router.post("/{number}/status")
@needs(Role.CLERK)
def set_status(
    request: Request, dashboard: TheOffice, number: str, form: Annotated[NewStatus, Form()]
) -> Response:
    ComplaintHandler(dashboard.results).set_status(number, form.status, form.note, form.author(request))
    return RedirectResponse(f"/complaints/{find(dashboard.results, number).id}#history", 303)
