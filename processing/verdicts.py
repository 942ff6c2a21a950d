"""Verdicts over many days: does a point comply (§2.1), and has it become worse (§1.4)?"""

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import exceeds, rounded
from noisecore.periods import Calendar
from noisecore.settings import Settings
from noisecore.standards import gost
from processing.levels import with_coverage
from processing.limits import limits_for

_KEY = ["point", "period"]


def _measurements(sums: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The days and nights that were measured well enough to count as one measurement each."""
    daily = with_coverage(sums, Calendar.of(settings))
    return daily[~daily["low"] & (daily["future_s"] == 0)]


def verdicts(
    overall: pd.DataFrame, sums: pd.DataFrame, exceedances: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """For each point, by day and by night. `overall` is the levels of the whole range.

    `laeq_verdict` judges the energy average, and needs three measured periods. `verdict` is `exceeds`
    with any violation; `unconfirmed` if the only excesses are in doubt; else `complies` or `no_verdict`.
    """
    measured = sums.join(limits_for(sums, "laeq", settings))
    # Where the limit changed within the range, it is averaged as the level is.
    measured = measured.assign(allowed=decibels.energy(measured["limit"]) * measured["measured_s"])
    totals = measured.groupby(_KEY)[["allowed", "confirmed_energy", "measured_s"]].sum()
    counts = {
        "measurements": _measurements(sums, settings).groupby(_KEY).size(),
        **{
            name: exceedances[exceedances["status"] == status].groupby(_KEY).size()
            for name, status in (("violations", "violation"), ("allowed", "allowed"), ("unconfirmed",) * 2)
        },
    }
    table = overall[overall["period"] != "24h"].set_index(_KEY)[
        ["laeq", "lamax", "events", "coverage", "notes"]
    ]
    totals = totals.reindex(table.index)
    table = table.assign(
        limit=gost.equivalent_level(totals["allowed"], totals["measured_s"]),
        **{name: count.reindex(table.index, fill_value=0) for name, count in counts.items()},
    )
    enough = table["measurements"] >= gost.MIN_MEASUREMENTS
    certain = exceeds(gost.equivalent_level(totals["confirmed_energy"], totals["measured_s"]), table["limit"])
    on_average = np.select(
        [~enough, certain, exceeds(table["laeq"], table["limit"])],
        ["no_verdict", "exceeds", "unconfirmed"],
        "complies",
    )
    in_all = np.select(
        [(table["violations"] > 0) | (on_average == "exceeds"), ~enough, table["unconfirmed"] > 0],
        ["exceeds", "no_verdict", "unconfirmed"],
        on_average,
    )
    table = table.assign(laeq_verdict=on_average, verdict=in_all).reset_index()
    figures = ["laeq", "limit", "laeq_verdict", "lamax", "events", "coverage", "measurements"]
    return table[[*_KEY, "verdict", *figures, "violations", "allowed", "unconfirmed", "notes"]]


def change(before: pd.DataFrame, after: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Two ranges of sums side by side, by day and by night.

    Any rise in L_Aeq, or in the mean of each period's highest L_Amax, is `worse`. `beyond_scatter` says
    whether L_Aeq moved by more than twice the standard error that its day-to-day scatter gives.
    """
    earlier, later = _summary(before, settings), _summary(after, settings)
    table = earlier.add_suffix("_before").join(later.add_suffix("_after"), how="outer")
    counts = table[["measurements_before", "measurements_after"]].fillna(0).astype(int)
    table[counts.columns] = counts
    enough = counts.min(axis=1) >= gost.MIN_MEASUREMENTS
    rises = {
        name: rounded(table[f"{name}_after"]) - rounded(table[f"{name}_before"]) for name in ("laeq", "lamax")
    }
    broke_silence = table["laeq_before"].isna() & table["laeq_after"].notna()
    worse = (rises["laeq"] > 0) | (rises["lamax"] > 0) | broke_silence
    scatter = 2 * np.hypot(table["error_before"], table["error_after"])
    table = table.assign(
        laeq_change=rises["laeq"],
        lamax_change=rises["lamax"],
        verdict=np.select([~enough, worse], ["no_verdict", "worse"], "not_worse"),
        beyond_scatter=enough & ((table["power_after"] - table["power_before"]).abs() > scatter),
    )
    figures = [f"{name}_{when}" for name in ("laeq", "lamax") for when in ("before", "after", "change")]
    return table[["verdict", *figures, "beyond_scatter", *counts]].reset_index()


def _summary(sums: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    rows = _measurements(sums, settings)
    rows = rows.assign(power=rows["energy"] / rows["measured_s"], peak=decibels.energy(rows["lamax"]))
    groups = rows.groupby(_KEY)
    power = groups["energy"].sum() / groups["measured_s"].sum()
    return pd.DataFrame(
        {
            "measurements": groups.size(),
            "power": power,
            "error": groups["power"].sem(),
            "laeq": decibels.level(power),
            "lamax": decibels.level(groups["peak"].mean()),
        }
    )
