"""Reported positions made into paths that can be trusted between their positions."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from noisecore.geometry import Plane
from noisecore.periods import epoch_seconds
from processing.correlation.common.arrays import Floats, Ints, Mask, by_group

# No path is drawn across a longer silence.
MAX_GAP_S = 180
# Positions this far apart in time tell nothing of each other.
APART_S = 10 * MAX_GAP_S
ON_GROUND_M = 25
_STEP_S = 3
_FARTHEST_M = 150_000
_FASTEST_MS, _STEEPEST_MS, _TAXI_MS = 350, 60, 15
# A position's time can be out by this much.
_JITTER_S = 2
_LONGEST_WILD_RUN = 5


@dataclass(frozen=True)
class Positions:
    """Sorted by path and time, in metres from the airport. `row` is each one's row of the tracks."""

    path: Ints
    row: Ints
    seconds: Floats
    x: Floats
    y: Floats
    height: Floats
    speed: Floats
    # Of the height: a HeightBasis, or -1.
    basis: Ints

    def __len__(self) -> int:
        return len(self.path)

    def where(self, kept: Mask | Ints) -> Self:
        if kept.dtype == bool and kept.all():
            return self
        rows = np.flatnonzero(kept) if kept.dtype == bool else kept
        return type(self)(*(getattr(self, field.name).take(rows) for field in fields(self)))

    @property
    def joined(self) -> Mask:
        """For each position but the last, whether the next continues its path."""
        return np.equal(self.path[1:], self.path[:-1])

    @property
    def first_rows(self) -> Ints:
        """Where each path begins in the tracks."""
        return self.row[np.flatnonzero(np.diff(self.path, prepend=-1))]

    @cached_property
    def legs_m(self) -> Floats:
        return np.sqrt(np.diff(self.x) ** 2 + np.diff(self.y) ** 2)

    def cut(self, after: Mask) -> Self:
        """With a new path begun after each marked position."""
        return replace(self, path=np.cumsum(np.concatenate([[False], ~self.joined | after]))[: len(self)])


@dataclass(frozen=True)
class Paths:
    """`aircraft` has each path's flight, aircraft_type and registration."""

    positions: Positions
    aircraft: pd.DataFrame

    @classmethod
    def of(cls, tracks: pd.DataFrame, plane: Plane) -> Self:
        """`tracks` have their `height_m` and `height_basis`."""
        positions = _thinned(_fresh(_sorted_positions(tracks, plane)))
        for _ in range(2):
            positions = positions.where(~_wild(positions))
        positions = _moving(_levelled(_filled(positions)))
        positions = replace(positions, basis=_carried(positions.basis, positions.path))
        named = _carried(pd.factorize(tracks["flight"])[0][positions.row], positions.path)
        broken = (np.diff(positions.seconds) > MAX_GAP_S) | _too_fast(positions) | (np.diff(named) != 0)
        positions = positions.cut(broken)
        positions = positions.where(np.bincount(positions.path)[positions.path] > 1)
        positions = positions.cut(np.zeros_like(positions.joined))
        aircraft = {
            name: _said(tracks[name], positions) for name in ("flight", "aircraft_type", "registration")
        }
        address = tracks["icao24"].iloc[positions.first_rows].reset_index(drop=True).str.upper()
        aircraft["flight"] = aircraft["flight"].fillna(aircraft["registration"]).fillna(address)
        return cls(positions, pd.DataFrame(aircraft))


def aircraft_of(tracks: pd.DataFrame) -> Ints:
    """A number for each transponder, or for each call sign where there is none."""
    number, addresses = pd.factorize(tracks["icao24"], sort=True)
    if (unknown := number < 0).any():
        number[unknown] = len(addresses) + pd.factorize(tracks["flight"][unknown], sort=True)[0]
    return number


def by_aircraft(aircraft: Ints, seconds: Floats) -> Ints:
    """The rows in order of aircraft and then time."""
    rows = np.argsort(seconds, kind="stable")
    return rows[by_group(aircraft[rows])]


def _sorted_positions(tracks: pd.DataFrame, plane: Plane) -> Positions:
    x, y = plane.to_xy(tracks["lat"].to_numpy(), tracks["lon"].to_numpy())
    aircraft, seconds = aircraft_of(tracks), epoch_seconds(tracks["time"])
    rows = by_aircraft(aircraft, seconds)
    rows = rows[((np.abs(x) < _FARTHEST_M) & (np.abs(y) < _FARTHEST_M))[rows]]
    height, speed, basis = (
        tracks[name].to_numpy()[rows] for name in ("height_m", "speed_ms", "height_basis")
    )
    positions = Positions(aircraft[rows], rows, seconds[rows], x[rows], y[rows], height, speed, basis)
    return positions.cut(np.diff(positions.seconds) > APART_S)


def _but_first(later: Mask, count: int) -> Mask:
    return np.concatenate([[True], later])[:count]


