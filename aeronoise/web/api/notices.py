"""Notices, and the evidence of a violation."""

from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from aeronoise.office import evidence
from aeronoise.office.documents.notices.drafting import draft_notices
from aeronoise.office.documents.notices.handling import LONGEST_NOTE, NoticeHandler
from aeronoise.office.documents.notices.listing import details, list_notices
from aeronoise.office.documents.notices.register import Register, State
from aeronoise.office.user_input import parse_moment
from aeronoise.web.access.roles import Role, may, needs
from aeronoise.web.api.paged import PREFIX, Listing, page_response
from aeronoise.web.display.downloads import file_response
from aeronoise.web.inputs.filters import Paging
from aeronoise.web.inputs.forms import NewBulletin, Signed
from aeronoise.web.language import Language
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.periods import Month

router = APIRouter(prefix=PREFIX, tags=["notices"])


class NoticeFilter(Paging):
    format: Literal["json"] = "json"
    month: str | None = Field(default=None, description="YYYY-MM")
    airline: str | None = None
    state: State | Literal["all"] | None = Field(default=None, description="Else all but the superseded")


class Noted(Signed):
    note: str = Field(default="", max_length=LONGEST_NOTE)


class OfEntries(Noted):
    entries: list[int] = Field(default=[], description="Their numbers; else all that the step fits")


class Dispute(OfEntries):
    on: date | None = Field(default=None, description="When the airline wrote; else today")


class Posted(Noted):
    on: date | None = Field(default=None, description="When it was posted; else today")
    anyway: bool = Field(default=False, description="It has gone though it no longer stands")


def handler(request: Request, dashboard: DashboardState, form: Signed) -> NoticeHandler:
    return NoticeHandler(dashboard.results, form.signature(request))


@router.get("/notices", response_model=Listing)
@needs(Role.VIEWER)
def notices(request: Request, dashboard: TheOffice, wanted: Annotated[NoticeFilter, Query()]) -> Response:
    """Notices and letters of correction. `message` says what needs attention."""
    month = Month.parse(wanted.month) if wanted.month else None
    rows = list_notices(dashboard.results, month, wanted.airline, wanted.state)
    return page_response(request, page_of([rows], wanted))


@router.post("/notices", status_code=201)
@needs(Role.CLERK, Role.ACOUSTICIAN)
def draft(dashboard: TheOffice, wanted: NewBulletin) -> dict[str, list[str]]:
    """Draft a month's notices. What has not changed keeps its number."""
    drafted = draft_notices(dashboard.results, Month.parse(wanted.month))
    return {"notices": [str(each.number) for each in drafted.notices], "remarks": drafted.remarks}


@router.get("/notices/{number}")
@needs(Role.VIEWER)
def notice(dashboard: TheOffice, number: str) -> dict[str, Any]:
    """One notice, with its entries as `items`, its history, its mail and the names of its files."""
    return details(dashboard.results, number).as_json(dashboard.results.calendar.timezone)


@router.get("/notices/{number}/files/{name}", response_class=Response)
@needs(Role.VIEWER)
def notice_file(dashboard: TheOffice, number: str, name: str) -> Response:
    """One file of a notice, marked as a draft unless the notice is approved."""
    register = Register(dashboard.results)
    return file_response(name, register.read(register.find(number), name))


def _hears(request: Request) -> bool:
    """As for the clip alone."""
    return bool(request.state.user) and may(request, Role.CLERK, Role.ACOUSTICIAN)


@router.get("/notices/{number}/evidence/{entry}", response_class=Response)
@needs(Role.VIEWER)
def entry_evidence(
    request: Request, dashboard: TheOffice, number: str, entry: int, lang: Language | None = None
) -> Response:
    """The whole evidence of one entry, as a ZIP with checksums."""
    package = evidence.entry_evidence(
        dashboard.results, number, entry, [lang] if lang else None, _hears(request)
    )
    return file_response(package.name, package.content)


@router.get("/evidence", response_class=Response)
@needs(Role.VIEWER)
def event_evidence(
    request: Request, dashboard: TheOffice, point: str, time: str, lang: Language | None = None
) -> Response:
    """The whole evidence of one event, as a ZIP with checksums."""
    moment = parse_moment(time, dashboard.results.calendar.timezone)
    package = evidence.event_evidence(
        dashboard.results, point, moment, [lang] if lang else None, _hears(request)
    )
    return file_response(package.name, package.content)


@router.post("/notices/{number}/approve")
@needs(Role.ACOUSTICIAN)
def approve(request: Request, dashboard: TheOffice, number: str, form: Noted) -> dict[str, Any]:
    """Approve a draft. Each step answers 409 if the notice's state or today's data forbids it."""
    handler(request, dashboard, form).approve(number, form.note)
    return notice(dashboard, number)


@router.post("/notices/{number}/send")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def send(request: Request, dashboard: TheOffice, number: str, form: Noted) -> dict[str, Any]:
    """Mail an approved notice. Its state becomes `sent` only when the mail server has taken it."""
    handler(request, dashboard, form).send(number, form.note)
    return notice(dashboard, number)


@router.post("/notices/{number}/sent")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def sent(request: Request, dashboard: TheOffice, number: str, form: Posted) -> dict[str, Any]:
    """Record that an approved notice went by post or by hand."""
    handler(request, dashboard, form).mark_sent(number, form.on, form.note, form.anyway)
    return notice(dashboard, number)


@router.post("/notices/{number}/dispute")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def dispute(request: Request, dashboard: TheOffice, number: str, form: Dispute) -> dict[str, Any]:
    """Record that the airline disputes a notice, or some of its entries."""
    handler(request, dashboard, form).dispute(number, form.entries, form.note, form.on)
    return notice(dashboard, number)


@router.post("/notices/{number}/uphold")
@needs(Role.ACOUSTICIAN)
def uphold(request: Request, dashboard: TheOffice, number: str, form: OfEntries) -> dict[str, Any]:
    """Uphold disputed entries, if they still stand."""
    handler(request, dashboard, form).uphold(number, form.entries, form.note)
    return notice(dashboard, number)


@router.post("/notices/{number}/withdraw")
@needs(Role.ACOUSTICIAN)
def withdraw(request: Request, dashboard: TheOffice, number: str, form: OfEntries) -> dict[str, Any]:
    """Withdraw a notice, or some of its entries, for good. One that was sent gets a letter of correction."""
    handler(request, dashboard, form).withdraw(number, form.entries, form.note)
    return notice(dashboard, number)


@router.post("/notices/{number}/discard")
@needs(Role.ACOUSTICIAN)
def discard(request: Request, dashboard: TheOffice, number: str, form: Noted) -> dict[str, Any]:
    """Set aside a notice that was not sent, so that its entries can be drafted again."""
    handler(request, dashboard, form).discard(number, form.note)
    return notice(dashboard, number)


@router.post("/notices/{number}/note")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def note(request: Request, dashboard: TheOffice, number: str, form: Noted) -> dict[str, Any]:
    """Add a note to a notice's history."""
    handler(request, dashboard, form).note(number, form.note)
    return notice(dashboard, number)
