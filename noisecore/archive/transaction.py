"""Adding records: all of them or none, and each once."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from noisecore.archive.files import REPEATS, kind_of, read_files, write_files
from noisecore.archive.log import DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import Store
from noisecore.records.tables import conform

Hashes = NDArray[np.uint64]

MAX_CACHED_ROWS = 3_000_000
_SET_BACK_US = 24 * 3600 * 10**6


@dataclass(frozen=True)
class Added:
    stored: int = 0
    repeated: int = 0
    # Stored rows that differ from an earlier version of the same record.
    conflicts: int = 0
    # Which of the rows of one call were repeats.
    repeats: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool), compare=False, repr=False)

    def __add__(self, other: "Added") -> "Added":
        return Added(
            self.stored + other.stored, self.repeated + other.repeated, self.conflicts + other.conflicts
        )


@dataclass(frozen=True)
class RowHashes:
    keys: Hashes
    contents: Hashes
    imported: NDArray[np.bool_]

    @classmethod
    def of(cls, table: str, rows: pd.DataFrame) -> "RowHashes":
        kind = kind_of(table)
        keys, contents = np.zeros((2, len(rows)), dtype=np.uint64)
        for name in kind.names:
            # Hashing each distinct value once is quick, and treats every form of "missing" alike.
            codes, values = pd.factorize(rows[name])
            hashed = pd.util.hash_pandas_object(values, index=False, categorize=False).to_numpy()
            column = np.append(hashed + np.uint64(1), np.uint64(0))[codes]
            contents = pd.util.hash_array(contents + column)
            if name in kind.key:
                keys = pd.util.hash_array(keys + column)
        return cls(keys, contents, rows["import_id"].notna().to_numpy())


class HashCache:
    """Row hashes of the files used lately. Files never change, so an entry never goes stale."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._entries: OrderedDict[str, RowHashes] = OrderedDict()
        self._rows = 0
        self._lock = threading.Lock()

    def get(self, file: DataFile) -> RowHashes:
        with self._lock:
            if file.path not in self._entries:
                rows = read_files(self._store, file.table, [file])
                self._entries[file.path] = RowHashes.of(file.table, rows)
                self._rows += file.rows
            self._entries.move_to_end(file.path)
            while len(self._entries) > 1 and (self._rows > MAX_CACHED_ROWS or len(self._entries) > 2000):
                self._rows -= len(self._entries.popitem(last=False)[1].keys)
            return self._entries[file.path]


class _ArrivalClock:
    """Distinct, rising stamps, so that of two versions in one file the lower row is the later."""

    def __init__(self) -> None:
        self._next = 0
        self._lock = threading.Lock()

    def stamps(self, count: int) -> pd.DatetimeIndex:
        with self._lock:
            now = time.time_ns() // 1000
            # A clock that was far ahead and is put right must not date all later records ahead.
            first = max(now, self._next) if self._next - now < _SET_BACK_US else now
            self._next = first + count
        return pd.DatetimeIndex(np.arange(first, first + count).astype("datetime64[us]"), tz="UTC")


_ARRIVALS = _ArrivalClock()


class Transaction:
    """Writes files as rows come, so memory stays bounded. None is seen until the archive commits."""

    def __init__(self, snapshot: Snapshot, hashes: HashCache, import_id: str | None) -> None:
        self.written: list[DataFile] = []
        self._before = snapshot
        self._hashes = hashes
        self._import_id = import_id

    def add(self, kind: str, rows: pd.DataFrame, origin: str | None = None) -> Added:
        """Add valid records. Their origin is `origin`, or else their own column of that name."""
        if rows.empty:
            return Added()
        stamped = conform(kind_of(kind), rows).assign(
            received=_ARRIVALS.stamps(len(rows)),
            origin=rows["origin"] if origin is None else origin,
            import_id=self._import_id,
        )
        return self.add_stamped(kind, stamped)

    def add_stamped(self, kind: str, rows: pd.DataFrame) -> Added:
        """Add records that already carry their provenance."""
        incoming = RowHashes.of(kind, rows)
        start, end = rows["time"].min(), rows["time"].max() + pd.Timedelta(1, "us")
        contents, keys = pd.Series(incoming.contents), pd.Series(incoming.keys)
        repeated, known_key = contents.duplicated(), keys.duplicated()
        held_by_import = pd.Series(False, index=contents.index)
        earlier = [self._hashes.get(file) for file in self._before.files(kind, start, end)]
        own = Snapshot(self._before.store, self.written).files(kind, start, end)
        if earlier:
            imported = np.concatenate([known.contents[known.imported] for known in earlier])
            held_by_import = contents.isin(imported) & ~repeated
        if everything := earlier + [self._hashes.get(file) for file in own]:
            repeated |= contents.isin(np.concatenate([known.contents for known in everything]))
            known_key |= keys.isin(np.concatenate([known.keys for known in everything]))
        self._write(kind, rows[~repeated.to_numpy()])
        # If that import is withdrawn, these rows must stay, because this source has them too.
        self._write(kind + REPEATS, rows[held_by_import.to_numpy()])
        conflicts = int((known_key & ~repeated).sum())
        return Added(int((~repeated).sum()), int(repeated.sum()), conflicts, repeated.to_numpy())

    def _write(self, table: str, rows: pd.DataFrame) -> None:
        if not rows.empty:
            self.written.extend(write_files(self._before.store, table, rows))
