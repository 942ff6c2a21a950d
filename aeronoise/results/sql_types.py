"""DuckDB's results as tables that CSV and JSON can hold. What pandas has no type for becomes text."""

from collections.abc import Iterator
from contextlib import suppress

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb.sqltypes import DuckDBPyType

from noisecore.archive.files import to_frame

_PART_ROWS = 100_000
_PLAIN = {
    *("boolean", "float", "double", "varchar", "tinyint", "smallint", "integer", "bigint"),
    *("utinyint", "usmallint", "uinteger", "ubigint"),
}
_LONG_INTEGERS = {"hugeint", "uhugeint", "bignum"}
# DuckDB's calendar reaches to infinity, and its day to 24:00. Python's do not.
_YEARS = "BETWEEN '1678-01-01' AND '2262-01-01'"
_USUAL = {
    "time": "< '24:00:00'",
    **dict.fromkeys(("date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"), _YEARS),
    "timestamp with time zone": _YEARS,
}


def frames(result: duckdb.DuckDBPyRelation) -> Iterator[pd.DataFrame]:
    """The result in parts, of which there is at least one. Its columns have distinct names."""
    names, kinds = list(result.columns), list(result.types)
    wanted = [text for place, kind in enumerate(kinds, 1) for text in _expressions(f"#{place}", kind)]
    projected = result.project(", ".join(f"{text} AS c{place}" for place, text in enumerate(wanted)))
    for rows in _gathered(projected.to_arrow_reader(_PART_ROWS)):
        columns: dict[str, pa.ChunkedArray] = {}
        for name, kind, values, odd in zip(names, kinds, rows.columns[::2], rows.columns[1::2], strict=True):
            while name in columns:
                name += "_"
            columns[name] = _column(kind, values, odd)
        whole = {
            name: pd.array(column.to_pylist(), "UInt64" if column.type == pa.uint64() else "Int64")
            for name, column in columns.items()
            if pa.types.is_integer(column.type)
        }
        frame = to_frame(pa.table(columns))
        for name, integers in whole.items():
            frame[name] = integers
        yield frame


def _expressions(column: str, kind: DuckDBPyType) -> tuple[str, str]:
    """Its values, and the text of those that are out of Python's range."""
    if usual := _USUAL.get(kind.id):
        return (
            f"CASE WHEN {column} {usual} THEN {column} END",
            f"CASE WHEN NOT {column} {usual} THEN {column}::VARCHAR END",
        )
    if kind.id == "decimal" and not _is_long_integer(kind):
        return f"{column}::DOUBLE", "NULL"
    return column if _is_plain(kind) else f"{column}::VARCHAR", "NULL"


def _is_plain(kind: DuckDBPyType) -> bool:
    if kind.id in ("list", "struct", "map"):
        return all(isinstance(child, DuckDBPyType) and _is_plain(child) for _, child in kind.children)
    return kind.id in _PLAIN


def _is_long_integer(kind: DuckDBPyType) -> bool:
    return kind.id in _LONG_INTEGERS or (kind.id == "decimal" and not dict(kind.children)["scale"])


def _column(kind: DuckDBPyType, values: pa.ChunkedArray, odd: pa.ChunkedArray) -> pa.ChunkedArray:
    if odd.null_count < len(odd):
        return pc.coalesce(odd, values.cast(pa.string()))
    if _is_long_integer(kind):
        with suppress(pa.ArrowInvalid):
            return values.cast(pa.int64())
    if pa.types.is_date(values.type):
        return values.cast(pa.timestamp("us"))
    if pa.types.is_nested(values.type):
        return pa.array([None if value is None else str(value) for value in values.to_pylist()], pa.string())
    return values


def _gathered(result: pa.RecordBatchReader) -> Iterator[pa.Table]:
    """DuckDB hands over even a few rows in several batches."""
    batches: list[pa.RecordBatch] = []
    count = 0
    for batch in result:
        if count >= _PART_ROWS:
            yield pa.Table.from_batches(batches)
            batches, count = [], 0
        batches.append(batch)
        count += len(batch)
    yield pa.Table.from_batches(batches, result.schema)
