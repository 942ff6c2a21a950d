"""Work that replaces data files: merging small ones, and withdrawing an import."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd
from filelock import FileLock, Timeout

from noisecore.archive import Archive
from noisecore.archive.files import REPEATS, WITHDRAWN, kind_of, read_files, write_files
from noisecore.archive.log import DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.transaction import Transaction
from noisecore.errors import ArchiveError
from noisecore.language import msg

# A replaced file stays this long, for readers that started before it was replaced.
GRACE_S = 30 * 60
MIN_FILES_TO_MERGE = 8
SMALL_FILE_ROWS = 5_000
MAX_MERGED_ROWS = 500_000
# Rows of the time history are long, and a file is read whole for one minute of it.
MAX_MERGED_HISTORY_BYTES = 4 * 2**20


class UpkeepBusyError(ArchiveError):
    """Another process is merging, withdrawing or backing up."""


@contextmanager
def upkeep_lock(archive: Archive, wait_s: float = 600) -> Iterator[None]:
    """While this is held, nothing on this machine replaces or deletes a raw file."""
    archive.storage.state_folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(archive.storage.state_folder / "upkeep.lock", timeout=wait_s):
            yield
    except Timeout:
        raise UpkeepBusyError(
            msg("a backup or a merge of the archive is running; try again after it")
        ) from None


def compact(archive: Archive, grace_s: float = GRACE_S) -> int:
    """Merge small files, shorten the log and delete what was replaced. Returns the files merged."""
    try:
        with upkeep_lock(archive, wait_s=0):
            merged = _merge_small_files(archive)
            _tidy(archive, time.time() - grace_s)
            return merged
    except UpkeepBusyError:
        return 0


def _merge_small_files(archive: Archive) -> int:
    partitions: dict[tuple[str, str], list[DataFile]] = defaultdict(list)
    for file in archive.log.state().files.values():
        partitions[file.table, file.month].append(file)
    merged = 0
    for (table, _), files in partitions.items():
        if group := _worth_merging(files):
            rows = read_files(archive.store, table, group)
            archive.log.commit(list(write_files(archive.store, table, rows)), group)
            merged += len(group)
    return merged


def _worth_merging(files: list[DataFile]) -> list[DataFile]:
    """The smallest files, up to one that dwarfs them, so that no row is rewritten often."""
    group: list[DataFile] = []
    rows = size = 0
    if any(field.packed for field in kind_of(files[0].table).fields):
        files = [file for file in files if file.size < MAX_MERGED_HISTORY_BYTES / 2]
        most_bytes: float = MAX_MERGED_HISTORY_BYTES
    else:
        most_bytes = math.inf
    for file in sorted(files, key=lambda file: file.rows):
        if (size := size + file.size) > most_bytes:
            break
        if file.rows > max(SMALL_FILE_ROWS, 2 * rows) or rows + file.rows > MAX_MERGED_ROWS:
            break
        group.append(file)
        rows += file.rows
    return group if len(files) >= MIN_FILES_TO_MERGE and len(group) > 1 else []


def _tidy(archive: Archive, replaced_before: float) -> None:
    state = archive.log.state()
    expired = [path for path, when in state.removed.items() if when <= replaced_before]
    for path in expired:
        archive.store.delete(path)
        del state.removed[path]
    # Replaced under a clock that was ahead, they would stay until that date.
    early = {path: time.time() for path, when in state.removed.items() if when > time.time() + GRACE_S}
    state.removed |= early
    if expired or early or state.commits_since_checkpoint:
        archive.log.checkpoint(state)
    archive.log.prune(replaced_before)


@dataclass(frozen=True)
class Withdrawal:
    withdrawn: int
    # Of those, the records that stay because another import or message brought them too.
    kept: int


def withdraw(archive: Archive, import_id: str, kinds: list[str]) -> Withdrawal:
    """Take an import's records of these kinds out of use. They stay in the archive, in a side table."""
    with upkeep_lock(archive):
        snapshot = archive.snapshot()
        added: list[DataFile] = []
        removed: list[DataFile] = []
        withdrawn = 0
        for kind in kinds:
            for table in (kind, kind + REPEATS):
                for file in snapshot.files(table):
                    rows = read_files(archive.store, table, [file])
                    theirs = rows["import_id"] == import_id
                    if theirs.any():
                        removed.append(file)
                        added += write_files(archive.store, table, rows[~theirs])
                        added += write_files(archive.store, kind + WITHDRAWN, rows[theirs])
                        withdrawn += int(theirs.sum()) if table == kind else 0
        remaining = [file for files in snapshot.tables.values() for file in files if file not in removed]
        after = Snapshot(archive.store, remaining + added)
        kept = 0
        for kind, month in sorted({(file.table, file.month) for file in removed if file.table in kinds}):
            spares = [file for file in after.files(kind + REPEATS) if file.month == month]
            written, count = _reinstate(archive, after, kind, spares)
            added = [file for file in added if file not in spares] + written
            removed += spares
            kept += count
        if removed:
            archive.log.commit(added, removed)
        return Withdrawal(withdrawn, kept)


def _reinstate(
    archive: Archive, after: Snapshot, kind: str, spares: list[DataFile]
) -> tuple[list[DataFile], int]:
    """Offer the repeats again, source by source as they came; those still held elsewhere stay spare."""
    rows: pd.DataFrame = read_files(archive.store, kind + REPEATS, spares).sort_values("received")
    written: list[DataFile] = []
    stored = 0
    for _, source in rows.groupby("import_id", dropna=False, sort=False):
        transaction = Transaction(Snapshot(archive.store, after.files(kind) + written), archive.hashes, None)
        stored += transaction.add_stamped(kind, source).stored
        written += transaction.written
    return written, stored
