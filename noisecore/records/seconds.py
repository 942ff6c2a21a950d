"""Between blocks of the time history and tables with a row for each second."""

from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from noisecore.records.history import BANDS_HZ, HISTORY, SPECTRA, band_index
from noisecore.records.packing import pack, unpack_all
from noisecore.records.tables import conform

# An overloaded reading is the least that the level was. Under any other fault it says nothing.
OVERLOAD = "overload"
_SECOND = np.timedelta64(1, "s")


class Spectrogram(NamedTuple):
    """`levels[band, second]`, unweighted, in dB. The seconds are consecutive; one not kept is NaN."""

    times: pd.DatetimeIndex
    hz: NDArray[np.float64]
    levels: NDArray[np.float64]


def seconds_of(
    blocks: pd.DataFrame, start: datetime | None = None, end: datetime | None = None
) -> pd.DataFrame:
    """A row for each kept second of `history` records, by point and time. A missing second has none.

    `level` and `laeq` are empty under a `fault` other than an overload; `reading` is what the meter said.
    Where blocks overlap, the one received last holds.
    """
    blocks = _by_arrival(blocks)
    readings, counts = unpack_all(blocks["levels"].tolist())
    owner, times = _spread(blocks, counts)
    laeq = readings.copy()
    given = blocks["laeq"].notna().to_numpy()
    laeq[given[owner]] = unpack_all(blocks["laeq"][given].tolist())[0]
    rows = _latest(blocks, owner, times, ~np.isnan(readings) & _within(times, start, end))
    owner, readings, laeq = owner[rows], readings[rows], laeq[rows]
    sound = (blocks["fault"].isna() | (blocks["fault"] == OVERLOAD)).to_numpy()[owner]
    return pd.DataFrame(
        {
            "point": blocks["point"].array.take(owner),
            "time": pd.DatetimeIndex(times[rows], tz="UTC"),
            "level": np.where(sound, readings, np.nan),
            "laeq": np.where(sound, np.where(np.isnan(laeq), readings, laeq), np.nan),
            "fault": blocks["fault"].array.take(owner),
            "reading": readings,
        }
    )


def levels_from(blocks: pd.DataFrame, origin_s: int, length: int) -> NDArray[np.float32]:
    """One point's level in each of so many seconds. NaN where none was kept, and under any fault.

    Where blocks overlap, the one received last holds.
    """
    blocks = _by_arrival(blocks)
    readings, counts = unpack_all(blocks["levels"].tolist())
    starts = blocks["time"].to_numpy(dtype="datetime64[us]").astype("datetime64[s]").astype(np.int64)
    place = np.arange(len(readings)) + np.repeat(starts - origin_s - np.cumsum(counts) + counts, counts)
    kept = ~np.isnan(readings) & (place >= 0) & (place < length)
    readings[np.repeat(blocks["fault"].notna().to_numpy(), counts)] = np.nan
    levels = np.full(length, np.nan, dtype=np.float32)
    levels[place[kept]] = readings[kept]
    return levels


def bands_of(
    blocks: pd.DataFrame, start: datetime | None = None, end: datetime | None = None
) -> tuple[pd.DataFrame, NDArray[np.float64]]:
    """The `point` and `time` of each kept second of `spectra` records, and its row of all BANDS_HZ."""
    blocks = _by_arrival(blocks)
    values, counts = unpack_all(blocks["levels"].tolist())
    widths = blocks["bands"].to_numpy(dtype=np.int64)
    owner, times = _spread(blocks, counts // widths)
    lowest = band_index(blocks["lowest_hz"].to_numpy())[owner, None]
    places = np.arange(len(BANDS_HZ))
    levels = np.full((len(owner), len(BANDS_HZ)), np.nan)
    levels[(places >= lowest) & (places < lowest + widths[owner, None])] = values
    rows = _latest(blocks, owner, times, ~np.isnan(levels).all(axis=1) & _within(times, start, end))
    index = {
        "point": blocks["point"].array.take(owner[rows]),
        "time": pd.DatetimeIndex(times[rows], tz="UTC"),
    }
    return pd.DataFrame(index), levels[rows]


def spectrogram_of(blocks: pd.DataFrame, start: datetime, end: datetime) -> Spectrogram | None:
    """One point's `spectra` records within a span, cut to the bands and seconds that were kept."""
    index, levels = bands_of(blocks, start, end)
    if index.empty:
        return None
    times = pd.date_range(index["time"].min(), index["time"].max(), freq="s", unit="us")
    present = np.flatnonzero(~np.isnan(levels).all(axis=0))
    bands = slice(present[0], present[-1] + 1)
    matrix = np.full((len(BANDS_HZ), len(times)), np.nan)
    matrix[:, times.searchsorted(index["time"])] = levels.T
    return Spectrogram(times, np.array(BANDS_HZ, dtype=float)[bands], matrix[bands])


def history_blocks(point: str, start: datetime, levels: ArrayLike) -> pd.DataFrame:
    """`history` records of the levels of consecutive seconds, NaN where there is none."""
    return conform(HISTORY, _blocks(point, start, np.asarray(levels, dtype=float)))


def spectra_blocks(point: str, start: datetime, lowest_hz: float, levels: ArrayLike) -> pd.DataFrame:
    """`spectra` records of `levels[band, second]`, whose bands are consecutive third octaves."""
    by_second = np.asarray(levels, dtype=float).T
    blocks = _blocks(point, start, by_second)
    return conform(SPECTRA, blocks.assign(lowest_hz=lowest_hz, bands=by_second.shape[1]))


def _blocks(point: str, start: datetime, levels: NDArray[np.float64]) -> pd.DataFrame:
    first = int(start.timestamp())
    cuts = [0, *range(60 - first % 60, len(levels), 60)]
    parts = zip(cuts, np.split(levels, cuts[1:]), strict=True)
    packed = {first + cut: pack(part) for cut, part in parts if not np.isnan(part).all()}
    times = pd.to_datetime(list(packed), unit="s", utc=True)
    return pd.DataFrame({"point": point, "time": times, "levels": list(packed.values())})


def _by_arrival(blocks: pd.DataFrame) -> pd.DataFrame:
    return blocks.sort_values("received", kind="stable") if "received" in blocks else blocks


def _spread(blocks: pd.DataFrame, counts: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """For each second, its block and its time."""
    owner = np.repeat(np.arange(len(blocks)), counts)
    starts = blocks["time"].to_numpy(dtype="datetime64[us]").astype("datetime64[s]")
    places = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    return owner, (starts[owner] + places * _SECOND).astype("datetime64[us]")


def _within(times: NDArray[Any], start: datetime | None, end: datetime | None) -> NDArray[np.bool_]:
    stamps = times.astype(np.int64)
    low = -np.inf if start is None else round(start.timestamp() * 1e6)
    high = np.inf if end is None else round(end.timestamp() * 1e6)
    return np.asarray((stamps >= low) & (stamps < high))


def _latest(
    blocks: pd.DataFrame, owner: NDArray[np.int64], times: NDArray[Any], wanted: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """The wanted seconds in order of point and time, each from the last block that has it."""
    rows = np.flatnonzero(wanted)
    points = pd.factorize(blocks["point"], sort=True)[0][owner[rows]]
    keys = points * 2**40 + times[rows].astype("datetime64[s]").astype(np.int64)
    order = np.argsort(keys, kind="stable")
    return np.asarray(rows[order][np.diff(keys[order], append=-1) != 0])
