"""What stands behind an issued document: its data, its configuration and the checksums of its figures."""

from collections.abc import Callable, Collection
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from aeronoise.results.digests import code_digest
from aeronoise.results.queries import Results
from noisecore.archive.files import WITHDRAWN, read_files
from noisecore.archive.log import DIGEST_MODULUS, DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import checksum
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.month.inputs import REACH

Record = dict[str, Any]

# These are read whole, or are small.
_UNBOUNDED = ("calibrations", "outages", "complaints", "complaint_steps")
# A range's first week may begin in the month before, whose matching learns from the one before that.
_MONTHS_BEFORE = 2
# No section that can hold a password.
_SECTIONS = {
    *("airport", "periods", "correlation", "validity", "methods", "zones", "documents"),
    *("points", "runways", "routes", "pads", "limits", "fleet"),
}
# Recorded only where they are used, so that an airport without them sees no change of configuration.
RULES = ("gates", "corridors", "night_rules")


def table_digests(tables: dict[str, pd.DataFrame]) -> dict[str, str]:
    """Numbers go in to four places, so that the last bits of a sum make no new revision."""
    digests = {}
    for name, table in tables.items():
        text = pa.BufferOutputStream()
        if len(table):
            columns = [
                pa.array(c.to_numpy().round(4) + 0.0 if c.dtype == float else c) for _, c in table.items()
            ]
            pyarrow.csv.write_csv(pa.table(columns, names=list(table)), text)
        digests[name] = checksum(text.getvalue())
    return digests


def attachments(settings: Settings, sections: Collection[str] = ("zones", "documents")) -> dict[str, bytes]:
    """The files that the configuration names, by their keys, such as "zones.contours"."""
    return {
        f"{section}.{key}": value.read_bytes()
        for section in sections
        for key, value in getattr(settings, section)
        if isinstance(value, Path)
    }


def recorded_settings(settings: Settings) -> Record:
    """No password, and no address of mail."""
    used = [section for section in RULES if getattr(settings, section)]
    used += ["model"] * (settings.model != type(settings.model)())
    unused = {"zones": {"model"}} if settings.zones.model == "niisf" else None
    configuration = settings.model_dump(mode="json", include={*_SECTIONS, *used}, exclude=unused)
    configuration["documents"]["airlines"] = {
        code: airline.model_dump(mode="json", exclude={"email"})
        for code, airline in settings.documents.airlines.items()
        if airline.model_fields_set != {"email"}
    }
    return configuration


def provenance(
    results: Results,
    first: date,
    last: date,
    issued: datetime,
    files: dict[str, bytes],
    months: Collection[Month] = (),
    complaints: bool = False,
) -> Record:
    """All that a rebuild needs. A document adds the digests of its `figures` and of what else is `printed`.

    `months` are those that bear on the figures, if these reach further than the dates' own results do.
    """
    snapshot = results.snapshot()
    start, end = (f"{edge:%Y-%m-%d}" for edge in results.calendar.bounds(first, last))
    kinds = [kind for kind in (*REACH, *_UNBOUNDED) if "." not in kind]
    kinds = [kind for kind in kinds if complaints or not kind.startswith("complaint")]
    earliest, latest = Month.of(first).shifted(-_MONTHS_BEFORE), Month.of(last).shifted(1)

    def bears(month: Month) -> bool:
        return month in months if months else earliest <= month <= latest

    return {
        "issued": issued.astimezone(UTC).isoformat(),
        "last": last.isoformat(),
        "version": version("aeronoise"),
        "code": code_digest(),
        "settings": recorded_settings(results.settings),
        "attachments": {name: checksum(content) for name, content in files.items()},
        "days": {
            kind: {day: value for day, value in snapshot.day_digests(kind).items() if start <= day <= end}
            for kind in kinds
        },
        "rows": {kind: _rows_by_month(snapshot, kind, bears) for kind in kinds},
        "arrivals": {kind: _digests_by_month(snapshot, kind, bears) for kind in kinds},
        "withdrawn": sorted({name for kind in kinds for name in _withdrawn_imports(snapshot, kind)}),
    }


def _rows_by_month(snapshot: Snapshot, kind: str, bears: Callable[[Month], bool]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for file in _bearing(snapshot, kind, bears):
        rows[file.month] = rows.get(file.month, 0) + file.rows
    return rows


def _digests_by_month(snapshot: Snapshot, kind: str, bears: Callable[[Month], bool]) -> dict[str, int]:
    sums: dict[str, int] = {}
    for file in _bearing(snapshot, kind, bears):
        sums[file.month] = (sums.get(file.month, 0) + sum(file.days.values())) % DIGEST_MODULUS
    return sums


def _bearing(snapshot: Snapshot, kind: str, bears: Callable[[Month], bool]) -> list[DataFile]:
    files = snapshot.files(kind)
    return [file for file in files if kind in _UNBOUNDED or bears(Month(*map(int, file.month.split("-"))))]


def _withdrawn_imports(snapshot: Snapshot, kind: str) -> list[str]:
    files = snapshot.files(kind + WITHDRAWN)
    return list(read_files(snapshot.store, kind, files)["import_id"].unique()) if files else []


def reads_the_same(record: Record, other: Record) -> bool:
    return all(record[key] == other[key] for key in ("last", "figures", "printed"))
