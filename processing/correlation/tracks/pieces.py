"""A month of positions taken a piece at a time, so that memory does not grow with the tracks."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.records.flights import TRACKS
from noisecore.records.tables import conform
from processing.correlation.common.arrays import Floats, Mask
from processing.correlation.tracks.paths import APART_S, aircraft_of, by_aircraft

# A table of positions, or what reads one from its start, in consecutive spans of time.
TrackRecords = pd.DataFrame | Callable[[], Iterable[pd.DataFrame]]

# Each piece finds the runway's altitude for itself, so none may be small, the last included.
PIECE_ROWS, _LAST_SHARE = 150_000, 0.25
# A transponder that is never off, as on a mast, must not hold its positions back for ever.
_LONGEST_S = 86400


def in_pieces(records: TrackRecords, behind_s: Mapping[str, float]) -> Iterator[pd.DataFrame]:
    """At least one piece, and no flight is cut between two. The times of some imports are put forward."""
    held: list[pd.DataFrame] = []
    spare = int(_LAST_SHARE * PIECE_ROWS)
    for span in _spans(records):
        if span.empty:
            continue
        read_to = span["time"].iloc[-1].timestamp() + min([0, *behind_s.values()])
        held.append(_put_forward(span.filter([*TRACKS.names, "import_id"]), behind_s))
        del span
        if sum(map(len, held)) >= PIECE_ROWS + spare:
            held = [pd.concat(held, ignore_index=True)]
            if (over := _over(held[0], read_to, spare)).sum() >= spare:
                held.append(held[0][~over])
                yield held.pop(0)[over]
    yield pd.concat(held, ignore_index=True) if held else conform(TRACKS)


def _spans(records: TrackRecords) -> Iterable[pd.DataFrame]:
    if not isinstance(records, pd.DataFrame):
        return records()
    if len(records) <= PIECE_ROWS:
        return [records]
    tracks, step = records.sort_values("time", kind="stable"), PIECE_ROWS // 2
    return (tracks.iloc[first : first + step] for first in range(0, len(tracks), step))


def _put_forward(tracks: pd.DataFrame, behind_s: Mapping[str, float]) -> pd.DataFrame:
    if not behind_s:
        return tracks
    behind = pd.to_timedelta(tracks["import_id"].map(behind_s).astype(float).fillna(0), unit="s")
    return tracks.assign(time=tracks["time"] + behind.dt.as_unit("us"))


def _over(tracks: pd.DataFrame, read_to: float, spare: int) -> Mask:
    """The positions of flights that nothing after `read_to` can continue. At least `spare` are left."""
    aircraft, seconds = aircraft_of(tracks), epoch_seconds(tracks["time"])
    order = by_aircraft(aircraft, seconds)
    times: Floats = seconds[order]
    last = np.flatnonzero(np.append((np.diff(aircraft[order]) != 0) | (np.diff(times) > APART_S), True))
    until = min(read_to - APART_S, np.partition(seconds, -spare)[-spare])
    over = seconds < until - _LONGEST_S
    over[order] |= np.repeat(times[last] < until, np.diff(last, prepend=-1))
    return np.asarray(over)
