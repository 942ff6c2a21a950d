"""A point's clock that drifts, jumps, or is whole hours off."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from processing.correlation.clocks.daily import DailyOffsets, daily_offsets
from processing.correlation.clocks.lags import (
    CERTAIN,
    DAY_S,
    DOUBTFUL,
    LAG_REACH_S,
    Marks,
    apart,
    bunching,
    change_point,
    hour_shifts,
    lag_votes,
)
from processing.correlation.common.arrays import Floats, Ints, evenly, members
from processing.correlation.common.noise_events import NoiseEvents

_SAMPLE_OF_A_DAY, _SAMPLE_OF_A_RUN = 60, 300
LEAST_EVENTS, _EVENTS_TO_TIME = 5, 20
# Wind changes a point's delays by a few seconds from day to day; less than these is not the clock.
_LEAST_DRIFT_S_A_DAY, _LEAST_DRIFTED_S, _DAILY_SCATTER_S, _LEAST_DAYS = 1.0, 22, 3.0, 4
_LEAST_JUMP_S, _LEAST_JUMP_BY_TRACKS_S, _LEAST_JUMP_WITHOUT_RUNWAYS_S = 40, 12, 150
_LEAST_JUMP_IN_WIDTHS, _WIDE_S = 1.25, 120


@dataclass(frozen=True)
class Stretch:
    """From `start` on, the clock is `offset_s` ahead at that time and gains `drift` seconds a second."""

    start: float
    end: float
    offset_s: float
    drift: float = 0

    def at(self, seconds: Floats) -> Floats:
        return self.offset_s + self.drift * (seconds - self.start)


@dataclass(frozen=True)
class ClockError:
    """Some events of one point, in time order, and how far each is ahead."""

    point: int
    rows: Ints
    ahead_s: Floats
    drift: float = 0


Check = Callable[[Floats, Marks], list[Stretch]]


@dataclass(frozen=True)
class PointClocks:
    utc_offset_s: float
    max_delay_s: float

    def errors(self, noises: NoiseEvents, marks: Callable[[int], Marks], check: Check) -> list[ClockError]:
        """Check each point against its marks."""
        found = []
        rows = noises.in_order(np.ones(len(noises), dtype=bool))
        for point, places in enumerate(members(noises.point[rows], noises.points)):
            own, against = rows[places], marks(point)
            times = noises.seconds[own]
            if min(len(own), len(against.seconds)) >= LEAST_EVENTS:
                for stretch in check(times[apart(times, noises.point[own])], against):
                    if (inside := (times >= stretch.start) & (times <= stretch.end)).any():
                        found.append(ClockError(point, own[inside], stretch.at(times[inside]), stretch.drift))
        return found

    def whole_hours(self, seconds: Floats, marks: Marks) -> list[Stretch]:
        """Runs of days whose events follow no flights until they are shifted."""
        sample, day, edges = self._by_day(seconds)

        def certainty_by_day(shift: float) -> Floats:
            event, way, lag = marks.lags(sample - shift, LAG_REACH_S)
            return bunching(lag, day[event] * marks.ways + way, (len(edges) - 1, marks.ways))[1]

        unshifted = certainty_by_day(0)
        lost, shifts, shift_of_day = (
            unshifted < DOUBTFUL,
            hour_shifts(self.utc_offset_s),
            np.zeros(len(unshifted)),
        )
        spans = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).tolist()
        # Days that fit by chance can part a quiet point's wrong days into runs too short to tell.
        whole = [[0, len(lost)]] if len(spans) > 1 and (unshifted < CERTAIN).all() else []
        for first, after in spans + whole:
            run = sample[(day >= first) & (day < after)]
            run = run[evenly(len(run), _SAMPLE_OF_A_RUN)]
            trial, way, lag = marks.lags((run - shifts[:, None]).ravel(), LAG_REACH_S)
            excess, certainty = bunching(lag, trial // len(run) * marks.ways + way, (len(shifts), marks.ways))
            best, second = np.argsort(-excess, kind="stable")[:2]
            if best and certainty[best] >= CERTAIN + 1 and excess[best] > 2 * excess[second]:
                fits = certainty_by_day(shifts[best]) > unshifted
                taken = (fits | (unshifted < DOUBTFUL)) & (shift_of_day == 0)
                spell = np.cumsum(~taken)
                wrong = taken & np.isin(spell, spell[first:after][(fits & taken)[first:after]])
                shift_of_day[wrong] = shifts[best]
        if not shift_of_day.any():
            return []
        firsts = np.flatnonzero(np.diff(shift_of_day, prepend=np.nan))
        bounds = pairwise(edges[[*firsts, -1]])
        stretches = [Stretch(*span, shift) for span, shift in zip(bounds, shift_of_day[firsts], strict=True)]
        fit = lag_votes(sample - shift_of_day[day], marks)
        return [stretch for stretch in _meeting(stretches, edges, seconds, fit) if stretch.offset_s]

    def drifts_and_jumps(self, seconds: Floats, marks: Marks) -> list[Stretch]:
        # A quiet point needs several days to show one offset.
        dates = len(np.unique(seconds // DAY_S))
        sample, day, edges = self._by_day(
            seconds, int(np.clip(_EVENTS_TO_TIME * dates // len(seconds), 1, 4))
        )
        daily = daily_offsets(sample, day, marks)
        least: float = _LEAST_JUMP_S if marks.has_runways else _LEAST_JUMP_WITHOUT_RUNWAYS_S
        least = _LEAST_JUMP_BY_TRACKS_S if marks.from_tracks else least
        least = max(least, _LEAST_JUMP_IN_WIDTHS * daily.width_s)
        runs = _runs_of_days(daily, least)
        stretches = [_fitted(daily, run, edges[run[0]], edges[run[-1] + 1]) for run in runs]
        stretches = _meeting(
            stretches or [Stretch(edges[0], edges[-1], 0)],
            edges,
            seconds,
            lambda times: daily.fit(times, marks),
        )
        right = 0.0 if marks.from_tracks else self._right_offset(stretches, daily)
        stretches = [replace(stretch, offset_s=stretch.offset_s - right) for stretch in stretches]
        return [stretch for stretch in stretches if stretch.drift or abs(stretch.offset_s) >= least]

    def _by_day(self, seconds: Floats, days: int = 1) -> tuple[Floats, Ints, Floats]:
        """A sample of each day's times, their days counted from 0, and the times at which the days part."""
        dates, first, counts = np.unique(
            (seconds + self.utc_offset_s) // (days * DAY_S), return_index=True, return_counts=True
        )
        taken = np.minimum(counts, _SAMPLE_OF_A_DAY)
        day = np.repeat(np.arange(len(dates)), taken)
        rank = np.arange(len(day)) - (np.cumsum(taken) - taken)[day]
        edges = np.append(dates, dates[-1] + 1) * days * DAY_S - self.utc_offset_s
        return seconds[first[day] + rank * counts[day] // taken[day]], day, edges

    def _right_offset(self, stretches: list[Stretch], daily: DailyOffsets) -> float:
        """A log shows only changes of a clock. Take it as right at first, unless the delays say otherwise."""
        offsets = np.array([stretch.offset_s for stretch in stretches])
        if np.isnan(pattern_offset_s := daily.pattern_offset_s):
            return float(offsets[0])
        error = np.abs(offsets + pattern_offset_s)
        if error.min() > max(self.max_delay_s / 2, 200, 2 * daily.width_s):
            return -pattern_offset_s
        return float(offsets[np.argmax(error <= error.min() + 60)])


def _runs_of_days(daily: DailyOffsets, least_jump_s: float) -> list[Ints]:
    """The days with a certain offset, parted where the clock jumped. A lone day needs more certainty."""
    days = np.flatnonzero(daily.certainty >= CERTAIN)
    runs: list[Ints] = []
    for _ in range(2):
        moved, elapsed = np.diff(daily.offset_s[days]), np.diff(daily.seconds[days])
        drift = np.median(moved / elapsed) if len(moved) >= _LEAST_DAYS else 0
        runs = np.split(days, np.flatnonzero(np.abs(moved - drift * elapsed) >= least_jump_s) + 1)
        runs = [
            run for run in runs if len(run) > 1 or (len(run) and daily.certainty[run[0]] >= 1.6 * CERTAIN)
        ]
        days = np.concatenate([days[:0], *runs])
    return runs


def _fitted(daily: DailyOffsets, run: Ints, start: float, end: float) -> Stretch:
    days, offset = (daily.seconds[run] - start) / DAY_S, daily.offset_s[run]
    if len(run) >= _LEAST_DAYS:
        slope = np.mean((days - days.mean()) * offset) / days.var()
        first = offset.mean() - slope * days.mean()
        scatter = np.sqrt(((offset - first - slope * days) ** 2).sum() / (len(run) - 2))
        error = max(scatter, _DAILY_SCATTER_S) / (days.std() * np.sqrt(len(run)))
        # A wide pattern wanders by a fair part of its width.
        drifted = _LEAST_DRIFTED_S if daily.width_s < _WIDE_S else daily.width_s
        if abs(slope) >= max(_LEAST_DRIFT_S_A_DAY, drifted / np.ptp(days), 5 * error):
            return Stretch(start, end, first, slope / DAY_S)
    return Stretch(start, end, float(np.median(offset)))


def _meeting(
    stretches: list[Stretch], edges: Floats, seconds: Floats, fit: Callable[[Floats], Floats]
) -> list[Stretch]:
    """The stretches made to cover all the days, each giving way at the event where the clock jumped."""
    cuts = [edges[0]]
    for earlier, later in pairwise(stretches):
        times = seconds[(seconds >= max(earlier.end - DAY_S, cuts[-1])) & (seconds < later.start + DAY_S)]
        gain = fit(times - earlier.at(times)) - fit(times - later.at(times))
        cuts.append(np.append(times, later.start + DAY_S)[change_point(gain)])
    return [
        Stretch(start, end - 1e-3, stretch.offset_s + stretch.drift * (start - stretch.start), stretch.drift)
        for stretch, (start, end) in zip(stretches, pairwise([*cuts, edges[-1]]), strict=True)
    ]
