"""The application."""

import logging
import traceback
from contextlib import suppress

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from aeronoise.public.pages import files, levels, replay, resident
from aeronoise.public.pages.render import compile_templates, not_found, private_page
from aeronoise.public.serving.guard import Guard
from aeronoise.public.site import Site
from noisecore.errors import AeronoiseError
from noisecore.language import Message, msg

log = logging.getLogger(__name__)


def create_app(site: Site) -> FastAPI:
    compile_templates()
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.site = site
    for pages in (files, levels, replay, resident):
        app.include_router(pages.router)
    for kind in (HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _refusal)
    app.add_middleware(_Faults)
    app.add_middleware(Guard, rates=site.rates, tiles=site.map_settings.map.tile_origins, refuse=_error_page)
    return app


async def _refusal(request: Request, error: Exception) -> Response:
    return _error_page(request, error)


def _error_page(request: Request, error: Exception) -> Response:
    """Only the site's own words reach a reader: another error's may name a file or a person."""
    if isinstance(error, RequestValidationError) or getattr(error, "status_code", 0) == 405:
        error = not_found()
    if not isinstance(error, HTTPException):
        error = HTTPException(500, msg("Something went wrong on our side. Please try again later."))
    text = error.detail
    if not isinstance(text, Message):
        text = not_found().detail if error.status_code == 404 else msg("Please use the form on this site.")
    response = private_page(request, "error.html", error.status_code, code=error.status_code, message=text)
    response.headers.update(error.headers or {})
    return response


class _Faults:
    """Logs where a fault arose but not its words, which may quote what a resident typed."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._logged: set[tuple[type, str]] = set()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            with suppress(ClientDisconnect):
                await self._app(scope, receive, send)
        except Exception as error:
            # Once for each place in the code, so that requests cannot fill the disk.
            where = "".join(traceback.format_tb(error.__traceback__)[-6:])
            if (type(error), where) not in self._logged:
                self._logged.add((type(error), where))
                safe = isinstance(error, AeronoiseError) and scope["method"] == "GET"
                log.error("the public site failed: %s\n%s", error if safe else type(error).__name__, where)
            await _error_page(Request(scope), error)(scope, receive, send)
