"""A point's month in one line."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from noisecore.decibels import exceeds, rounded
from processing.compliance.change import laeq_change
from processing.doubts import Doubt, codes, has
from processing.levels.account import over

WORST_FIRST = ("exceeds", "unconfirmed", "no_verdict", "complies")
UNDECIDED = ("unconfirmed", "no_verdict")
# Bounds closer than this add little to the meter's own uncertainty.
WIDE_DB = 2

_KEY = ["point", "period"]


def worst_verdict(verdicts: "pd.Series[str]") -> str:
    present = set(verdicts)
    return next((verdict for verdict in WORST_FIRST if verdict in present), "no_verdict")


def astride(levels: pd.DataFrame, limit: ArrayLike) -> NDArray[np.bool_]:
    """Where the bounds of L_Aeq lie on both sides of the limit."""
    return np.asarray(exceeds(levels["laeq_high"], limit) & ~exceeds(levels["laeq_low"], limit))


def range_matters(levels: pd.DataFrame, limit: ArrayLike = np.nan) -> NDArray[np.bool_]:
    """Measured levels that should not be read without their bounds: open, wide, or astride the limit."""
    low, high = rounded(levels["laeq_low"].fillna(0)), rounded(levels["laeq_high"].fillna(0))
    loose = has(levels["doubts"], Doubt.unbounded) | (rounded(high - low) > WIDE_DB) | astride(levels, limit)
    return np.asarray(loose & (levels["coverage"] > 0))


def changes(account: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """L_Aeq against an earlier span's, with the doubts of the comparison and of both spans."""
    spans = [
        pd.concat([days, over(days, ["point", "date"]).assign(period="24h")], ignore_index=True)
        for days in (earlier, account)
    ]
    before, after = (over(days, _KEY).set_index(_KEY) for days in spans)
    both = after.index[after["coverage"] > 0].intersection(before.index[before["coverage"] > 0])
    table = laeq_change(*spans).set_index(_KEY).reindex(both)
    of_spans = (before["doubts"].loc[both] | after["doubts"].loc[both]) & ~Doubt.unbounded.value
    doubts = table["doubts"].fillna(Doubt.few_measurements.value).astype(np.int64) | of_spans
    return table.assign(doubts=doubts, notes=codes(doubts)).reset_index()
