"""The hour that the clock shows twice in autumn. Rows in time order step back once within it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ingest.files.grid import Mask
from ingest.files.values.stamps import DAY, SECOND

# A log that writes an event when it ends is out of order by up to this much.
_JITTER = 180 * SECOND
# The share of steps that may go against a file's order before it has none.
_DISORDER = 0.05


def first_pass_by_line(chunks: Iterable[pd.DataFrame]) -> dict[int, bool]:
    """For each line that row order settles, whether it lies in the first of the two hours.

    The chunks are the whole file in order, with columns line, series (the point or the aircraft),
    clock (microseconds), twice (it lies in a repeated hour) and content (tells a copy from another row).
    """
    held, position = [], 0
    in_file, in_series = _Order(), _Order()
    interleaved = False
    hourly_steps = all_steps = 0
    for chunk in chunks:
        held.append(chunk.assign(position=position + np.arange(len(chunk)))[chunk["twice"]])
        position += len(chunk)
        interleaved |= _interleaved(chunk)
        steps = chunk.groupby("series")["clock"].diff().abs()
        hourly_steps += int((steps == 3600 * SECOND).sum())
        all_steps += int((steps > 0).sum())
        plain = chunk[~chunk["twice"]]
        in_file.count(plain["clock"].diff())
        in_series.count(plain.groupby("series")["clock"].diff())
    hourly = hourly_steps > all_steps / 2
    doubtful = pd.concat(held)
    settled: dict[int, bool] = {}
    for _, hour in doubtful.groupby((doubtful["clock"] + DAY // 2) // (30 * DAY)):
        unbroken = np.ptp(hour["position"].to_numpy()) == len(hour) - 1
        # With one point after another, the step back may be no more than the next point's start.
        if unbroken and (_interleaved(hour) or (interleaved and in_file.is_strict)):
            settled |= _settle(hour, in_file.direction, hourly=False)
        for _, series in hour.groupby("series"):
            if series["line"].iloc[0] not in settled:
                settled |= _settle(series, in_series.direction, hourly)
    return settled


def _interleaved(rows: pd.DataFrame) -> bool:
    return bool((rows["series"] != rows["series"].shift()).sum() > rows["series"].nunique())


class _Order:
    """Whether the rows outside the repeated hour run forwards or backwards."""

    def __init__(self) -> None:
        self._rises = self._falls = self._long_rises = self._long_falls = 0

    def count(self, steps: "pd.Series[float]") -> None:
        self._rises += int((steps > 0).sum())
        self._falls += int((steps < 0).sum())
        self._long_rises += int((steps > _JITTER).sum())
        self._long_falls += int((steps < -_JITTER).sum())

    @property
    def direction(self) -> int:
        """1 or -1, or 0 for rows in no order."""
        if self._rises >= self._falls:
            return int(self._long_falls <= _DISORDER * self._rises)
        return -int(self._long_rises <= _DISORDER * self._falls)

    @property
    def is_strict(self) -> bool:
        return bool(self._rises or self._falls) and not (
            self._long_falls if self.direction > 0 else self._long_rises
        )


def _settle(rows: pd.DataFrame, direction: int, hourly: bool) -> dict[int, bool]:
    first = _first_pass(rows[::direction], hourly) if direction else None
    return {} if first is None else dict(zip(rows["line"][::direction].tolist(), first.tolist(), strict=True))


def _first_pass(rows: pd.DataFrame, hourly: bool) -> Mask | None:
    steps = np.diff(rows["clock"].to_numpy())
    back = np.flatnonzero(steps < -_JITTER)
    if hourly and len(rows) == 2 and steps[0] == 0 and rows["content"].nunique() == 2:
        # Hourly readings: 02:00, and 02:00 again. In any other file, two rows may just share a minute.
        back = np.array([0])
    return np.arange(len(rows)) <= back[0] if len(back) == 1 else None
