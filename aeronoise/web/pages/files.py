"""Uploading files, and the shelf of bulletins."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.importing import IMPORT_KINDS, ImportReport
from aeronoise.office.importing.register import list_imports
from aeronoise.web.api import files as api
from aeronoise.web.inputs.forms import NewBulletin
from aeronoise.web.pages.render import render, url
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import UsageError
from noisecore.periods import Month

router = APIRouter()

IMPORTS_SHOWN = 50


def _upload_page(
    request: Request,
    dashboard: DashboardState,
    typed: dict[str, str],
    report: ImportReport | None = None,
    error: str | None = None,
) -> Response:
    messages = [error or ""]
    if report:
        messages += [
            *report.examples,
            *(text or "" for file in report.files for text in (file.error, *file.warnings)),
        ]
    # The messages name the command line's options, and the form marks its fields of those names.
    asked = {name.replace("-", "_") for name in re.findall(r"--([a-z-]+)", " ".join(messages))}
    imports = list_imports(dashboard.results.archive).tail(IMPORTS_SHOWN)[::-1]
    context = {"typed": typed, "report": report, "error": error, "asked": asked, "imports": imports}
    return render(
        request,
        "upload.html",
        400 if error else 200,
        kinds=list(IMPORT_KINDS),
        profiles={name: name for name in dashboard.settings.imports.profiles},
        **context,
    )


@router.get("/upload")
def upload_form(request: Request, dashboard: TheOffice) -> Response:
    return _upload_page(request, dashboard, {})


@router.post("/upload")
def upload(request: Request, dashboard: TheOffice, form: api.UploadForm) -> Response:
    typed = form.model_dump(exclude={"files"}, exclude_none=True)
    try:
        return _upload_page(request, dashboard, typed, form.store(dashboard.results))
    except UsageError as error:
        return _upload_page(request, dashboard, typed, error=str(error))


@router.post("/upload/{import_id}/withdraw")
def withdraw(dashboard: TheOffice, import_id: str) -> Response:
    api.withdraw(dashboard, import_id)
    return RedirectResponse("/upload", 303)


@router.get("/bulletins")
def bulletins(request: Request, dashboard: TheOffice, unchanged: str | None = None) -> Response:
    view = dashboard.view()
    revisions = sorted(
        BulletinStore(dashboard.results.archive).revisions(),
        key=lambda each: (each.month, each.number),
        reverse=True,
    )
    months = view.results.derived.months()[::-1]
    today = view.results.calendar.date_of(view.as_of)
    ended = next((month for month in months if month.last < today), None)
    same = Month.parse(unchanged) if unchanged else None
    return render(request, "bulletins.html", revisions=revisions, months=months, ended=ended, unchanged=same)


@router.post("/bulletins")
def issue(dashboard: TheOffice, form: Annotated[NewBulletin, Form()]) -> Response:
    issued = api.issue(dashboard, form)
    return RedirectResponse(url("/bulletins", unchanged=None if issued["new"] else issued["month"]), 303)
