"""Each path's closest approaches to each point, in three dimensions."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from processing.correlation.common.arrays import Floats, Ints, Mask, best_of
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.guess import SOUND_MS
from processing.correlation.tracks.paths import ON_GROUND_M, Positions

# Nearer approaches than this in time are one pass, seen through a wobble of the track.
_ONE_PASS_S = 60
_HEIGHT_IF_UNKNOWN_M = 400


@dataclass(frozen=True)
class Passes:
    """`heard` is when the sound of the closest approach reaches the point. An unknown height is NaN.

    A pass is not `whole` if its path begins or ends there, so that the aircraft may have come nearer.
    """

    path: Ints
    point: Ints
    heard: Floats
    slant_m: Floats
    height_m: Floats
    height_basis: Ints
    speed_ms: Floats
    leg_s: Floats
    descending: Mask
    whole: Mask

    @classmethod
    def of(cls, positions: Positions, noises: NoiseEvents, max_slant_m: float) -> Self:
        placed = np.flatnonzero(~np.isnan(noises.places[:, 0]))
        legs = _Legs(positions, noises.places[placed], max_slant_m)
        found = [legs.closest(noises.places[point], max_slant_m) for point in placed]
        point = np.repeat(placed, [len(leg) for leg, _, _ in found])
        nothing = (np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))
        leg, share, slant = (np.concatenate(part) for part in zip(nothing, *found, strict=True))
        start, inside = legs.start[leg], share.clip(0, 1)

        def between(values: Floats) -> Floats:
            value: Floats = values[start] + inside * (values[start + 1] - values[start])
            return value

        leg_s = positions.seconds[start + 1] - positions.seconds[start]
        reported, flown = between(positions.speed), np.hypot(*legs.step[:2, leg]) / leg_s
        passes = cls(
            positions.path[start],
            point,
            between(positions.seconds) + slant / SOUND_MS,
            slant,
            between(positions.height),
            np.maximum(positions.basis[start], positions.basis[start + 1]),
            np.where(np.isnan(reported), flown, reported),
            leg_s,
            legs.step[2, leg] < 0,
            ~((legs.first[leg] & (share < 0)) | (legs.last[leg] & (share > 1))),
        )
        return passes.take(passes._nearest_of_each())

    def __len__(self) -> int:
        return len(self.path)

    def take(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def measured(self) -> Mask:
        """Where the distance is the least that there was."""
        return ~np.isnan(self.height_m) & (self.whole | (self.height_m < ON_GROUND_M))

    def _nearest_of_each(self) -> Ints:
        apart = (np.diff(self.path) != 0) | (np.diff(self.point) != 0) | (np.diff(self.heard) > _ONE_PASS_S)
        group = np.cumsum(np.concatenate([[False], apart]))[: len(self)]
        return best_of(group, 1 / (self.slant_m + 1), group.max(initial=-1) + 1)


class _Legs:
    """The straight legs between positions that come within reach of any point."""

    def __init__(self, positions: Positions, places: Floats, reach_m: float) -> None:
        height = np.nan_to_num(positions.height, nan=_HEIGHT_IF_UNKNOWN_M).clip(min=0)
        near = positions.joined & (np.minimum(height[1:], height[:-1]) < reach_m)
        for along, of_places in zip((positions.x, positions.y), places.T, strict=True):
            near &= np.maximum(along[1:], along[:-1]) > of_places.min(initial=np.inf) - reach_m
            near &= np.minimum(along[1:], along[:-1]) < of_places.max(initial=-np.inf) + reach_m
        self.start = np.flatnonzero(near)
        self.origin = np.stack([along[self.start] for along in (positions.x, positions.y, height)])
        self.step = np.stack([along[self.start + 1] for along in (positions.x, positions.y, height)])
        self.step -= self.origin
        self.first, self.last = (np.diff(self.start, **{side: -9}) != 1 for side in ("prepend", "append"))
        # The share of a leg at which a place is nearest is linear in the place, so this is worked out once.
        scaled = self.step / np.maximum(np.einsum("ij,ij->j", self.step, self.step), 1e-6)
        self._share = np.stack([*scaled[:2], -np.einsum("ij,ij->j", scaled, self.origin)]).astype(np.float32)

    def closest(self, place: Floats, reach_m: float) -> tuple[Ints, Floats, Floats]:
        """The legs on which the distance has a minimum, the share of each leg flown, and the distance."""
        share = np.array([*place, 1], dtype=np.float32) @ self._share
        beyond = (share >= 1) & ~self.last
        leg = np.flatnonzero(~beyond & (self.first | np.roll(beyond, 1) | (share > 0)))
        offset = (
            self.origin[:, leg] + share[leg].clip(0, 1) * self.step[:, leg] - np.append(place, 0)[:, None]
        )
        slant = np.sqrt(np.einsum("ij,ij->j", offset, offset))
        near = slant <= reach_m
        return leg[near], share[leg[near]].astype(float), slant[near]
