"""How a noise moves between the points: at an aircraft's pace, at the speed of sound, or not at all."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from processing.correlation.common.arrays import Floats, Ints, Mask, chunks, evenly, members, pairs_within
from processing.correlation.common.noise_events import NoiseEvents

_REACH_S, _BIN_S = 200, 4
_LAGS = np.arange(-_REACH_S, _REACH_S + 1, _BIN_S)
_SAMPLE_FLYOVERS = 30_000
_SOUND_MS, _FASTEST_MS, _SLOWEST_MS = 340, 160, 40
# The part of the expected lags that comes from positions alone, for a route that no listed flight took.
_UNUSUAL_ROUTE = 0.15
_LAGS_IF_UNPLACED_S = (8, 120)
# One noise at two points: within the sound's way between them, and not much fainter.
_JITTER_S, _AT_ONCE_IF_UNPLACED_S, _AT_ONCE_MOST_S, _FAINTER_DB = 3, 5, 40, 12
# How seldom chance may bring such noises together, for a doubt and for certainty.
_SELDOM, _HARDLY_EVER = 0.003, 1e-4
_ENOUGH_FLYOVERS = 10
_LEAST_ALONE = 0.02
_LOCAL_S = 5400
# A witness's own events lie this near on both sides: the first is always enough, the second never exceeded.
_WITNESS_S = (900, 3600)


class Crossings:
    """The lags between points that this airport's flights show. `flight` is each flyover's, else -1.

    Tables are [point, other point, lag], where a lag is the other point's time less this one's.
    """

    def __init__(self, noises: NoiseEvents, flight: Ints) -> None:
        self.noises, self.flight = noises, flight
        rows, points = noises.in_order(flight >= 0), noises.points
        self._sample = rows[evenly(len(rows), _SAMPLE_FLYOVERS)]
        # One axis holds all flights, each in an age of its own.
        at = flight * 1e10 + noises.seconds
        rows = rows[np.argsort(at[rows], kind="stable")]
        one, other = pairs_within(at[self._sample] - _REACH_S, at[self._sample] + _REACH_S, at[rows])
        self._pairs = self._apart(self._sample[one], rows[other])
        self.heard = np.bincount(noises.point[self._sample], minlength=points)
        self.counts = np.zeros((points, points, len(_LAGS)))
        np.add.at(self.counts, self._cells(*self._pairs), 1)
        self.distance_m = np.linalg.norm(noises.places[:, None] - noises.places, axis=2)
        self._span_s = float(np.ptp(noises.seconds)) + 2 * _LOCAL_S if len(noises) else 1.0

    def at_once(self, loose: Mask, timed_by_log: Mask) -> tuple[Mask, Mask]:
        """Events that other points heard sooner than an aircraft could get there; and those that plainly are.

        A witness is an event that nothing explains, or the same flight's at a lag that no flight makes.
        """
        noises, (level, _) = self.noises, self.noises.sound
        window = np.nan_to_num(self.distance_m / _SOUND_MS + _JITTER_S, nan=_AT_ONCE_IF_UNPLACED_S)
        window = np.minimum(window, _AT_ONCE_MOST_S)
        near = self._near(np.ones(len(noises), dtype=bool), loose | timed_by_log, window.max(initial=0))
        heard_by = np.concatenate([self._too_soon(*pairs, loose, window) for pairs in near])
        rows, witnesses = np.unique(heard_by // noises.points, return_counts=True)

        lone = loose.copy()
        lone[rows] = False
        by_chance = np.zeros(len(rows))
        for point, own in enumerate(noises.of_point):
            levels = np.sort(level[own[lone[own]]])
            as_loud = len(levels) - np.searchsorted(levels, level[rows] - _FAINTER_DB) + 0.5
            by_chance += (noises.point[rows] != point) * as_loud * 2 * window[noises.point[rows], point]
        chance = np.ones(len(noises))
        # Noises bunch in the waking hours, which doubles the coincidences.
        chance[rows] = scipy.special.pdtrc(witnesses - 1, 2 * by_chance / self._span_s)
        several = np.isin(np.arange(len(noises)), rows[witnesses > 1])
        return chance < _SELDOM, several & (chance < _HARDLY_EVER)

    def _too_soon(self, one: Ints, other: Ints, loose: Mask, window: Floats) -> Ints:
        """Each event with each point that has a witness of it, as event * points + point."""
        noises, (level, _) = self.noises, self.noises.sound
        same = (self.flight[one] == self.flight[other]) & (self.flight[one] >= 0)
        keep = np.flatnonzero((loose[other] | same) & (level[other] >= level[one] - _FAINTER_DB))
        one, other, same = one[keep], other[keep], same[keep]
        here, there, _ = cells = self._cells(one, other)
        lag = np.abs(noises.seconds[other] - noises.seconds[one])
        # Aircraft fly to or from the airport, so points at one distance from it may hear them together.
        out = np.linalg.norm(noises.places, axis=1)
        too_soon = np.abs(out[here] - out[there]) > _FASTEST_MS * (lag + _JITTER_S)
        like_it, both = self._at_like_lags[cells] - same, self._at_any_lag[here, there]
        learnt = np.where(same, both / 3, np.minimum(self.heard[here], self.heard[there])) >= _ENOUGH_FLYOVERS
        seldom = np.where(too_soon, like_it <= 1 + 0.02 * both, learnt & (like_it == 0))
        return np.unique((one * noises.points + there)[(lag <= window[here, there]) & seldom])

    @cached_property
    def _at_like_lags(self) -> Floats:
        return scipy.ndimage.convolve1d(self.counts, np.ones(7), mode="constant")

    @cached_property
    def _at_any_lag(self) -> Floats:
        return np.asarray(self.counts.sum(axis=2))

    def odds(self, loose: Mask, spare: Floats, sound_odds: Floats) -> tuple[Floats, Floats]:
        """What the other points say of each loose event, in two terms.

        The first is how often they would miss an aircraft. The second is how much better an aircraft that
        they did hear explains their events than chance does, each as far as it is `spare`.
        """
        heard, weight = np.zeros(len(self.noises)), spare * sound_odds / self._local_rate(spare)
        for one, other in self._near(loose, spare > 0, _REACH_S):
            np.add.at(heard, one, self._lag_density[self._cells(one, other)] * weight[other])
        return self._missed(loose), heard

    @cached_property
    def _lag_density(self) -> Floats:
        """The density of where and when else a point's aircraft is heard. It sums to one for each point."""
        placed = ~np.isnan(self.distance_m)
        soonest = np.where(placed, self.distance_m / _FASTEST_MS - _JITTER_S, _LAGS_IF_UNPLACED_S[0])
        latest = np.where(placed, self.distance_m / _SLOWEST_MS + _JITTER_S, _LAGS_IF_UNPLACED_S[1])
        possible = (np.abs(_LAGS) >= soonest[..., None]) & (np.abs(_LAGS) <= latest[..., None])
        possible &= ~np.eye(self.noises.points, dtype=bool)[..., None]
        seen = scipy.ndimage.gaussian_filter1d(self.counts, 1.2, mode="constant")
        pairs = seen.sum(axis=(1, 2), keepdims=True)
        by_position = (_UNUSUAL_ROUTE * pairs + 2) / np.maximum(possible.sum(axis=(1, 2), keepdims=True), 1)
        density: Floats = (seen + by_position * possible) / ((1 + _UNUSUAL_ROUTE) * pairs + 2) / _BIN_S
        return density

    def _local_rate(self, spare: Floats) -> Floats:
        """Spare events a second around each spare event, at its point."""
        point, rate = self.noises.point, np.ones(len(spare))
        rows, at = np.flatnonzero(spare), point * 1e10 + self.noises.seconds
        rows = rows[np.argsort(at[rows], kind="stable")]
        before, through = np.searchsorted(at[rows], [at[rows] - _LOCAL_S, at[rows] + _LOCAL_S])
        sums = np.r_[0, np.cumsum(spare[rows])]
        local = np.maximum(sums[through] - sums[before] - spare[rows], 0) / (2 * _LOCAL_S)
        overall = np.maximum(np.bincount(point, spare), 1)[point[rows]] / self._span_s
        rate[rows] = 0.7 * local + 0.3 * overall
        return rate

    def _missed(self, loose: Mask) -> Floats:
        """The share of its point's flyovers of like level that no point then listening heard."""
        noises, (level, _) = self.noises, self.noises.sound
        missed, (one, other) = np.ones(len(noises)), self._pairs
        times = [np.r_[-np.inf, np.sort(noises.seconds[own]), np.inf] for own in noises.of_point]
        rank, pairs_of = np.zeros(len(noises), dtype=np.int64), members(noises.point[one], noises.points)
        for point, (every, own) in enumerate(zip(noises.of_point, pairs_of, strict=True)):
            if not self.heard[point] or not (rows := every[loose[every]]).size:
                continue
            flyovers = self._sample[noises.point[self._sample] == point]
            flyovers = flyovers[np.argsort(level[flyovers], kind="stable")]
            rank[flyovers] = np.arange(len(flyovers))
            also = np.zeros((len(flyovers), noises.points), dtype=bool)
            also[rank[one[own]], noises.point[other[own]]] = True
            also = also[:, companions := np.flatnonzero(also.any(axis=0))]
            listening = self._listening(every, noises.seconds[rows], [times[each] for each in companions])
            # The third of the point's flyovers that are nearest in level.
            count = min(len(flyovers), max(len(flyovers) // 3, 2 * _ENOUGH_FLYOVERS))
            first = (np.searchsorted(level[flyovers], level[rows]) - count // 2).clip(
                0, len(flyovers) - count
            )
            of_row = pd.factorize(np.array([each.tobytes() for each in listening], dtype=object))[0]
            for index, listeners in enumerate(listening[np.unique(of_row, return_index=True)[1]]):
                alone, these = np.r_[0, np.cumsum(~also[:, listeners].any(axis=1))], of_row == index
                missed[rows[these]] = (alone[first[these] + count] - alone[first[these]] + 1) / (count + 1)
        return np.maximum(missed, _LEAST_ALONE)

    def _listening(self, own: Ints, seconds: Floats, times: list[Floats]) -> Mask:
        """[event, other point]: it heard the flights next before and after, or anything nearer in time."""
        flown = np.r_[-np.inf, np.sort(self.noises.seconds[own[self.flight[own] >= 0]]), np.inf]
        allowed_s = [(gap + _REACH_S).clip(*_WITNESS_S) for gap in _gaps(seconds, flown)]
        listening = np.zeros((len(seconds), len(times)), dtype=bool)
        for column, heard in enumerate(times):
            since, until = _gaps(seconds, heard)
            listening[:, column] = (since <= allowed_s[0]) & (until <= allowed_s[1])
        return listening

    def _near(self, these: Mask, those: Mask, reach_s: float) -> Iterator[tuple[Ints, Ints]]:
        """The pairs at two points, for a chunk of `these` at a time."""
        every, others, seconds = np.flatnonzero(these), self.noises.in_order(those), self.noises.seconds
        times = seconds[others]
        for chunk in chunks(len(every), 10_000):
            rows = every[chunk]
            one, other = pairs_within(seconds[rows] - reach_s, seconds[rows] + reach_s + 1e-3, times)
            yield self._apart(rows[one], others[other])

    def _apart(self, one: Ints, other: Ints) -> tuple[Ints, Ints]:
        apart = self.noises.point[one] != self.noises.point[other]
        return one[apart], other[apart]

    def _cells(self, one: Ints, other: Ints) -> tuple[Ints, Ints, Ints]:
        lag = self.noises.seconds[other] - self.noises.seconds[one]
        return (
            self.noises.point[one],
            self.noises.point[other],
            np.rint((lag + _REACH_S) / _BIN_S).astype(np.int64),
        )


def _gaps(seconds: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The time since the last of the sorted `times`, which begin and end at infinity, and until the next."""
    at = np.searchsorted(times, seconds)
    return seconds - times[at - 1], times[at] - seconds
