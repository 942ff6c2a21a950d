"""How widely the lags of events after logged movements scatter, measured without matching them.

A cell is one way of flying at one point. Its lags bunch around a usual one, more widely the rougher the log
is. The evidence for a width is the log-odds of such a bunch, wherever it lies, against no bunch at all.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from processing.correlation.common.arrays import Floats, Ints, Mask, bell, pairs_within
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.guess import USUAL_DELAY_S
from processing.correlation.log.model import Table
from processing.correlation.log.traffic import FLYING, middle_times, ways_of

# Standard deviations of a bunch. No flight path explains the wide ones, which may lie far from the flight.
WIDTHS_S = 4.0 * 2 ** np.arange(9)
WIDE = WIDTHS_S > 50
_WIDE_REACH_S = 3000
# Chance is the point's rate of events this near, so that sharing the day's busy hours is no evidence.
_LOCAL_EVENTS, _LOCAL_S = 12, (2400, 7200)
_HEARD = np.array([0.3, 0.9], dtype=np.float32)
_BINS_A_WIDTH = 1.2
_BELL = bell(np.arange(-3.0, 4), 1.16).astype(np.float32)
_MOST_WAYS, _MOST_POINTS = 12, 6
# One axis holds all points, each in an age of its own.
_AGE_S = 1e10


@dataclass(frozen=True)
class Scatter:
    """Tables are [cell, width]. `early_s` is how much later than usual the cell's events come."""

    way: Ints
    point: Ints
    evidence: Floats
    early_s: Floats

    @property
    def total(self) -> Floats:
        """The evidence for each width. A cell may hear nothing, and one flight's points tell the same."""
        sums: Floats = (np.logaddexp(self.evidence, 0) - np.log(2)).sum(axis=0)
        return np.asarray(sums / max(len(np.unique(self.point)), 1) ** 0.5)

    @property
    def sharpness(self) -> Floats:
        """For each cell, the log-odds of a narrow bunch against a wide one or none."""
        return np.asarray(self.evidence[:, ~WIDE].max(axis=1) - self.evidence[:, WIDE].max(axis=1).clip(0))

    def early(self, width: int) -> float:
        """The median of `early_s`, by the cells' evidence."""
        weight = np.logaddexp(self.evidence[:, width], 0) + 1e-9
        return float(np.quantile(self.early_s[:, width], 0.5, weights=weight, method="inverted_cdf"))


