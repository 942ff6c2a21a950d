"""The shelf of bulletins."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from aeronoise.office.documents.bulletin_mail import standings
from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api import files as api
from aeronoise.web.api.mail import outbox_of
from aeronoise.web.inputs.forms import NewBulletin
from aeronoise.web.pages.render import render, url
from aeronoise.web.state.dashboard import TheOffice
from noisecore.periods import Month

router = APIRouter()


@router.get("/bulletins")
@needs(Role.VIEWER)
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
    return render(
        request,
        "bulletins.html",
        revisions=revisions,
        months=months,
        ended=ended,
        unchanged=same,
        standing=standings(outbox_of(dashboard)),
    )


@router.post("/bulletins")
@needs(Role.ACOUSTICIAN, changes=False)
def issue(dashboard: TheOffice, form: Annotated[NewBulletin, Form()]) -> Response:
    issued = api.issue(dashboard, form)
    return RedirectResponse(url("/bulletins", unchanged=None if issued["new"] else issued["month"]), 303)