def _fresh(positions: Positions) -> Positions:
    """A feed repeats the last position, under new times, while it hears nothing."""
    moved = (np.diff(positions.x) != 0) | (np.diff(positions.y) != 0)
    return positions.where(_but_first(moved | ~positions.joined, len(positions)))


def _thinned(positions: Positions) -> Positions:
    later = np.diff(np.floor(positions.seconds / _STEP_S)) > 0
    return positions.where(_but_first(later | ~positions.joined, len(positions)))


def _too_fast(positions: Positions) -> Mask:
    fastest = np.fmax(_FASTEST_MS, 1.5 * np.minimum(positions.speed[1:], positions.speed[:-1]))
    return np.greater(positions.legs_m, fastest * (np.diff(positions.seconds) + _JITTER_S))


def _islands(path: Ints, leaps: Mask) -> Mask:
    """Positions in a short run that leaps cut off from a longer run of the same path."""
    if not leaps.any():
        return np.zeros(len(path), dtype=bool)
    run = np.cumsum(np.concatenate([[False], leaps | (path[1:] != path[:-1])]))
    size = np.bincount(run)[run]
    longest = np.zeros(path.max() + 1, dtype=np.int64)
    np.maximum.at(longest, path, size)
    cut_off: Mask = (size <= _LONGEST_WILD_RUN) & (size < longest[path])
    return cut_off


def _wild(positions: Positions) -> Mask:
    """Positions that no aircraft could have reached, or that lie on a sharp detour."""
    wild, legs, joined = (
        _islands(positions.path, _too_fast(positions) & positions.joined),
        positions.legs_m,
        positions.joined,
    )
    direct = np.sqrt((positions.x[2:] - positions.x[:-2]) ** 2 + (positions.y[2:] - positions.y[:-2]) ** 2)
    close = positions.seconds[2:] - positions.seconds[:-2] <= 90
    wild[1:-1] |= joined[1:] & joined[:-1] & close & (legs[1:] + legs[:-1] > 1.5 * direct + 300)
    return wild


def _filled(positions: Positions) -> Positions:
    """With wild and missing heights filled in from their path's others."""
    height, path = positions.height, positions.path
    known = np.flatnonzero(~np.isnan(height))
    steep = np.abs(np.diff(height[known])) > _STEEPEST_MS * (np.diff(positions.seconds[known]) + _JITTER_S)
    known = known[~_islands(path[known], steep & (np.diff(path[known]) == 0))]
    if len(known) in (0, len(height)):
        return positions
    after = np.searchsorted(known, np.arange(len(path)))
    later, earlier = known[after.clip(max=len(known) - 1)], known[(after - 1).clip(min=0)]
    later, earlier = (
        np.where(path[later] == path, later, earlier),
        np.where(path[earlier] == path, earlier, later),
    )
    seconds = positions.seconds
    share = ((seconds - seconds[earlier]) / np.maximum(seconds[later] - seconds[earlier], 1e-6)).clip(0, 1)
    nearest_s = np.minimum(np.abs(seconds - seconds[earlier]), np.abs(seconds[later] - seconds))
    filled = height[earlier] + share * (height[later] - height[earlier])
    return replace(positions, height=np.where((path[later] == path) & (nearest_s <= 60), filled, np.nan))


def _levelled(positions: Positions) -> Positions:
    """A height that lies above or below both of its close neighbours is a stale one, not a manoeuvre."""
    height, joined = positions.height.copy(), positions.joined
    close = joined[1:] & joined[:-1] & (positions.seconds[2:] - positions.seconds[:-2] <= 20)
    between = height[1:-1].clip(np.minimum(height[2:], height[:-2]), np.maximum(height[2:], height[:-2]))
    height[1:-1] = np.where(close & ~np.isnan(between), between, height[1:-1])
    return replace(positions, height=height)


def _moving(positions: Positions) -> Positions:
    """Without taxiing and parked aircraft."""
    quick = positions.joined & (positions.legs_m > _TAXI_MS * np.diff(positions.seconds))
    kept = positions.height > 2 * ON_GROUND_M
    kept[1:] |= quick
    kept[:-1] |= quick
    return positions.where(kept)


def _carried(codes: Ints, path: Ints) -> Ints:
    """Codes with each -1 replaced by the one before it on its path, or else the one after."""
    if (codes >= 0).all():
        return codes
    known = pd.Series(codes, dtype=float).mask(codes < 0)
    return np.asarray(known.groupby(path).ffill().groupby(path).bfill().fillna(-1), dtype=np.int64)


def _said(column: "pd.Series[str]", positions: Positions) -> "pd.Series[str]":
    """The first value that each path reports."""
    known = np.flatnonzero(column.notna().to_numpy()[positions.row])[::-1]
    rows = np.full(positions.path.max(initial=-1) + 1, -1)
    rows[positions.path[known]] = positions.row[known]
    return pd.Series(column.array.take(rows, allow_fill=True))