@dataclass(frozen=True)
class Lags:
    """Movements in time order, and the events by point and time."""

    seconds: Floats
    way: Ints
    operation: Ints
    events: Floats
    points: int
    reach_s: float

    @classmethod
    def of(cls, movements: pd.DataFrame, noises: NoiseEvents, reach_s: float) -> Self:
        operation = pd.Index(FLYING).get_indexer(pd.Index(movements["operation"]))
        seconds = middle_times(epoch_seconds(movements["time"]))[0]
        events = np.sort(noises.point * _AGE_S + noises.seconds)
        return cls(seconds, ways_of(movements, _MOST_WAYS)[0], operation, events, noises.points, reach_s)

    def heard_between(self, start: float, end: float) -> Ints:
        """The number of events at each point."""
        ages = np.arange(self.points) * _AGE_S
        return np.searchsorted(self.events, ages + end) - np.searchsorted(self.events, ages + start)

    def scatter(self, rows: Ints) -> Scatter:
        """Of some movements, at the points that heard most."""
        heard = self.heard_between(
            self.seconds[rows[0]] - self.reach_s, self.seconds[rows[-1]] + self.reach_s
        )
        points = np.argsort(-heard, kind="stable")[:_MOST_POINTS]
        rows = rows[np.lexsort((self.seconds[rows], self.way[rows]))]
        movement, point = np.tile(rows, len(points)), points.repeat(len(rows))
        due = self._due(movement, point)
        starts = np.flatnonzero(np.diff(point * _MOST_WAYS + self.way[movement], prepend=-1))
        rate, cell = self._rate(due), np.searchsorted(starts, np.arange(len(due)), "right") - 1
        cells = np.eye(len(starts), dtype=np.float32)[:, cell]
        fits = [self._fit(due, rate, cells, width, wide) for width, wide in zip(WIDTHS_S, WIDE, strict=True)]
        evidence, early_s = np.array(fits).transpose(1, 2, 0)
        return Scatter(self.way[movement[starts]], point[starts], evidence, early_s)

    def explained(self, rows: Ints, scatter: Scatter) -> Mask:
        """The `events` that lie in the narrow bunches of some movements."""
        taken = np.zeros(len(self.events), dtype=bool)
        for cell in np.flatnonzero(scatter.sharpness > 0):
            width = scatter.evidence[cell].argmax()
            due = self._due(rows[self.way[rows] == scatter.way[cell]], scatter.point[cell : cell + 1])
            due += scatter.early_s[cell, width]
            taken[pairs_within(due - 4 * WIDTHS_S[width], due + 4 * WIDTHS_S[width], self.events)[1]] = True
        return taken

    def _due(self, movement: Ints, point: Ints) -> Floats:
        return np.asarray(point * _AGE_S + self.seconds[movement] + USUAL_DELAY_S[self.operation[movement]])

    def _rate(self, due: Floats) -> Floats:
        """Events a second, over as long as it takes to hear `_LOCAL_EVENTS` on the busier side."""
        place, padded = np.searchsorted(self.events, due), np.pad(self.events, _LOCAL_EVENTS, "edge")
        before, after = due - padded[place], padded[place + 2 * _LOCAL_EVENTS - 1] - due
        few = (place < _LOCAL_EVENTS, place + _LOCAL_EVENTS > len(self.events))
        span = np.where(few, np.inf, (before, after)).min(axis=0).clip(*_LOCAL_S)
        near = np.searchsorted(self.events, due + span) - np.searchsorted(self.events, due - span)
        return np.asarray(near / (2 * span))

    def _fit(
        self, due: Floats, rate: Floats, cells: Table, width: float, wide: bool
    ) -> tuple[Floats, Floats]:
        """Each cell's evidence for one width, and the middle of its bunch. `cells` is [cell, due]."""
        step = width / _BINS_A_WIDTH
        half = int(np.ceil((_WIDE_REACH_S if wide else self.reach_s) / step))
        slot, event = pairs_within(due - half * step, due + half * step, self.events)
        place = ((self.events[event] - due[slot]) / step + half).astype(np.int64).clip(0, 2 * half - 1)
        odds = _bells(slot, place, len(due), 2 * half)
        if not wide:
            # One flight explains one event, however many a dog adds beside it.
            np.minimum(odds, _BELL.max(), out=odds)
        odds *= (1 / (step * np.maximum(rate, 1e-9))).astype(np.float32)[:, None]
        # A silent point may have been off, and flights that share a time would count one coincidence twice.
        odds[(rate == 0) | ((np.diff(due, prepend=np.nan) == 0) & (not wide))] = 1
        fits = np.stack([cells @ np.log(heard * odds + (1 - heard)) for heard in _HEARD], axis=1)
        best = fits.max(axis=(1, 2))
        evidence = best + np.log(np.exp(fits - best[:, None, None]).mean(axis=(1, 2)))
        return evidence, (fits.max(axis=1).argmax(axis=1) - half + 0.5) * step


def _bells(row: Ints, place: Ints, rows: int, places: int) -> Table:
    """[row, place]: the sum of a bell around each of some places."""
    reach = len(_BELL) // 2
    width = places + 2 * reach
    counts = np.bincount(row * width + place + reach, minlength=rows * width).astype(np.float32)
    # The rows lie end to end, and their margins keep them apart.
    return np.convolve(counts, _BELL, "same").reshape(rows, width)[:, reach:-reach]
