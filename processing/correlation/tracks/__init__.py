"""Matching events to the tracks of a radar or an ADS-B receiver."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from noisecore.geometry import Plane, airport_plane
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.tracks.movements import derive_movements
from processing.correlation.tracks.passes import Passes
from processing.correlation.tracks.paths import Paths, aircraft_of

# Aircraft are taken a few at a time, so that working memory does not grow with the tracks.
_CHUNK_ROWS = 400_000


@dataclass(frozen=True)
class TrackedFlights:
    """All that matching needs of the tracks. `aircraft` has a row for each path; `minutes` were tracked."""

    passes: Passes
    aircraft: pd.DataFrame
    movements: pd.DataFrame
    minutes: Floats


def tracked_flights(tracks: pd.DataFrame, noises: NoiseEvents, settings: Settings) -> TrackedFlights:
    middle = tracks[["lat", "lon"]].iloc[:: 1 + len(tracks) // 10_000].median().fillna(0)
    plane, elevation_m = airport_plane(settings) or Plane(*middle), _elevation_m(tracks, settings)
    chunks = 1 + len(tracks) // _CHUNK_ROWS
    chunk = aircraft_of(tracks) % chunks
    passes: list[Passes] = []
    aircraft: list[pd.DataFrame] = []
    movements, minutes = [], []
    for index in range(chunks):
        paths = Paths.of(tracks[chunk == index], plane, elevation_m)
        found = Passes.of(paths.positions, noises, settings.correlation.max_slant_m)
        passes.append(replace(found, path=found.path + sum(map(len, aircraft))))
        aircraft.append(paths.aircraft)
        movements.append(derive_movements(paths, settings))
        minutes.append(pd.unique(paths.positions.seconds // 60) * 60)
    return TrackedFlights(
        Passes(*(np.concatenate([getattr(part, field.name) for part in passes]) for field in fields(Passes))),
        pd.concat(aircraft, ignore_index=True),
        pd.concat(movements).sort_values(["time", "flight"], ignore_index=True),
        np.concatenate(minutes),
    )


def _elevation_m(tracks: pd.DataFrame, settings: Settings) -> float:
    """As configured; else the altitude that aircraft report on the ground, if any do."""
    standing = tracks["altitude_m"][tracks["on_ground"].fillna(False)].dropna()
    if "elevation_m" in settings.airport.model_fields_set or standing.empty:
        return settings.airport.elevation_m
    return float(standing.median())
