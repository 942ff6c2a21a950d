"""The administrator's pages: the audit trail, and the users and tokens."""

from datetime import datetime, timedelta
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Form, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office import audit
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.access.tokens import MOST_DAYS
from aeronoise.web.api.audit import AuditFilter
from aeronoise.web.display import audit as words
from aeronoise.web.inputs.filters import Typed
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import UsageError
from noisecore.language import msg

router = APIRouter()

_SHOWN_AT_FIRST = timedelta(days=30)


class NewToken(Typed):
    name: str
    role: Role
    days: int | None = None


@router.get("/audit")
@needs(Role.ADMINISTRATOR)
def trail(request: Request, dashboard: TheOffice, wanted: Annotated[AuditFilter, Query()]) -> Response:
    if "from" not in request.query_params and not (wanted.last or wanted.subject):
        today = datetime.now(ZoneInfo(dashboard.settings.airport.timezone)).date()
        wanted = wanted.model_copy(update={"first": today - _SHOWN_AT_FIRST})
    page = page_of([wanted.entries(dashboard)[::-1]], wanted)
    return render(request, "audit.html", wanted=wanted, page=page, words=words)


def _is_person(request: Request) -> bool:
    """A token made by a token would outlive it, and one made with no login would outlive the first user."""
    return bool(request.state.user) and request.state.actor.via != audit.Via.TOKEN


def _page(request: Request, dashboard: DashboardState, status: int = 200, **state: Any) -> Response:
    return render(
        request,
        "tokens.html",
        status,
        **{"secret": None, "error": None, "typed": None} | state,
        tokens=dashboard.logins.tokens.listing(),
        users=dashboard.logins.roles,
        may_create=_is_person(request),
        most_days=MOST_DAYS,
    )


@router.get("/tokens")
@needs(Role.ADMINISTRATOR)
def tokens(request: Request, dashboard: TheOffice) -> Response:
    return _page(request, dashboard)


@router.post("/tokens")
@needs(Role.ADMINISTRATOR)
def create(request: Request, dashboard: TheOffice, form: Annotated[NewToken, Form()]) -> Response:
    if not _is_person(request):
        raise HTTPException(
            403, msg("a token is made by a signed-in administrator, or by `aeronoise token create`")
        )
    try:
        secret = dashboard.logins.tokens.create(form.name, [form.role], form.days)
    except UsageError as error:
        return _page(request, dashboard, 400, error=str(error), typed=form)
    return _page(request, dashboard, secret=secret)


@router.post("/tokens/revoke")
@needs(Role.ADMINISTRATOR)
def revoke(dashboard: TheOffice, name: Annotated[str, Form()]) -> Response:
    dashboard.logins.tokens.revoke(name)
    return RedirectResponse("/tokens", 303)
