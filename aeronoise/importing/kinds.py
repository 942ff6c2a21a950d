"""What can be imported, and how the rows of each kind become records."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from ingest.files.errors import ReadError
from noisecore.errors import AeronoiseError, UsageError
from noisecore.records import KINDS
from noisecore.records.complaints import INTAKE
from noisecore.records.fields import POINT, Field, RecordKind
from noisecore.settings import Settings

LEVELS = RecordKind(
    "levels",
    "One sample of a meter's log",
    key=("point", "time"),
    fields=(
        POINT,
        Field("time", "time", "Time of the sample", required=True),
        # No range: the detector reports a level that is absurd as a fault of the meter.
        Field("level", "number", "A-weighted sound level", required=True, unit="dBA"),
    ),
)


@dataclass(frozen=True)
class ImportKind:
    read_as: RecordKind
    # The kinds of record that it leaves in the archive.
    stores: tuple[str, ...]
    # Its rows hold personal details.
    private: bool = False


IMPORT_KINDS = {
    **{
        name: ImportKind(KINDS[name], (name,))
        for name in ("events", "movements", "tracks", "weather", "outages", "calibrations", "heartbeats")
    },
    "levels": ImportKind(LEVELS, ("events", "heartbeats", "calibrations")),
    "complaints": ImportKind(INTAKE, ("complaints",), private=True),
}


def import_kind(name: str) -> ImportKind:
    if name not in IMPORT_KINDS:
        nearest = difflib.get_close_matches(name.lower(), list(IMPORT_KINDS), n=1)
        mend = f"did you mean {nearest[0]}?" if nearest else f"choose one of {', '.join(IMPORT_KINDS)}"
        raise UsageError(f'"{name}" is not a kind of record to import; {mend}')
    return IMPORT_KINDS[name]


def detected(
    samples: Iterable[pd.DataFrame], settings: Settings, warnings: list[str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Events and heartbeats from a meter's log, by the detector that a collector runs."""
    from ingest.detection.recorded import LevelLog

    logs: dict[str, LevelLog] = {}
    try:
        for chunk in samples:
            for point, rows in chunk.groupby("point", sort=False):
                name = str(point)
                if name not in logs:
                    logs[name] = LevelLog(name, settings.collector.detection_for(name))
                yield from logs[name].feed(rows[["time", "level"]]).items()
        for log in logs.values():
            yield from log.finish().items()
            warnings += log.notes()
    except AeronoiseError as error:
        raise ReadError(str(error)) from None
