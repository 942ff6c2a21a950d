"""Checking every file of the archive, and accounting for files that its log does not name."""

import time
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from noisecore.archive import MARKER, Archive, trail
from noisecore.archive.files import REPEATS, WITHDRAWN, kind_of, schema, to_frame
from noisecore.archive.issued import expected_files
from noisecore.archive.log import FOLDER as LOG
from noisecore.archive.log import Log, State, read_sealed
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import FolderStore, Store, checksum, open_store
from noisecore.archive.transaction import HashCache, RowHashes
from noisecore.archive.upkeep import upkeep_lock
from noisecore.errors import ArchiveError, DamagedFileError
from noisecore.language import msg, msg_in
from noisecore.settings.airport import Storage

RAW = "raw"
# Residents' details lie outside the log, so that they can be erased. Each file seals itself.
PERSONAL = "personal"
DAMAGED = msg_in("file", "damaged")
MISSING = msg_in("file", "missing")
UNLISTED = msg_in("file", "unlisted")
LEFTOVER = msg_in("file", "leftover")
# Time for a running station to commit the file that it has just written.
COMMIT_WAIT_S = 2.0


class Finding(NamedTuple):
    file: str
    state: str
    detail: str


@dataclass
class Report:
    checked: int = 0
    findings: list[Finding] = field(default_factory=list)

    @property
    def faults(self) -> list[Finding]:
        """A leftover is no fault: nothing that was confirmed depends on it."""
        return [finding for finding in self.findings if finding.state != LEFTOVER]


class _LogView:
    """A store whose log is a chosen set of entries."""

    def __init__(self, store: Store, entries: dict[str, float]) -> None:
        self.location = store.location
        self._store, self._entries = store, entries

    def read(self, name: str) -> bytes:
        return self._store.read(name)

    def write(self, name: str, content: bytes) -> None:
        self._store.write(name, content)

    def list(self, folder: str) -> dict[str, float]:
        return self._entries if folder == LOG else self._store.list(folder)

    def subfolders(self, folder: str) -> set[str]:
        return self._store.subfolders(folder)

    def delete(self, name: str) -> None:
        self._store.delete(name)


def file_state(store: Store, name: str, sha256: str) -> str | None:
    """What is wrong with a file, if anything."""
    try:
        return None if checksum(store.read(name)) == sha256 else DAMAGED
    except FileNotFoundError:
        return MISSING
    except ArchiveError:
        if isinstance(store, FolderStore):
            return DAMAGED  # A failing disk gives an error instead of wrong bytes.
        raise


def undisturbed(storage: Storage) -> AbstractContextManager[None]:
    """Keeps merges away. With a damaged marker the archive does not open, so none can start."""
    try:
        return upkeep_lock(Archive(storage))
    except DamagedFileError:
        return nullcontext()


def verify(storage: Storage) -> Report:
    """Safe while the station runs. An archive of a newer format is refused untouched."""
    store = open_store(storage)
    report = Report(findings=list(_check_marker(storage, store)))
    with undisturbed(storage):
        # Listed before the log, so that a file committed in between is not taken for a stray.
        written = store.list(RAW)
        state, entries, faults = sound_log(store)
        report.findings += faults
        for name, file in sorted(state.files.items()):
            if wrong := file_state(store, name, file.sha256):
                first, last = (f"{pd.Timestamp(t, unit='us'):%Y-%m-%d %H:%M}" for t in (file.start, file.end))
                detail = msg(
                    "{rows} records of {table} from {first} to {last} UTC",
                    rows=file.rows,
                    table=file.table,
                    first=first,
                    last=last,
                )
                report.findings.append(Finding(name, wrong, detail))
        personal = store.list(PERSONAL)
        report.findings += [
            Finding(name, DAMAGED, msg("personal details")) for name in _broken_seals(store, personal)
        ]
        report.checked = 1 + len(entries) + len(state.files) + len(personal)
        _check_documents(store, report)
        _check_trail(store, report)
        _check_mail(store, report)
        if strays := written.keys() - state.files.keys() - state.removed.keys():
            newest = max(written[name] for name in strays)
            time.sleep(min(COMMIT_WAIT_S, max(0, newest + COMMIT_WAIT_S - time.time())))
            state = sound_log(store)[0]
            for finding in report.findings:
                state.files.pop(finding.file, None)
            report.findings += _Strays(store, state, strays - state.files.keys()).findings()
    return report


def adopt(archive: Archive) -> int:
    """Take the records of unlisted files back in, and stop missing lost entries. Returns how many."""
    stored = 0
    with upkeep_lock(archive):
        written, state = archive.store.list(RAW), archive.log.state()
        strays = _Strays(archive.store, state, written.keys() - state.files.keys() - state.removed.keys())
        unlisted = [finding.file for finding in strays.findings() if finding.state == UNLISTED]
        withdrawn = strays.imports("withdrawals")
        with archive.transaction() as transaction:
            for name in unlisted:
                if (rows := strays.unknown_rows(name)) is not None:
                    rows = rows[~rows["import_id"].isin(withdrawn)]
                    if not rows.empty:
                        stored += transaction.add_stamped(kind_of(_table(name)).name, rows).stored
        if state.lost:
            archive.log.commit([], given_up=state.lost)
    return stored


