"""Imports and bulletins."""

import re
from dataclasses import asdict
from typing import Annotated, Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import JSONResponse

from aeronoise.office import audit
from aeronoise.office.clips import withdraw_with_clips
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.importing.register import list_imports
from aeronoise.office.importing.service import REFUSED_FOLDER
from aeronoise.web.access.imports import importer_of, is_private, visible_imports
from aeronoise.web.access.roles import Role, needs, require
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.display.downloads import file_response
from aeronoise.web.errors import NotFoundError
from aeronoise.web.inputs.filters import Paging
from aeronoise.web.inputs.forms import NewBulletin
from aeronoise.web.inputs.uploads import Upload
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from noisecore.language import msg
from noisecore.periods import Month

router = APIRouter(prefix=PREFIX, tags=["files"])

UploadForm = Annotated[Upload, Form(media_type="multipart/form-data")]


@router.get("/imports", response_model=Listing)
@needs(Role.VIEWER)
def imports(request: Request, dashboard: TheOffice, paging: Annotated[Paging, Query()]) -> Response:
    """One row for each imported file."""
    return listed(request, "imports", [visible_imports(request, dashboard.results.archive)], paging)


@router.post("/imports", status_code=201)
@needs(Role.CLERK, Role.ACOUSTICIAN, changes=False)
def upload(request: Request, dashboard: TheOffice, form: UploadForm) -> Response:
    """Import files. Answers 422 if any row or file was refused; the rest is stored all the same."""
    require(request, importer_of(form.kind))
    report = form.read(dashboard.settings).report
    content = {"id": report.id, "files": [asdict(file) for file in report.files], "refusals": report.examples}
    return JSONResponse(content, 201 if report.ok else 422)


@router.get("/imports/{import_id}/refused", response_class=Response)
@needs(Role.CLERK, Role.ACOUSTICIAN)
def refused_rows(request: Request, dashboard: TheOffice, import_id: str) -> Response:
    """An import's refused rows, as CSV."""
    path = dashboard.settings.storage.state_folder / REFUSED_FOLDER / f"{import_id}.csv"
    if not re.fullmatch(r"[0-9a-f-]{1,40}", import_id) or not path.is_file():
        raise NotFoundError(msg("this machine has no refused rows of that import"))
    # An import that is not in the register may have been of anything.
    kind = _kind_of(dashboard, import_id) or "complaints"
    require(request, importer_of(kind))
    if is_private(kind):
        audit.record_reading(dashboard.results.archive, [import_id], "refused rows")
    return file_response(f"refused-{import_id}.csv", path.read_bytes())


@router.post("/imports/{import_id}/withdraw")
@needs(Role.CLERK, Role.ACOUSTICIAN)
def withdraw(request: Request, dashboard: TheOffice, import_id: str) -> dict[str, int]:
    """Take an import's records out of use."""
    if not (kind := _kind_of(dashboard, import_id)):
        raise NotFoundError(msg('there is no import "{import_id}"', import_id=import_id))
    require(request, importer_of(kind))
    result, _, _ = withdraw_with_clips(dashboard.results, import_id)
    return {"withdrawn": result.withdrawn, "kept": result.kept}


def _kind_of(dashboard: DashboardState, import_id: str) -> str | None:
    rows = list_imports(dashboard.results.archive)
    return next(iter(rows.loc[rows["id"] == import_id, "kind"]), None)


def _described(revision: Revision, timezone: str) -> dict[str, Any]:
    return {
        "month": str(revision.month),
        "revision": revision.number,
        "issued": revision.issued.astimezone(ZoneInfo(timezone)).isoformat(timespec="seconds"),
        "files": [
            f"{PREFIX}/bulletins/{revision.month}/{revision.number}/{quote(name)}" for name in revision.files
        ],
    }


@router.get("/bulletins")
@needs(Role.VIEWER)
def bulletins(dashboard: TheOffice) -> list[dict[str, Any]]:
    """Every issued revision, with the paths of its files."""
    return [
        _described(each, dashboard.results.calendar.timezone)
        for each in BulletinStore(dashboard.results.archive).revisions()
    ]


@router.post("/bulletins", status_code=201)
@needs(Role.ACOUSTICIAN, changes=False)
def issue(dashboard: TheOffice, wanted: NewBulletin) -> dict[str, Any]:
    """Issue a month's bulletin. Unchanged figures give the revision that exists."""
    with dashboard.issuing:
        issued = issue_bulletin(dashboard.results, Month.parse(wanted.month))
    return _described(issued.revision, dashboard.results.calendar.timezone) | {"new": issued.new}


@router.get("/bulletins/{month}/{revision}/{name}", response_class=Response)
@needs(Role.VIEWER)
def bulletin_file(dashboard: TheOffice, month: str, revision: int, name: str) -> Response:
    """One file of a bulletin."""
    store = BulletinStore(dashboard.results.archive)
    for each in store.revisions(Month.parse(month)):
        if each.number == revision and name in each.files:
            return file_response(name, store.read(each, name))
    raise NotFoundError(msg("no bulletin has that file"))
