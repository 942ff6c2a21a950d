"""The record of the mail, and the buttons that approve replies and bulletins."""

from typing import Annotated, Any

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.complaints.register import find
from aeronoise.office.replies import DraftChangedError, Replies, approved_reply
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api import mail as api
from aeronoise.web.inputs.forms import ReplyRequest, Signed
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import DashboardState, TheOffice

router = APIRouter()


def reply_context(dashboard: DashboardState, number: str) -> dict[str, Any]:
    """For reply_approval.html: the approved reply with its letter, and any newer draft."""
    replies = Replies(dashboard.results)
    approved, draft = approved_reply(dashboard.results.archive, number), replies.last_draft(number)
    return {
        "approved": approved,
        "letter": approved and replies.letter(number, approved),
        "draft": None if approved and draft and draft.code == approved.code else draft,
        "why_unmailed": replies.why_unmailed,
        "caution": (shown := draft or approved) and replies.caution(number, shown),
    }


@router.get("/mail")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def letters(request: Request, dashboard: TheOffice, wanted: Annotated[api.MailFilter, Query()]) -> Response:
    return render(request, "mail.html", wanted=wanted, page=api.mail_page(dashboard, wanted))


@router.post("/mail/{letter_id}/retry")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def retry(request: Request, dashboard: TheOffice, letter_id: str) -> Response:
    api.retry(request, dashboard, letter_id)
    return RedirectResponse("/mail", 303)


@router.post("/mail/{letter_id}/cancel")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def cancel(request: Request, dashboard: TheOffice, letter_id: str) -> Response:
    api.cancel(request, dashboard, letter_id)
    return RedirectResponse("/mail", 303)


@router.post("/complaints/{number}/draft")
@needs(Role.CLERK)
def draft_reply(
    request: Request, dashboard: TheOffice, number: str, form: Annotated[ReplyRequest, Form()]
) -> Response:
    api.draft_reply(request, dashboard, number, form)
    return RedirectResponse(f"/complaints/{find(dashboard.results, number).id}#draft", 303)


@router.post("/complaints/{number}/approve")
@needs(Role.CLERK)
def approve_reply(
    request: Request, dashboard: TheOffice, number: str, form: Annotated[api.ReplyApproval, Form()]
) -> Response:
    page = f"/complaints/{find(dashboard.results, number).id}"
    try:
        api.approve_reply(request, dashboard, number, form)
    except DraftChangedError:
        return RedirectResponse(f"{page}?changed=1#reply", 303)
    return RedirectResponse(f"{page}#reply", 303)


@router.post("/bulletins/{month}/{revision}/approve")
@needs(Role.ACOUSTICIAN)
def approve_bulletin(
    request: Request, dashboard: TheOffice, month: str, revision: int, form: Annotated[Signed, Form()]
) -> Response:
    api.approve_bulletin(request, dashboard, month, revision, form)
    return RedirectResponse("/bulletins", 303)


@router.post("/bulletins/{month}/{revision}/withdraw")
@needs(Role.ACOUSTICIAN)
def withdraw_bulletin(
    request: Request, dashboard: TheOffice, month: str, revision: int, form: Annotated[Signed, Form()]
) -> Response:
    api.withdraw_bulletin(request, dashboard, month, revision, form)
    return RedirectResponse("/bulletins", 303)


@router.post("/bulletins/{month}/{revision}/send")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def send_bulletin(dashboard: TheOffice, month: str, revision: int) -> Response:
    api.send_bulletin(dashboard, month, revision)
    return RedirectResponse("/bulletins", 303)
