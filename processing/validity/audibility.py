"""What a point usually hears of the listed flights: whether its silence is a fault, and what it missed."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import Floats
from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.correlation.common.arrays import Ints, Mask, by_group, members, ranks
from processing.correlation.log.traffic import numbered

# Flights heard less often than the first share prove nothing, and none is surer than the second.
_USUALLY, _AT_MOST = 0.7, 0.95
# A silence is a fault once its odds by chance are e to minus this: five flights that are nearly always heard.
_SILENCE_ODDS = 13.0
_SHORTEST_SILENCE_S, _AROUND_EVENT_S = 3600, 60
# No point worth its pole goes this long without one event while flights are listed.
_NEVER_QUIET_DAYS = 21
# A way that is heard this well on its better days, of so many flights, loses none for want of loudness.
_FAULTLESS, _DAILY_FLIGHTS = 0.99, 20
# An event this near a flight's time may hold its noise too.
_MERGED_S = 90
# A flight is told from the usual scatter of its type at three times the energy.
_LOUDER = 3
_COMPANIONS, _HABIT_DAYS = 3, 3
# How many flights the broader estimate is worth, and how many make an estimate at all.
_LEAN, _LEAST_FLIGHTS, _RARE_FLIGHTS = 3, 3, 5
# Like flights differ by a decibel at least, however alike a few of them were.
_LEAST_SCATTER = 0.25


@dataclass(frozen=True)
class Missed:
    """Flights that passed unmeasured, with what such flights usually make; NaN energy where unknown."""

    seconds: Floats
    energy: Floats
    variance: Floats
    lamax: Floats


class Flights:
    """The movements in time order, and the aircraft events that were matched to them."""

    COLUMNS: ClassVar = [
        "point",
        "corrected_time",
        "lamax",
        "exposure_high",
        "source",
        "excluded",
        "movement",
        "cut_off",
    ]

    def __init__(self, movements: pd.DataFrame, events: pd.DataFrame, settings: Settings) -> None:
        self.settings = settings
        self.seconds = epoch_seconds(movements["time"])
        self.days, self.day = np.unique(self.seconds // 86400, return_inverse=True)
        self.runup = (movements["operation"] == "runup").to_numpy()
        self.has_runway = movements["runway"].notna().to_numpy()
        self.runway = numbered(movements, ["operation", "runway", "pad"])
        self.way = numbered(movements, ["operation", "runway", "pad", "route"])
        self.type = numbered(movements, ["operation", "aircraft_type"])

        self.event_point, self.points = pd.factorize(events["point"])
        self.of_point = members(self.event_point, len(self.points))
        self.event_seconds = epoch_seconds(events["corrected_time"])
        self.event_lamax = events["lamax"].to_numpy()
        self.event_cut_off = events["cut_off"].fillna(False).to_numpy(dtype=bool)
        self.is_aircraft = (events["source"] != "other").to_numpy()
        self.event_energy = np.nan_to_num(decibels.energy(events["exposure_high"])) * self.is_aircraft
        listed = (self.is_aircraft | events["excluded"].to_numpy()) & (events["movement"] < len(movements))
        self.event_flight: Ints = np.where(listed, events["movement"], -1)
        self._heard = np.zeros((len(self.points), len(self)), dtype=bool)
        self._heard[self.event_point[self.event_flight >= 0], self.event_flight[self.event_flight >= 0]] = (
            True
        )
        self._points_that_heard = self._heard.sum(axis=0)
        centred = self._heard - self._heard.sum(axis=1, keepdims=True) / max(len(self), 1)
        centred /= np.linalg.norm(centred, axis=1, keepdims=True) + 1e-9
        self._alike = centred @ centred.T
        self.type_gain, self.own_gain = self._gains()

    def __len__(self) -> int:
        return len(self.seconds)

    def witnesses(self, point: int) -> Ints:
        """For each flight, which of a point's closest companions heard it, as bits; 0 if no other point did.

        They show which way a flight went where the log does not.
        """
        others = np.delete(np.arange(len(self.points)), point)
        companions = np.argsort(-np.abs(np.delete(self._alike[point], point)), kind="stable")[:_COMPANIONS]
        bits = (self._heard[other] * 2**bit for bit, other in enumerate(others[companions]))
        return np.asarray((1 + sum(bits)) * (self._points_that_heard > self._heard[point]))

    def stays(self, point: str) -> Ints:
        """For each flight, at which of its positions a mobile point stood."""
        listed, calendar = self.settings.point(point), Calendar.of(self.settings)
        moves = [
            calendar.bounds(p.since, p.since)[0].timestamp() for p in (listed.positions if listed else ())
        ]
        if not moves:
            return np.zeros(len(self), dtype=np.int64)
        return np.searchsorted(np.sort(moves), self.seconds, side="right")

    def _gains(self) -> tuple[Floats, Floats]:
        """Over the usual energy of each flight's way: that of its type, and its own. NaN if never heard."""
        rows = np.flatnonzero((self.event_flight >= 0) & (self.event_energy > 0))
        flight, energy = self.event_flight[rows], self.event_energy[rows]
        cell = pd.factorize(self.way[flight] * len(self.points) + self.event_point[rows])[0]
        relative = pd.Series(energy / (np.bincount(cell, energy) / np.bincount(cell))[cell])
        of_type = relative.groupby(self.type[flight]).mean().reindex(self.type)
        own = relative.groupby(flight).mean().reindex(range(len(self)))
        return np.asarray(of_type, dtype=float), np.asarray(own, dtype=float)


