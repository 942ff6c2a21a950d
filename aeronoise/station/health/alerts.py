"""Alerts to the MQTT topic, the webhook and the mail: each once, across restarts and failures."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

import orjson
import pandas as pd
from filelock import FileLock

from aeronoise.office.documents import late_records, watch
from aeronoise.office.mail import Outbox
from aeronoise.results.export import json_rows
from aeronoise.results.queries import Results
from aeronoise.station.clock import sure_time
from aeronoise.station.health.mail import mail_alert, mail_troubles
from aeronoise.station.health.status import SILENT_POINT, Status, local_time, status, still_silent
from aeronoise.station.health.waiting import waiting
from aeronoise.station.health.webhook import RefusedError, has_webhook, post
from aeronoise.station.state import read_state
from ingest.delivery.database import open_database
from ingest.delivery.link import publish_once
from ingest.delivery.topics import Topics
from noisecore.decibels import rounded
from noisecore.errors import AeronoiseError
from noisecore.language import joined, msg
from noisecore.settings import Settings

LEDGER_FILE = "alerts.sqlite"
GIVE_UP = timedelta(days=7)
# Longer than any `max_age_hours`, so that nothing is forgotten while it could be found again.
REMEMBER = timedelta(days=40)

_TABLES = """
    CREATE TABLE IF NOT EXISTS known (key TEXT PRIMARY KEY, seen_day INTEGER);
    CREATE TABLE IF NOT EXISTS unsent (channel TEXT, raised REAL, payload BLOB);
