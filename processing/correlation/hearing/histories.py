"""From the archive's histories and spectra to each event's features."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import numpy as np
import pandas as pd
import scipy

from noisecore.periods import epoch_seconds
from noisecore.records.history import LONGEST_BLOCK_S, band_index
from noisecore.records.seconds import bands_of, levels_from
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.hearing.features import (
    A_WEIGHTING_DB,
    BANDS_HZ,
    FEATURES,
    OF_HISTORY,
    Passages,
    history_features,
    spectrum_features,
)

Reader = Callable[[str, datetime, datetime], pd.DataFrame]

_REACH_S, _PEAK_WITHIN_S, _BEYOND_DURATION_S = 90, 2, 3
# A history whose maximum is this far from the event's is of some other sound.
_SAME_PEAK_DB = 6
_HUMP_DB, _HUMP_SMOOTHING_S, _HUMP_APART_S, _SAME_HUMP_S = 1.5, 5, 10, 6
# So many days are unpacked at a time, which bounds the memory.
_CHUNK_S = 4 * 86400
_OF_LEVELS = ["point", "time", "levels", "fault", "received"]


@dataclass(frozen=True)
class Acoustics:
    """A row for each event, NaN where nothing was kept.

    `humps` and `span_s` are as in `NoiseEvents`. `kept` says that the point has a history about then, even if
    it does not show the event.
    """

    features: Floats
    humps: Floats
    span_s: Floats
    kept: Mask

    @classmethod
    def of(cls, events: pd.DataFrame, read: Reader) -> Self | None:
        """None if no event has a history. `events` are timed by their points' own clocks."""
        seconds, found = np.floor(epoch_seconds(events["time"])).astype(np.int64), None
        chunk, margin = seconds // _CHUNK_S, timedelta(seconds=_REACH_S + _PEAK_WITHIN_S + 1)
        for number in np.unique(chunk):
            rows = np.flatnonzero(chunk == number)
            times = events["time"].iloc[rows]
            span = times.min() - margin - timedelta(seconds=LONGEST_BLOCK_S), times.max() + margin
            if (history := read("history", *span)).empty:
                continue
            count, spectra = len(events), read("spectra", *span)
            found = found or cls(
                np.full((count, len(FEATURES)), np.nan),
                np.full((count, 2, 2), np.nan),
                np.full((count, 2), np.nan),
                np.zeros(count, dtype=bool),
            )
            own = events["point"].iloc[rows].to_frame().groupby("point").indices
            sizes = events[["lamax", "duration"]].iloc[rows].to_numpy(dtype=float).T
            for point, blocks in history.filter(_OF_LEVELS).groupby("point"):
                if point in own:
                    these, bands = (
                        rows[own[point]],
                        spectra[spectra["point"] == point] if len(spectra) else spectra,
                    )
                    found._fill(these, seconds[these], sizes[:, own[point]], blocks, bands)
        return found if found and found.kept.any() else None

    @property
    def timbre(self) -> Floats:
        """The features that tell of the loudest source. The shape of two humps is that of neither."""
        timbre = self.features.copy()
        timbre[np.isfinite(self.humps).any(axis=(1, 2)), : len(OF_HISTORY)] = np.nan
        return timbre

    def _fill(
        self, rows: Ints, at: Ints, sizes: Floats, history: pd.DataFrame, spectra: pd.DataFrame
    ) -> None:
        """One point's events. `sizes` are their maximum levels and their durations."""
        origin = at.min() - _REACH_S - _PEAK_WITHIN_S
        level = levels_from(_near(history, at), origin, at.max() + _REACH_S + _PEAK_WITHIN_S + 1 - origin)
        near = (at - origin)[:, None] + np.arange(-_PEAK_WITHIN_S, _PEAK_WITHIN_S + 1)
        peak = near[np.arange(len(at)), np.nan_to_num(level[near], nan=-np.inf).argmax(axis=1)]
        windows = np.lib.stride_tricks.sliding_window_view(level, 2 * _REACH_S + 1)[peak - _REACH_S]
        self.kept[rows] = ~np.isnan(windows).all(axis=1)

        # Beyond its duration a faint event's span would run on into the background.
        reach_s = np.nan_to_num(sizes[1] + _BEYOND_DURATION_S, nan=_REACH_S)
        beyond = np.abs(np.arange(-_REACH_S, _REACH_S + 1)) > reach_s[:, None]
        first, last = Passages.edges(windows, np.full(len(at), _REACH_S), beyond)
        whole = ~np.isnan(level[peak - _REACH_S + first] + level[peak - _REACH_S + last])
        shown = whole & (np.abs(level[peak] - sizes[0]) <= _SAME_PEAK_DB)
        if not shown.any():
            return
        rows, first, last, peak = rows[shown], first[shown], last[shown], peak[shown]
        passages = Passages(last - first + 1)
        second = (peak - _REACH_S + first)[passages.event] + passages.second
        self.features[rows, : len(OF_HISTORY)] = history_features(passages, level[second].astype(float))
        self.span_s[rows] = np.column_stack([first, last]) - _REACH_S
        humps = _humps(windows[shown], first, last)
        # A meter that splits at a shallow dip has made an event of the hump already.
        hump_at, maxima = at[shown, None] + humps[..., 0], np.sort(at)
        before, through = np.searchsorted(maxima, [hump_at - _SAME_HUMP_S, hump_at + _SAME_HUMP_S])
        self.humps[rows] = np.where((before == through)[..., None], humps, np.nan)
        if len(spectra):
            self._fill_spectra(rows, passages, second, origin, spectra)

    def _fill_spectra(
        self, rows: Ints, passages: Passages, second: Ints, origin: int, spectra: pd.DataFrame
    ) -> None:
        index, bands = bands_of(spectra)
        bands = (bands[:, band_index(BANDS_HZ)] + A_WEIGHTING_DB).astype(np.float32)
        row_of = np.full(second.max() + 1, -1)
        place, inside = _places(index["time"], origin, len(row_of))
        row_of[place] = np.where(np.isnan(bands).any(axis=1), -1, np.arange(len(bands)))[inside]
        row = row_of[second]
        counts = np.bincount(passages.event[row >= 0], minlength=len(rows))
        if (enough := 2 * counts > passages.lengths).any():
            taken = bands[row[(row >= 0) & enough[passages.event]]]
            self.features[rows[enough], len(OF_HISTORY) :] = spectrum_features(
                Passages(counts[enough]), taken
            )


