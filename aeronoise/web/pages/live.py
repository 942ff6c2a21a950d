"""The live page, and its part that the browser asks for every second."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from fastapi import APIRouter, Request, Response

from aeronoise.station.health.status import Status
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.display.sound import trail_path
from aeronoise.web.pages.render import render
from aeronoise.web.state.dashboard import DashboardState, LastDate, TheOffice
from aeronoise.web.state.latest import Latest
from ingest.delivery.live import read_live
from processing.compliance.limits import limits_for
from processing.compliance.standing import of_events

router = APIRouter()

EVENTS_SHOWN = 20
MOST_TRAILS = 60
_IN_TROUBLE = ("fault", "silent", "offline")
_UNKNOWN_AIRCRAFT: dict[str, Any] = {"designator": "", "group": "", "known_type": False}


@dataclass(frozen=True)
class _Now:
    health: Status | None
    computed: LastDate | None
    latest: Latest
    errors: list[str]

    @classmethod
    def of(cls, dashboard: DashboardState, patience_s: float) -> "_Now":
        """Only the events are read here and now; health and results come from threads of their own."""
        changes = dashboard.changes()
        health = dashboard.health.at_hand(changes, patience_s)
        computed = dashboard.last_date.at_hand(changes, patience_s)
        errors = [error for error in (dashboard.health.error, dashboard.last_date.error) if error]
        return cls(health, computed, dashboard.latest.look(), list(dict.fromkeys(errors)))

    @property
    def results_version(self) -> int:
        return self.computed.as_of.value if self.computed else 0

    @property
    def version(self) -> str:
        checked = self.health.time.value if self.health else 0
        return f"{self.latest.version}-{checked}-{self.results_version}-{len(self.errors)}"


def _render(
    request: Request, template: str, dashboard: DashboardState, now: _Now, point: str | None, **more: Any
) -> Response:
    events = now.latest.events
    newest = events.drop_duplicates("point")[["point", "time", "lamax"]]
    states = dict.fromkeys([*(listed.id for listed in dashboard.settings.points), *sorted(newest["point"])])
    if now.health:
        states |= zip(now.health.points["point"], now.health.points["state"], strict=True)
    chosen = events[events["point"] == point] if point else events
    return render(
        request,
        template,
        now=now,
        point=point,
        events=_described(dashboard, chosen.head(EVENTS_SHOWN), now.computed),
        states=dict(sorted(states.items(), key=lambda entry: entry[1] not in _IN_TROUBLE)),
        newest={row["point"]: row for row in newest.to_dict("records")},
        today=pd.Timestamp.now(dashboard.results.calendar.timezone).date(),
        reused=dashboard.fragments.reused,
        **more,
    )


def _described(dashboard: DashboardState, events: pd.DataFrame, computed: LastDate | None) -> pd.DataFrame:
    """With the flight and the standing where processing has caught up. Until then nothing is confirmed."""
    if events.empty:
        return events
    events = events.join(dashboard.results.calendar.label(events["time"]))
    events["limit"] = limits_for(events.assign(**_UNKNOWN_AIRCRAFT), "lamax", dashboard.settings)["limit"]
    events["standing"] = of_events(events.assign(confirmed=False, possible=True, lamax_high=events["lamax"]))
    if computed is None:
        return events.assign(source=None)
    matches = computed.matches[computed.matches["time"] >= events["time"].min()]
    named = events.merge(matches, how="left", on=["point", "time"], suffixes=("_sent", ""))
    unprocessed = named["source"].isna()
    sent = ("flight", "aircraft_type", "operation", "standing")
    return named.assign(**{name: named[name].mask(unprocessed, named[f"{name}_sent"]) for name in sent})


@router.get("/")
@needs(Role.VIEWER)
def live_page(request: Request, dashboard: TheOffice, point: str | None = None) -> Response:
    now = _Now.of(dashboard, patience_s=1)
    return _render(request, "live.html", dashboard, now, point, **_levels(dashboard, point))


@router.get("/live")
@needs(Role.VIEWER)
def live_part(request: Request, dashboard: TheOffice, point: str | None = None, since: str = "") -> Response:
    now = _Now.of(dashboard, patience_s=0)
    if now.version == since:
        return Response(status_code=204)
    response = _render(request, "live_part.html", dashboard, now, point)
    response.headers["x-version"] = now.version
    return response


@router.get("/live/levels")
@needs(Role.VIEWER)
def live_levels(request: Request, dashboard: TheOffice, point: str | None = None) -> Response:
    """Apart from the rest, which seldom changes and is costly to render."""
    return render(request, "live_levels.html", **_levels(dashboard, point))


def _levels(dashboard: DashboardState, point: str | None) -> dict[str, Any]:
    found = {id: live for id, live in sorted(read_live(dashboard.settings).items()) if id == (point or id)}
    return {"live_levels": found, "trail_path": trail_path, "MOST_TRAILS": MOST_TRAILS}