def spare_files(archive: Archive, written_before: float) -> list[str]:
    """Data files that no entry names and whose records are all in listed files, as a killed merge leaves."""
    old = {name for name, written in archive.store.list(RAW).items() if written < written_before}
    state = archive.log.state()
    names = set() if state.lost else old - state.files.keys() - state.removed.keys()
    strays = _Strays(archive.store, state, names)
    return [name for name in sorted(names) if (rows := strays.unknown_rows(name)) is not None and rows.empty]


def sound_log(store: Store) -> tuple[State, list[str], list[Finding]]:
    """What the sound entries of the log say at one moment, their names, and those damaged or missing."""
    missed: set[str] = set()
    while True:
        listing = store.list(LOG)
        damaged = set(_broken_seals(store, listing))
        sound = {name: when for name, when in listing.items() if name not in damaged}
        state = Log(_LogView(store, sound)).state()
        # A listing can miss an entry written meanwhile and yet show the one that follows it.
        if state.lost - damaged <= missed:
            faults = dict.fromkeys(state.lost, MISSING) | dict.fromkeys(damaged, DAMAGED)
            return (
                state,
                list(sound),
                [Finding(*fault, msg("an entry of the log")) for fault in sorted(faults.items())],
            )
        missed |= state.lost


def _broken_seals(store: Store, names: Iterable[str]) -> Iterator[str]:
    for name in sorted(names):
        try:
            read_sealed(store, name)
        except DamagedFileError:
            yield name
        except FileNotFoundError:
            continue  # Erased since the listing.


def _check_documents(store: Store, report: Report) -> None:
    for name, sha256 in expected_files(store):
        report.checked += 1
        try:
            wrong = file_state(store, name, sha256) if sha256 else None
            if not sha256:
                read_sealed(store, name)
        except DamagedFileError:
            wrong = DAMAGED
        except FileNotFoundError:
            wrong = MISSING
        if wrong:
            report.findings.append(Finding(name, wrong, msg("part of an issued document")))


def _check_trail(store: Store, report: Report) -> None:
    present = store.list(trail.AUDIT)
    for name in trail.file_names(store):
        report.checked += 1
        if trail.entries_in(store, name) is None:
            state = DAMAGED if name in present else MISSING
            report.findings.append(Finding(name, state, msg("part of the audit trail")))


def _check_mail(store: Store, report: Report) -> None:
    names = store.list("mail")
    report.checked += len(names)
    report.findings += [
        Finding(name, DAMAGED, msg("part of the mail")) for name in _broken_seals(store, names)
    ]


def _check_marker(storage: Storage, store: Store) -> Iterator[Finding]:
    try:
        Archive(storage)
        store.read(MARKER)
    except DamagedFileError:
        yield Finding(MARKER, DAMAGED, msg("the note of the archive's format; or a restore was interrupted"))
    except FileNotFoundError:
        if not store.list(LOG) and not store.list(RAW):
            raise ArchiveError(msg("there is no archive at {location}", location=store.location)) from None
        yield Finding(MARKER, MISSING, msg("the note of the archive's format"))


def _table(name: str) -> str:
    return name.split("/")[1]


class _Strays:
    """Data files that no entry of the log names: a write was cut short, or the entry is lost."""

    def __init__(self, store: Store, state: State, names: set[str]) -> None:
        self._store, self._names = store, sorted(names)
        self._snapshot = Snapshot(store, state.files.values())
        self._hashes = HashCache(store)

    def findings(self) -> Iterator[Finding]:
        finished = self.imports("imports") if self._names else set()
        for name in self._names:
            rows = self.unknown_rows(name)
            if rows is None:
                yield Finding(name, LEFTOVER, msg("not a data file of this archive"))
            elif rows.empty:
                yield Finding(name, LEFTOVER, msg("all its records are in the archive"))
            elif rows["import_id"].notna().all() and not rows["import_id"].isin(finished).any():
                yield Finding(
                    name, LEFTOVER, msg("{count} records of an import that has not finished", count=len(rows))
                )
            else:
                yield Finding(
                    name, UNLISTED, msg("{count} of its records are in no listed file", count=len(rows))
                )

    def imports(self, register: str) -> set[str]:
        """The ids in a register. An import writes its own last, so even a stray one shows that it ended."""
        strays = (self._rows(name) for name in self._names if _table(name) == register)
        tables = [self._snapshot.read(register), *(rows for rows in strays if rows is not None)]
        return {str(id) for rows in tables for id in rows["id"]}

    def unknown_rows(self, name: str) -> pd.DataFrame | None:
        rows = self._rows(name)
        if rows is None or rows.empty:
            return None
        kind = kind_of(_table(name)).name
        start, end = rows["time"].min(), rows["time"].max() + pd.Timedelta(1, "us")
        contents = pd.Series(RowHashes.of(kind, rows).contents)
        known = pd.Series(False, index=rows.index)
        for table in (kind, kind + REPEATS, kind + WITHDRAWN):
            for file in self._snapshot.files(table, start, end):
                known |= contents.isin(self._hashes.get(file).contents)
        return rows[~known]

    def _rows(self, name: str) -> pd.DataFrame | None:
        try:
            wanted = schema(kind_of(_table(name)))
            table = pq.ParquetFile(pa.BufferReader(self._store.read(name))).read()
            whole = pa.concat_tables([wanted.empty_table(), table], promote_options="default")
        except (KeyError, OSError, pa.ArrowException):
            return None
        return to_frame(whole.select(wanted.names))
