"""How flights kept to the gates, corridors and night restrictions."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from aeronoise.results.crossings import crossings, narrowed
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.crossings import CrossingFilter
from aeronoise.web.lookup.flights import last_flight_date
from aeronoise.web.lookup.queries import page_of
from aeronoise.web.pages.listings import MOST_ROWS
from aeronoise.web.pages.render import render, wording_of
from aeronoise.web.pages.results import dates_or_last_month
from aeronoise.web.state.dashboard import TheOffice
from processing.statistics.rule_shares import airline_shares
from reports.parts.flight_rules import rule_texts

router = APIRouter()


@router.get("/crossings")
@needs(Role.VIEWER)
def page(request: Request, dashboard: TheOffice, wanted: Annotated[CrossingFilter, Query()]) -> Response:
    view, settings = dashboard.view(), dashboard.settings
    # An airport may have tracks and no events, so the latest month is that of its flights.
    latest = last_flight_date(view.results, view.as_of) or view.last_date
    first, last = (
        dates_or_last_month(view, wanted) if wanted.first or wanted.last else (latest.replace(day=1), latest)
    )
    last = wanted.last or max(last, latest)
    shown = {"first": first, "last": last, "limit": min(wanted.limit, MOST_ROWS), "format": "json"}
    wanted = wanted.model_copy(update=shown)
    rows = narrowed(crossings(view.results, first, last, wanted.gate), wanted.flight, wanted.airline)
    return render(
        request,
        "crossings.html",
        view=view,
        wanted=wanted,
        page=page_of([narrowed(rows, status=wanted.status)[::-1]], wanted),
        counts=rows["status"].value_counts().to_dict(),
        shares=airline_shares(rows),
        rules=rule_texts(settings.flight_rules, settings, wording_of(request)),
    )
