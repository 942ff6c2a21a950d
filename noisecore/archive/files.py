"""Raw records as month-partitioned Parquet files."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from noisecore.archive.log import DIGEST_MODULUS, DataFile, unique_name
from noisecore.archive.store import Store, checksum, read_checked
from noisecore.records import KINDS
from noisecore.records.fields import RecordKind

_INSTANT = pa.timestamp("us", tz="UTC")
_ARROW_TYPES = {"time": _INSTANT, "number": pa.float64(), "text": pa.large_string(), "flag": pa.bool_()}

# When a record was stored, the topic or file it came from, and its import, if any.
PROVENANCE = {"received": _INSTANT, "origin": pa.large_string(), "import_id": pa.large_string()}

# Side tables of a kind: rows that an import had already brought, and rows of withdrawn imports.
REPEATS, WITHDRAWN = ".repeats", ".withdrawn"

# Up to this many, handing columns to threads costs more than it saves.
_FEW_ROWS = 5000
# Ten years of complaints or decisions are hundreds of such files, and opening one costs more than its rows.
_SMALL_ROWS, _SMALL_FILES_KEPT = 200, 512
# A table with dates is stored in groups of this many rows, so that a day is read without its month.
_GROUP_ROWS = 20_000
# A dictionary of these would be as long as the column.
_NEVER_ALIKE = ("time", "received", "movement_time", "corrected_time")


def kind_of(table: str) -> RecordKind:
    return KINDS[table.partition(".")[0]]


def schema(kind: RecordKind) -> pa.Schema:
    return pa.schema({field.name: _ARROW_TYPES[field.type] for field in kind.fields} | PROVENANCE)


def to_parquet(table: pa.Table) -> bytes:
    dated = "date" in table.column_names
    times = [name for name in table.column_names if name in _NEVER_ALIKE]
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata(),
        sink,
        compression="zstd",
        row_group_size=_GROUP_ROWS if dated else None,
        write_statistics=[*times, "date"] if dated else times,
        use_dictionary=[name for name in table.column_names if name not in times],
        column_encoding=dict.fromkeys(times, "DELTA_BINARY_PACKED"),
    )
    return bytes(sink.getvalue())


def to_frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas(
        types_mapper={pa.bool_(): pd.BooleanDtype()}.get, use_threads=len(table) > _FEW_ROWS
    )
    return frame


def write_files(store: Store, table: str, rows: pd.DataFrame) -> Iterator[DataFile]:
    """Write rows, with their provenance, as one file for each UTC month. Nothing is committed."""
    rows = rows.sort_values("time", kind="stable")
    stamps = rows["time"].to_numpy(dtype="datetime64[us]")
    months, starts = np.unique(stamps.astype("datetime64[M]"), return_index=True)
    for month, start, stop in zip(months, starts, [*starts[1:], len(rows)], strict=False):
        part, times = rows.iloc[start:stop], stamps[start:stop]
        content = to_parquet(pa.Table.from_pandas(part, schema(kind_of(table)), preserve_index=False))
        path = f"raw/{table}/month={month}/{unique_name()}.parquet"
        store.write(path, content)
        first, last = times[[0, -1]].astype(np.int64).tolist()
        days = _day_digests(times, part["received"])
        yield DataFile(path, table, str(month), checksum(content), len(content), len(part), first, last, days)


def row_digests(received: "pd.Series[Any]") -> np.ndarray[Any, Any]:
    """A day's digest is the sum of these."""
    return pd.util.hash_array(received.to_numpy(dtype="datetime64[us]").astype(np.int64))


def _day_digests(times: np.ndarray[Any, Any], received: "pd.Series[Any]") -> dict[str, int]:
    days, starts = np.unique(times.astype("datetime64[D]"), return_index=True)
    sums = np.add.reduceat(row_digests(received), starts) % np.uint64(DIGEST_MODULUS)
    return dict(zip(days.astype(str).tolist(), sums.tolist(), strict=True))


def read_parquet(
    content: bytes, columns: list[str] | None = None, dates: tuple[date, date] | None = None
) -> pa.Table:
    """With `dates`, the groups of rows that hold none from the first to the last may be left out."""
    file = pq.ParquetFile(pa.BufferReader(content))
    groups = range(file.num_row_groups)
    if dates and len(groups) > 1:
        column = [each.path for each in file.schema].index("date")
        known = (file.metadata.row_group(group).column(column).statistics for group in groups)
        wanted = [
            group
            for group, held in enumerate(known)
            if not (held and held.has_min_max)
            or (held.min.date() <= dates[1] and held.max.date() >= dates[0])
        ]
        return file.read_row_groups(wanted, columns)
    return file.read(columns, use_threads=file.metadata.num_rows > _FEW_ROWS)


@cache
def no_rows(table: str) -> pd.DataFrame:
    """Shared among callers, who must not change it."""
    return to_frame(schema(kind_of(table)).empty_table())


def read_files(store: Store, table: str, files: Iterable[DataFile], where: Any = None) -> pd.DataFrame:
    """The rows of files, each checked against its checksum. `where` is an Arrow expression."""
    parts = (read_file(store, file) for file in files)
    return joined_frame(table, (part if where is None else part.filter(where) for part in parts))


def read_file(store: Store, file: DataFile) -> pa.Table:
    content = read_checked(store, file.path, file.sha256)
    return _read_small(content) if file.rows <= _SMALL_ROWS and file.size < 2**15 else read_parquet(content)


@lru_cache(_SMALL_FILES_KEPT)
def _read_small(content: bytes) -> pa.Table:
    return read_parquet(content)


def joined_frame(table: str, parts: Iterable[pa.Table]) -> pd.DataFrame:
    wanted = schema(kind_of(table))
    parts = [wanted.empty_table(), *parts]
    # A field declared after a file was written reads as empty there.
    return to_frame(pa.concat_tables(parts, promote_options="default").select(wanted.names))
