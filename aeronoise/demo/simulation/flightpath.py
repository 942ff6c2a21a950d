"""Where each aircraft is, second by second, and how loud its engines are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aeronoise.demo.simulation.airport import (
    AIRCRAFT,
    ELEVATION_M,
    PARALLEL_ROUTES,
    ROUTES,
    Airway,
    ground_track,
    to_latlon,
)
from noisecore.decibels import Floats

_GLIDE = np.tan(np.radians(3))
_TOUCHDOWN_M = 300
_ENGINE_HEIGHT_M = 3
_STALE_SHARE, _WILD_SHARE = 0.01, 0.002


@dataclass(frozen=True)
class Paths:
    """The flights of one route: a row for each flight and a column for each second."""

    flights: pd.DataFrame
    second: Floats
    along_m: Floats
    left_m: Floats
    height_m: Floats
    speed_ms: Floats
    source_db: Floats


def column(flights: pd.DataFrame, name: str) -> Floats:
    """One value for each row of a `Paths` array."""
    return flights[name].to_numpy(dtype=float)[:, None]


def fly(flights: pd.DataFrame) -> list[Paths]:
    flown = set(flights["route"].dropna())
    routes = (route for route in ROUTES + PARALLEL_ROUTES if route.name in flown)
    return [_paths(route, flights[flights["route"] == route.name]) for route in routes]


def _paths(route: Airway, flights: pd.DataFrame) -> Paths:
    aircraft = pd.DataFrame([vars(AIRCRAFT[kind]) for kind in flights["aircraft_type"]])
    profile = _departure if route.operation == "departure" else _arrival
    clock, flown, height, source = profile(aircraft, column(flights, "weight"))
    distances, alongs, lefts = ground_track(route)
    place = np.interp(flown, distances, alongs + 1j * lefts)
    step = np.gradient(place, axis=1)
    # Departures fan out, more so after a turn; arrivals hold the localiser.
    fan = 0.004 if route.operation == "arrival" else 0.035 if route.turn_deg else 0.02
    aside = column(flights, "stray") * fan * np.maximum(np.abs(flown - 1600) - 1600, 0)
    place = place + aside * 1j * step / np.maximum(np.abs(step), 1e-6)
    return Paths(
        flights,
        column(flights, "second") + clock,
        place.real,
        place.imag,
        height + _ENGINE_HEIGHT_M,
        np.abs(step),
        source + column(flights, "scatter_db"),
    )


def _departure(aircraft: pd.DataFrame, weight: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Steady acceleration to lift-off, then a climb that gains speed, with thrust cut back near 450 m."""
    clock = np.arange(-8.0, 280.0)
    roll, liftoff_ms = column(aircraft, "roll_m") * weight**2, column(aircraft, "speed_ms") * weight**0.5
    roll_s = 2 * roll / liftoff_ms
    airborne_s = np.maximum(clock - roll_s, 0)
    climbed = liftoff_ms * airborne_s * (1 + airborne_s / 700)
    height = climbed * column(aircraft, "climb") / weight
    thrust = np.interp(clock, [-8, 0], [-25, 0]) + np.interp(height, [400, 550], [0, -3])
    source = column(aircraft, "takeoff_db") + 10 * np.log10(weight) + thrust
    return clock, roll * np.clip(clock / roll_s, 0, 1) ** 2 + climbed, height, source


def _arrival(aircraft: pd.DataFrame, weight: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """A 3° glide that sheds speed, louder once flaps and gear are down, then reverse thrust."""
    clock = np.arange(-240.0, 36.0)
    landing_ms = 0.9 * column(aircraft, "speed_ms") * weight**0.5
    before, after = np.maximum(-clock, 0), np.maximum(clock, 0)
    to_go = landing_ms * before * (1 + before / 1500)
    flown = _TOUCHDOWN_M - to_go + landing_ms * after * (1 - after / 80)
    thrust = np.interp(to_go, [8000, 14000], [0, -3]) + np.interp(clock, [3, 8, 18, 35], [0, 6, 6, -20])
    return clock, flown, to_go * _GLIDE, column(aircraft, "approach_db") + thrust


def report_positions(rng: np.random.Generator, paths: Paths, step_s: int) -> pd.DataFrame:
    """What a receiver gives: a position every few seconds, now and then a stale or a wild one."""
    along, left, height, speed, second = (
        values[:, ::step_s].copy()
        for values in (paths.along_m, paths.left_m, paths.height_m, paths.speed_ms, paths.second)
    )
    rows, columns = np.nonzero(rng.random(along[:, 1:].shape) < _STALE_SHARE)
    for values in (along, left, height):
        values[rows, columns + 1] = values[rows, columns]
    error_m = np.where(rng.random(along.shape) < _WILD_SHARE, 15_000, 8)
    lat, lon = to_latlon(along + rng.normal(0, error_m), left + rng.normal(0, error_m))
    return pd.DataFrame(
        {
            "second": second.ravel(),
            "flight": paths.flights["flight"].to_numpy().repeat(along.shape[1]),
            "lat": lat.ravel().round(5),
            "lon": lon.ravel().round(5),
            "altitude_m": (height.ravel() + ELEVATION_M).round(),
            "speed_ms": speed.ravel().round(1),
            "on_ground": height.ravel() <= _ENGINE_HEIGHT_M,
        }
    )
