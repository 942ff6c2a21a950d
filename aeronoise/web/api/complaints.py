"""Complaints. Personal details travel in bodies, never in addresses."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.complaints.register import find
from aeronoise.results.export import json_rows
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.inputs.filters import ComplaintFilter
from aeronoise.web.inputs.forms import (
    Erasure,
    NewComplaint,
    NewPlace,
    NewStatus,
    Noise,
    Recheck,
    ReplyRequest,
)
from aeronoise.web.lookup import queries
from aeronoise.web.state.dashboard import TheOffice

router = APIRouter(prefix=f"{PREFIX}/complaints", tags=["complaints"])


@router.get("", response_model=Listing)
@needs(Role.VIEWER)
def complaints(
    request: Request, dashboard: TheOffice, wanted: Annotated[ComplaintFilter, Query()]
) -> Response:
    """The register, without personal details."""
    return listed(request, "complaints", [queries.complaints(dashboard.final, wanted)], wanted)


@router.post("", status_code=201)
@needs(Role.CLERK)
def add(request: Request, dashboard: TheOffice, complaint: NewComplaint) -> dict[str, Any]:
    """Register a complaint and check it. Sending it twice stores one."""
    number, check = complaint.register(dashboard.final, request)
    return {"id": number, **check.as_json(dashboard.final.calendar.timezone)}


@router.post("/check")
@needs(Role.VIEWER, changes=False)
def check_noise(dashboard: TheOffice, noise: Noise) -> dict[str, Any]:
    """Check a time and place, storing nothing."""
    return noise.check(dashboard.final).as_json(dashboard.final.calendar.timezone)


@router.post("/erase")
@needs(Role.CLERK, changes=False)
def erase(request: Request, dashboard: TheOffice, erasure: Erasure) -> dict[str, Any]:
    """Erase a person from all their complaints."""
    erased = erase_person(dashboard.final, erasure.who, erasure.author(request), erasure.dry_run)
    return {"complaints": erased.complaints, "files": len(erased.files), "dry_run": erasure.dry_run}


@router.get("/{number}")
@needs(Role.CLERK, personal=True)
def complaint(dashboard: TheOffice, number: str) -> dict[str, Any]:
    """One complaint, with its personal details and history."""
    found, timezone = find(dashboard.final, number), dashboard.final.calendar.timezone
    state = {
        name: value for name, value in vars(found).items() if name not in ("details", "history", "window")
    }
    (row,) = json_rows(pd.DataFrame([state]), timezone)
    return {**row, "details": found.details, "history": json_rows(found.history, timezone)}


@router.post("/{number}/check")
@needs(Role.CLERK, personal=True, changes=False)
def check(request: Request, dashboard: TheOffice, number: str, wanted: Recheck) -> dict[str, Any]:
    """Check it again, and record the verdict if it has changed."""
    found = ComplaintHandler(dashboard.final).check(number, wanted.reach, wanted.author(request))
    return found.as_json(dashboard.final.calendar.timezone)


@router.post("/{number}/place")
@needs(Role.CLERK, personal=True)
def place(request: Request, dashboard: TheOffice, number: str, wanted: NewPlace) -> dict[str, Any]:
    """Choose or correct its address or position, and check it there."""
    return wanted.apply(dashboard.final, request, number).as_json(dashboard.final.calendar.timezone)


@router.post("/{number}/reply")
@needs(Role.CLERK, personal=True)
def reply(request: Request, dashboard: TheOffice, number: str, wanted: ReplyRequest) -> dict[str, str]:
    """Write the reply, and mark the complaint answered."""
    return {
        "text": ComplaintHandler(dashboard.final)
        .reply(number, wanted.lang, None, wanted.reach, wanted.author(request))
        .reply.text
    }


@router.post("/{number}/status")
@needs(Role.CLERK, personal=True)
def set_status(request: Request, dashboard: TheOffice, number: str, wanted: NewStatus) -> dict[str, Any]:
    """Set its status, with a note."""
    ComplaintHandler(dashboard.final).set_status(number, wanted.status, wanted.note, wanted.author(request))
    return complaint(dashboard, number)
