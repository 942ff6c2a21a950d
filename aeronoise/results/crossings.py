"""Gates, corridors and night restrictions, kept month by month like the other derived tables."""

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from time import monotonic

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aeronoise.results.queries import Results
from aeronoise.results.staleness import RULES
from noisecore.archive.files import to_frame
from noisecore.archive.sweep import Sweep
from noisecore.errors import DamagedFileError, UsageError
from noisecore.language import msg
from noisecore.periods import ONE_DAY, Month
from noisecore.vocabulary import flight_key
from processing.correlation.common.flights import mapped
from processing.month.declared import TABLES
from processing.month.declared.crossings import CROSSINGS

_SAME_FLIGHT = timedelta(minutes=30)


def crossings(
    results: Results, first: date | None = None, last: date | None = None, gates: Sequence[str] | None = None
) -> pd.DataFrame:
    return to_frame(pa.concat_tables(crossing_parts(results, first, last, gates)))


def flight_crossings(results: Results, flight: str, time: datetime) -> pd.DataFrame:
    """The rows of the flight of this number that was in the air or on the runway at about this time."""
    moment = pd.Timestamp(time)
    first, last = (results.calendar.date_of(moment + step) for step in (-2 * _SAME_FLIGHT, 2 * _SAME_FLIGHT))
    rows = narrowed(crossings(results, first, last), flight=flight)
    away = pd.concat([(rows[name] - moment).abs() for name in ("time", "flight_time")], axis=1).min(axis=1)
    if rows.empty or away.min() > _SAME_FLIGHT:
        return rows[:0]
    nearest: pd.Timestamp = rows["flight_time"].iloc[int(away.argmin())]
    return rows[rows["flight_time"].eq(nearest)].reset_index(drop=True)


def narrowed(
    rows: pd.DataFrame, flight: str | None = None, airline: str | None = None, status: str | None = None
) -> pd.DataFrame:
    if flight:
        rows = rows[mapped(rows["flight"], flight_key) == flight_key(flight)]
    if airline:
        rows = rows[rows["airline"].str.upper() == airline.upper()]
    return rows[rows["status"] == status] if status else rows


def crossing_parts(
    results: Results, first: date | None = None, last: date | None = None, gates: Sequence[str] | None = None
) -> Iterator[pa.Table]:
    """Month by month, and at least one part."""
    results, names = results.frozen(), [rule.name for rule in results.settings.flight_rules]
    for name in gates or ():
        if name not in names:
            raise UsageError(
                msg(
                    'no gate, corridor or night rule is named "{name}"; there are: {names}',
                    name=name,
                    names=", ".join(names) or "—",
                )
            )
    where = pc.field("gate").isin(list(gates)) if gates else pc.scalar(True)
    if first:
        where &= pc.field("date") >= pd.Timestamp(first)
    if last:
        where &= pc.field("date") <= pd.Timestamp(last)
    months = results.derived.months(first, last)
    if not (names and months):
        yield CROSSINGS.schema.empty_table()
        return
    for month in months:
        yield _stored(results, month).filter(where)


def keep_crossings(results: Results, within_s: float = math.inf) -> None:
    """Work out ahead each month's, the latest first, so that no page has to."""
    if results.settings.flight_rules:
        results, until = results.frozen(), monotonic() + within_s
        for month in reversed(results.derived.months()):
            if monotonic() < until:
                _stored(results, month)


def _stored(results: Results, month: Month) -> pa.Table:
    from filelock import FileLock

    part, fingerprint = f"{RULES}-{month}", results.derived.plan().rules_fingerprint(month)
    files = results.derived.files
    try:
        return files.read(part, fingerprint, CROSSINGS.name)
    except (FileNotFoundError, DamagedFileError):
        pass
    with FileLock(results.settings.storage.state_folder / f"process-{RULES}-{month.first:%m}.lock"):
        try:
            # Another process may have built it meanwhile.
            return files.read(part, fingerprint, CROSSINGS.name)
        except (FileNotFoundError, DamagedFileError):
            table = _built(results, month)
            # What was judged without a failed month's log must not pass for whole later.
            if results.derived.failures.keys().isdisjoint(map(month.shifted, (-1, 0, 1))):
                files.write(part, fingerprint, {CROSSINGS.name: table})
            return table[:0] if month in results.derived.failures else table


def _built(results: Results, month: Month) -> pa.Table:
    from processing.flights.rules.crossings import REACH, Judged, crossings, nothing_judged

    snapshot, around = results.snapshot(), (month.first - ONE_DAY, month.last + ONE_DAY)
    start, end = results.calendar.bounds(month.first, month.last)
    start, end = start - REACH, end + REACH
    log, findings = (to_frame(TABLES[name].schema.empty_table()) for name in ("movements", "findings"))
    # Tracks alone have no log to reconcile and no clock to be checked against, so no month is built.
    if snapshot.files("movements", start, end) or snapshot.files("events", start, end):
        log, findings = results.movements(*around), results.month_findings(*around)
        log = log[~log["derived"].astype(bool)]
    weather, tracks = snapshot.read("weather", start, end), Sweep(snapshot, "tracks")
    plan, files = results.derived.plan(), results.derived.files
    tracked, nothing = set(plan.dates_with("tracks")), nothing_judged()

    def kept(day: date, logged: pd.DataFrame, judge: Callable[[], Judged]) -> Judged:
        """So that new tracks cost their own date, and not the month."""
        if day not in tracked:
            return nothing
        part, fingerprint = f"{RULES}-{day}", plan.judged_fingerprint(day, logged)
        try:
            rows, moved = (to_frame(files.read(part, fingerprint, name)) for name in ("rows", "moved"))
        except (FileNotFoundError, DamagedFileError):
            rows, moved = judge()
            files.write(part, fingerprint, {"rows": pa.table(rows), "moved": pa.table(moved)})
        return rows, moved

    return CROSSINGS.to_arrow(
        crossings(month.first, month.last, tracks.read, log, weather, findings, results.settings, kept)
    )
