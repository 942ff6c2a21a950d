"""Points and years that the archive does not know."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from aeronoise.office.importing.checks.sample import Sample
from ingest.files.errors import listed
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import read_checked
from noisecore.language import msg, msg_plural
from noisecore.settings import Settings

_FILES_SEARCHED = 40
_DATED = ("events", "heartbeats", "movements", "tracks", "weather")
# A slip in the year moves a row by 12 months, less the length of the file.
_STRAY_MONTHS = 10
_STRAY_SHARE = 0.05
_FAR_MONTHS = 60
_FAR_FROM_ARCHIVE_MONTHS = 24


class Strangers:
    def __init__(self, settings: Settings, snapshot: Snapshot) -> None:
        self._store = snapshot.store
        self._points = {point.id for point in settings.points}
        files = [*snapshot.files("events"), *snapshot.files("heartbeats")]
        self._unsearched = sorted(files, key=lambda file: (file.table == "events", file.end))[
            -_FILES_SEARCHED:
        ]
        months = sorted({file.month for table in _DATED for file in snapshot.files(table)})
        self._months = np.array(months, dtype="datetime64[M]").astype(np.int64)

    def points(self, sample: Sample) -> Iterator[str]:
        while sample.points - self._points and self._unsearched:
            file = self._unsearched.pop()
            content = pa.BufferReader(read_checked(self._store, file.path, file.sha256))
            self._points.update(pq.ParquetFile(content).read(["point"])["point"].unique().to_pylist())
        # Where no point is known yet, every one is new.
        if self._points and (new := sorted(sample.points - self._points)):
            yield msg_plural(
                "{names} is a new point: the configuration and the archive's latest records have {known}",
                "{names} are new points: the configuration and the archive's latest records have {known}",
                len(new),
                names=listed(new, 8),
                known=listed(sorted(self._points), 8),
            )

    def years(self, sample: Sample) -> Iterator[str]:
        if not sample.months:
            return
        months = np.array(sorted(sample.months))
        runs = np.split(months, np.flatnonzero(np.diff(months) >= _STRAY_MONTHS) + 1)
        counts = [sum(sample.months[month] for month in run.tolist()) for run in runs]
        most, main = max(zip(counts, runs, strict=True), key=lambda each: (each[0], each[1][0]))
        strays = [
            (count, int(run[0]))
            for count, run in zip(counts, runs, strict=True)
            if run is not main
            and (count <= max(_STRAY_SHARE * most, most > 2) or _apart(run, main) > _FAR_MONTHS)
        ]
        for count, month in strays[:3]:
            yield msg_plural(
                "{count} row is dated {year}, far from the rest of the file ({usual}); see line {line}",
                "{count} rows are dated {year}, far from the rest of the file ({usual}); see line {line}",
                count,
                year=_years(np.array([month])),
                usual=_years(main),
                line=sample.first_lines[month],
            )
        if len(self._months) and _apart(main, self._months) > _FAR_FROM_ARCHIVE_MONTHS:
            yield msg(
                "it is dated {year}, far from the archive's other records ({usual}); check the year",
                year=_years(main),
                usual=_years(self._months),
            )


def _apart(months: np.ndarray, others: np.ndarray) -> int:
    return int(np.abs(months[:, None] - others).min())


def _years(months: np.ndarray) -> str:
    return "–".join(dict.fromkeys(str(1970 + month // 12) for month in (months[0], months[-1])))
