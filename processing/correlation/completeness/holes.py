"""Telling missing flight data from hours without flights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from noisecore.language import msg
from noisecore.periods import Calendar, epoch_seconds
from noisecore.spans import Spans
from processing.correlation.clocks.lags import DAY_S, HOUR_S
from processing.correlation.common.arrays import Floats, Ints, Mask, pairs_within
from processing.correlation.common.findings import Finding
from processing.correlation.common.flights import instants
from processing.correlation.common.noise_events import NoiseEvents

_NEAR_FLIGHT_S, _MARGIN_S, _LULL_S = 600, 1800, 2 * HOUR_S
_SAME_FLIGHT_S = 90
# SEL - L_Amax of any flyover, for a point that has yet to hear one: from 4 s to 5 minutes long.
_ANY_LENGTH_DB = (3.0, 22.0)
# Aircraft-like noises needed, apart in time, where no second point bears them out.
_IN_BUSY_HOURS, _BY_DAY, _AGAINST_THE_ODDS = 3, 5, 10


def without_flight_data(seconds: Floats, data_seconds: Floats, calendar: Calendar) -> Mask:
    """Events on a date with no flight data. Flights after midnight say nothing of the daytime before."""
    if not data_seconds.size or not seconds.size:
        return np.ones(len(seconds), dtype=bool)
    first, last = instants(np.array([seconds.min(), seconds.max()])).dt.date
    segments = calendar.segments(first - pd.Timedelta(days=2), last + pd.Timedelta(days=1))
    starts, ends = (epoch_seconds(segments[edge]) for edge in ("start", "end"))
    by_date = pd.DataFrame({"start": starts, "end": ends}).groupby(segments["date"])
    start, end = by_date["start"].transform("min").to_numpy(), by_date["end"].transform("max").to_numpy()
    next_midnight = calendar.instants(pd.DatetimeIndex(segments["date"]) + pd.Timedelta(days=1))
    midnights = epoch_seconds(next_midnight.to_series())
    end = np.where(segments["period"] == "day", np.maximum(np.minimum(end, midnights), ends), end)
    known = np.sort(data_seconds)
    empty: Mask = np.searchsorted(known, start) == np.searchsorted(known, end)
    return empty[np.searchsorted(starts, seconds, side="right") - 1]


def usual_flights(flights: Floats, start: float, end: float) -> float:
    """The median count of flights in these hours on nearby days that have data; else NaN."""
    shifts = np.array([*range(-7, 0), *range(1, 8)]) * DAY_S
    middle = (start + end) / 2

    def count(low: float, high: float) -> Ints:
        before, through = np.searchsorted(flights, [low + shifts, high + shifts])
        return np.asarray(through - before)

    logged = (count(middle - DAY_S, middle) > 0) & (count(middle, middle + DAY_S) > 0)
    logged |= count(start, end) > 0
    return float(np.median(count(start, end)[logged])) if logged.any() else np.nan


@dataclass(frozen=True)
class HoleFinder:
    """A hole is a gap in the flight data in which the points go on hearing what sounds like aircraft.

    `flights` and `passes` are the times of the flight data. `matched` events are aircraft; `loose` ones have
    no source.
    """

    noises: NoiseEvents
    matched: Mask
    loose: Mask
    flights: Floats
    passes: Floats
    calendar: Calendar

    def holes(self, least_gap_s: float) -> Spans:
        known = np.sort(np.concatenate([[-np.inf], self.flights, self.passes, [np.inf]]))
        rows = self.noises.in_order(self._like_aircraft & self.loose)
        gap = np.searchsorted(known, self.noises.seconds[rows])
        wide = np.diff(known)[gap - 1] >= least_gap_s
        rows, gap = rows[wide], gap[wide]
        parts = np.flatnonzero((np.diff(gap) != 0) | (np.diff(self.noises.seconds[rows]) > _LULL_S)) + 1
        found = []
        for run, gaps in zip(np.split(rows, parts), np.split(gap, parts), strict=True):
            if len(run) >= _IN_BUSY_HOURS:
                first, last = self.noises.seconds[run[[0, -1]]]
                span = max(first - _MARGIN_S, known[gaps[0] - 1]), min(last + _MARGIN_S, known[gaps[0]])
                if self._is_hole(run, *span):
                    found.append(span)
        return Spans.of(*np.array(found).reshape(-1, 2).T)

    def _is_hole(self, run: Ints, start: float, end: float) -> bool:
        seconds = self.noises.seconds[run]
        separate = len(np.unique((seconds - seconds[0]) // _SAME_FLIGHT_S))
        by_chance = self._stray_rate * (end - start)
        if len(run) < 3 * by_chance or scipy.special.pdtrc(len(run) - 1, by_chance) > 1e-3:
            return False
        borne_out = self._borne_out(run).mean()
        if borne_out >= 0.5 and seconds[-1] - seconds[0] > 3 * _SAME_FLIGHT_S and len(run) > _IN_BUSY_HOURS:
            return True
        if borne_out < self._usually_borne_out[self.noises.point[run]].mean() - 0.6:
            return False
        usual = usual_flights(self.flights, start, end)
        if usual >= _IN_BUSY_HOURS:
            return bool(separate >= _IN_BUSY_HOURS)
        if (self.calendar.label(instants(seconds))["period"] == "day").mean() >= 0.5:
            return bool(separate >= (_AGAINST_THE_ODDS if usual < 1 else _BY_DAY))
        return bool(separate >= _AGAINST_THE_ODDS and not usual < 1)

    @cached_property
    def _like_aircraft(self) -> Mask:
        """Events as loud and as long as the aircraft matched at their point."""
        (level, length), point = self.noises.sound, self.noises.point
        faintest, (shortest, longest) = (
            np.zeros(self.noises.points),
            np.tile(_ANY_LENGTH_DB, (self.noises.points, 1)).T,
        )
        for each in np.unique(point[self.matched & np.isin(point, point[self.loose])]):
            rows = self.noises.of_point[each]
            levels, lengths = self.noises.sound[:, rows[self.matched[rows]]]
            leeway = 1 + 8 / np.sqrt(len(levels))
            faintest[each] = np.quantile(levels, 0.05) - leeway
            if (lengths := lengths[~np.isnan(lengths)]).size:
                shortest[each], longest[each] = (
                    np.quantile(lengths, [0.05, 0.97]) + np.array([-0.5, 0.7]) * leeway
                )
        like: Mask = (level >= faintest[point]) & ~(length < shortest[point]) & ~(length > longest[point])
        return like

    @cached_property
    def _stray_rate(self) -> float:
        """Aircraft-like noises a second, at all points, that go unexplained while flight data is at hand."""
        known = np.concatenate([self.flights, self.passes])
        near = Spans.of(known - _NEAR_FLIGHT_S, known + _NEAR_FLIGHT_S)
        strays = (self._like_aircraft & self.loose & near.contains(self.noises.seconds)).sum()
        return float((strays + 0.5) / ((near.ends - near.starts).sum() + 3 * HOUR_S))

    def _borne_out(self, rows: Ints) -> Mask:
        """Which of some events, in time order, have one of the others at another point close in time."""
        seconds, point = self.noises.seconds[rows], self.noises.point[rows]
        one, other = pairs_within(seconds - _SAME_FLIGHT_S, seconds + _SAME_FLIGHT_S, seconds)
        return np.greater(np.bincount(one, point[one] != point[other], len(rows)), 0)

    @cached_property
    def _usually_borne_out(self) -> Floats:
        rows = self.noises.in_order(self.matched)[-20_000:]
        point, points = self.noises.point[rows], self.noises.points
        share: Floats = np.bincount(point, self._borne_out(rows), points) / (
            np.bincount(point, None, points) + 1
        )
        return share


def hole_findings(holes: Spans, seconds: Floats) -> list[Finding]:
    """`seconds` are the times of the events that count as aircraft because of the holes."""
    findings = []
    for start, end in zip(holes.starts, holes.ends, strict=True):
        if (inside := seconds[(seconds >= start) & (seconds < end)]).size:
            first, last = max(start, inside.min() - _MARGIN_S), min(end, inside.max() + _MARGIN_S)
            hours = round((last - first) / HOUR_S, 1)
            message = msg(
                "no flight data for {hours} h while aircraft were heard; the events ({count}) count as "
                "aircraft until the missing movements are imported",
                hours=f"{hours:g}",
                count=inside.size,
            )
            findings.append(Finding(first, last, None, "flight_data_hole", hours, message))
    return findings
