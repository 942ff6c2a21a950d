"""Whether events follow flights at all: if they do, their lags bunch together."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from processing.correlation.common.arrays import Floats, Ints, Mask, pairs_within
from processing.correlation.log.guess import USUAL_DELAY_S
from processing.correlation.log.traffic import FLYING, middle_times, ways_of

HOUR_S, DAY_S = 3600, 86400
# Standard deviations above chance.
CERTAIN, DOUBTFUL = 5.0, 2.5
LAG_REACH_S = 300
_BIN_S = 20
_BINS = 2 * LAG_REACH_S // _BIN_S
_MOST_WAYS = 12


@dataclass(frozen=True)
class Marks:
    """Times, in order, that events should follow. `way` counts into `usual_s`, each way's likely lag."""

    seconds: Floats
    way: Ints
    usual_s: Floats
    from_tracks: bool = False
    # Without runways, a change of wind shifts a point's delays just as a clock would.
    has_runways: bool = True
    # What the times are rounded to.
    step_s: int = 1

    @classmethod
    def of_log(cls, movements: pd.DataFrame) -> "Marks":
        way, ways = ways_of(movements, _MOST_WAYS)
        usual = USUAL_DELAY_S[pd.Index(FLYING).get_indexer(pd.Index(ways["operation"]))]
        logged = epoch_seconds(movements["time"])
        seconds = middle_times(logged)[0]
        rows = one_to_a_slot(seconds, way)
        has_runways = bool(movements["runway"].notna().any())
        return cls(seconds[rows], way[rows], usual, has_runways=has_runways, step_s=step_of(logged))

    @classmethod
    def of_passes(cls, heard: Floats) -> "Marks":
        return cls(np.sort(heard), np.zeros(len(heard), dtype=np.int64), np.zeros(1), from_tracks=True)

    @property
    def ways(self) -> int:
        return len(self.usual_s)

    def lags(self, seconds: Floats, reach_s: float) -> tuple[Ints, Ints, Floats]:
        """For every mark within reach of a time: that time's index, the mark's way, and the lag."""
        event, mark = pairs_within(seconds - reach_s + 0.001, seconds + reach_s, self.seconds)
        return event, self.way[mark], seconds[event] - self.seconds[mark]


def step_of(seconds: Floats) -> int:
    """What a fair part of a log's times are rounded to. Chance puts a fifth of all minutes on a five."""
    return next((step for step in (300, 60) if (seconds % step == 0).mean() > 0.4), 1)


def one_to_a_slot(seconds: Floats, way: Ints) -> Ints:
    """In time order, one of the flights that a log gives the same time and way: their lags agree anyway."""
    order = np.lexsort((way, seconds))
    first: Mask = (np.diff(seconds[order], prepend=np.nan) != 0) | (np.diff(way[order], prepend=-1) != 0)
    return order[first]


def bunching(lag: Floats, row: Ints, shape: tuple[int, int], heard_at: float = 1) -> tuple[Floats, Floats]:
    """For each of some trials, how many more pairs of lags agree than chance would have, and how surely.

    `row` counts into [trial, lags that should agree]. A flight's events at `heard_at` points agree as one.
    """
    bins = ((lag + LAG_REACH_S) / _BIN_S).astype(np.int64).clip(0, _BINS - 1)
    counts = np.bincount(row * _BINS + bins, minlength=shape[0] * shape[1] * _BINS).reshape(*shape, _BINS)
    total = counts.sum(axis=2)
    same = np.einsum("trb,trb->t", counts, counts - 1) / 2
    agreeing = (same + np.einsum("trb,trb->t", counts[..., 1:], counts[..., :-1])) / heard_at + 1e-9
    chance = (total * (total - 1)).sum(axis=1) / 2 * (3 * _BINS - 2) / _BINS**2 / heard_at + 0.5
    deviance = 2 * (agreeing * np.log(agreeing / chance) - agreeing + chance)
    return agreeing - chance, np.sign(agreeing - chance) * np.sqrt(np.abs(deviance))


def lag_votes(right: Floats, marks: Marks) -> Callable[[Floats], Floats]:
    """A function that scores times by how usual their lags are among times that are taken to be right."""

    def cells(seconds: Floats) -> tuple[Ints, Ints, Ints]:
        event, way, lag = marks.lags(seconds, LAG_REACH_S)
        return event, way, ((lag + LAG_REACH_S) / _BIN_S).astype(np.int64).clip(0, _BINS - 1)

    counts = np.ones((marks.ways, _BINS))
    np.add.at(counts, cells(right)[1:], 1)
    votes = np.log(counts / counts.mean(axis=1, keepdims=True)).clip(min=0)

    def score(seconds: Floats) -> Floats:
        event, way, place = cells(seconds)
        return np.bincount(event, votes[way, place], len(seconds)).astype(float)

    return score


def hour_shifts(utc_offset_s: float) -> Floats:
    """Zero first, then every error that a wrong time zone or a 12-hour clock can make."""
    shifts = np.union1d(np.arange(-14, 15) * HOUR_S, [utc_offset_s, -utc_offset_s]).astype(float)
    return shifts[np.argsort(np.abs(shifts), kind="stable")]


def apart(seconds: Floats, point: Ints) -> Mask:
    """One event of each burst, such as a dog's, whose lags would agree for no good reason."""
    burst = (seconds / 45).astype(np.int64) * (point.max(initial=0) + 1) + point
    first = np.zeros(len(burst), dtype=bool)
    first[np.unique(burst, return_index=True)[1]] = True
    return first


def change_point(gain: Floats) -> int:
    """How many items to leave with the first of two explanations; `gain` is how much better it fits each."""
    return int(np.argmax(np.concatenate([[0], np.cumsum(gain)])))
