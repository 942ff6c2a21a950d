"""Matching events to the tracks of a radar or an ADS-B receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from noisecore.frames import release_memory
from noisecore.geometry import Plane, airport_plane
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints
from processing.correlation.common.flights import link
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.tracks.flown import Flown
from processing.correlation.tracks.heights import with_heights
from processing.correlation.tracks.movements import derive_movements
from processing.correlation.tracks.passes import Passes
from processing.correlation.tracks.paths import Paths
from processing.correlation.tracks.pieces import TrackRecords, in_pieces


@dataclass(frozen=True)
class TrackedFlights:
    """All that matching needs of the tracks. `aircraft` has a row for each path; `minutes` were tracked."""

    passes: Passes
    aircraft: pd.DataFrame
    movements: pd.DataFrame
    minutes: Floats
    flown: list[Flown]


def tracked_flights(
    tracks: TrackRecords,
    noises: NoiseEvents,
    settings: Settings,
    weather: pd.DataFrame | None = None,
    behind_s: Mapping[str, float] | None = None,
) -> TrackedFlights:
    """`behind_s` is how far the times of some imports are to be put forward."""
    plane = airport_plane(settings)
    parts: list[TrackedFlights] = []
    for piece in in_pieces(tracks, behind_s or {}):
        plane = plane or Plane(*piece[["lat", "lon"]].iloc[:: 1 + len(piece) // 10_000].median().fillna(0))
        parts.append(_of_piece(with_heights(piece, weather, plane, settings), plane, noises, settings))
        del piece
    firsts = np.cumsum([0, *(len(part.aircraft) for part in parts)])
    passes = [
        replace(part.passes, path=part.passes.path + first)
        for part, first in zip(parts, firsts, strict=False)
    ]
    release_memory()
    return TrackedFlights(
        Passes(*(np.concatenate([getattr(part, field.name) for part in passes]) for field in fields(Passes))),
        pd.concat([part.aircraft for part in parts], ignore_index=True),
        pd.concat([part.movements for part in parts]).sort_values(["time", "flight"], ignore_index=True),
        np.concatenate([part.minutes for part in parts]),
        [each for part in parts for each in part.flown],
    )


def _of_piece(tracks: pd.DataFrame, plane: Plane, noises: NoiseEvents, settings: Settings) -> TrackedFlights:
    paths = Paths.of(tracks, plane)
    passes = Passes.of(paths.positions, noises, settings.correlation.max_slant_m)
    imports = tracks["import_id"].array.take(paths.positions.first_rows) if "import_id" in tracks else None
    return TrackedFlights(
        passes,
        paths.aircraft.assign(import_id=imports),
        derive_movements(paths, settings),
        pd.unique(paths.positions.seconds // 60) * 60,
        [Flown.of(paths.positions, len(paths.aircraft), passes)],
    )


def with_overflights(listed: pd.DataFrame, tracked: TrackedFlights) -> tuple[pd.DataFrame, Ints]:
    """The movements followed by the tracked aircraft that made none, and each pass's row among them."""
    passes = tracked.passes
    callsigns = tracked.aircraft["flight"].iloc[passes.path]
    row = link(callsigns, passes.heard, listed.assign(flight=listed["callsign"]))
    passing, extra = np.unique(passes.path[row < 0], return_inverse=True)
    row[row < 0] = len(listed) + extra
    return pd.concat(
        [listed, conform(KINDS["movements"], tracked.aircraft.iloc[passing])], ignore_index=True
    ), row
