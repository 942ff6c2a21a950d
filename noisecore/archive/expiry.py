"""Deleting a month of records through the log, with a mark that says so."""

import pandas as pd

from noisecore.archive import Archive
from noisecore.archive.files import REPEATS, WITHDRAWN
from noisecore.archive.log import DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.transaction import Transaction
from noisecore.archive.upkeep import upkeep_lock
from noisecore.records.expiry import EXPIRIES


def month_files(snapshot: Snapshot, kind: str, month: str) -> list[DataFile]:
    tables = (kind, kind + REPEATS, kind + WITHDRAWN)
    return [file for table in tables for file in snapshot.files(table) if file.month == month]


def month_span(month: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    start = pd.Timestamp(f"{month}-01", tz="UTC")
    return start, start + pd.DateOffset(months=1)


def expire_month(archive: Archive, kind: str, month: str) -> None:
    """One commit takes the files out and puts the mark in. They leave the disk as merged files do."""
    with upkeep_lock(archive):
        snapshot = archive.snapshot()
        if files := month_files(snapshot, kind, month):
            archive.require_format(2)
            mark = {"time": month_span(month)[0], "kind": kind, "deleted": pd.Timestamp.now("UTC")}
            transaction = Transaction(snapshot, archive.hashes, None)
            transaction.add(EXPIRIES.name, pd.DataFrame([mark | {"records": _records(files)}]), "retention")
            archive.log.commit(transaction.written, files)


def expired_records(snapshot: Snapshot) -> int:
    return int(snapshot.read(EXPIRIES.name)["records"].sum())


def expired_months(snapshot: Snapshot, kind: str) -> dict[str, int]:
    """UTC months, with how many records each has lost. One that has been imported again is whole."""
    if not snapshot.files(EXPIRIES.name):
        return {}
    marks = snapshot.read(EXPIRIES.name)
    marks = marks[marks["kind"] == kind]
    most = marks.groupby(marks["time"].dt.strftime("%Y-%m"))["records"].max()
    lost = {
        str(month): int(had) - _records(month_files(snapshot, kind, str(month)))
        for month, had in most.items()
    }
    return {month: count for month, count in lost.items() if count > 0}


def _records(files: list[DataFile]) -> int:
    return sum(file.rows for file in files if not file.table.endswith(REPEATS))
