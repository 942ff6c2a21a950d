"""Distances, bearings and a flat map of an airport's surroundings, on the WGS 84 ellipsoid."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from noisecore.decibels import Floats
from noisecore.settings import Settings

if TYPE_CHECKING:
    from pyproj import Geod


@cache
def _earth() -> "Geod":
    from pyproj import Geod

    return Geod(ellps="WGS84")


def _arrays(*values: ArrayLike) -> list[Floats]:
    return [np.array(array, dtype=float) for array in np.broadcast_arrays(*values)]


def _between(*places: ArrayLike) -> tuple[Floats, Floats]:
    lat1, lon1, lat2, lon2 = _arrays(*places)
    bearing, _, distance = _earth().inv(lon1, lat1, lon2, lat2)
    return np.asarray(bearing, dtype=np.float64)[()], np.asarray(distance, dtype=np.float64)[()]


def distance_m(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    return _between(lat1, lon1, lat2, lon2)[1]


def bearing_deg(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """The direction from the first place to the second, clockwise from true north."""
    return _between(lat1, lon1, lat2, lon2)[0] % 360


def destination(
    lat: ArrayLike, lon: ArrayLike, bearing_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitude and longitude at a bearing and distance from a place."""
    lats, lons, bearings, distances = _arrays(lat, lon, bearing_deg, distance_m)
    end_lon, end_lat, _ = _earth().fwd(lons, lats, bearings, distances)
    return np.asarray(end_lat, dtype=float)[()], np.asarray(end_lon, dtype=float)[()]


def heading_vector(heading_deg: ArrayLike) -> tuple[Floats, Floats]:
    """The east and north parts of a unit step."""
    angle = np.radians(np.asarray(heading_deg, dtype=float))
    return np.sin(angle), np.cos(angle)


def _from_axis_and_equator(lat: Floats) -> tuple[Floats, Floats]:
    """Distance from the Earth's axis and from the equator's plane, at a latitude in radians."""
    sine = np.sin(lat)
    radius = _earth().a / np.sqrt(1 - _earth().es * sine**2)
    return radius * np.cos(lat), radius * (1 - _earth().es) * sine


@dataclass(frozen=True)
class Plane:
    """Metres east and north of an origin. Distances from it are true to 1 m at 50 km."""

    lat: float
    lon: float

    def to_xy(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Project onto the tangent plane, which is ten times quicker than solving geodesics."""
        origin = np.radians(np.array(self.lat))
        axis0, equator0 = _from_axis_and_equator(origin)
        axis, equator = _from_axis_and_equator(np.radians(np.asarray(lat, dtype=float)))
        turn = np.radians(np.asarray(lon, dtype=float) - self.lon)
        outward, upward = axis * np.cos(turn) - axis0, equator - equator0
        east, north = axis * np.sin(turn), upward * np.cos(origin) - outward * np.sin(origin)
        # The far side of the Earth would otherwise fold back onto the origin.
        below = -(outward * np.cos(origin) + upward * np.sin(origin))
        return east, np.where(below > _earth().a, below, north)[()]

    def to_latlon(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        east, north = _arrays(x, y)
        arc = _earth().a * np.arcsin(np.minimum(np.hypot(east, north) / _earth().a, 1))
        return destination(self.lat, self.lon, np.degrees(np.arctan2(east, north)), arc)


def airport_plane(settings: Settings) -> Plane | None:
    """Centred on the airport, else on its first runway or placed point; None if nothing has a position."""
    places = [(settings.airport.lat, settings.airport.lon)]
    places += [(runway.lat, runway.lon) for runway in settings.runways]
    places += [(point.lat, point.lon) for point in settings.points]
    places += [(moved.lat, moved.lon) for point in settings.points for moved in point.positions]
    return next((Plane(lat, lon) for lat, lon in places if lat is not None and lon is not None), None)


def nearest_on_path(path: Floats, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """How far along a path of [x, y] rows each place is passed, and at what distance."""
    east, north = (values[..., None] for values in _arrays(x, y))
    start, step = path[:-1], np.diff(path, axis=0)
    length = np.hypot(step[:, 0], step[:, 1])
    dx, dy = east - start[:, 0], north - start[:, 1]
    share = np.clip((dx * step[:, 0] + dy * step[:, 1]) / np.maximum(length**2, 1e-9), 0, 1)
    offsets = np.hypot(dx - share * step[:, 0], dy - share * step[:, 1])
    along = np.cumsum(length) - (1 - share) * length
    leg = offsets.argmin(axis=-1)[..., None]
    return np.take_along_axis(along, leg, -1)[..., 0][()], offsets.min(axis=-1)
