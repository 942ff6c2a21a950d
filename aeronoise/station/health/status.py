"""The health of the station and its points, for `status`, the dashboard and the alerts."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd

from aeronoise.office.documents import late_records, watch
from aeronoise.office.importing.register import list_imports
from aeronoise.office.mail import Outbox
from aeronoise.results.export import json_rows
from aeronoise.results.queries import Results
from aeronoise.station.health.history import History, history
from aeronoise.station.health.mail import mail_troubles
from aeronoise.station.health.mishaps import recent_mishaps
from aeronoise.station.health.points import WINDOW, point_table
from aeronoise.station.state import StationState, read_state
from ingest.detection.samples import CALIBRATION
from noisecore.archive.snapshot import Snapshot
from noisecore.errors import AeronoiseError, DamagedFileError
from noisecore.language import joined, msg, msg_in, msg_plural
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings

# Processing is asked about this many dates, up to that of the latest event, and any with heartbeats since.
FINDINGS_DAYS = 31
MOST_FINDINGS_OF_A_KIND = 5
SILENT_POINT = "silent_point"
_HISTORY_WAITS = msg(
    "its events arrive, but its time history waits at the point: the broker does not let its account "
    "write it. Run `aeronoise enrol` for the point again, and give it the new password"
)


@dataclass(frozen=True)
class Problem:
    kind: str
    point: str | None
    message: str


@dataclass(frozen=True)
class Status:
    time: pd.Timestamp
    timezone: str
    station: StationState
    points: pd.DataFrame
    records: dict[str, int]
    refused_messages: int
    refused_rows: int
    conflicts: int
    problems: list[Problem]

    @property
    def running(self) -> bool:
        return self.station.running

    @property
    def refused(self) -> int:
        return self.refused_messages + self.refused_rows

    @property
    def failed_jobs(self) -> dict[str, str]:
        return {name: job.error or "" for name, job in self.station.jobs.items() if job.failing_since}

    def only(self, points: Sequence[str] | None) -> "Status":
        if not points:
            return self
        problems = [problem for problem in self.problems if problem.point in (None, *points)]
        return replace(self, points=self.points[self.points["point"].isin(points)], problems=problems)

    def knowing(self, findings: pd.DataFrame) -> "Status":
        """With the fault `silent_point` for each point that is in contact but still misses its flights."""
        unheard = still_silent(findings, self.points).set_index("point")["time"]
        deaf = self.points["point"].isin(unheard.index) & (self.points["state"] == "ok")
        points = self.points.assign(
            state=self.points["state"].mask(deaf, "fault"),
            fault=self.points["fault"].mask(deaf, SILENT_POINT),
            fault_since=self.points["fault_since"].mask(deaf, unheard.reindex(self.points["point"]).array),
        )
        return replace(self, points=points)

    def as_json(self) -> dict[str, Any]:
        return {
            "time": self.time.tz_convert(self.timezone).isoformat(timespec="seconds"),
            "running": self.running,
            "connected": self.station.connected,
            "spool": self.station.spool,
            "records": self.records,
            "refused_messages": self.refused_messages,
            "refused_rows": self.refused_rows,
            "conflicts": self.conflicts,
            "failed_jobs": self.failed_jobs,
            "points": json_rows(self.points, self.timezone),
            "problems": [asdict(problem) for problem in self.problems],
        }


def status(results: Results, now: datetime | None = None, findings: bool = True) -> Status:
    """Without `findings`, only raw records are read and nothing is processed.

    A damaged file is reported as a problem, and the rest is still shown.
    """
    settings = results.settings
    moment = pd.Timestamp(now or pd.Timestamp.now("UTC")).tz_convert("UTC")
    station = read_state(settings)
    try:
        results = results.frozen()
        snapshot = results.snapshot()
        past = history(snapshot, settings.storage.state_folder)
    except DamagedFileError as error:
        snapshot, past = Snapshot(results.archive.store, []), History(damage=[str(error)])
    beats, refused_rows = conform(KINDS["heartbeats"]), 0
    try:
        beats = snapshot.read("heartbeats", moment - WINDOW)
        imports = list_imports(results.archive)
        refused_rows = int(imports.loc[~imports["withdrawn"], "refused"].sum())
    except DamagedFileError as error:
        past.damage.append(str(error))
    points = point_table(settings, station.points, past, beats, moment)
    problems = [Problem("archive", None, message) for message in dict.fromkeys(past.damage)]
    problems += _station_problems(station, settings, moment)
    problems += (
        Problem("mail", None, each.message) for each in mail_troubles(Outbox(settings, results.archive))
    )
    for point in points.to_dict("records"):
        problems += (Problem(kind, point["point"], text) for kind, text in _troubles(point, settings, moment))
    problems += (
        Problem("station", point, _HISTORY_WAITS)
        for point, contact in station.points.items()
        if contact.history_waits
    )
    problems += _record_problems(past, refused_rows)
    concerns = watch.check(results) if findings and not past.damage else watch.known(settings)
    problems += (Problem("notice", None, concern.message) for concern in concerns)
    problems += _bulletin_problems(results, findings and not past.damage)
    found = None
    if findings and not past.damage and past.latest["events"]:
        try:
            first, last = _dates_to_process(results, past, moment)
            found = results.findings(first, last, build=False)
            problems += _processing_problems(results, first, last, found)
        except AeronoiseError as error:
            problems.append(Problem("archive", None, str(error)))
    records = {kind: sum(file.rows for file in snapshot.files(kind)) for kind in KINDS}
    health = Status(
        moment,
        settings.airport.timezone,
        station,
        points,
        {kind: count for kind, count in records.items() if count},
        past.refused_messages,
        refused_rows,
        past.conflicts.total(),
        problems,
    )
    return health if found is None else health.knowing(found)


def still_silent(findings: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """Each point's latest finding of silence, where no event has come since; with that `last_event`."""
    silences = findings[findings["kind"] == SILENT_POINT].drop_duplicates("point", keep="last")
    silences = silences.merge(points[["point", "last_event"]], on="point")
    return silences[~(silences["last_event"] >= silences["end"])]


