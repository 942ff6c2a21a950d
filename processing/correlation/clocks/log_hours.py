"""A movement log that is whole hours off, as when UTC is read as local time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.correlation.clocks.lags import (
    CERTAIN,
    DAY_S,
    LAG_REACH_S,
    apart,
    bunching,
    change_point,
    hour_shifts,
    one_to_a_slot,
)
from processing.correlation.common.arrays import Floats, Ints, Mask, evenly, pairs_within
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.runups_and_holds import lasts
from processing.correlation.log.traffic import ways_of

SAMPLE_MOVEMENTS = 160


@dataclass(frozen=True)
class LogLags:
    """Movements in time order, beside the events in time order."""

    seconds: Floats
    way: Ints
    flying: Mask
    event_seconds: Floats
    event_point: Ints
    points: int

    @classmethod
    def of(cls, movements: pd.DataFrame, noises: NoiseEvents) -> "LogLags":
        events = noises.in_order(apart(noises.seconds, noises.point))
        seconds, way = epoch_seconds(movements["time"]), ways_of(movements, 12)[0]
        return cls(
            seconds, way, ~lasts(movements), noises.seconds[events], noises.point[events], noises.points
        )

    @property
    def cells(self) -> int:
        return (int(self.way.max()) + 1) * self.points

    def lags(self, rows: Ints, shifts: Floats) -> tuple[Ints, Ints, Floats]:
        """For each event near a shifted movement: its index in [shift, row], its cell, and its lag."""
        times = (self.seconds[rows] - shifts[:, None]).ravel()
        trial, event = pairs_within(times - LAG_REACH_S, times + LAG_REACH_S, self.event_seconds)
        cell = self.way[rows[trial % len(rows)]] * self.points + self.event_point[event]
        return trial, cell, self.event_seconds[event] - times[trial]

    def fit(self, rows: Ints, shifts: Floats, most: int = SAMPLE_MOVEMENTS) -> tuple[Floats, Floats, Floats]:
        """For each shift: the bunching of lags, its certainty, and the share of movements near an event."""
        rows = rows[self.flying[rows]]
        rows = rows[evenly(len(rows), most)]
        if not rows.size:
            return np.zeros(len(shifts)), np.zeros(len(shifts)), np.zeros(len(shifts))
        trial, cell, lag = self.lags(rows, shifts)
        shape, heard_at = (len(shifts), self.cells), min(1 + (self.points - 1) / 4, 4)
        near = np.bincount(trial, minlength=len(shifts) * len(rows)).reshape(len(shifts), -1) > 0
        return *bunching(lag, trial // len(rows) * self.cells + cell, shape, heard_at), near.mean(axis=1)

    def shift_of(self, rows: Ints, shifts: Floats) -> float:
        """How far these movements are ahead of the events; NaN if that cannot be told."""
        rows = rows[one_to_a_slot(self.seconds[rows], self.way[rows])]
        _, certainty, near = self.fit(rows, shifts[:1])
        if certainty[0] >= CERTAIN and near[0] > 0.97:
            return 0.0
        shift = self._best_shift(rows, shifts, SAMPLE_MOVEMENTS)
        if np.isnan(shift) and len(rows) > SAMPLE_MOVEMENTS:
            return self._best_shift(rows, shifts, 5 * SAMPLE_MOVEMENTS)
        return shift

    def _best_shift(self, rows: Ints, shifts: Floats, most: int) -> float:
        excess, certainty, near = self.fit(rows, shifts, most)
        best, second = np.argsort(-excess, kind="stable")[:2]
        # A strictly regular timetable fits at many shifts, and only the right one leaves no flight unheard.
        stands_out = excess[best] > 1.5 * excess[second] or (near[best] > 0.9 and near[best] > near[second])
        needed = certainty[0] < CERTAIN or (near[best] > 0.9 and self._explains_more(rows, shifts[best]))
        if certainty[best] >= CERTAIN and stands_out and needed:
            return float(shifts[best])
        return 0.0 if certainty[0] >= CERTAIN else np.nan

    def _explains_more(self, rows: Ints, shift: float) -> bool:
        """Flights unheard may be a deaf meter's; only events without a flight call for another clock."""
        shifted, logged = (
            Spans.of(times - LAG_REACH_S, times + LAG_REACH_S)
            for times in (self.seconds[rows] - shift, self.seconds)
        )
        return bool((shifted - logged).contains(self.event_seconds).any())

    def last_of_first(self, rows: Ints, count: int, shifts: Floats) -> int:
        """How many of `rows` have the first of two shifts, given that about `count` do."""
        trial, cell, lag = self.lags(rows, shifts)
        place = cell * 20 + ((lag + LAG_REACH_S) // 31).astype(np.int64)
        presumed = (trial % len(rows) < count) == (trial < len(rows))
        usual = np.bincount(place[presumed], minlength=self.cells * 20).reshape(-1, 20).astype(float)
        typical = usual.mean(axis=1, keepdims=True)
        # An event must not vouch for the shift that it was counted under.
        votes = np.log((usual.ravel()[place] - presumed + 1) / (typical[cell, 0] + 1)).clip(min=0)
        first, second = np.bincount(trial, votes, 2 * len(rows)).reshape(2, -1)
        return change_point((first - second).astype(float))


def days_of(seconds: Floats, source: Ints, utc_offset_s: float) -> list[Ints]:
    """The rows of each day of each source, in order."""
    block = source * 100_000 + ((seconds + utc_offset_s) // DAY_S).astype(np.int64)
    order = np.argsort(block, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(block[order])) + 1)


def log_offsets(movements: pd.DataFrame, noises: NoiseEvents, utc_offset_s: float) -> Floats:
    """How many seconds each movement's logged time is ahead. Each imported file is judged day by day."""
    offset = np.zeros(len(movements))
    if movements.empty or not len(noises):
        return offset
    log, shifts = LogLags.of(movements, noises), hour_shifts(utc_offset_s)
    imports = movements.get("import_id", pd.Series(0, index=movements.index))
    source = pd.factorize(imports, use_na_sentinel=False)[0]
    days = days_of(log.seconds, source, utc_offset_s)
    found = pd.Series([log.shift_of(rows, shifts) for rows in days])
    of_source = source[[rows[0] for rows in days]]
    found = found.fillna(found.groupby(of_source).ffill(limit=1)).fillna(
        found.groupby(of_source).bfill(limit=1)
    )
    if unsure := [rows for rows, shift in zip(days, found, strict=True) if np.isnan(shift)]:
        found = found.fillna(log.shift_of(np.sort(np.concatenate(unsure)), shifts)).fillna(0)
    for rows, shift in zip(days, found, strict=True):
        offset[rows] = shift
    for (earlier, first), (later, second) in pairwise(zip(days, found, strict=True)):
        if first != second and source[earlier[0]] == source[later[0]]:
            rows = np.concatenate([earlier, later])
            count = log.last_of_first(rows, len(earlier), np.array([first, second]))
            offset[rows[count : len(earlier)]], offset[rows[len(earlier) : count]] = second, first
    return offset


def runs(seconds: Floats) -> list[Floats]:
    """Sorted times, parted wherever a whole day lies between."""
    return np.split(seconds, np.flatnonzero(np.diff(seconds) > DAY_S) + 1) if seconds.size else []