class Audibility:
    """One point's record of the flights. A mobile point starts afresh at each of its positions."""

    def __init__(self, flights: Flights, point: str) -> None:
        self._flights = flights
        self._index = int(flights.points.get_indexer(pd.Index([point]))[0])
        self._own = own = flights.of_point[self._index] if self._index >= 0 else np.zeros(0, dtype=np.int64)
        self.event_seconds: Floats = np.sort(flights.event_seconds[own])
        tied = own[flights.event_flight[own] >= 0]
        flight = flights.event_flight[tied]
        self._heard = np.bincount(flight, minlength=len(flights)) > 0
        self._energy = np.bincount(flight, flights.event_energy[tied], len(flights)).astype(float)
        self._cut_off = np.bincount(flight, flights.event_cut_off[tied], len(flights)) > 0
        self._lamax = np.full(len(flights), np.nan)
        np.fmax.at(self._lamax, flight, flights.event_lamax[tied])

        self._stay = flights.stays(point)
        self._way = _joined(flights.way, self._stay)
        lag = flights.event_seconds[tied] - flights.seconds[flight]
        delay = np.bincount(self._way[flight], lag, len(flights)) / np.maximum(
            np.bincount(self._way[flight], minlength=len(flights)), 1
        )
        self.passing: Floats = flights.seconds + delay[self._way]

    def silences(self, lively: Spans, off: Spans) -> Spans:
        """The gaps between events in which too many flights went unheard.

        Without a runway or another point's word, a flight may have gone the other way. It is then no
        evidence while the point's background is `lively`. Nor is one that passed while it was known to be
        `off`.
        """
        flights = self._flights
        if not self._own.size:
            long_dead = len(np.unique(flights.seconds[~flights.runup] // 86400)) >= _NEVER_QUIET_DAYS
            return ~Spans.of() if long_dead else Spans.of()
        witnesses, chance = self._witnesses, self._chance_of_hearing
        excused = ~flights.has_runway & (witnesses == 0) & lively.contains(self.passing)
        excused |= off.contains(self.passing)
        telling = (chance >= _USUALLY) & ~self._heard & ~flights.runup & ~excused
        edges = np.r_[-np.inf, self.event_seconds, np.inf]
        gap = np.searchsorted(edges, self.passing[telling]) - 1
        odds = np.bincount(gap, -np.log1p(-np.minimum(chance[telling], _AT_MOST)), len(edges) - 1)
        silent = (odds >= _SILENCE_ODDS) & (np.diff(edges) >= _SHORTEST_SILENCE_S)
        return Spans.of(edges[:-1][silent] + _AROUND_EVENT_S, edges[1:][silent] - _AROUND_EVENT_S)

    def unheard(self, watched: Spans) -> Mask:
        """Single flights that the point nearly always hears, and that no event of theirs or near them shows.

        One that no other point heard either, though they usually do, did not fly as it was logged.
        """
        flights = self._flights
        if not self._own.size:
            return np.zeros(len(flights), dtype=bool)
        witnessed, chance = self._witnesses > 0, self._chance_of_hearing
        likely = (chance >= _AT_MOST) | (self._faultless[self._way] & (chance >= 0.5))
        missing = likely & ~self._heard & ~flights.runup & (witnessed | ~self._usually_witnessed)
        covered, passing = (
            Spans.of(self.event_seconds - _MERGED_S, self.event_seconds + _MERGED_S),
            self.passing[missing],
        )
        missing[missing] = watched.contains(passing) & ~covered.contains(passing)
        return np.asarray(missing)

    @cached_property
    def _faultless(self) -> Mask:
        """For each way, whether nearly all its flights are heard on its better days."""
        days, ways = self._flights.day.max(initial=0) + 1, self._way.max(initial=0) + 1
        cell = self._way * days + self._flights.day
        flown, heard = (
            np.bincount(cell, each, ways * days).reshape(ways, days) for each in (None, self._heard)
        )
        busy, faultless = flown >= _DAILY_FLIGHTS, np.zeros(ways, dtype=bool)
        for way in np.flatnonzero((busy & (heard >= _FAULTLESS * flown - 1)).any(axis=1)):
            faultless[way] = np.quantile(heard[way, busy[way]] / flown[way, busy[way]], 0.75) >= _FAULTLESS
        return faultless

    @cached_property
    def _witnesses(self) -> Ints:
        flights = self._flights
        return flights.witnesses(self._index) if self._own.size else np.zeros(len(flights), dtype=np.int64)

    @cached_property
    def _usually_witnessed(self) -> Mask:
        return np.asarray(
            (np.bincount(self._way, self._witnesses > 0) / np.bincount(self._way))[self._way] > 0.5
        )

    @cached_property
    def _chance_of_hearing(self) -> Floats:
        flights, witnesses = self._flights, self._witnesses
        pattern = _joined(self._way, witnesses)
        # On a known runway a new pattern may be two points deaf together, but one that recurs is a route.
        alive = np.isin(flights.days, self.event_seconds // 86400)[flights.day]
        seen = np.zeros((pattern.max(initial=0) + 1, len(flights.days)), dtype=bool)
        seen[pattern[alive], flights.day[alive]] = True
        days = seen.sum(axis=1)[pattern]
        by_pattern = (witnesses > 0) & (~flights.has_runway | (days >= _HABIT_DAYS))
        return np.where(by_pattern, self._chance(pattern), self._chance(self._way))

    def _chance(self, way: Ints) -> Floats:
        """How often a flight is heard when the last of its way was, which a deaf spell cannot lower."""
        order = by_group(way)
        awake = np.zeros(len(way), dtype=bool)
        awake[order[1:]] = self._heard[order[:-1]] & (np.diff(way[order]) == 0)
        hits = awake & self._heard
        of_way = (np.bincount(way, hits) / (np.bincount(way, awake) + 1))[way]
        kind = _joined(way, self._flights.type)
        # A type that this point has never heard may be too quiet for it, unless it was loud elsewhere.
        audible = (np.bincount(kind, self._heard)[kind] > 0) | (self._flights.own_gain >= 1)
        of_type = np.bincount(kind, hits)[kind] + _LEAN * of_way * audible
        # A flight that went unheard is no evidence against its own chance.
        trials = np.bincount(kind, awake)[kind] - (awake & ~self._heard)
        return np.asarray(of_type / (trials + _LEAN))

    def missed(self, measured: Spans, unheard: Mask, listened: Spans, unlisted: Spans) -> Missed:
        """The `unheard` flights and those outside `measured`, judged by those that the point `listened` to.

        One that other points heard as louder than its type is taken as that much louder here too. One whose
        event was cut off is missed by what that event falls short.
        """
        flights, cut_off = self._flights, self._cut_off
        in_gap = ~measured.contains(self.passing) & ~self._heard_within(measured)
        rows = np.flatnonzero(unheard | in_gap | cut_off)
        if not rows.size:
            return Missed(*np.zeros((4, 0)))
        taught = listened.contains(self.passing) & ~unlisted.contains(self.passing) & ~unheard & ~cut_off
        # A type that no point has heard is no loud one, provided that some point could have.
        tried = (np.bincount(flights.type, taught)[flights.type] > 0) | self._usually_witnessed
        loudest = np.nanmax(flights.type_gain, initial=1)
        type_gain = np.where(np.isnan(flights.type_gain), loudest, flights.type_gain)
        mean, variance = self._usual(self._energy / type_gain, taught)
        typeless = self._lamax - decibels.level(type_gain)
        level, scatter = self._usual(np.nan_to_num(typeless), taught & self._heard)
        louder = flights.own_gain > _LOUDER * type_gain
        gain = np.where(louder, flights.own_gain, type_gain)
        unknown = np.isnan(flights.type_gain) & ~tried & (mean > 0)
        scale = np.where(unknown, np.nan, gain)[rows] * self._untied_gain(listened - unlisted)
        highest = level[rows] + 2 * np.sqrt(scatter[rows]) + decibels.level(gain[rows])
        return Missed(
            self.passing[rows],
            np.maximum(mean[rows] * scale - (self._energy * cut_off)[rows], 0),
            np.maximum(variance[rows], (_LEAST_SCATTER * mean[rows]) ** 2) * scale**2,
            np.where(mean[rows] > 0, highest, np.nan),
        )

    def _heard_within(self, measured: Spans) -> Mask:
        flights = self._flights
        flight = flights.event_flight[self._own[measured.contains(flights.event_seconds[self._own])]]
        return np.bincount(flight[flight >= 0], minlength=len(flights)) > 0

    def _usual(self, values: Floats, taught: Mask) -> tuple[Floats, Floats]:
        """For each flight, the mean of its way, else of its runway, and the variance of one more like it.

        A way that is hardly ever flown takes the point's greatest. A common one, never measured, has none.
        """
        flights = self._flights
        mean, variance = np.full((2, len(flights)), np.nan)
        for group in (_joined(flights.runway, self._stay), self._way):
            count = np.bincount(group, taught)[group]
            first, second = (np.bincount(group, values**n * taught)[group] / count.clip(1) for n in (1, 2))
            known = count >= np.where(flights.runup, 1, _LEAST_FLIGHTS)
            scatter = (second - first**2).clip(0) * (count + 1) / (count - 1).clip(1)
            mean, variance = np.where(known, first, mean), np.where(known, scatter, variance)
        rare = np.isnan(mean) & (np.bincount(flights.runway)[flights.runway] < _RARE_FLIGHTS) & ~flights.runup
        if rare.any() and not np.isnan(mean).all():
            loudest = np.nanargmax(mean)
            mean[rare], variance[rare] = mean[loudest], variance[loudest]
        return mean, variance

    def _untied_gain(self, listened: Spans) -> float:
        """All the aircraft noise here over that of listed movements, since not every aircraft is one."""
        flights = self._flights
        own = self._own[listened.contains(flights.event_seconds[self._own])]
        total, tied = (
            flights.event_energy[rows].sum() for rows in (own, own[flights.event_flight[own] >= 0])
        )
        if not total:
            return 1.0
        return float(total / tied) if 2 * tied >= total else np.nan


def _joined(one: Ints, other: Ints) -> Ints:
    return ranks(one * (other.max(initial=0) + 1) + other) if other.any() else one
