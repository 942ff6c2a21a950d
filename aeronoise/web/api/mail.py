"""The mail, and the approval of replies and bulletins. What is queued here is tried at once."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from aeronoise.office.dispatch import deliver_checked
from aeronoise.office.documents import bulletin_mail
from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.office.documents.bulletin_store import Revision
from aeronoise.office.mail import Letter, Outbox
from aeronoise.office.mail.listing import copies_table
from aeronoise.office.replies import Replies
from aeronoise.results.export import json_rows
from aeronoise.web.access.roles import Role, needs, require
from aeronoise.web.api.paged import PREFIX, Listing, page_response
from aeronoise.web.inputs.filters import Paging
from aeronoise.web.inputs.forms import ReplyRequest, Signed
from aeronoise.web.lookup.queries import Page, page_of
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.periods import Month

router = APIRouter(prefix=PREFIX, tags=["mail"])


class MailFilter(Paging):
    format: Literal["json"] = "json"
    state: Literal["waiting", "failed", "sent", "cancelled"] | None = None
    number: str | None = Field(default=None, description="Of a notice, a complaint or a bulletin's revision")


class ReplyApproval(Signed):
    draft: str = Field(max_length=40, description="The code of the draft that was read")


def outbox_of(dashboard: DashboardState) -> Outbox:
    return Outbox(dashboard.settings, dashboard.results.archive)


def mail_page(dashboard: DashboardState, wanted: MailFilter) -> Page:
    table = copies_table(reversed(outbox_of(dashboard).letters(number=wanted.number)))
    return page_of([table[table["state"] == wanted.state] if wanted.state else table], wanted)


def _described(dashboard: DashboardState, letter: Letter) -> dict[str, Any]:
    copies = json_rows(copies_table([letter]), dashboard.settings.airport.timezone)
    return {"id": letter.id, "state": letter.state, "copies": copies}


def _delivered(dashboard: DashboardState, letter: Letter) -> dict[str, Any]:
    return _described(dashboard, deliver_checked(outbox_of(dashboard), [letter.id])[0])


def _outbox_for(request: Request, dashboard: DashboardState, letter_id: str) -> Outbox:
    """A letter to a resident is the clerk's alone."""
    outbox = outbox_of(dashboard)
    if outbox.letter(letter_id).personal:
        require(request, Role.CLERK)
    return outbox


def _revision(dashboard: DashboardState, month: str, number: int) -> Revision:
    return BulletinApprovals(dashboard.results.archive).revision(Month.parse(month), number)


@router.get("/mail", response_model=Listing)
@needs(Role.CLERK, Role.ACOUSTICIAN)
def letters(request: Request, dashboard: TheOffice, wanted: Annotated[MailFilter, Query()]) -> Response:
    """One row for each recipient of each letter, latest first. A resident's address is not given."""
    return page_response(request, mail_page(dashboard, wanted))


@router.post("/mail/{letter_id}/retry")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def retry(request: Request, dashboard: TheOffice, letter_id: str) -> dict[str, Any]:
    """Send a letter again to the recipients whom it has not reached."""
    return _delivered(dashboard, _outbox_for(request, dashboard, letter_id).retry(letter_id))


@router.post("/mail/{letter_id}/cancel")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def cancel(request: Request, dashboard: TheOffice, letter_id: str) -> dict[str, Any]:
    """Stop a letter that waits or has failed."""
    return _described(dashboard, _outbox_for(request, dashboard, letter_id).cancel(letter_id))


@router.post("/complaints/{number}/draft")
@needs(Role.CLERK, personal=True)
def draft_reply(request: Request, dashboard: TheOffice, number: str, wanted: ReplyRequest) -> dict[str, Any]:
    """Write a reply for approval. Nothing is sent."""
    replies = Replies(dashboard.results)
    draft = replies.draft(number, wanted.lang, wanted.reach, wanted.author(request))
    return vars(draft) | {"caution": replies.caution(number, draft)}


@router.post("/complaints/{number}/approve")
@needs(Role.CLERK)
def approve_reply(
    request: Request, dashboard: TheOffice, number: str, wanted: ReplyApproval
) -> dict[str, Any]:
    """Approve a draft, and mail it if there is an address. Answers 409 if the reply would now differ."""
    approved, letter = Replies(dashboard.results).approve(number, wanted.author(request), wanted.draft)
    mailed = _delivered(dashboard, letter) if letter else None
    return {"verdict": approved.verdict, "approved_by": approved.by, "letter": mailed}


@router.post("/bulletins/{month}/{revision}/approve")
@needs(Role.ACOUSTICIAN)
def approve_bulletin(
    request: Request, dashboard: TheOffice, month: str, revision: int, wanted: Signed
) -> dict[str, Any]:
    """Approve a revision, so that it can be mailed and the public site shows it."""
    found = _revision(dashboard, month, revision)
    approval = bulletin_mail.approve_bulletin(outbox_of(dashboard), found, wanted.author(request))
    return {"approved_by": approval.by, "files": approval.files}


@router.post("/bulletins/{month}/{revision}/withdraw")
@needs(Role.ACOUSTICIAN)
def withdraw_bulletin(
    request: Request, dashboard: TheOffice, month: str, revision: int, wanted: Signed
) -> dict[str, int]:
    """Take a revision's approval back, and cancel its letters that have not gone."""
    found = _revision(dashboard, month, revision)
    return {
        "already_sent": bulletin_mail.withdraw_bulletin(outbox_of(dashboard), found, wanted.author(request))
    }


@router.post("/bulletins/{month}/{revision}/send")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def send_bulletin(dashboard: TheOffice, month: str, revision: int) -> dict[str, Any]:
    """Mail an approved revision to the configured recipients who have not had it."""
    found = _revision(dashboard, month, revision)
    return _delivered(dashboard, bulletin_mail.queue_bulletin(outbox_of(dashboard), found))
