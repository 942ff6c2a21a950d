"""Tables that more than one document takes from a site."""

from datetime import date

import pandas as pd

from aeronoise.site import Points, Site
from noisecore.errors import UsageError
from noisecore.periods import ONE_DAY, Month
from processing.limits import limits_for

WEATHER = ["wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation"]
EXCEEDANCE_COLUMNS = [
    *("point", "date", "period", "kind", "time", "value", "limit", "excess", "status", "reason_codes"),
    *("flight", "airline", "aircraft_type", "registration", "operation", "runway", "route", "confidence"),
    *(*WEATHER, "limit_name"),
]
LEVEL_COLUMNS = [
    *("point", "date", "period", "laeq", "lamax", "events", "coverage", "notes", "uncertainty"),
    *(
        "laeq_valid",
        "valid_coverage",
        "laeq_total",
        "laeq_runup",
        "laeq_unmatched",
        "lden",
        "lnight",
        "n65",
        "n70",
    ),
]


def today(site: Site) -> date:
    return pd.Timestamp.now(site.settings.airport.timezone).date()


def reported_until(site: Site, month: Month) -> date:
    """The month's last date, or while it runs, the last that has ended."""
    last = min(month.last, site.calendar.date_of(pd.Timestamp.now("UTC")) - ONE_DAY)
    if last < month.first:
        raise UsageError(f"no date of {month} has ended yet, so there is nothing to report")
    return last


def daily_levels(site: Site, first: date, last: date, points: Points = None) -> pd.DataFrame:
    """With the limit of each day and night."""
    table = site.levels(first, last, points)[LEVEL_COLUMNS]
    limits = limits_for(table, "laeq", site.settings)["limit"]
    table.insert(LEVEL_COLUMNS.index("laeq") + 1, "limit", limits.where(table["period"] != "24h"))
    return table


def outages(site: Site, first: date, last: date, points: Points = None) -> pd.DataFrame:
    """Those that reach into the range, however long before it they began."""
    found = site.records("outages", None, last, points)
    found = found[found["end"] > site.calendar.bounds(first, last)[0]]
    return found[["point", "time", "end", "reason"]].sort_values(["time", "point"], ignore_index=True)