def local_time(time: datetime, settings: Settings) -> str:
    return f"{pd.Timestamp(time).tz_convert(settings.airport.timezone):%Y-%m-%d %H:%M}"


def _station_problems(station: StationState, settings: Settings, now: pd.Timestamp) -> Iterator[Problem]:
    if station.started and not station.running:
        parts = [msg("the station is not running")]
        if station.spool:
            parts.append(
                msg_plural(
                    "{count} message waits for its next start",
                    "{count} messages wait for its next start",
                    station.spool,
                )
            )
        yield Problem("station", None, joined("; ", parts))
    for message in station.problems:
        yield Problem("station", None, message)
    for message in recent_mishaps(station, now, lambda time: local_time(time, settings)):
        yield Problem("station", None, message)
    for name, job in station.jobs.items():
        if job.failing_since:
            since = local_time(job.failing_since, settings)
            yield Problem(
                "job",
                None,
                msg("the job {job} has failed since {time}: {error}", job=name, time=since, error=job.error),
            )


def _troubles(point: dict[Any, Any], settings: Settings, now: pd.Timestamp) -> Iterator[tuple[str, str]]:
    alerts = settings.alerts
    if not point["configured"]:
        yield "unknown_point", msg("not in the configuration; the records are stored and processed")
    if point["state"] in ("silent", "offline"):
        heard = local_time(point["last_contact"], settings)
        if point["state"] == "silent":
            yield "silent", msg("silent; last heard {time}", time=heard)
        else:
            yield "offline", msg("offline; last heard {time}", time=heard)
    elif pd.notna(point["fault"]) and point["state"] != "imported":
        overdue = now - point["fault_since"] > timedelta(minutes=alerts.silent_minutes)
        if point["fault"] != CALIBRATION or overdue:
            since = local_time(point["fault_since"], settings)
            yield "fault", msg("not measuring since {time}: {fault}", time=since, fault=point["fault"])
    if point["gap_minutes"] >= alerts.silent_minutes:
        yield (
            "gaps",
            msg(
                "{minutes} minutes of the last 24 hours were not measured",
                minutes=f"{point['gap_minutes']:.0f}",
            ),
        )
    if abs(offset := point["clock_offset_s"]) > alerts.max_clock_offset_s:
        seconds = f"{abs(offset):.0f}"
        if offset > 0:
            yield "clock", msg("its clock is {seconds} s ahead", seconds=seconds)
        else:
            yield "clock", msg("its clock is {seconds} s behind", seconds=seconds)
    if abs(drift := point["drift_db"]) > (allowed := settings.validity.max_calibration_drift_db):
        checked = local_time(point["calibrated"], settings)
        yield (
            "calibration",
            msg(
                "read {drift} dB off at the check of {time}; {allowed} is allowed",
                drift=f"{drift:+.2f}",
                time=checked,
                allowed=f"{allowed:g}",
            ),
        )
    if pd.notna(point["certificate_until"]):
        until: date = point["certificate_until"].date()
        days = (until - now.tz_convert(settings.airport.timezone).date()).days
        if days < 0:
            yield (
                "certificate",
                msg("its verification certificate expired on {date} (GOST 22283-88 §3.4)", date=until),
            )
        elif days <= alerts.certificate_days:
            yield (
                "certificate",
                msg(
                    "its verification certificate expires on {date}, in {days} day(s)", date=until, days=days
                ),
            )


