"""As much of a file as the checks need, so that they cost little however long it is."""

from collections import Counter

import numpy as np
import pandas as pd

from ingest.files import Batch
from noisecore.records.fields import RecordKind
from noisecore.records.tables import conform

SAMPLE_ROWS = 200_000
_SAMPLE_REFUSALS = 1000


class Sample:
    """The first rows, and the points and months of all rows."""

    def __init__(self, kind: RecordKind) -> None:
        self.kind = kind
        self.points: set[str] = set()
        # Months are counted from January 1970.
        self.months: Counter[int] = Counter()
        self.first_lines: dict[int, int] = {}
        self.has_precipitation = False
        # Why rows were refused, of the first `judged` rows.
        self.reasons: list[str] = []
        self.judged = 0
        self._parts: list[pd.DataFrame] = []
        self._room = SAMPLE_ROWS

    def add(self, batch: Batch) -> None:
        rows = batch.rows
        if self.judged < _SAMPLE_REFUSALS:
            self.judged += len(rows) + len(batch.refused)
            self.reasons += batch.refused["reason"].tolist()
        if rows.empty:
            return
        if self._room > 0:
            self._parts.append(rows)
            self._room -= len(rows)
        if "point" in rows:
            self.points.update(rows["point"].dropna().unique())
        if "precipitation" in rows:
            self.has_precipitation |= bool(rows["precipitation"].notna().any())
        months = rows["time"].to_numpy(dtype="datetime64[us]").astype("datetime64[M]").astype(np.int64)
        for month, first, count in zip(
            *np.unique(months, return_index=True, return_counts=True), strict=True
        ):
            self.months[int(month)] += int(count)
            self.first_lines.setdefault(int(month), int(rows.index[first]))

    def rows(self) -> pd.DataFrame:
        """In order of time."""
        if not self._parts:
            return conform(self.kind)
        return pd.concat(self._parts, ignore_index=True).sort_values("time", kind="stable", ignore_index=True)


ALTITUDES = ("altitude_m", "pressure_altitude_m", "geometric_altitude_m")


def fullest_altitude(tracks: pd.DataFrame) -> str:
    return max(ALTITUDES, key=lambda name: tracks[name].count())
