"""The level of one pass of a tracked aircraft by one place, for a month of passes at once.

A place hears little of a flight but the stretch near it, so each pass is given a few segments there, longer
as they get farther. Unlike a whole path for each flight, this needs no loop over the flights.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from noisecore.decibels import Floats
from processing.prediction.doc29.library import AircraftModel
from processing.prediction.doc29.path import curvature_of, segments_through
from processing.prediction.doc29.power import estimated_power, roll_power
from processing.prediction.doc29.segment import segment_lamax, sel_terms, sight_of
from processing.prediction.doc29.take_off import NO_RUNWAYS, TakeOffs
from processing.prediction.doc29.tracks import AIRBORNE_M, RUN_ON_M
from processing.prediction.doc29.units import GRAVITY

Ints = NDArray[np.int64]

# Where segments end, in closest distances on either side of the closest approach.
_HALF = np.array([0.35, 0.75, 1.2, 1.8, 2.8, 5.0])
# None ends exactly abeam, where rounding would decide whether the place is behind a roll.
_NODES = np.concatenate([-_HALF[::-1], [0.001], _HALF])
_LEAST_SLANT_M, _ROLLING_M, _SHORTEST_M = 200.0, 5.0, 5.0
_SLOWEST_MS, _FASTEST_MS = 10.0, 350.0
# Speed and climb are taken over this time on either side, which evens out the jitter of positions.
# It is no round number, so that no position lies on the edge, where rounding would decide.
_AROUND_S = 12.3456785
_BLOCK = 1500


@dataclass(frozen=True)
class Tracks:
    """All paths end to end, on one axis of time (`clock`) and one of distance (`along`).

    `state` has x, y, height, speed and gradient, as `estimated_power` takes it. The rest is for each path:
    what `clock` is ahead of its time, and where it begins and ends.
    """

    clock: Floats
    along: Floats
    state: NDArray[np.float32]
    ahead_s: Floats
    begins: Floats
    ends: Floats

    @classmethod
    def of(
        cls, paths: int, path: Ints, seconds: Floats, x: Floats, y: Floats, height: Floats, speed: Floats
    ) -> Self:
        """Positions by path and time, with known heights. A speed may be NaN."""
        first = np.flatnonzero(np.diff(path, prepend=-1))
        last = np.append(first[1:], len(path))[: len(first)] - 1
        sizes = last - first + 1
        steps = np.diff(seconds, prepend=0)
        steps[first] = 10 * _AROUND_S
        clock = np.cumsum(steps)
        before = np.minimum(np.searchsorted(clock, clock - _AROUND_S), np.arange(len(path)) - 1)
        after = np.maximum(np.searchsorted(clock, clock + _AROUND_S, "right") - 1, np.arange(len(path)) + 1)
        before, after = np.maximum(before, first.repeat(sizes)), np.minimum(after, last.repeat(sizes))
        span_s = np.maximum(clock[after] - clock[before], 1e-3)
        flown = np.hypot(x[after] - x[before], y[after] - y[before]) / span_s
        speed = np.where(np.abs(speed - flown) < 0.3 * flown, speed, flown).clip(_SLOWEST_MS, _FASTEST_MS)
        energy = height + speed**2 / (2 * GRAVITY)
        gradient = (energy[after] - energy[before]) / span_s / speed
        state = np.array([x, y, height.clip(min=0), speed, gradient], dtype=np.float32)

        beyond = np.stack([_run_on(state, first, after[first]), _run_on(state, last, before[last])], axis=2)
        places = np.column_stack([first, last + 1]).ravel()
        state = np.insert(state, places, beyond.reshape(len(state), len(places)), axis=1)
        ahead_s, begins, ends = np.zeros((3, paths))
        ahead_s[path[first]] = clock[first] - seconds[first]
        clock = np.insert(clock, places, np.column_stack([clock[first] - 1, clock[last] + 1]).ravel())
        along = np.cumsum(np.hypot(*np.diff(state[:2], prepend=0)).astype(float) + 1e-3)
        added = 2 * np.arange(len(first))
        begins[path[first]], ends[path[first]] = along[first + added], along[last + added + 2]
        return cls(clock, along, state, ahead_s, begins, ends)

    def along_at(self, path: Ints, seconds: Floats) -> Floats:
        along = np.interp(seconds + self.ahead_s[path], self.clock, self.along)
        return np.asarray(along.clip(self.begins[path], self.ends[path]))

    def at(self, along: Floats) -> Floats:
        """The state at each distance along."""
        row = (np.searchsorted(self.along, along, "right") - 1).clip(0, len(self.along) - 2)
        share = (along - self.along[row]) / (self.along[row + 1] - self.along[row])
        start = self.state[:, row]
        return np.asarray(start + share.astype(np.float32) * (self.state[:, row + 1] - start))


def _run_on(state: NDArray[np.float32], end: Ints, inner: Ints) -> NDArray[np.float32]:
    """Where a path that breaks off in the air is next: straight on, and sinking still if it was."""
    x, y, z = state[:3, end] - state[:3, inner]
    run, beyond = np.maximum(np.hypot(x, y), 1), state[:, end]
    slope = np.minimum(z / run, -1e-6)
    length = np.minimum(RUN_ON_M, beyond[2] / -slope) * (beyond[2] >= AIRBORNE_M)
    beyond[:3] += length * np.array([x / run, y / run, slope])
    return beyond


def pass_levels(
    model: AircraftModel,
    tracks: Tracks,
    stretch: Floats,
    slant_m: Floats,
    places: Floats,
    runways: Floats = NO_RUNWAYS,
) -> Floats:
    """[SEL or L_Amax, pass]. `stretch` has rows of where each pass begins, comes closest and ends."""
    levels = np.empty((2, len(slant_m)))
    from_first = np.isin(stretch[:, 0], tracks.begins) & (model.operation == "departure")
    for start in range(0, len(slant_m), _BLOCK):
        rows = slice(start, start + _BLOCK)
        begins, closest, ends = stretch[rows].T[:, :, None]
        nodes = _nodes(closest, slant_m[rows, None])
        state = tracks.at(nodes.clip(begins, ends))
        if (early := np.flatnonzero(from_first[rows] & (nodes[:, 0] < begins[:, 0] + RUN_ON_M))).size:
            each = (values[rows][early] for values in (stretch, slant_m, places))
            state[:, early] = _with_take_off(model, tracks, runways, *each)
        levels[:, rows] = _levels(model, state, places[rows].astype(np.float32))
    return levels


def reach_m(slant_m: Floats) -> Floats:
    """How far along its track, to either side, the positions bear on the level of a pass."""
    return np.asarray(np.maximum(slant_m, _LEAST_SLANT_M) * _HALF[-1] + RUN_ON_M + _AROUND_S * _FASTEST_MS)


def _nodes(closest: Floats, slant_m: Floats) -> Floats:
    return np.asarray(closest + np.maximum(slant_m, _LEAST_SLANT_M) * _NODES)


def _with_take_off(
    model: AircraftModel, tracks: Tracks, runways: Floats, stretch: Floats, slant_m: Floats, places: Floats
) -> Floats:
    """The state at the nodes of passes that reach back to where a departure's track begins."""
    begins, closest, ends = stretch.T[:, :, None]
    seen = tracks.along[np.searchsorted(tracks.along, begins, "right")]
    take_offs = TakeOffs.before(model, lambda metres: tracks.at(np.minimum(seen + metres, ends)), runways)
    # The take-off stands in for the straight run on.
    begins = np.where(take_offs.length > 0, seen, begins)
    back, distance = take_offs.nearest(places)
    nearer = (back > 0) & (distance < slant_m[:, None])
    nodes = _nodes(np.where(nearer, begins - back, closest), np.where(nearer, distance, slant_m[:, None]))
    unseen = take_offs.at((begins - nodes).clip(0, take_offs.length))
    return np.where(
        (nodes < begins) & (take_offs.length > 0), unseen, tracks.at(nodes.clip(begins, ends))
    ).astype(np.float32)