def _bulletin_problems(results: Results, check: bool) -> Iterator[Problem]:
    try:
        if check:
            late_records.check(results)
        yield from (Problem("bulletin", None, each.message) for each in late_records.outdated(results))
    except AeronoiseError as error:
        yield Problem("archive", None, str(error))


def _record_problems(past: History, refused_rows: int) -> Iterator[Problem]:
    if past.refused_messages or refused_rows:
        message = msg(
            "{sent} sent record(s) and {imported} imported row(s) were refused; "
            "see `aeronoise status --list refused`",
            sent=past.refused_messages,
            imported=refused_rows,
        )
        yield Problem("refused", None, message)
    if past.conflicts.total():
        counts = (
            msg_in("records of a kind", "{count} of {kind}", count=count, kind=kind)
            for kind, count in past.conflicts.items()
            if count
        )
        message = msg(
            "records with conflicting versions: {counts}. The later is used; "
            "see `aeronoise status --list conflicts`",
            counts=joined(", ", counts),
        )
        yield Problem("conflict", None, message)


def _dates_to_process(results: Results, past: History, now: pd.Timestamp) -> tuple[date, date]:
    """They go on past the latest event while heartbeats do, since every point may have gone deaf."""
    heard, beats = pd.Timestamp(max(past.latest["events"].values())), results.snapshot().span("heartbeats")
    last = results.calendar.date_of(max(heard, min(beats[1], now)) if beats else heard)
    return results.calendar.date_of(heard) - timedelta(days=FINDINGS_DAYS - 1), last


def _processing_problems(
    results: Results, first: date, last: date, findings: pd.DataFrame
) -> Iterator[Problem]:
    events = results.events(first, last, columns=["aircraft_type", "known_type"])
    unknown = events.loc[~events["known_type"].astype(bool), "aircraft_type"].value_counts()
    if not unknown.empty:
        names = ", ".join(f"{name} ({count})" for name, count in unknown.items())
        message = msg(
            "aircraft types that are not in the fleet table, with their events since {date}: "
            "{types}. They count as jets; add them under [[fleet]].",
            date=first,
            types=names,
        )
        yield Problem("unknown_type", None, message)
    for kind, found in findings.groupby("kind"):
        for finding in found.tail(MOST_FINDINGS_OF_A_KIND).to_dict("records"):
            point = None if pd.isna(finding["point"]) else finding["point"]
            yield Problem(str(kind), point, finding["message"])
        if (more := len(found) - MOST_FINDINGS_OF_A_KIND) > 0:
            yield Problem(
                str(kind),
                None,
                msg("{count} more like it since {date}; see `aeronoise findings`", count=more, date=first),
            )
