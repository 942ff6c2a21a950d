"""A level far from its prediction, as evidence against a match.

The evidence is slight for an error that a loud or a low flight can make, since those are the flights that
matter, and overwhelming for one that no aircraft at that distance could.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from processing.correlation.common.arrays import Floats, Ints, Mask, by_group

# How much louder or quieter than usual a flight may be at no cost, and the scale of the tail beyond that.
_LOUDER_DB, _QUIETER_DB, _TAIL_DB, _TAIL_POWER = 10.0, 15.0, 8.0, 4
_STAND_IN_DB = 4.0
# A meter may read low for days, and its events must keep their flights for that to be found.
_LEAST_IF_QUIET = 0.05
# No type and no meter is farther out than this; a route that is, is drawn wrongly and proves nothing.
_MOST_TYPE_DB, MOST_POINT_DB = 15.0, 15.0
# But such a route is heard at least once in so many flights. Rarer matches may all be chance.
_MOST_FLIGHTS_APART = 10
_LEAN, _LIKELY, _LOUD_SHARE = 2, 0.5, 0.85
# A match that its level makes this much less probable needs a person to confirm it, once three other
# flights have shown how the route is flown.
_IMPLAUSIBLE, _KNOWN_ROUTE = 0.01, 0.1


@dataclass(frozen=True)
class Expected:
    """`low` and `high` bound the predicted L_Amax, and are NaN without one. They and `tracked` are
    [flight, point]. `type` numbers each type in each operation, and `way` the ways flown.
    The flights are in order of time.
    """

    low: Floats
    high: Floats
    tracked: Mask
    approximate: Mask
    type: Ints
    way: Ints

    def take(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def plausibility(self, flight: Ints, point: Ints, lamax: Floats, chance: Floats) -> tuple[Floats, Mask]:
        """A factor on each pair's odds, from 1 down, and the pairs that a person must confirm.

        `chance` is a pair's probability without that factor.
        """
        error = lamax - lamax.clip(self.low[flight, point], self.high[flight, point])
        (factor, least), rows = np.ones((2, len(flight))), np.flatnonzero(~np.isnan(error))
        if rows.size:
            likely = chance[rows] > _LIKELY
            factor[rows], least[rows] = _factor(self, flight[rows], point[rows], error[rows], likely)
        return np.maximum(factor, least), (factor < _IMPLAUSIBLE) & (least < _KNOWN_ROUTE)


def _factor(
    expected: Expected, flight: Ints, point: Ints, error: Floats, likely: Mask
) -> tuple[Floats, Floats]:
    tracked, kind = expected.tracked[flight, point], expected.type[flight]
    place = np.where(tracked, 0, 1 + expected.way[flight]) * expected.low.shape[1] + point
    usual = ~tracked * _usual(error, place, likely, lean=0)
    apart = _flights_apart(expected, flight, point, place, likely & (usual > MOST_POINT_DB))
    # Matches that may be chance must not vouch for one another.
    stray = apart > _MOST_FLIGHTS_APART
    misdrawn, likely = (np.abs(usual) > MOST_POINT_DB) & ~stray, likely & ~stray
    of_type = np.zeros(len(error))
    for _ in range(2):
        of_place = _usual(error - of_type, place, likely).clip(-MOST_POINT_DB, MOST_POINT_DB)
        of_type = _usual(error - of_place, kind, likely).clip(-_MOST_TYPE_DB, _MOST_TYPE_DB)
    error = error - of_place - of_type
    allowed = _STAND_IN_DB * expected.approximate[flight]
    # A flight that is loud at its other points is a loud flight.
    loud = likely * error.clip(0, _MOST_TYPE_DB)
    others = np.bincount(flight, likely)[flight] - likely
    allowed += (np.bincount(flight, loud)[flight] - loud) / np.maximum(others, 1)
    # Where a fair share of a route's flights turn towards the point, the next one may too.
    allowed += ~tracked * _usual(error, place, likely, _LOUD_SHARE).clip(min=0)
    louder, quieter = (
        (1 + (beyond.clip(min=0) / _TAIL_DB) ** 2) ** -_TAIL_POWER
        for beyond in (error - allowed - _LOUDER_DB, -error - allowed - _QUIETER_DB)
    )
    # A flight can leave its route, and only the route's other flights show how seldom.
    witnesses = np.where(stray, apart, np.bincount(place, likely)[place] - likely)
    least = ~tracked / (1 + witnesses) ** 2
    return louder * np.maximum(quieter, _LEAST_IF_QUIET), np.maximum(least, misdrawn)


def _flights_apart(expected: Expected, flight: Ints, point: Ints, place: Ints, heard: Mask) -> Floats:
    """Once in how many of its route's untracked flights each pair's place is `heard`; 0 if never.

    It is the median gap, which a meter's outage or a route that changes in mid-month does not widen.
    """
    apart = np.zeros(place.max() + 1)
    for each in np.unique(place[heard]):
        rows = np.flatnonzero(heard & (place == each))
        flown = (expected.way == expected.way[flight[rows[0]]]) & ~expected.tracked[:, point[rows[0]]]
        turns = np.unique(np.cumsum(flown)[flight[rows]])
        apart[each] = np.median(np.diff(turns, append=turns[0] + flown.sum()))
    return apart[place]


def _usual(errors: Floats, group: Ints, likely: Mask, share: float = 0.5, lean: float = _LEAN) -> Floats:
    """A quantile of the likely pairs of each one's group, drawn towards zero. One alone proves nothing."""
    counts = np.bincount(group[likely], minlength=group.max() + 1)
    rising = np.flatnonzero(likely)[np.argsort(errors[likely])]
    ordered = np.append(errors[rising[by_group(group[rising])]], 0)
    quantile = ordered[np.cumsum(counts) - counts + (share * (counts - 1).clip(0)).astype(np.int64)]
    others = (counts - 1).clip(0)
    usual: Floats = (quantile * (others / (others + lean) if lean else counts > 0))[group]
    return usual
