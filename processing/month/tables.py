"""The unit of work: one airport and month, from raw records to derived tables."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from noisecore.frames import release_memory
from noisecore.periods import Calendar, Month
from noisecore.settings import Settings
from processing.correlation.common.findings import findings_table
from processing.correlation.hearing.histories import Acoustics
from processing.correlation.pipeline import correlate
from processing.levels.exposure import with_exposures
from processing.levels.residuals.events import corrected, daily_errors, with_corrections
from processing.levels.sums import hour_slots, hourly_sums, period_sums
from processing.month.declared import TABLES
from processing.month.inputs import DAY, HOUR, REACH
from processing.validity.audibility import Flights
from processing.validity.events import with_validity
from processing.validity.reconciliation import reconcile
from processing.validity.sensitivity import sensitivity_steps
from processing.validity.uptime import gaps_table, silence_findings, uptime_of
from processing.validity.weather import Weather

Reader = Callable[[str, datetime, datetime], pd.DataFrame]

# A quiet airport needs the fortnight before to learn from; a busy one has enough in this many flights.
LEARNING_MOVEMENTS = 2000
# Records too many to hold at once are read this much at a time.
_SPAN = 12 * HOUR
_OF_HEARTBEATS = ["point", "time", "seconds", "laeq", "l90", "fault", "instrument"]


def process_month(
    month: Month, read: Reader, downtime: pd.DataFrame, settings: Settings, first: date | None = None
) -> dict[str, pa.Table]:
    """Every table of `TABLES`, held to its declaration. With `first`, as if the month began on that date."""
    calendar, first = Calendar.of(settings), first or month.first
    start, end = calendar.bounds(first, month.last)

    def records(kind: str, since: pd.Timestamp | None = None) -> pd.DataFrame:
        before, after = REACH[kind]
        return read(kind, since or start - before, end + after)

    def in_spans(kind: str) -> Iterator[pd.DataFrame]:
        before, after = REACH[kind]
        edges = [*pd.date_range(start - before, end + after, freq=_SPAN, inclusive="left"), end + after]
        return (read(kind, *span) for span in pairwise(edges))

    def of_month(table: pd.DataFrame, time: str = "time") -> pd.DataFrame:
        table = _between(table, start, end, time)
        labels = calendar.label(table[time])
        return table.assign(date=labels["date"], period=labels["period"])

    def of_dates(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["date"].between(pd.Timestamp(first), pd.Timestamp(month.last))]

    movements = records("movements")
    earlier = movements["time"][movements["time"] < start - DAY]
    # A tail is short so as to be quick, and counts its own flights among those that it learns from.
    earlier = earlier.tail(
        max(LEARNING_MOVEMENTS - (first > month.first) * (len(movements) - len(earlier)), 0)
    )
    since = start - DAY if earlier.empty else earlier.iloc[0]
    overrides = records("overrides", since)
    distinct = reconcile(
        _in_a_fixed_order(records("events", since), ["point"]),
        _in_a_fixed_order(movements[movements["time"] >= since - HOUR], ["flight", "operation"]),
        overrides,
        settings,
        records("movements.repeats"),
    )
    observed = records("weather")
    tracks, acoustics = partial(in_spans, "tracks"), Acoustics.of(distinct.events, read)
    matched = correlate(distinct.events, distinct.movements, tracks, overrides, settings, observed, acoustics)
    noted = distinct.findings
    del distinct, acoustics
    release_memory()
    weather, heartbeats = Weather(observed, settings.validity), records("heartbeats")[_OF_HEARTBEATS]
    every = matched.events.drop(columns="import_id")
    ahead = pd.to_timedelta(every["clock_offset_s"], unit="s").dt.as_unit("us")
    every = every.assign(corrected_time=every["time"] - ahead)
    events = with_exposures(_between(every, start - DAY, end + DAY), settings)
    before = _between(every, since - DAY, start - DAY)
    learnt_from = [with_exposures(before, settings), events] if len(before) else [events]
    flights = Flights(matched.movements, pd.concat([t[Flights.COLUMNS] for t in learnt_from]), settings)
    steps, step_findings = sensitivity_steps(flights, records("calibrations"))
    downtime = pd.concat([downtime, steps], ignore_index=True) if len(steps) else downtime
    events = with_validity(events, weather, downtime, heartbeats, settings)
    events = corrected(events, matched.predictions)
    own = of_month(events, "corrected_time")
    slots = hour_slots(calendar, first - DAY, month.last + DAY)
    uptime = uptime_of(flights, heartbeats, weather, downtime, matched.unlisted, slots)
    hours = of_dates(hourly_sums(events, heartbeats, uptime, slots))
    found = findings_table([*noted, *step_findings, *silence_findings(uptime, start, end)], calendar)
    found = pd.concat([matched.findings, found], ignore_index=True)
    found["time"] = found["time"].mask((found["time"] < start) & (found["end"] > start), start)
    frames = {
        "events": own.drop(columns="error"),
        "movements": of_month(matched.movements),
        "hours": hours,
        "periods": period_sums(hours),
        "gaps": gaps_table(uptime, matched.unlisted, calendar.segments(first, month.last)),
        "flight_data": of_dates(matched.flight_data),
        "learnt": with_corrections(matched.learnt, events).assign(month=str(month)),
        "prediction_errors": daily_errors(own),
        "learnt_sound": matched.learnt_sound.assign(month=str(month)),
        "findings": of_month(found),
    }
    return {name: table.to_arrow(frames[name]) for name, table in TABLES.items()}


def _between(table: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, time: str = "time") -> pd.DataFrame:
    """A slice of a table in time order, which unlike a filter copies nothing."""
    if not table[time].is_monotonic_increasing:
        table = table.sort_values(time, kind="stable")
    first, stop = table[time].searchsorted([start, end])
    return table.iloc[first:stop].reset_index(drop=True)


def _in_a_fixed_order(records: pd.DataFrame, ties: list[str]) -> pd.DataFrame:
    """So that the order of arrival cannot sway a result."""
    ranks = [pd.factorize(records[name], sort=True)[0] for name in reversed(ties)]
    order = np.lexsort([*ranks, records["time"].to_numpy(dtype="datetime64[us]")])
    return records.take(order).reset_index(drop=True)
