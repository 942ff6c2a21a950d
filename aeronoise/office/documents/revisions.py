"""A bulletin's record, and what changed from one revision to the next."""

from datetime import date, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from aeronoise.office.documents.bulletin_data import BulletinData
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.office.documents.record import RULES, Record, provenance, table_digests
from noisecore.archive.files import to_frame
from noisecore.archive.issued import KEPT
from noisecore.archive.store import digest
from noisecore.background import background_marks
from processing.statistics.differences import COMPARED, differences
from reports.bulletin.figures import Changes, Edition

CHANGES = "changes"
# Months that bear on the figures: those compared with, and what their weeks and their matching reach into.
_MONTHS_BEHIND = (-14, -13, -12, -11, -3, -2, -1, 0, 1)
_PRINTED = {"simulated", "organisation", "contact", "author", "author_title", "airlines"}


def new_record(data: BulletinData, issued: datetime, files: dict[str, bytes]) -> Record:
    months = [data.month.shifted(step) for step in _MONTHS_BEHIND]
    record = provenance(data.results, data.month.first, data.last, issued, files, months, complaints=True)
    configuration = record["settings"]
    # What shows on the pages, other than the figures.
    printed = [
        *(
            configuration[section]
            for section in ("airport", "periods", "validity", "runways", "routes", "pads")
        ),
        {key: configuration["documents"][key] for key in _PRINTED},
        record["attachments"],
        *background_marks(data.results.settings.map),
        *(configuration[section] for section in (*RULES, "model") if section in configuration),
    ]
    return record | {"printed": digest(printed), "figures": table_digests(data.figures.tables())}


def packed(table: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pandas(table, preserve_index=False), sink, compression="zstd")
    return bytes(sink.getvalue())


def kept_table(store: BulletinStore, revision: Revision, name: str) -> pd.DataFrame:
    return to_frame(pq.ParquetFile(pa.BufferReader(store.read_kept(revision, f"{name}.parquet"))).read())


def differences_from(
    store: BulletinStore, revision: Revision, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    return differences({name: kept_table(store, revision, name) for name in COMPARED}, tables)


def causes(before: Record, after: Record) -> Record:
    """Which records, settings and tables differ between two revisions."""
    days = {kind: _differing(before["days"].get(kind, {}), new) for kind, new in after["days"].items()}
    return {
        "records": {kind: found for kind, found in days.items() if found},
        "settings": [
            *_differing(before["settings"], after["settings"]),
            *_differing(before["attachments"], after["attachments"]),
        ],
        "tables": [name for name, value in after["figures"].items() if before["figures"].get(name) != value],
        "version_before": before["version"],
        "other_code": before["code"] != after["code"],
    }


def _differing(before: Record, after: Record) -> list[str]:
    return sorted(key for key in before.keys() | after.keys() if before.get(key) != after.get(key))


def edition(number: int, record: Record, changed_rows: pd.DataFrame | None) -> Edition:
    changes = None
    if changed_rows is not None:
        why = record["causes"]
        days = {kind: list(map(date.fromisoformat, found)) for kind, found in why["records"].items()}
        changes = Changes(
            changed_rows,
            days,
            why["settings"],
            why["tables"],
            why["version_before"],
            why.get("other_code", False),
        )
    return Edition(
        number=number,
        issued=datetime.fromisoformat(record["issued"]),
        version=record["version"],
        data=digest(record["days"]),
        settings=digest([record["settings"], record["attachments"]]),
        figures=digest(record["figures"]),
        changes=changes,
    )


def stored_edition(store: BulletinStore, revision: Revision) -> Edition:
    revised = f"{CHANGES}.parquet" in revision.record[KEPT]
    return edition(
        revision.number, revision.record, kept_table(store, revision, CHANGES) if revised else None
    )
