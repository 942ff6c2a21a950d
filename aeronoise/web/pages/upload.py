"""Uploading files: checking them, answering what they leave open, and storing them."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.importing import IMPORT_KINDS
from aeronoise.office.importing.preview import UNITS, Reading
from aeronoise.office.importing.profiles import all_profiles, check_name, delete_profile, save_profile
from aeronoise.web.access.imports import importer_of, visible_imports
from aeronoise.web.access.roles import Role, may, needs, require
from aeronoise.web.api import files as api
from aeronoise.web.display import upload as display
from aeronoise.web.inputs.uploads import PageUpload, Upload
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.errors import UsageError

router = APIRouter()

IMPORTS_SHOWN = 50


def _page(
    request: Request,
    dashboard: DashboardState,
    form: PageUpload | None = None,
    reading: Reading | None = None,
    error: str | None = None,
    **state: Any,
) -> Response:
    t, archive = wording_of(request), dashboard.results.archive
    files = reading.report.files if reading else []
    stored = bool(reading and not state.get("seen"))
    # A message without a question names an option of the command line, and the field of that name is marked.
    messages = [error or "", *(reading.report.examples if reading else ())]
    messages += [text or "" for file in files if not file.questions for text in (file.error, *file.warnings)]
    return render(
        request,
        "upload.html",
        400 if error else 200,
        **{"seen": None, "saved": None, "changed": False} | state,
        typed=form.model_dump(include=Upload.model_fields.keys() - {"files"}, exclude_none=True)
        if form
        else {},
        save_as=form.save_as if form else None,
        reading=reading,
        stored=stored,
        error=error,
        asked={name.replace("-", "_") for name in re.findall(r"--([a-z-]+)", " ".join(messages))},
        questions=display.distinct_questions(files),
        answers=display.described(t, form.answers) if form else [],
        fields=display.fields_of(form.kind) if form and reading else [],
        display=display,
        units=UNITS,
        kinds=[kind for kind in IMPORT_KINDS if may(request, importer_of(kind))],
        importer_of=importer_of,
        profiles={
            name: profile
            for name, profile in all_profiles(dashboard.settings, archive).items()
            if not profile.kind or may(request, importer_of(profile.kind))
        },
        imports=visible_imports(request, archive, IMPORTS_SHOWN)[::-1],
    )


@router.get("/upload")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def upload_form(request: Request, dashboard: TheOffice) -> Response:
    return _page(request, dashboard)


@router.post("/upload")
@needs(Role.CLERK, Role.ACOUSTICIAN, changes=False)
def upload(
    request: Request,
    dashboard: TheOffice,
    form: Annotated[PageUpload, Form(media_type="multipart/form-data")],
) -> Response:
    settings, archive = dashboard.settings, dashboard.results.archive
    require(request, importer_of(form.kind))
    try:
        seen = form.fingerprint(settings)
        # Only what the clerk has seen is stored.
        changed = form.step == "store" and form.seen != seen
        if form.step == "check" or changed or form.clicked is not None:
            return _page(
                request, dashboard, form, form.read(settings, dry_run=True), seen=seen, changed=changed
            )
        if form.save_as:
            try:
                check_name(settings, archive, form.save_as, replacing=form.profile)
            except UsageError as error:
                return _page(
                    request, dashboard, form, form.read(settings, dry_run=True), str(error), seen=seen
                )
        reading = form.read(settings)
    except UsageError as error:
        return _page(request, dashboard, form, error=str(error))
    if form.save_as and not all(file.error for file in reading.report.files):
        save_profile(archive, form.save_as, form.kind, form.chosen_profile(settings))
        return _page(request, dashboard, form, reading, saved=form.save_as)
    return _page(request, dashboard, form, reading)


@router.post("/upload/{import_id}/withdraw")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def withdraw(request: Request, dashboard: TheOffice, import_id: str) -> Response:
    api.withdraw(request, dashboard, import_id)
    return RedirectResponse("/upload", 303)


@router.post("/upload/delete-profile")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def forget(request: Request, dashboard: TheOffice, name: Annotated[str, Form()]) -> Response:
    if profile := all_profiles(dashboard.settings, dashboard.results.archive).get(name):
        require(request, importer_of(profile.kind))
        delete_profile(dashboard.results.archive, name)
    return RedirectResponse("/upload", 303)
