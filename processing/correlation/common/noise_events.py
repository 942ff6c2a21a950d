"""Events as plain arrays, and how well their levels fit a source."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from noisecore.geometry import airport_plane
from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints, Mask, chunks, members

_STUDENT_SCALE = 200 * 5**0.5 / (3 * np.pi)
_LEAST_SPREAD_DB = np.array([[1.0], [0.5]])


@dataclass(frozen=True)
class NoiseEvents:
    """`sound` has two rows: L_Amax, and SEL - L_Amax, which tells the length.

    `point` counts into `names` and `places`. A mobile point is a new point at each of its positions.
    """

    point: Ints
    seconds: Floats
    sound: Floats
    names: tuple[str, ...]
    # Rows of metres east and north of the airport; NaN where a point has no position.
    places: Floats
    # How many times likelier each event's history and spectrum are from another source than from a flyover.
    other_odds: Floats
    # [event, feature] of its history and spectrum; NaN where unknown.
    timbre: Floats
    # [event, before or after its maximum, seconds later and dB lower]: a lesser hump within it, or NaN.
    humps: Floats
    # [event, start or end]: the span 10 dB down, in seconds after the maximum. NaN without a history.
    span_s: Floats

    @classmethod
    def of(cls, events: pd.DataFrame, settings: Settings) -> Self:
        lamax, seconds = events["lamax"].to_numpy(), epoch_seconds(events["time"])
        from_duration = 10 * np.log10(np.maximum(events["duration"].to_numpy(), 0.5) / 2)
        length = np.where(events["sel"].isna(), from_duration, events["sel"].to_numpy() - lamax)
        point, names, places = _stands(events["point"], seconds, settings)
        sound, count = np.stack([lamax, length.clip(-10, 45)]), len(point)
        return cls(
            point,
            seconds,
            sound,
            names,
            places,
            np.ones(count),
            np.zeros((count, 0)),
            np.zeros((count, 0, 2)),
            np.full((count, 2), np.nan),
        )

    @property
    def points(self) -> int:
        return len(self.names)

    @cached_property
    def of_point(self) -> list[Ints]:
        """The rows of each point."""
        return members(self.point, self.points)

    def __len__(self) -> int:
        return len(self.point)

    def take(self, rows: Mask | Ints) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        taken = {
            name: getattr(self, name)[rows]
            for name in ("point", "seconds", "other_odds", "timbre", "humps", "span_s")
        }
        return replace(self, sound=np.ascontiguousarray(self.sound[:, rows]), **taken)

    def in_order(self, wanted: Mask) -> Ints:
        """The rows of some events, by time."""
        rows = np.flatnonzero(wanted)
        return rows[np.argsort(self.seconds[rows], kind="stable")]


def _stands(
    ids: "pd.Series[str]", seconds: Floats, settings: Settings
) -> tuple[Ints, tuple[str, ...], Floats]:
    plane, calendar = airport_plane(settings), Calendar.of(settings)
    codes, distinct = pd.factorize(ids, sort=True)
    stand, names = codes.copy(), distinct.tolist()
    points = [settings.point(name) for name in names]
    positions = [point.position_on(date.min) if point else None for point in points]
    for code, point in enumerate(points):
        for moved in sorted(point.positions if point else (), key=lambda position: position.since):
            since = calendar.bounds(moved.since, moved.since)[0].timestamp()
            if (later := (codes == code) & (seconds >= since)).any():
                stand[later] = len(names)
                names.append(names[code])
                positions.append((moved.lat, moved.lon))
    places = [plane.to_xy(*position) if plane and position else (np.nan, np.nan) for position in positions]
    return stand, tuple(names), np.array(places, dtype=float).reshape(-1, 2)


def student(deviation: Floats, spread: Floats | float) -> Floats:
    """Student's density with five degrees of freedom, which forgives an outlier; 1 for an unknown value."""
    base = deviation / spread
    base *= base
    base += 5
    density: Floats = base * spread
    density *= base
    density *= base
    np.divide(_STUDENT_SCALE, density, out=density)
    density[np.isnan(density)] = 1
    return density


@dataclass(frozen=True)
class Sound:
    """The usual level and length of each of some groups of events; both arrays are (2, groups)."""

    mean: Floats
    spread: Floats

    def density(self, sound: Floats, group: Ints) -> Floats:
        product = np.ones(len(group))
        for rows in chunks(len(group)):
            for values, mean, spread in zip(sound[:, rows], self.mean, self.spread, strict=True):
                product[rows] *= student(values - mean.take(group[rows]), spread.take(group[rows]))
        return product

    def take(self, groups: Ints) -> "Sound":
        return Sound(self.mean.take(groups, axis=1), self.spread.take(groups, axis=1))

    def updated(self, moments: Floats, strength: float) -> "Sound":
        """This belief, worth `strength` events, joined with the sums of `moments_of`."""
        count, total, squares = moments
        weight = count + strength
        mean = (total + strength * self.mean) / weight
        second = (squares + strength * (self.spread**2 + self.mean**2)) / weight
        return Sound(mean, np.sqrt(np.maximum(second - mean**2, _LEAST_SPREAD_DB**2)))


def moments_of(sound: Floats, group: Ints, weight: Floats, groups: int) -> Floats:
    """Weighted count, sum and sum of squares, shaped (3, 2, groups)."""
    moments = np.empty((3, 2, groups))
    for row, values in enumerate(sound):
        weights = weight
        if (unknown := np.isnan(values)).any():
            values, weights = np.where(unknown, 0, values), np.where(unknown, 0, weight)
        weighted = weights * values
        moments[:, row] = [
            np.bincount(group, terms, groups) for terms in (weights, weighted, weighted * values)
        ]
    return moments
