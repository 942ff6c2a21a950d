"""What each month's tables depend on, and the task that builds them anywhere."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa

from aeronoise.results import tails
from aeronoise.results.digests import code_digest
from noisecore.archive import Archive
from noisecore.archive.derived import Derived
from noisecore.archive.files import to_frame
from noisecore.archive.log import DataFile
from noisecore.archive.snapshot import Scan, Snapshot
from noisecore.errors import AeronoiseError, DamagedFileError
from noisecore.geometry import airport_plane
from noisecore.language import msg
from noisecore.periods import Calendar, Month
from noisecore.settings import Settings
from processing.month.inputs import REACH
from processing.prediction.doc29.digest import files_digest
from processing.validity import downtime

DOWNTIME, RULES, FLIGHTS_PART = "downtime", "rules", "flights"
_MAKE_A_MONTH = ("events", "heartbeats", "movements", "tracks")
_LOGGED = ["time", "flight", "airline", "aircraft_type", "registration", "operation", "runway", "route"]
_PREDICTION_ONLY = {"__all__": {"traffic", "reduced_level", "tests"}}
# Limits, zones and documents are applied when asked for, so a change to them rebuilds nothing.
_SETTINGS_THAT_MATTER: Any = {
    "airport": {"icao", "timezone", "lat", "lon", "elevation_m"},
    **dict.fromkeys(
        ("periods", "correlation", "validity", "methods", "fleet", "runways", "routes", "pads"), True
    ),
}


def _fingerprint(*parts: Any) -> str:
    return hashlib.sha256(orjson.dumps([code_digest(), *parts], option=orjson.OPT_SORT_KEYS)).hexdigest()[:24]


def _days(start: pd.Timestamp, end: pd.Timestamp) -> list[str]:
    days: list[str] = (
        np.arange(np.datetime64(start.date()), np.datetime64(end.date()) + 1).astype(str).tolist()
    )
    return days


@dataclass(frozen=True)
class MonthTask:
    """Names its input files, so it gives the same tables whenever and wherever it runs."""

    settings: Settings
    month: Month
    fingerprint: str
    files: list[DataFile]
    downtime: pd.DataFrame
    code: str
    inputs: tails.Inputs
    tail: tails.Tail | None


def build_month(task: MonthTask) -> Month:
    from processing.month.tables import process_month

    if task.code != code_digest():
        raise AeronoiseError(
            msg("a worker runs another version of aeronoise; install the same one everywhere")
        )
    store, part = Archive(task.settings.storage).store, str(task.month)
    files = Derived(store)
    process = partial(process_month, task.month, Scan(store, task.files).read, task.downtime, task.settings)
    if task.tail and (tables := _with_tail(task, task.tail, files, process)):
        files.write(part, task.fingerprint, tables)
        return task.month
    tables = process(None) | {tails.INPUTS: tails.inputs_table(task.inputs)}
    files.write(part, task.fingerprint.removesuffix(tails.INTERIM), tables)
    if task.tail:
        # Whoever planned the task looks for it under that name.
        files.write(part, task.fingerprint, tables)
    return task.month


def _with_tail(
    task: MonthTask, tail: tails.Tail, files: Derived, process: Callable[[date], dict[str, pa.Table]]
) -> dict[str, pa.Table] | None:
    """None if the base is gone, or knows something that the last dates alone do not show."""
    from processing.month.tail import agree, with_tail

    start = Calendar.of(task.settings).bounds(tail.first, tail.first)[0]
    own = process(tail.first)
    try:
        base = {name: files.read(str(task.month), tail.base, name) for name in own}
    except (FileNotFoundError, DamagedFileError):
        return None
    changed = min(tail.changed, Calendar.of(task.settings).bounds(task.month.first, task.month.last)[1])
    return with_tail(base, own, tail.first, start) if agree(base, own, start, changed) else None


class Plan:
    """The months of one snapshot, and their fingerprints. A whole build older than `base_s` gets no tail."""

    def __init__(self, settings: Settings, snapshot: Snapshot, base_s: float = tails.BASE_S) -> None:
        self.snapshot = snapshot
        self._base_s = base_s
        self._tails: dict[Month, tails.Tail | None] = {}
        self._settings = settings
        self._calendar = Calendar.of(settings)
        self._dates: dict[tuple[str, ...], list[date]] = {}
        self._fingerprints: dict[Month, str] = {}

    @cached_property
    def months(self) -> list[Month]:
        files = [file for kind in _MAKE_A_MONTH for file in self.snapshot.files(kind)]
        edges = np.array([[file.start, file.end] for file in files], dtype="datetime64[us]").ravel()
        dates = self._calendar.label(pd.Series(edges).dt.tz_localize("UTC"))["date"]
        # A file holds one UTC month, which may reach into the local months on both sides.
        numbers = dates.to_numpy(dtype="datetime64[M]").astype(int).reshape(-1, 2).tolist()
        wanted = {number for first, last in numbers for number in range(first, last + 1)}
        return [Month(1970, 1).shifted(number) for number in sorted(wanted)]

    def fingerprint(self, month: Month) -> str:
        """The name under which the month's tables are read."""
        return self.whole_fingerprint(month) + (tails.INTERIM if self.tail(month) else "")

    def whole_fingerprint(self, month: Month) -> str:
        if month not in self._fingerprints:
            self._fingerprints[month] = _fingerprint(self._inputs(month))
        return self._fingerprints[month]

    def tail(self, month: Month) -> tails.Tail | None:
        """Decided once, so that a plan keeps to the same tables while others build."""
        if month not in self._tails:
            tail, day = None, tails.first_open_day(month, self._digests["events"])
            if day and self._base_s and tails.is_large(month, self.snapshot):
                files, whole = Derived(self.snapshot.store), self.whole_fingerprint(month)
                tail = tails.find_tail(
                    files, month, whole, self._inputs(month), day, self._calendar, self._base_s
                )
            self._tails.setdefault(month, tail)
        return self._tails[month]

    def needed(self, month: Month) -> set[str]:
        """The builds that the month is read from, or built on."""
        tail = self.tail(month)
        return {self.fingerprint(month), *([tail.base] if tail else [])}

    def _inputs(self, month: Month) -> tails.Inputs:
        start, end = self._calendar.bounds(month.first, month.last)
        places = {
            point.id: [
                point.lat,
                point.lon,
                [p.model_dump() for p in point.positions if p.since <= end.date()],
            ]
            for point in self._settings.points
            if point.lat is not None or any(p.since <= end.date() for p in point.positions)
        }
        inputs = {"/": _fingerprint(self._settings_digest, places, sorted(self.downtime_rows(start, end)))}
        for kind, (before, after) in REACH.items():
            if digests := self._digests[kind]:
                days = _days(start - before, end + after)
                inputs |= {f"{kind}/{day}": str(digests[day]) for day in days if day in digests}
        return inputs

    def rules_fingerprint(self, month: Month) -> str:
        """Of the crossings, which are kept apart so that moving a gate rebuilds nothing else."""
        days = np.arange(np.datetime64(month.first) - 2, np.datetime64(month.last) + 4).astype(str).tolist()
        inputs = [self._digests[kind].get(day) for kind in ("tracks", "weather", "movements") for day in days]
        return _fingerprint(self.fingerprint(month), inputs, self._rules)

    def judged_fingerprint(self, day: date, log: pd.DataFrame) -> str:
        """Of what one date's tracks show under the rules, given its lines of the reconciled log."""
        lines = pd.util.hash_pandas_object(log.filter(_LOGGED)).tolist()
        return _fingerprint(self.flights_fingerprint(day), self._rules, lines)

    @cached_property
    def _rules(self) -> list[dict[str, Any]]:
        return [rule.model_dump(exclude={"notify"}) for rule in self._settings.flight_rules]

    def dates_with(self, *kinds: str) -> list[date]:
        """The airport's dates on which, or within an hour of which, such records may lie."""
        if kinds not in self._dates:
            self._dates[kinds] = self._dates_with(kinds)
        return self._dates[kinds]

    def _dates_with(self, kinds: tuple[str, ...]) -> list[date]:
        days = np.array(
            sorted({day for kind in kinds for day in self._digests[kind]}), dtype="datetime64[us]"
        )
        moments = (days[:, None] + np.array([-1, 12, 25], dtype="timedelta64[h]")).ravel()
        return sorted(set(self._calendar.label(pd.Series(moments).dt.tz_localize("UTC"))["date"].dt.date))

    def flights_fingerprint(self, day: date) -> str:
        """Of a date's flights to draw, which depend on no event."""
        start, end = self._calendar.bounds(day, day)
        inputs = []
        for kind in ("tracks", "movements", "movements.repeats", "weather"):
            before, after = REACH["weather" if kind == "weather" else "tracks"]
            inputs.append(self._day_digests(kind, start - before, end + after))
        return _fingerprint(self._settings_digest, airport_plane(self._settings), inputs)

    def task(self, month: Month) -> MonthTask:
        start, end = self._calendar.bounds(month.first, month.last)
        files = [
            file
            for kind, (before, after) in REACH.items()
            for file in self.snapshot.files(kind, start - before, end + after)
        ]
        down = pd.DataFrame(self.downtime_rows(start, end), columns=downtime.COLUMNS)
        name, inputs, tail = self.fingerprint(month), self._inputs(month), self.tail(month)
        return MonthTask(self._settings, month, name, files, down, code_digest(), inputs, tail)

    @cached_property
    def downtime_fingerprint(self) -> str:
        digests = [self.snapshot.day_digests(kind) for kind in ("outages", "calibrations")]
        return _fingerprint(digests, self._settings.validity.max_calibration_drift_db)

    @cached_property
    def _digests(self) -> dict[str, dict[str, int]]:
        return {kind: self.snapshot.day_digests(kind) for kind in REACH}

    @cached_property
    def _settings_digest(self) -> str:
        unused: Any = {"routes": _PREDICTION_ONLY, "pads": _PREDICTION_ONLY}
        model = self._settings.model
        aircraft = model.model_dump_json(exclude={"anp"}) + (files_digest(model.anp) if model.anp else "")
        return self._settings.model_dump_json(include=_SETTINGS_THAT_MATTER, exclude=unused) + aircraft

    def downtime_rows(self, start: pd.Timestamp, end: pd.Timestamp) -> list[downtime.Row]:
        low, high = start.timestamp(), end.timestamp()
        return [
            (point, cause, max(since, low), min(until, high), low_db)
            for point, cause, since, until, low_db in self._downtime
            if since < high and until > low
        ]

    @cached_property
    def _downtime(self) -> list[downtime.Row]:
        return self._recorded_downtime() + downtime.uncertified(self._settings)

    def _day_digests(self, kind: str, start: pd.Timestamp, end: pd.Timestamp) -> list[int | None]:
        return [self._digests[kind].get(day) for day in _days(start, end)]

    def _recorded_downtime(self) -> list[downtime.Row]:
        """Kept as a derived table, because finding it takes every outage and check ever stored."""
        if not self.snapshot.files("outages") and not self.snapshot.files("calibrations"):
            return []
        derived = Derived(self.snapshot.store)
        try:
            table = to_frame(derived.read(DOWNTIME, self.downtime_fingerprint, DOWNTIME))
        except (FileNotFoundError, DamagedFileError):
            outages, checks = self.snapshot.read("outages"), self.snapshot.read("calibrations")
            table = downtime.downtime(outages, checks, self._settings.validity)
            rows = pa.Table.from_pandas(table, preserve_index=False)
            derived.write(DOWNTIME, self.downtime_fingerprint, {DOWNTIME: rows})
        return list(table.itertuples(index=False, name=None))
