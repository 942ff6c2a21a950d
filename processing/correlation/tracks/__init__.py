"""Matching events to the tracks of a radar or an ADS-B receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from noisecore.geometry import Plane, airport_plane
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints
from processing.correlation.common.flights import link
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.guess import SOUND_MS
from processing.correlation.tracks.heights import with_heights
from processing.correlation.tracks.movements import derive_movements
from processing.correlation.tracks.passes import Passes
from processing.correlation.tracks.paths import Paths
from processing.correlation.tracks.pieces import TrackRecords, in_pieces
from processing.prediction.doc29.passes import Tracks, reach_m


@dataclass(frozen=True)
class TrackedFlights:
    """All that matching needs of the tracks. `aircraft` has a row for each path; `minutes` were tracked."""

    passes: Passes
    aircraft: pd.DataFrame
    movements: pd.DataFrame
    minutes: Floats
    tracks: Tracks

    def without_positions(self) -> "TrackedFlights":
        """They take most of the memory, and serve only to predict levels."""
        none = np.zeros(0)
        return replace(self, tracks=Tracks.of(0, none.astype(np.int64), none, none, none, none, none))


def tracked_flights(
    tracks: TrackRecords,
    noises: NoiseEvents,
    settings: Settings,
    weather: pd.DataFrame | None = None,
    behind_s: Mapping[str, float] | None = None,
) -> TrackedFlights:
    """`behind_s` is how far the times of some imports are to be put forward."""
    plane = airport_plane(settings)
    passes: list[Passes] = []
    aircraft: list[pd.DataFrame] = []
    movements, minutes, flown = [], [], []
    for piece in in_pieces(tracks, behind_s or {}):
        plane = plane or Plane(*piece[["lat", "lon"]].iloc[:: 1 + len(piece) // 10_000].median().fillna(0))
        paths = Paths.of(with_heights(piece, weather, plane, settings), plane)
        found = Passes.of(paths.positions, noises, settings.correlation.max_slant_m)
        passes.append(replace(found, path=found.path + sum(map(len, aircraft))))
        imports = piece["import_id"].array.take(paths.positions.first_rows) if "import_id" in piece else None
        aircraft.append(paths.aircraft.assign(import_id=imports))
        flown.append(_flown(paths, found))
        movements.append(derive_movements(paths, settings))
        minutes.append(pd.unique(paths.positions.seconds // 60) * 60)
    return TrackedFlights(
        Passes(*(np.concatenate([getattr(part, field.name) for part in passes]) for field in fields(Passes))),
        pd.concat(aircraft, ignore_index=True),
        pd.concat(movements).sort_values(["time", "flight"], ignore_index=True),
        np.concatenate(minutes),
        Tracks.joined(flown),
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


def _flown(paths: Paths, passes: Passes) -> Tracks:
    """The stretches of the paths from which a level can be predicted."""
    every, count = paths.positions, len(paths.aircraft)
    every, passes = every.where(~np.isnan(every.height)), passes.take(np.flatnonzero(passes.measured))
    along = np.cumsum(np.append(0, every.legs_m))[: len(every)]
    first, last = np.full(count, np.inf), np.full(count, -np.inf)
    if len(passes):
        # One axis holds all paths, each in an age of its own.
        after = np.searchsorted(
            every.path * 1e10 + every.seconds, passes.path * 1e10 + passes.heard - passes.slant_m / SOUND_MS
        )
        reach = reach_m(passes.slant_m)
        np.minimum.at(first, passes.path, along[(after - 1).clip(min=0)] - reach)
        np.maximum.at(last, passes.path, along[after.clip(max=len(every) - 1)] + reach)
    # With the positions on both sides of the stretch, however long a leg is.
    before, beyond = np.append(along[:1], along[:-1]), np.append(along[1:], along[-1:])
    kept = every.where((beyond >= first[every.path]) & (before <= last[every.path]))
    return Tracks.of(count, kept.path, kept.seconds, kept.x, kept.y, kept.height, kept.speed)
