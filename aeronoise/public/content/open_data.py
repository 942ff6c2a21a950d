"""The levels as files. Only the columns that are named here leave the office."""

import io

import orjson
import pandas as pd

from aeronoise.public.content.figures import Figures, MonthFigures, last_public_date
from aeronoise.public.content.words import UNMEASURED
from aeronoise.results.export import json_rows, write_csv
from aeronoise.results.queries import Results
from noisecore.language import Message, msg
from processing.doubts import Doubt, has
from reports.wording import Wording

COLUMNS: dict[str, Message] = {
    "point": msg("The monitoring point's id."),
    "name": msg("The point's name."),
    "lat": msg("Its latitude today, in degrees (WGS 84)."),
    "lon": msg("Its longitude today, in degrees (WGS 84)."),
    "date": msg("The local date on which the day or the night began."),
    "month": msg("The month."),
    "last_date": msg("The last date of the month that the figures cover."),
    "period": msg("day or night."),
    "laeq": msg(
        "The equivalent level of aircraft noise over the measured time, in dBA. It is empty if nothing was "
        "measured or no aircraft was heard; coverage tells which."
    ),
    "laeq_low": msg("The lowest equivalent level that the data allows, in dBA."),
    "laeq_high": msg("The highest that it allows, in dBA; empty where nothing bounds it."),
    "limit": msg("The limit of the equivalent level, in dBA."),
    "standing": msg(
        "over or within the limit; astride if the limit lies between the bounds; unbounded if the measured "
        "time is within it and the rest is unknown; or unmeasured."
    ),
    "verdict": msg("exceeds, complies, unconfirmed (undecided) or no_verdict (too little data)."),
    "lamax": msg("The highest level of an aircraft, in dBA."),
    "events": msg("How many aircraft noises were measured; empty if nothing was."),
    "coverage": msg("The share of the time that was measured, from 0 to 1."),
    "provisional": msg("Whether some noises were taken for aircraft for lack of flight data."),
    "violations": msg("How often a limit was broken, by one flight or by a whole day or night."),
    "unconfirmed": msg("How many more exceedances could not be confirmed."),
}
_LEVELS = ["laeq", "laeq_low", "laeq_high", "limit"]
_HEARD = ["lamax", "events", "coverage", "provisional"]
_DAILY = ["point", "date", "period", *_LEVELS, "standing", *_HEARD]
_MONTHLY = [
    "point",
    "month",
    "last_date",
    "period",
    *_LEVELS,
    "verdict",
    *_HEARD,
    "violations",
    "unconfirmed",
]


def table_named(name: str, figures: Figures, results: Results, t: Wording) -> pd.DataFrame | None:
    """`points`, `months`, or `levels-2024-06`."""
    if name == "points":
        day = last_public_date(results)
        points = results.settings.points
        rows = [(each.id, each.name_in(t.lang), *(each.position_on(day) or (None, None))) for each in points]
        return pd.DataFrame(rows, columns=["point", "name", "lat", "lon"]).astype(
            {"lat": float, "lon": float}
        )
    if name == "months":
        parts = [_monthly(each) for each in reversed(figures.months.values())]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_MONTHLY)
    for month, each in figures.months.items():
        if name == f"levels-{month}":
            standing = each.daily["standing"].where(each.daily["coverage"] > 0, UNMEASURED)
            return _honest(each.daily.assign(standing=standing))[_DAILY]
    return None


def _monthly(figures: MonthFigures) -> pd.DataFrame:
    return _honest(figures.verdicts).assign(month=str(figures.month), last_date=str(figures.last))[_MONTHLY]


def _honest(rows: pd.DataFrame) -> pd.DataFrame:
    """A count of nothing where nothing was measured would read as quiet."""
    counts = rows.filter(["events", "violations", "unconfirmed"]).astype("Int64")
    known = {name: counts[name].where((rows["coverage"] > 0) | (counts[name] > 0)) for name in counts.columns}
    return rows.assign(**known, provisional=has(rows["doubts"], Doubt.provisional))


def as_csv(table: pd.DataFrame, t: Wording) -> bytes:
    text = io.StringIO()
    write_csv(table, t.timezone, text, digits=1)
    return text.getvalue().encode()


def as_json(table: pd.DataFrame, figures: Figures, results: Results, t: Wording) -> bytes:
    settings = results.settings
    return orjson.dumps(
        {
            "airport": settings.airport.icao,
            "timezone": t.timezone,
            "day": settings.periods.day,
            "simulated": settings.documents.simulated,
            "as_of": figures.as_of.tz_convert(t.timezone).isoformat(timespec="seconds"),
            "interim_months": [str(month) for month, each in figures.months.items() if each.interim],
            "columns": {name: t(COLUMNS[name]) for name in table.columns},
            "rows": json_rows(table, t.timezone, digits=1),
        }
    )
