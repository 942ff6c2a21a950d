"""The web application."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from aeronoise.web import errors
from aeronoise.web.access.gate import Gate
from aeronoise.web.access.guard import Guard
from aeronoise.web.access.roles import needs_no_login
from aeronoise.web.api import audit as audit_api
from aeronoise.web.api import complaints as complaints_api
from aeronoise.web.api import crossings as crossings_api
from aeronoise.web.api import files as files_api
from aeronoise.web.api import flights as flights_api
from aeronoise.web.api import mail as mail_api
from aeronoise.web.api import notices as notices_api
from aeronoise.web.api import results as results_api
from aeronoise.web.api import sound as sound_api
from aeronoise.web.api import station as station_api
from aeronoise.web.pages import (
    access,
    background,
    complaints,
    crossings,
    files,
    flights,
    listings,
    live,
    mail,
    notices,
    point,
    replay,
    results,
    review,
    session,
    upload,
)
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import DashboardState
from noisecore.language import msg
from noisecore.settings import Settings


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(
        title="aeronoise",
        version="1",
        # A route of ours serves the description, since every route declares its role.
        openapi_url=None,
        # FastAPI's own pages load their scripts from outside.
        docs_url=None,
        redoc_url=None,
    )
    app.state.office = dashboard = DashboardState(settings)
    for api in (
        station_api,
        results_api,
        flights_api,
        crossings_api,
        sound_api,
        complaints_api,
        files_api,
        mail_api,
        notices_api,
        audit_api,
    ):
        app.include_router(api.router)
    for pages in (
        *(live, point, results, background, listings, flights, replay, crossings),
        *(review, complaints, files, notices, mail, upload, session, access),
    ):
        app.include_router(pages.router, include_in_schema=False)
    app.mount("/static/leaflet", needs_no_login(StaticFiles(directory=background.leaflet_folder())))
    app.mount("/static", needs_no_login(StaticFiles(directory=Path(__file__).parent / "static")))
    for kind in (*errors.EXPECTED, Exception):
        app.add_exception_handler(kind, _on_error)
    archive, attempts = dashboard.results.archive, dashboard.logins.attempts
    app.add_middleware(Gate, archive=archive, attempts=attempts, on_error=_on_error)
    app.add_middleware(GZipMiddleware, compresslevel=3)
    app.add_middleware(Guard, web=settings.web, logins=dashboard.logins, pictures=settings.map)
    return app


def _on_error(request: Request, error: Exception) -> Response:
    request.state.failed = True
    if isinstance(error, errors.EXPECTED):
        status, message = errors.explain(error)
    else:
        status, message = 500, msg("something went wrong in aeronoise; the station's log has the details")
    if request.url.path.startswith(("/api/", "/metrics", "/static/")):
        return JSONResponse({"error": message}, status)
    return render(request, "error.html", status, code=status, message=message)
