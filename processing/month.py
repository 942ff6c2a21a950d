"""The unit of work: one airport and month, from raw records to derived tables."""

from collections.abc import Callable
from datetime import datetime

import numpy as np
import pandas as pd

from noisecore.fleet import Fleet
from noisecore.periods import Calendar, Month
from noisecore.settings import Settings
from processing.correlation import correlate
from processing.correlation.findings import findings_table
from processing.exposure import with_exposures
from processing.reach import DAY, HOUR, REACH
from processing.reconciliation import reconcile
from processing.sums import hourly_sums, period_sums
from processing.validity import with_validity
from processing.weather import Weather

Reader = Callable[[str, datetime, datetime], pd.DataFrame]

# A quiet airport needs the fortnight before to learn from; a busy one has enough in this many flights.
LEARNING_MOVEMENTS = 2000


def process_month(
    month: Month, read: Reader, downtime: pd.DataFrame, settings: Settings
) -> dict[str, pd.DataFrame]:
    """The tables events, movements, hours, periods, learnt and findings."""
    calendar = Calendar.of(settings)
    start, end = calendar.bounds(month.first, month.last)

    def records(kind: str, since: pd.Timestamp | None = None) -> pd.DataFrame:
        before, after = REACH[kind]
        return read(kind, since or start - before, end + after)

    def of_month(table: pd.DataFrame) -> pd.DataFrame:
        table = _between(table, start, end)
        labels = calendar.label(table["time"])
        return table.assign(date=labels["date"], period=labels["period"])

    movements = records("movements")
    earlier = movements["time"][movements["time"] < start - DAY]
    since = start - DAY if earlier.empty else earlier.iloc[-LEARNING_MOVEMENTS:].iloc[0]
    overrides = records("overrides", since)
    distinct = reconcile(
        _in_a_fixed_order(records("events", since), ["point"]),
        _in_a_fixed_order(movements[movements["time"] >= since - HOUR], ["flight", "operation"]),
        overrides,
        settings,
    )
    matched = correlate(distinct.events, distinct.movements, records("tracks"), overrides, settings)
    findings = pd.concat([matched.findings, findings_table(distinct.findings, calendar)], ignore_index=True)
    weather = Weather(records("weather"), settings.validity)
    events = _between(matched.events.drop(columns="import_id"), start - DAY, end + DAY)
    events = with_exposures(events, Fleet(settings.fleet), settings.methods)
    events = with_validity(events, weather, downtime, settings.validity)
    hours = hourly_sums(events, records("heartbeats"), weather, downtime, calendar, month.first, month.last)
    return {
        "events": of_month(events),
        "movements": of_month(matched.movements),
        "hours": hours,
        "periods": period_sums(hours),
        "learnt": matched.learnt.assign(month=str(month)),
        "findings": of_month(findings),
    }


def _between(table: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
    """A slice of a table in time order, which unlike a filter copies nothing."""
    if not table["time"].is_monotonic_increasing:
        table = table.sort_values("time", kind="stable")
    first, stop = table["time"].searchsorted([start, end])
    return table.iloc[first:stop].reset_index(drop=True)


def _in_a_fixed_order(records: pd.DataFrame, ties: list[str]) -> pd.DataFrame:
    """So that the order of arrival cannot sway a result."""
    ranks = [pd.factorize(records[name], sort=True)[0] for name in reversed(ties)]
    order = np.lexsort([*ranks, records["time"].to_numpy(dtype="datetime64[us]")])
    return records.take(order).reset_index(drop=True)
