"""Events and heartbeats from meters' logs, by the detector that a collector runs."""

import copy
from collections.abc import Iterable
from datetime import timedelta
from itertools import pairwise

import pandas as pd

from ingest.detection.recorded import LevelLog
from ingest.detection.samples import LONGEST_SPAN_S
from ingest.files import ReadError
from noisecore.errors import AeronoiseError
from noisecore.settings import Settings

# Tables, each with its kind of record.
Records = Iterable[tuple[str, pd.DataFrame]]

_SEAM = timedelta(seconds=LONGEST_SPAN_S)


class MeterLogs:
    """A file that begins where the last one ended continues it, so a flyover at the seam stays whole."""

    def __init__(self, settings: Settings) -> None:
        self._rules = settings.collector
        self._logs: dict[str, LevelLog] = {}
        self._ends: dict[str, pd.Timestamp] = {}

    def feed(self, samples: Iterable[pd.DataFrame], warnings: list[str]) -> Records:
        """One file's samples."""
        begun: set[str] = set()
        for chunk in samples:
            for key, rows in chunk.groupby("point", sort=False):
                point, times = str(key), rows["time"]
                after_another = point in self._logs and point not in begun
                if after_another and not self._continues(point, times):
                    yield from self._close(point, warnings)
                if point not in self._logs:
                    self._logs[point] = LevelLog(point, self._rules.detection_for(point))
                begun.add(point)
                self._ends[point] = times.iloc[-1]
                yield from self._logs[point].feed(rows).items()
        for point in begun:
            # A log that is too coarse or out of order shows only at its end, and must refuse this file.
            try:
                copy.deepcopy(self._logs[point]).finish()
            except AeronoiseError as error:
                raise ReadError(str(error)) from None

    def finish(self, warnings: list[str]) -> Records:
        for point in list(self._logs):
            yield from self._close(point, warnings)

    def _continues(self, point: str, times: "pd.Series[pd.Timestamp]") -> bool:
        edge = [self._ends[point], *times.iloc[:2]]
        return all(abs(later - earlier) <= _SEAM for earlier, later in pairwise(edge))

    def _close(self, point: str, warnings: list[str]) -> Records:
        log = self._logs.pop(point)
        yield from log.finish().items()
        warnings += log.notes()
