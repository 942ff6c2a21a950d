"""Reading the archive as it stood at one moment."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from noisecore.archive.files import REPEATS, joined_frame, kind_of, no_rows, read_file
from noisecore.archive.log import DIGEST_MODULUS, DataFile
from noisecore.archive.redetected import REACH, in_use
from noisecore.archive.store import Store


class Snapshot:
    def __init__(self, store: Store, files: Iterable[DataFile]) -> None:
        self.store = store
        self.tables: dict[str, list[DataFile]] = defaultdict(list)
        for file in files:
            self.tables[file.table].append(file)

    def files(self, table: str, start: datetime | None = None, end: datetime | None = None) -> list[DataFile]:
        """The files that may hold records from start up to, but not including, end."""
        low = -float("inf") if start is None else _microseconds(start)
        high = float("inf") if end is None else _microseconds(end)
        return [file for file in self.tables.get(table, ()) if file.end >= low and file.start < high]

    def span(self, table: str) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The times of the earliest and the latest record."""
        files = self.files(table)
        if not files:
            return None
        first, last = min(file.start for file in files), max(file.end for file in files)
        return pd.Timestamp(first, unit="us", tz="UTC"), pd.Timestamp(last, unit="us", tz="UTC")

    def day_digests(self, table: str) -> dict[str, int]:
        """For each UTC day with records, a number that changes when they do."""
        sums: Counter[str] = Counter()
        for file in self.files(table):
            sums.update(file.days)
        return {day: total % DIGEST_MODULUS for day, total in sums.items()}

    def versions(
        self,
        table: str,
        start: datetime | None = None,
        end: datetime | None = None,
        points: Sequence[str] = (),
    ) -> pd.DataFrame:
        """Every distinct version of each record, by time. `conflict` marks records with several.

        Where events have been found again, `events` gives those in place of the ones that were sent.
        """
        if table != "events" or "redetections" not in self.tables:
            return self._versions(table, start, end, points)
        # An event just outside the span may stand in for one within it.
        since, until = start and start - REACH, end and end + REACH
        spans = self._versions("redetections", since and since - timedelta(days=1), until, points)
        if spans.empty:
            return self._versions(table, start, end, points)
        sent, found = (
            self._versions(table, since, until, points),
            self._versions("redetected", start, end, points),
        )
        rows = in_use(sent, found, spans)
        rows = rows if start is None else rows[rows["time"] >= start]
        return (rows if end is None else rows[rows["time"] < end]).reset_index(drop=True)

    def _versions(
        self, table: str, start: datetime | None, end: datetime | None, points: Sequence[str]
    ) -> pd.DataFrame:
        if not (files := self.files(table, start, end)):
            return _none(table).copy(deep=False)
        kind = kind_of(table)
        parts = (_within(part, start, end) for part in self._decoded(files, end))
        if points:
            parts = (part.filter(pc.field("point").isin(list(points))) for part in parts)
        rows = joined_frame(table, parts)
        times, received = (rows[name].to_numpy(dtype="datetime64[us]") for name in ("time", "received"))
        order = np.lexsort((received, times))
        if (np.diff(order) < 0).any():
            rows = rows.take(order).reset_index(drop=True)
        rows["conflict"] = False
        if table.endswith(REPEATS):
            return rows  # Each says that one more source holds the record.
        keys = rows[list(kind.key)]
        if "time" in kind.key:
            # Only rows that share their time with a neighbour can share a key, and those are few.
            as_next = np.diff(times[order]) == np.timedelta64(0)
            if not as_next.any() or not _may_repeat(rows, kind.key, times[order]):
                return rows
            keys = keys[(np.r_[as_next, False] | np.r_[False, as_next])[: len(rows)]]
        shared = rows.loc[keys.index[keys.duplicated(keep=False)]]
        if shared.empty:
            return rows
        # Two writers can store the same record at the same moment.
        copies = shared.duplicated(kind.names)
        distinct = shared[~copies]
        rows.loc[distinct.index, "conflict"] = distinct.duplicated(list(kind.key), keep=False)
        return rows.drop(shared.index[copies]).reset_index(drop=True)

    def _decoded(self, files: list[DataFile], end: datetime | None) -> Iterator[pa.Table]:
        return (read_file(self.store, file) for file in files)

    def read(
        self,
        table: str,
        start: datetime | None = None,
        end: datetime | None = None,
        points: Sequence[str] = (),
    ) -> pd.DataFrame:
        """The version in use of each record, which is the one that arrived last, by time."""
        rows = self.versions(table, start, end, points)
        if rows.empty or not rows["conflict"].any():
            return rows
        contested = rows[rows["conflict"]]
        superseded = contested.duplicated(list(kind_of(table).key), keep="last")
        return rows.drop(contested.index[superseded]).reset_index(drop=True)


class Scan(Snapshot):
    """For one thread that reads a kind in consecutive spans: a file that reaches into the next is kept."""

    def __init__(self, store: Store, files: Iterable[DataFile]) -> None:
        super().__init__(store, files)
        self._ahead: dict[str, pa.Table] = {}

    def _decoded(self, files: list[DataFile], end: datetime | None) -> Iterator[pa.Table]:
        kept, self._ahead = self._ahead, {}
        for file in files:
            part = kept.pop(file.path) if file.path in kept else read_file(self.store, file)
            if end is not None and file.end >= _microseconds(end):
                self._ahead[file.path] = part
            yield part


def _microseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1e6)


@cache
def _none(table: str) -> pd.DataFrame:
    return no_rows(table).assign(conflict=False)


def _within(part: pa.Table, start: datetime | None, end: datetime | None) -> pa.Table:
    times = part["time"].to_numpy().view(np.int64)
    inside = times >= (-np.inf if start is None else _microseconds(start))
    inside &= times < (np.inf if end is None else _microseconds(end))
    rows = np.flatnonzero(inside)
    in_a_row = rows.size and rows[-1] - rows[0] == rows.size - 1
    return part.slice(rows[0], rows.size) if in_a_row else part.filter(inside)


def _may_repeat(rows: pd.DataFrame, key: Sequence[str], times: np.ndarray) -> bool:
    """A quick look at the time, by which the rows are sorted, and one more column of the key at a time."""
    same = np.cumsum(np.append(False, np.diff(times) != np.timedelta64(0)))
    for name in reversed([name for name in key if name != "time"]):
        codes, values = pd.factorize(rows[name], use_na_sentinel=False)
        if np.diff(np.sort(same * len(values) + codes)).all():
            return False
    return True
