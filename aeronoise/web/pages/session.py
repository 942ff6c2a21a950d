"""Logging in and out, the logo, and the page that describes the API."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import JSONResponse, RedirectResponse

from aeronoise.office.audit import Actor, Via
from aeronoise.web.access.guard import SESSION_COOKIE, address_of
from aeronoise.web.access.logins import TooManyAttemptsError
from aeronoise.web.access.roles import Role, needs, needs_no_login
from aeronoise.web.display.downloads import INERT
from aeronoise.web.errors import NotFoundError
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import TheOffice
from noisecore.language import msg
from reports.parts.letter import read_logo

router = APIRouter()

Typed = Annotated[str, Form()]


def _own_page(path: str) -> str:
    """A browser takes //host and /\\host for other sites."""
    return path if re.fullmatch(r"/(?![/\\])[!-~]*", path) else "/"


@router.get("/login")
@needs_no_login
def login_form(request: Request, dashboard: TheOffice, next: str = "/") -> Response:
    if not dashboard.logins.required:
        return RedirectResponse("/", 303)
    return render(request, "login.html", next=_own_page(next), refusal=None)


@router.post("/login")
@needs_no_login
def login(
    request: Request, dashboard: TheOffice, user: Typed = "", password: Typed = "", next: Typed = "/"
) -> Response:
    try:
        if not dashboard.logins.accepts(user.strip(), password, address_of(request)):
            return render(request, "login.html", 401, next=_own_page(next), refusal="wrong")
    except TooManyAttemptsError:
        return render(request, "login.html", 429, next=_own_page(next), refusal="wait")
    dashboard.logins.attempts.note(Actor(user.strip(), Via.WEB, address_of(request)), "login.open")
    response = RedirectResponse(_own_page(next), 303)
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    response.set_cookie(
        SESSION_COOKIE, dashboard.logins.open(user.strip()), httponly=True, samesite="lax", secure=secure
    )
    return response


@router.post("/logout")
@needs(Role.VIEWER, changes=False)
def logout(request: Request, dashboard: TheOffice) -> Response:
    if request.state.user:
        dashboard.logins.attempts.note(request.state.actor, "login.close")
    dashboard.logins.close(request.cookies.get(SESSION_COOKIE, ""))
    response = RedirectResponse("/login", 303)
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/logo")
@needs_no_login
def logo(dashboard: TheOffice) -> Response:
    if dashboard.settings.documents.logo is None:
        raise NotFoundError(msg("no logo is configured"))
    picture = read_logo(dashboard.settings.documents.logo)
    headers = {"content-security-policy": INERT, "cache-control": "max-age=3600"}
    return Response(picture.content, headers=headers, media_type=picture.media_type)


@router.get("/api")
@needs(Role.VIEWER)
def api_reference(request: Request) -> Response:
    return render(request, "api.html", spec=request.app.openapi())


@router.head("/api/v1/openapi.json")
@router.get("/api/v1/openapi.json")
@needs(Role.VIEWER)
def api_description(request: Request) -> Response:
    return JSONResponse(request.app.openapi())