def _levels(model: AircraftModel, state: Floats, places: Floats) -> Floats:
    x, y, z, v, gradient = state
    power = estimated_power(model, z, v, gradient)
    real, z = np.hypot(np.diff(x), np.diff(y)) > _SHORTEST_M, z * (z >= _ROLLING_M)
    if model.operation == "arrival":
        power = np.where(z == 0, roll_power(model, v), power)
    else:
        # Thrust is greatest at a standstill, and the estimate is for lift-off.
        power = np.where(
            z == 0, power * roll_power(model, v) / roll_power(model, np.array(_FASTEST_MS)), power
        )
    segments = segments_through(x, y, z, v, power, curvature_of(x, y, _SHORTEST_M), model.operation)
    sight = sight_of(segments, places[:, :1], places[:, 1:], 0.0)
    # Single precision serves for all but the directivity behind the roll, whose terms nearly cancel.
    sight = sight._replace(ground_along=sight.ground_along.astype(float))
    energy = (10 ** (sel_terms(model.npd, segments, sight).sel / 10)).sum(axis=1, where=real)
    lamax = segment_lamax(model.npd, segments, sight).max(axis=1, where=real, initial=-np.inf)
    levels = np.array([10 * np.log10(np.maximum(energy, 1e-30)), lamax]) + model.air.impedance_db
    return np.where(real.any(axis=1), levels, np.nan)
