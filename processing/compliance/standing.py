"""On which side of its `limit` a figure stands, going by its bounds."""

from enum import StrEnum

import numpy as np
import pandas as pd

from noisecore.decibels import exceeds
from processing.doubts import Doubt, has


class Standing(StrEnum):
    over = "over"
    # The limit lies between the bounds.
    astride = "astride"
    # What was measured is within the limit, and nothing bounds the rest.
    unbounded = "unbounded"
    within = "within"


def of_levels(levels: pd.DataFrame) -> "pd.Series[str]":
    """For rows of the account, the levels or the verdicts."""
    limit = levels["limit"]
    sides = {
        Standing.over: exceeds(levels["laeq_low"], limit),
        Standing.astride: exceeds(np.fmax(levels["laeq_high"], levels["laeq"]), limit),
        Standing.unbounded: has(levels["doubts"], Doubt.unbounded),
    }
    return _first(sides, levels)


def of_events(events: pd.DataFrame) -> "pd.Series[str]":
    """A noise that is surely no aircraft's is within the limit however loud it is."""
    sides = {
        Standing.over: events["confirmed"] & exceeds(events["lamax"], events["limit"]),
        Standing.astride: events["possible"] & exceeds(events["lamax_high"], events["limit"]),
    }
    return _first({side: mask.to_numpy(dtype=bool) for side, mask in sides.items()}, events)


def _first(sides: dict[Standing, np.ndarray], rows: pd.DataFrame) -> "pd.Series[str]":
    chosen = np.select(list(sides.values()), [side.value for side in sides], Standing.within.value)
    return pd.Series(chosen, rows.index, dtype="str")