"""
_EXCEEDANCE_DETAILS = [
    *("date", "period", "kind", "time", "flight", "value", "limit", "status"),
    *("corrected_time", "reason_codes"),
]


@dataclass(frozen=True)
class Alert:
    kind: str
    # The same for as long as it is the same occurrence.
    key: str
    point: str | None
    text: str
    details: dict[str, Any] = field(default_factory=dict)


def send_alerts(results: Results, now: datetime | None = None, process: bool = True) -> int:
    """Raise what is new, and send whatever is unsent. Returns the number of new alerts.

    Without `process`, exceedances and missed flights are looked for only if that needs no month built.
    If a part fails, the others are still done before the failure is raised.
    """
    settings = results.settings
    moment = pd.Timestamp(now or sure_time(settings, results.archive))
    topic = Topics(settings.airport.icao).alerts
    channels: dict[str, Callable[[bytes], None]] = {
        "mqtt": lambda body: publish_once(settings, topic, [body])
    }
    if has_webhook(settings.alerts):
        channels["webhook"] = lambda body: post(settings.alerts, body)
    outbox = Outbox(settings, results.archive)
    if settings.mail.alerts_to:
        channels["mail"] = lambda body: mail_alert(outbox, body)
    failures: list[str] = []
    path = settings.storage.state_folder / LEDGER_FILE
    try:
        with FileLock(path.with_suffix(".lock")), closing(open_database(path, _TABLES)) as ledger:
            alerts = _job_alerts(settings)
            alerts += (Alert("mail", key, None, text, more) for key, text, more in mail_troubles(outbox))
            alerts += _notice_alerts(settings)
            try:
                health = status(results, moment, findings=False)
                alerts += _point_alerts(health, settings)
                alerts += _bulletin_alerts(results)
                _forget_mended_faults(ledger, health)
                alerts += _processed_alerts(results.frozen(), health, process)
            except AeronoiseError as error:
                failures.append(str(error))
            finally:
                # Whatever breaks processing, the alert about that must still go out.
                raised = _record(ledger, alerts, list(channels), settings, moment)
                for channel, send in channels.items():
                    failures += _send_unsent(ledger, channel, send)
    except (sqlite3.Error, OSError) as error:
        raise AeronoiseError(msg("cannot write {file}: {error}", file=path, error=error)) from error
    if failures:
        raise AeronoiseError(joined("; ", dict.fromkeys(failures)))
    return raised


def alerted(events: pd.DataFrame, settings: Settings) -> list[bool]:
    """Whether each event, by its point and stored time, has had its alert."""
    path = settings.storage.state_folder / LEDGER_FILE
    with FileLock(path.with_suffix(".lock")), closing(open_database(path, _TABLES)) as ledger:
        known = {key for (key,) in ledger.execute("SELECT key FROM known")}
    return [
        f"exceedance/{point}/{time}" in known
        for point, time in zip(events["point"], events["time"], strict=True)
    ]


def _job_alerts(settings: Settings) -> list[Alert]:
    return [
        Alert(
            "job", f"{name}/{job.failing_since}", None, f"the job {name} failed: {job.error}", {"job": name}
        )
        for name, job in read_state(settings).jobs.items()
        if job.failing_since
    ]


def _notice_alerts(settings: Settings) -> Iterator[Alert]:
    """Of a withdrawal the office knows already."""
    for each in watch.known(settings):
        if each.kind != "withdrawn":
            details = {"cause": each.kind, "notice": each.number, "correction": each.letter or None}
            yield Alert("notice", f"{each.number}/{each.letter}", None, each.message, details)


def _bulletin_alerts(results: Results) -> Iterator[Alert]:
    for each in late_records.outdated(results):
        details = {"month": each.month, "revision": each.revision, "changes": each.changes}
        yield Alert("bulletin", f"{each.month}/{each.revision}", None, each.message, details)


def _point_alerts(health: Status, settings: Settings) -> Iterator[Alert]:
    patience = timedelta(minutes=settings.alerts.silent_minutes)
    station, now = health.station, health.time
    # While the station was deaf, no point could be heard.
    listening = not station.running or (
        station.connected and station.started is not None and now - station.started >= patience
    )
    points = health.points.set_index("point").to_dict("index")
    for problem in health.problems:
        if problem.point is None:
            continue
        point, text = points[problem.point], f"{problem.point}: {problem.message}"
        if problem.kind == "silent" and listening:
            yield Alert("silent", f"{problem.point}/{point['last_contact']}", problem.point, text)
        elif problem.kind == "fault" and now - point["fault_since"] >= patience:
            yield Alert("fault", problem.point, problem.point, text, {"fault": point["fault"]})
        elif problem.kind == "calibration" and point["calibrated"] >= _oldest(settings, now):
            key = f"{problem.point}/{point['calibrated']}"
            yield Alert("calibration", key, problem.point, text, {"drift_db": point["drift_db"]})


def _processed_alerts(results: Results, health: Status, process: bool) -> Iterator[Alert]:
    now, kinds = health.time, results.settings.alerts.kinds
    first, last = (
        results.calendar.date_of(time) for time in (_oldest(results.settings, now), now + timedelta(hours=1))
    )
    if not process and results.derived.pending(first, last):
        return
    if "silent" in kinds:
        yield from _unheard_flights(results.month_findings(first, last), health, results.settings)
    if "exceedance" in kinds:
        yield from _exceedance_alerts(results, now, first, last)


def _unheard_flights(findings: pd.DataFrame, health: Status, settings: Settings) -> Iterator[Alert]:
    """A point that is out of contact or names its own fault has an alert already."""
    calm = health.points[health.points["state"].isin(("ok", "imported"))]
    recent = findings[
        (findings["end"] >= _oldest(settings, health.time)) & findings["point"].isin(calm["point"])
    ]
    for silence in still_silent(recent, calm).to_dict("records"):
        point, last_event = silence["point"], silence["last_event"]
        since = local_time(silence["time"] if pd.isna(last_event) else last_event, settings)
        text = f"{point}: has missed the flights that it usually hears since {since}; check the microphone"
        yield Alert("silent", f"{point}/{SILENT_POINT}/{last_event}", point, text, {"cause": SILENT_POINT})


def _exceedance_alerts(results: Results, now: pd.Timestamp, first: date, last: date) -> Iterator[Alert]:
    settings, oldest = results.settings, _oldest(results.settings, now)
    found = results.exceedances(first, last)
    ends = results.calendar.segments(first, last).groupby(["date", "period"])["end"].max()
    # An L_Aeq is known only when its period is over.
    ended = found.join(ends, on=["date", "period"])["end"]
    due = (found["corrected_time"] >= oldest).where(
        found["kind"] == "lamax", (ended >= oldest) & (ended <= now)
    )
    found = found[due.astype(bool) & found["status"].isin(settings.alerts.statuses)]
    if len(found):
        found = found[~waiting(found, results, first, last, now)]
    shown = json_rows(found[_EXCEEDANCE_DETAILS], settings.airport.timezone)
    for row, details in zip(found.to_dict("records"), shown, strict=True):
        point = row["point"]
        if details["kind"] == "lamax":
            # The stored time stays the same when more data changes the correction.
            name, key, when = "L_Amax", str(row["time"]), f"at {local_time(row['corrected_time'], settings)}"
        else:
            name, key = "L_Aeq", f"{details['date']}/{details['period']}"
            when = f"in the {details['period']} of {details['date']}"
        flight = f", flight {details['flight']}" if details["flight"] else ""
        level = f"{name} {rounded(details['value']):.1f} dBA is over the limit of {details['limit']:g}"
        why = f": {row['reason']}" if row["status"] == "unconfirmed" and row["reason"] else ""
        text = f"{point}: {level} {when}{flight} ({details['status']}{why})"
        yield Alert("exceedance", f"{point}/{key}", point, text, details)


def _oldest(settings: Settings, now: pd.Timestamp) -> pd.Timestamp:
    return now - timedelta(hours=settings.alerts.max_age_hours)


def _forget_mended_faults(ledger: sqlite3.Connection, health: Status) -> None:
    """A fault has no fixed start to be known by, so it is one occurrence until the point measures again."""
    if all(problem.kind != "archive" for problem in health.problems):
        mended = health.points.loc[(health.points["state"] == "ok") & health.points["fault"].isna(), "point"]
        with ledger:
            ledger.executemany("DELETE FROM known WHERE key = ?", ([f"fault/{point}"] for point in mended))


def _record(
    ledger: sqlite3.Connection,
    alerts: list[Alert],
    channels: list[str],
    settings: Settings,
    now: pd.Timestamp,
) -> int:
    current = {f"{alert.kind}/{alert.key}": alert for alert in alerts if alert.kind in settings.alerts.kinds}
    known = dict(ledger.execute("SELECT key, seen_day FROM known"))
    new = [alert for key, alert in current.items() if key not in known]
    today, raised = now.toordinal(), now.timestamp()
    payloads = [_payload(alert, settings, now) for alert in _without_flood(new, settings.alerts.most_at_once)]
    with ledger:
        ledger.executemany(
            "REPLACE INTO known VALUES (?, ?)", ((key, today) for key in current if known.get(key) != today)
        )
        ledger.executemany(
            "INSERT INTO unsent VALUES (?, ?, ?)",
            ((channel, raised, payload) for payload in payloads for channel in channels),
        )
        ledger.execute("DELETE FROM known WHERE seen_day < ?", (today - REMEMBER.days,))
        ledger.execute("DELETE FROM unsent WHERE raised < ?", (raised - GIVE_UP.total_seconds(),))
    return len(payloads)


def _without_flood(alerts: list[Alert], most: int) -> Iterator[Alert]:
    for kind in dict.fromkeys(alert.kind for alert in alerts):
        alike = [alert for alert in alerts if alert.kind == kind]
        if len(alike) <= most:
            yield from alike
            continue
        points = sorted({alert.point for alert in alike if alert.point})
        command = "exceedances" if kind == "exceedance" else "status"
        text = f"{len(alike)} {kind} alerts at {len(points)} point(s) at once; see `aeronoise {command}`"
        yield Alert(kind, alike[0].key, None, text, {"count": len(alike), "points": points})


def _payload(alert: Alert, settings: Settings, now: pd.Timestamp) -> bytes:
    icao = settings.airport.icao
    return orjson.dumps(
        {
            "id": hashlib.sha256(f"{icao}/{alert.kind}/{alert.key}/{now}".encode()).hexdigest()[:20],
            "airport": icao,
            "kind": alert.kind,
            "time": now.tz_convert(settings.airport.timezone).isoformat(timespec="seconds"),
            "point": alert.point,
            "text": alert.text,
            "details": alert.details,
        }
    )


def _send_unsent(ledger: sqlite3.Connection, channel: str, send: Callable[[bytes], None]) -> list[str]:
    failures: list[str] = []
    query = "SELECT rowid, payload FROM unsent WHERE channel = ? ORDER BY raised, rowid"
    for rowid, payload in ledger.execute(query, (channel,)).fetchall():
        try:
            send(payload)
        except AeronoiseError as error:
            failures.append(msg("alerts wait for {channel}: {error}", channel=channel, error=error))
            # A receiver that dislikes one alert may still take the next.
            if isinstance(error, RefusedError):
                continue
            break
        with ledger:
            ledger.execute("DELETE FROM unsent WHERE rowid = ?", (rowid,))
    return failures
