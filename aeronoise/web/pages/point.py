"""A point's page: any hour of its levels, with its events."""

import pandas as pd
from fastapi import APIRouter, Request, Response

from aeronoise.office.user_input import parse_moment
from aeronoise.results.time_histories import history_between
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.errors import NotFoundError
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import DashboardState, TheOffice
from aeronoise.web.state.views import View
from ingest.delivery.live import read_live
from noisecore.language import msg

router = APIRouter()

HOUR = pd.Timedelta(hours=1)
_KNOWN_WITHIN = pd.Timedelta(days=15)


@router.get("/point")
@needs(Role.VIEWER)
def point_hour(request: Request, dashboard: TheOffice, point: str, time: str = "") -> Response:
    view, timezone = dashboard.view(), dashboard.results.calendar.timezone
    moment = pd.Timestamp(parse_moment(time, timezone)) if time else _latest(view)
    local = moment.tz_convert(timezone)
    # Counted back, since autumn has one hour of the clock twice.
    start = local.tz_convert("UTC").floor("min") - pd.Timedelta(minutes=local.minute)
    # The seconds need no processing, so they are the newest; the events are those of the shared view.
    history = history_between(view.results, point, start, start + HOUR, snapshot=dashboard.results.snapshot())
    if not (history.kept or len(history.events) or _is_known(dashboard, point, start)):
        raise NotFoundError(
            msg('there is no point "{point}" in the configuration or the records', point=point)
        )
    return render(request, "point.html", view=view, point=point, history=history, hour=HOUR)


def _is_known(dashboard: DashboardState, point: str, around: pd.Timestamp) -> bool:
    if dashboard.settings.point(point) or point in read_live(dashboard.settings):
        return True
    if point in set(dashboard.latest.look().events["point"]):
        return True
    span, snapshot = (around - _KNOWN_WITHIN, around + _KNOWN_WITHIN), dashboard.results.snapshot()
    return any(len(snapshot.versions(kind, *span, [point])) for kind in ("events", "heartbeats", "history"))


def _latest(view: View) -> pd.Timestamp:
    spans = [view.results.snapshot().span(kind) for kind in ("history", "events")]
    return min(max((span[1] for span in spans if span), default=view.as_of), view.as_of)
