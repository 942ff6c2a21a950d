"""What each point hears besides flights: how often, and how it differs from an aircraft."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from noisecore.spans import Spans
from processing.correlation.arrays import Floats, Mask
from processing.correlation.noises import Noises, Sound, moments_of

# Away from flight data an event may be an unlogged aircraft, so only those this near teach anything.
_WATCH_S = 900
# Before anything is learnt: one other noise in three hours, fainter than the aircraft.
_PRIOR_NOISES, _PRIOR_S = 0.5, 5400
_LOUDER_DB = np.array([[4.5], [0.0]])
_PRIOR_EVENTS = 4


@dataclass(frozen=True)
class Background:
    """`rate` is other noises a second at each point; `counted` marks the events that it is learnt from."""

    noises: Noises
    counted: Mask
    watched_s: Floats
    overall: Sound
    rate: Floats
    aircraft: Sound
    other: Sound

    @classmethod
    def guessed(cls, noises: Noises, flight_seconds: Floats) -> Self:
        watched = Spans.of(flight_seconds - _WATCH_S, flight_seconds + _WATCH_S)
        counted = watched.contains(noises.seconds)
        first, last = np.full(noises.points, np.inf), np.full(noises.points, -np.inf)
        np.minimum.at(first, noises.point, noises.seconds - _WATCH_S)
        np.maximum.at(last, noises.point, noises.seconds + _WATCH_S)
        working = zip(first, last, strict=True)
        watched_s = np.array([watched.seconds_between(np.array(span))[0] for span in working])
        moments = moments_of(noises.sound, noises.point, np.ones(len(noises)), noises.points)
        vague = np.array([[10.0], [4.0]]).repeat(noises.points, axis=1)
        overall = Sound(moments[1] / np.maximum(moments[0], 1), vague).updated(moments, _PRIOR_EVENTS)
        events = np.bincount(noises.point, counted, noises.points)
        rate = (_PRIOR_NOISES + 0.1 * events) / (_PRIOR_S + watched_s)
        return cls(noises, counted, watched_s, overall, rate, *_apart(overall))

    def refitted(self, aircraft: Floats, other: Floats) -> Self:
        """From each event's probabilities of being an aircraft and of being another noise."""
        noises, other = self.noises, other * self.counted
        aircraft_sound, other_sound = (
            guess.updated(moments_of(noises.sound, noises.point, weight, noises.points), _PRIOR_EVENTS)
            for guess, weight in zip(_apart(self.overall), (aircraft, other), strict=True)
        )
        rate = (_PRIOR_NOISES + np.bincount(noises.point, other, noises.points)) / (_PRIOR_S + self.watched_s)
        return replace(self, rate=rate, aircraft=aircraft_sound, other=other_sound)

    @cached_property
    def as_aircraft(self) -> Floats:
        """The density of each event's level and length among its point's aircraft."""
        return self.aircraft.density(self.noises.sound, self.noises.point)

    def as_other(self, sound_weight: float = 1) -> Floats:
        """How often other noises like each event occur at its point. A weight under 1 tells sounds apart less."""
        aircraft, other = self.as_aircraft, self.other.density(self.noises.sound, self.noises.point)
        return self.rate[self.noises.point] * aircraft * (other / aircraft) ** sound_weight


def _apart(overall: Sound) -> tuple[Sound, Sound]:
    return Sound(overall.mean + _LOUDER_DB, overall.spread), Sound(overall.mean - _LOUDER_DB, overall.spread)
