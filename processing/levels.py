"""L_Aeq and its companions for a day, week or month, from the sums of each period."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.periods import Calendar
from noisecore.settings import Settings
from noisecore.standards.gost import equivalent_level
from processing import flags
from processing.coverage import SPARSE_SHARE
from processing.sums import PERIOD_KEY, added_up
from processing.uncertainty import expanded_uncertainty

Method = Literal["auto", "1", "2", "3"]
Span = Literal["day", "week", "month", "all"]

MIN_COVERAGE = 0.7
# From this share of the energy, unmatched events or method 1 would move a level by a decibel or so.
LARGE_SHARE = 0.25

_PERIOD_ORDER = {"day": 0, "night": 1, "24h": 2}
# Hours and penalty in dB of each part of L_den.
_DEN = {"lday": (12, 0), "levening": (4, 5), "lnight": (8, 10)}


def levels(
    sums: pd.DataFrame,
    settings: Settings,
    points: Sequence[str],
    first: date | None,
    last: date | None,
    method: Method = "auto",
    by: Span = "day",
) -> pd.DataFrame:
    """A row for each point, span and period (day, night, 24h), measured or not.

    An open end of the range is the edge of the week or month that holds the data, so that half a
    month of data shows as half covered.
    """
    table = _totals(sums, Calendar.of(settings), points, first, last, by)
    suffix = "" if method == "auto" else f"_{method}"
    energy = table[f"energy{suffix}"]
    lacking = table["lacking_1" if method == "auto" else f"lacking_{method}"]
    coverage = (table["measured_s"] / table["length_s"]).clip(upper=1)
    unmatched_share = table["unmatched_energy"] / (table["unmatched_energy"] + table["energy"])
    shares = {
        number: table[f"auto_energy_{number}"] / energy
        if method == "auto"
        else energy * 0 + (method == number)
        for number in ("1", "2")
    }
    classes = (
        table["point"].map({point.id: point.instrument_class for point in settings.points}).astype(float)
    )
    laeq = equivalent_level(energy, table["measured_s"])
    uncertainty = expanded_uncertainty(table, coverage, classes, shares["1"], shares["2"])
    notes = {
        "low_coverage": coverage.round(6) < MIN_COVERAGE,
        "sparse": table["sparse_s"] > SPARSE_SHARE * table["measured_s"],
        "incomplete": table["future_s"] > 0,
        "provisional": table["provisional_events"] > 0,
        "unmatched": unmatched_share >= LARGE_SHARE,
        "lacking": lacking > 0,
        "method_1": (shares["1"] >= LARGE_SHARE) & (energy > 0),
    }
    return table[PERIOD_KEY].assign(
        method=pd.Series(method, index=table.index, dtype="str"),
        laeq=laeq,
        lamax=table["lamax"],
        events=table["events"].astype(int),
        coverage=coverage,
        uncertainty=np.where(np.isnan(laeq), np.nan, uncertainty),
        laeq_valid=equivalent_level(table[f"valid_energy{suffix}"], table["valid_s"]),
        valid_coverage=table["valid_s"] / table["length_s"],
        laeq_total=equivalent_level(table["total_energy"], table["total_s"]),
        laeq_runup=equivalent_level(table["runup_energy"], table["measured_s"]),
        laeq_unmatched=equivalent_level(table["unmatched_energy"], table["measured_s"]),
        **_day_evening_night(table, suffix),
        n65=table["n65"].astype(int),
        n70=table["n70"].astype(int),
        unmatched=table["unmatched"].astype(int),
        unmatched_share=unmatched_share,
        lacking=lacking.astype(int),
        provisional=notes["provisional"],
        notes=flags.joined(notes, table.index),
    )


def _day_evening_night(table: pd.DataFrame, suffix: str) -> dict[str, decibels.Decibels]:
    power = {band: table[f"{band}_energy{suffix}"] / table[f"{band}_s"] for band in _DEN}
    weighted = sum(power[band] * hours * 10 ** (penalty / 10) for band, (hours, penalty) in _DEN.items())
    whole = table["period"] == "24h"
    return {
        "lden": np.where(whole, decibels.level(weighted / 24), np.nan),
        "lnight": np.where(whole, decibels.level(power["lnight"]), np.nan),
    }


def with_coverage(sums: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The sums of single days and nights, with `coverage` and whether it is `low`."""
    first, last = (sums["date"].min().date(), sums["date"].max().date()) if len(sums) else [date.today()] * 2
    table = sums.merge(_lengths(calendar, first, last), on=["date", "period"])
    coverage = (table["measured_s"] / table["length_s"]).clip(upper=1)
    return table.assign(coverage=coverage, low=coverage.round(6) < MIN_COVERAGE)


def _lengths(calendar: Calendar, first: date, last: date) -> pd.DataFrame:
    segments = calendar.segments(first, last)
    segments["length_s"] = (segments["end"] - segments["start"]).dt.total_seconds()
    return segments.groupby(["date", "period"], as_index=False)[["length_s"]].sum()


def _totals(
    sums: pd.DataFrame,
    calendar: Calendar,
    points: Sequence[str],
    first: date | None,
    last: date | None,
    by: Span,
) -> pd.DataFrame:
    """The sums of each span and period, with its whole length as `length_s`."""
    if sums.empty and (first is None or last is None):
        return sums.assign(length_s=0.0)
    unit = {"week": "W", "month": "M"}.get(by, "D")
    first = first or sums["date"].min().to_period(unit).start_time.date()
    last = last or sums["date"].max().to_period(unit).end_time.date()

    def span_of(dates: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
        starts = dates.dt.to_period(unit).dt.start_time.dt.as_unit("us")
        return starts.where(np.full(len(dates), by != "all"), pd.Timestamp(first))

    lengths = _lengths(calendar, first, last)
    lengths = lengths.groupby([span_of(lengths["date"]), "period"])[["length_s"]].sum().reset_index()
    names = pd.DataFrame({"point": pd.array(sorted({*points, *sums["point"].unique()}), dtype="str")})
    measured = added_up(sums.assign(date=span_of(sums["date"])), PERIOD_KEY)
    table = names.merge(lengths, how="cross").merge(measured, how="left", on=PERIOD_KEY)
    table = table[[*PERIOD_KEY, "lamax"]].join(table.drop(columns=[*PERIOD_KEY, "lamax"]).fillna(0))
    both = pd.concat([table, added_up(table, ["point", "date"]).assign(period="24h")])
    both["order"] = both["period"].map(_PERIOD_ORDER)
    return both.sort_values(["point", "date", "order"], ignore_index=True).drop(columns="order")
