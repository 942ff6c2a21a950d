"""The live page, and its part that the browser asks for every second."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from fastapi import APIRouter, Request, Response

from aeronoise.web.office import LastDate, Office, TheOffice
from aeronoise.web.pages.render import render
from processing.limits import limits_for

router = APIRouter()

EVENTS_SHOWN = 20
_STATE_ORDER = {"fault": 0, "silent": 0, "offline": 0}
_UNKNOWN_AIRCRAFT: dict[str, Any] = {"designator": "", "group": "", "known_type": False}


@dataclass(frozen=True)
class _Now:
    context: dict[str, Any]
    tag: str


def _now(office: Office, point: str | None, patience_s: float) -> _Now:
    """Only the events are read here and now; health and results come from threads of their own."""
    changes = office.changes()
    health = office.health.at_hand(changes, patience_s)
    results = office.last_date.at_hand(changes, patience_s)
    latest = office.latest.look()
    versions = (latest.version, health and health.time.value, results and results.as_of.value)
    errors = [error for error in (office.health.error, office.last_date.error) if error]
    tag = "-".join(map(str, (*versions, len(errors))))
    return _Now(
        {"health": health, "results": results, "latest": latest.events, "errors": errors, "point": point}, tag
    )


def _tables(office: Office, context: dict[str, Any]) -> dict[str, Any]:
    events, health, results = context["latest"], context["health"], context["results"]
    newest = _described(office, events.drop_duplicates("point"), None)
    chosen = events[events["point"] == context["point"]] if context["point"] else events
    points = {point.id: {"point": point.id, "state": None} for point in office.settings.points}
    points |= {name: {"point": name, "state": None} for name in sorted(newest["point"]) if name not in points}
    points |= {row["point"]: row for row in health.points.to_dict("records")} if health else {}
    levels = results.levels.to_dict("records") if results else []
    return context | {
        "events": _described(office, chosen.head(EVENTS_SHOWN), results),
        "points": sorted(points.values(), key=lambda row: _STATE_ORDER.get(row["state"] or "", 1)),
        "newest": {row["point"]: row for row in newest.to_dict("records")},
        "levels": {(row["point"], row["period"]): row for row in levels},
        "today": pd.Timestamp.now(office.site.calendar.timezone).date(),
    }


def _described(office: Office, events: pd.DataFrame, results: LastDate | None) -> pd.DataFrame:
    """With the point's limit, and with the flight where processing has caught up."""
    events = events.join(office.site.calendar.label(events["time"]))
    events["limit"] = (
        limits_for(events.assign(**_UNKNOWN_AIRCRAFT), "lamax", office.settings)["limit"]
        if len(events)
        else 0.0
    )
    if results is None:
        return events.assign(source=None)
    named = events.merge(results.matches, how="left", on=["point", "time"], suffixes=("_sent", ""))
    unprocessed = named["source"].isna()
    sent = ("flight", "aircraft_type", "operation")
    return named.assign(**{name: named[name].mask(unprocessed, named[f"{name}_sent"]) for name in sent})


@router.get("/")
def live_page(request: Request, office: TheOffice, point: str | None = None) -> Response:
    now = _now(office, point, patience_s=1)
    return render(request, "live.html", tag=now.tag, **_tables(office, now.context))


@router.get("/live")
def live_part(request: Request, office: TheOffice, point: str | None = None, since: str = "") -> Response:
    now = _now(office, point, patience_s=0)
    if now.tag == since:
        return Response(status_code=204)
    response = render(request, "live_part.html", **_tables(office, now.context))
    response.headers["x-version"] = now.tag
    return response
