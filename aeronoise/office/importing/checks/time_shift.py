"""Times that fit the archive's other records only when they are moved by whole hours.

A point hears each departure, or each arrival, at much the same delay. So the counts of pairs of an event
and a movement, by the time between them, have a sharp peak: near zero if both clocks agree.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeronoise.office.importing.checks.sample import fullest_altitude
from noisecore.archive.snapshot import Snapshot

COMPARED = ("movements", "events", "tracks")

_BIN_S = 30
_BINS_AN_HOUR = 3600 // _BIN_S
_HOURS = np.arange(-14, 15)
_MARGIN = pd.Timedelta(hours=15)
_SPAN = pd.Timedelta(days=3)
# In bins: the width of a peak, the longest delay, and the reach of the level that a peak stands on.
_PEAK, _DELAY, _AROUND = 3, 12, 60
_FEWEST_PAIRS = 5
# Log-likelihood ratios: what chance gives a series, and what convinces.
_CHANCE, _CONVINCING = 2, 7
_MOST_SERIES = 30
_MOST_ROWS_READ = 1_500_000


def fitting_shift(kind: str, rows: pd.DataFrame, snapshot: Snapshot) -> tuple[int, str] | None:
    """The hours to add to the rows' times, and the kind of record that they then fit."""
    own = _instants(kind, rows)
    for other in COMPARED:
        if other == kind or (start := _first_in_common(own, snapshot, other)) is None:
            continue
        compared = own[own["time"].between(start, start + _SPAN)]
        window = start - _MARGIN, compared["time"].max() + _MARGIN
        if sum(file.rows for file in snapshot.files(other, *window)) > _MOST_ROWS_READ:
            continue
        scores = _scores(compared, _instants(other, snapshot.read(other, *window)), *window)
        second, best = np.sort(scores)[-2:]
        if best >= _CONVINCING and best >= 2 * second:
            hours = int(_HOURS[scores.argmax()])
            return (hours, other) if hours else None
    return None


def _first_in_common(own: pd.DataFrame, snapshot: Snapshot, other: str) -> pd.Timestamp | None:
    """The first time on a day of which the archive has the other records, or else beside such a day."""
    days = np.array(list(snapshot.day_digests(other)), dtype="datetime64[D]")
    own_days = own["time"].to_numpy(dtype="datetime64[us]").astype("datetime64[D]")
    for near in (days, np.r_[days - 1, days + 1]):
        if (shared := np.isin(own_days, near)).any():
            first: pd.Timestamp = own["time"][shared].min()
            return first
    return None


def _instants(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Times, each in a series within which the delay is much the same."""
    if kind != "tracks":
        return pd.DataFrame(
            {"time": rows["time"], "series": rows["point" if kind == "events" else "operation"]}
        )
    altitude = fullest_altitude(rows)
    flying = rows[~rows["on_ground"].fillna(False).astype(bool)]
    aircraft = flying["icao24"].fillna(flying["flight"])
    after_gap = flying["time"].groupby(aircraft).diff() > pd.Timedelta(minutes=10)
    flights = flying[["time", altitude]].groupby([aircraft, after_gap.groupby(aircraft).cumsum()])
    first, last = flights.first(), flights.last()
    # A track's lower end is the one at the runway.
    lands = last[altitude] < first[altitude]
    return pd.DataFrame({"time": last["time"].where(lands, first["time"]), "series": lands}).reset_index(
        drop=True
    )


def _scores(
    own: pd.DataFrame, other: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp
) -> NDArray[np.float64]:
    """For each shift, how far the best peaks stand above chance."""
    size = 1 << int((end - start).total_seconds() // _BIN_S).bit_length()

    def spectra(instants: pd.DataFrame) -> Iterator[NDArray[np.complex128]]:
        bins = ((instants["time"] - start).dt.total_seconds() // _BIN_S).astype(int)
        for series in instants["series"].value_counts().index[:_MOST_SERIES]:
            yield np.fft.rfft(np.bincount(np.unique(bins[instants["series"] == series]), minlength=size))

    lags = _HOURS[:, None] * _BINS_AN_HOUR + np.arange(-_AROUND, _AROUND + 1)
    scores = np.zeros(len(_HOURS))
    for ours, theirs in product(spectra(own), spectra(other)):
        pairs = np.fft.irfft(ours.conj() * theirs, size).round()
        counts = sum(pairs[lags + offset - _PEAK // 2] for offset in range(_PEAK)) + np.zeros(lags.shape)
        usual = np.maximum(counts.mean(axis=1), 0.3)
        peak = np.maximum(counts[:, _AROUND - _DELAY : _AROUND + _DELAY + 1].max(axis=1), usual)
        evidence = peak * np.log(peak / usual) - (peak - usual)
        scores += np.where(peak >= _FEWEST_PAIRS, np.maximum(evidence - _CHANCE, 0), 0)
    return scores
