"""Tables that more than one document takes from the results."""

from datetime import date

import numpy as np
import pandas as pd

from aeronoise.results.queries import Points, Results
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import ONE_DAY, Month
from processing.compliance.limits import limits_for
from processing.compliance.review import Stake
from processing.doubts import codes
from processing.levels.averages import Span
from processing.statistics.overview import range_matters

WEATHER = ["wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation"]
_EXCEEDANCE_COLUMNS = [
    *("point", "date", "period", "kind", "time", "value", "limit", "excess", "status", "reason_codes"),
    *("flight", "airline", "aircraft_type", "registration", "operation", "runway", "route", "confidence"),
    *(*WEATHER, "limit_name", "laeq_low", "laeq_high", "unchecked", "stored_time", "doubts"),
]
_LEVEL_COLUMNS = [
    *("point", "date", "period", "laeq", "lamax", "events", "coverage", "notes", "uncertainty"),
    *("laeq_valid", "valid_coverage", "laeq_total", "laeq_runup", "laeq_unmatched", "lden", "lnight"),
    *("n65", "n70", "laeq_low", "laeq_high", "doubts"),
]


def today(results: Results) -> date:
    return pd.Timestamp.now(results.settings.airport.timezone).date()


def reported_until(results: Results, month: Month) -> date:
    """The month's last date, or while it runs, the last that has ended."""
    last = min(month.last, results.calendar.date_of(pd.Timestamp.now("UTC")) - ONE_DAY)
    if last < month.first:
        raise UsageError(msg("no date of {month} has ended yet, so there is nothing to report", month=month))
    return last


def by_the_right_clock(events: pd.DataFrame) -> pd.DataFrame:
    """Documents print the corrected time as `time`, and keep the point's own as `stored_time`."""
    return events.rename(columns={"time": "stored_time", "corrected_time": "time"})


def exceedances(results: Results, first: date, last: date, points: Points = None) -> pd.DataFrame:
    return by_the_right_clock(results.exceedances(first, last, points))[_EXCEEDANCE_COLUMNS]


def with_ranges(verdicts: pd.DataFrame) -> pd.DataFrame:
    return verdicts.assign(range_matters=range_matters(verdicts, verdicts["limit"]))


def levels(
    results: Results, account: pd.DataFrame, first: date, last: date, points: Points, by: Span
) -> pd.DataFrame:
    """With whether each level's range matters, and the share of the time that is only presumed measured.

    A date's day and night have their limits too.
    """
    table = results.levels(first, last, points, by=by)[_LEVEL_COLUMNS]
    limit = limits_for(table, "laeq", results.settings)["limit"].where(table["period"] != "24h")
    if by == "day":
        table.insert(_LEVEL_COLUMNS.index("laeq") + 1, "limit", limit)
    starts = np.unique(table["date"])
    days = account[["point", "period", "presumed_s", "length_s"]].assign(
        date=starts[np.searchsorted(starts, account["date"], side="right") - 1]
    )
    key = ["point", "date", "period"]
    seconds = pd.concat([days, days.assign(period="24h")]).groupby(key).sum()
    presumed = (seconds["presumed_s"] / seconds["length_s"]).rename("presumed_coverage")
    return table.join(presumed, on=key).assign(range_matters=range_matters(table, limit))


def gaps(results: Results, first: date, last: date, points: Points = None) -> pd.DataFrame:
    """The time that each point did not measure, with the cause."""
    found, now = results.gaps(first, last), pd.Timestamp.now("UTC")
    found = found[found["point"].isin(points or found["point"].dropna()) & (found["time"] < now)]
    return found[["point", "time"]].assign(
        end=found["end"].where(found["end"] < now, now),
        missed_flights=found["flights"],
        gap=codes(found["doubts"]),
    )


def open_doubts(results: Results, first: date, last: date) -> pd.DataFrame:
    """How many wait for `aeronoise review`, by what each could change."""
    counts = (
        results.review(first, last)["stake"]
        .value_counts()
        .reindex([stake.value for stake in Stake])
        .dropna()
        .astype(int)
    )
    return pd.DataFrame({"stake": counts.index.astype("str"), "open_doubts": counts.to_numpy()})


def outages(results: Results, first: date, last: date, points: Points = None) -> pd.DataFrame:
    """Those that reach into the range, however long before it they began."""
    found = results.records("outages", None, last, points)
    found = found[found["end"] > results.calendar.bounds(first, last)[0]]
    return found[["point", "time", "end", "reason"]].sort_values(["time", "point"], ignore_index=True)