def _near(history: pd.DataFrame, at: Ints) -> pd.DataFrame:
    """Most of a day's blocks hold no event, and need no unpacking. A block has no more seconds than signs."""
    start, reach_s = epoch_seconds(history["time"]), _REACH_S + _PEAK_WITHIN_S + 1
    end = start + history["levels"].str.len().to_numpy()
    before, through = np.searchsorted(np.sort(at), [start - reach_s, end + reach_s])
    return history.iloc[np.flatnonzero(before < through)]


def _places(times: "pd.Series[pd.Timestamp]", origin: int, length: int) -> tuple[Ints, Mask]:
    place = np.rint(epoch_seconds(times)).astype(np.int64) - origin
    inside = (place >= 0) & (place < length)
    return place[inside], inside


def _humps(windows: Floats, first: Ints, last: Ints) -> Floats:
    """On each side of the maximum, where the level, smoothed of turbulence, rises again the most."""
    smooth = scipy.ndimage.uniform_filter1d(np.nan_to_num(windows), _HUMP_SMOOTHING_S)
    rows, humps = np.arange(len(smooth)), np.full((len(smooth), 2, 2), np.nan)
    # Outwards from just past the maximum, where smoothing may have moved it.
    for side, (step, reach) in enumerate(((-1, _REACH_S - first), (1, last - _REACH_S))):
        outwards = smooth[:, _REACH_S + 2 * step :: step]
        rise = outwards - np.minimum.accumulate(outwards, axis=1)
        rise[np.arange(rise.shape[1]) + 2 >= reach[:, None]] = 0
        at = rise.argmax(axis=1)
        found = (rise[rows, at] >= _HUMP_DB) & (at + 2 >= _HUMP_APART_S)
        lower_db = np.maximum(smooth[:, _REACH_S] - outwards[rows, at], 0)
        humps[found, side] = np.column_stack([step * (at + 2), lower_db])[found]
    return humps
