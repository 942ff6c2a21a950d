"""Whether the noise at a point has become worse (GOST 22283-88 §1.4)."""

from functools import partial

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import rounded
from noisecore.standards import gost
from processing.doubts import Doubt, codes, marked
from processing.levels.sums import METHODS

_KEY = ["point", "period"]
# Methods differ by up to 3.4 dB, so shares of the energy further apart than this can move a level by 0.3 dB.
_SAME_METHODS = 0.1
_SILENCE_DB = -100.0


def change(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The accounts of two ranges side by side, by day and by night.

    A rise in L_Aeq, or in the mean of each period's highest L_Amax, is `worse` if it is beyond both the
    bounds and twice the standard error of the day-to-day scatter. `not_worse` takes bounds that rule out
    any rise.
    """
    table, counts, enough, unlike = _side_by_side(before, after)
    rise = partial(_rise, table)
    scatter, of_peaks = (
        2 * np.hypot(table[f"{name}_before"], table[f"{name}_after"]) for name in ("error", "peak_error")
    )
    beyond = enough & ~unlike & ((table["power_after"] - table["power_before"]).abs() > scatter)
    peaks_beyond = table["peak_after"].fillna(0) - table["peak_before"].fillna(0) > np.nan_to_num(of_peaks)
    louder, peakier = (rise(name, "low", "high") for name in ("laeq", "lamax"))
    worse = (peakier & peaks_beyond) | (louder & beyond)
    maybe = rise("lamax", "high", "low") | rise("laeq", "high", "low")
    doubts = marked(
        {
            Doubt.few_measurements: ~enough,
            Doubt.unlike_methods: unlike,
            Doubt.within_bounds: enough & maybe & ~unlike & ~louder & ~peakier,
            Doubt.within_scatter: enough & ~unlike & ~worse & (louder | peakier),
        }
    )
    table = table.assign(
        **{str(name): column for name, column in counts.items()},
        **{
            f"{name}_change": rounded(table[f"{name}_after"]) - rounded(table[f"{name}_before"])
            for name in ("laeq", "lamax")
        },
        verdict=np.select([enough & worse, doubts != 0], ["worse", "no_verdict"], "not_worse"),
        beyond_scatter=beyond,
        notes=codes(pd.Series(doubts, table.index)),
    )
    table["laeq_change"] = table["laeq_change"].mask(unlike)
    figures = [f"{name}_{when}" for name in ("laeq", "lamax") for when in ("before", "after", "change")]
    return table[["verdict", *figures, "beyond_scatter", *counts, "notes"]].reset_index()


def laeq_change(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The move of L_Aeq alone, up or down. It is established if it has no `doubts`.

    `change` is empty where the two ranges cannot be compared.
    """
    table, _, enough, unlike = _side_by_side(before, after)
    comparable = enough & ~unlike
    low_before, high_before, low, high = (
        rounded(table[f"laeq_{bound}_{when}"].fillna(_SILENCE_DB))
        for when in ("before", "after")
        for bound in ("low", "high")
    )
    overlap = (low <= high_before) & (low_before <= high)
    exact = (low == high) & (low_before == high_before)
    doubts = {
        Doubt.few_measurements: ~enough,
        Doubt.unlike_methods: unlike,
        Doubt.within_bounds: comparable & overlap & ~exact,
    }
    moved = rounded(rounded(table["laeq_after"]) - rounded(table["laeq_before"]))
    return (
        table[["laeq_after", "laeq_before"]]
        .rename(columns={"laeq_after": "laeq"})
        .assign(change=np.where(comparable, moved, np.nan), doubts=marked(doubts))
        .reset_index()
    )


def _side_by_side(
    before: pd.DataFrame, after: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, "pd.Series[bool]", np.ndarray]:
    """Both summaries, their counts of measurements, where those suffice, and where the methods differ."""
    table = _summary(before).add_suffix("_before").join(_summary(after).add_suffix("_after"), how="outer")
    counts = table[["measurements_before", "measurements_after"]].fillna(0).astype(int)
    apart = sum((table[f"share_{n}_after"] - table[f"share_{n}_before"]).abs() for n in METHODS) / 2
    return table, counts, counts.min(axis=1) >= gost.MIN_MEASUREMENTS, np.asarray(apart > _SAME_METHODS)


def _rise(table: pd.DataFrame, name: str, later: str, earlier: str) -> np.ndarray:
    new, old = (
        table[f"{name}_{which}"].fillna(_SILENCE_DB) for which in (f"{later}_after", f"{earlier}_before")
    )
    return np.asarray(rounded(new) > rounded(old))


def _summary(account: pd.DataFrame) -> pd.DataFrame:
    """Over the measurements alone, since it is their levels that are compared and not the ranges' own."""
    rows = account[account["valid_measurement"]]
    peaks = {name: decibels.energy(rows[name]) for name in ("lamax", "lamax_low", "lamax_high")}
    groups = rows.assign(**peaks, power=rows["energy"] / rows["averaging_s"]).groupby(_KEY)
    totals, means = groups.sum(numeric_only=True), groups[list(peaks)].mean()
    energies = {"laeq": "energy", "laeq_low": "low_energy"}
    heard, with_missed = totals["high_energy"], totals["high_energy"] + totals["missed_energy"]
    return pd.DataFrame(
        {
            "measurements": groups.size(),
            "power": totals["energy"] / totals["averaging_s"],
            "error": groups["power"].sem(),
            **{
                name: decibels.level(totals[source] / totals["averaging_s"])
                for name, source in energies.items()
            },
            "laeq_high": decibels.level(
                np.maximum(heard / totals["averaging_s"], with_missed / totals["length_s"])
            ),
            "peak": means["lamax"],
            "peak_error": groups["lamax"].sem(),
            "lamax": decibels.level(means["lamax"]),
            "lamax_low": decibels.level(totals["lamax_low"] / groups["lamax"].count()),
            "lamax_high": decibels.level(np.fmax(means["lamax_high"], means["lamax"])),
            **{f"share_{n}": totals[f"auto_energy_{n}"] / totals["energy"] for n in METHODS},
        }
    )
