"""Parquet files."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ingest.files.errors import ReadError
from ingest.files.grid import Grid, Rows
from ingest.files.source import MAX_UNPACKED_BYTES, MIB, Source, check_unpacked_size
from noisecore.language import msg

_BATCH_ROWS = 100_000
_MAX_GZIPPED_BYTES = 512 * MIB
# Parquet packs a constant column to almost nothing, so its size says little about the work.
MAX_ROWS = 500_000_000


def parquet_grid(source: Source) -> Grid:
    try:
        file = pq.ParquetFile(source.seekable(_MAX_GZIPPED_BYTES), pre_buffer=False)
        names = file.schema_arrow.names
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise _damaged(error) from None
    groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
    check_unpacked_size(sum(group.total_byte_size for group in groups), source.size, MAX_UNPACKED_BYTES)
    if file.metadata.num_rows > MAX_ROWS:
        raise ReadError(msg("it is over the limit of {limit} rows; split it", limit=MAX_ROWS))

    def chunks() -> Iterator[Rows]:
        done = 0
        try:
            for batch in file.iter_batches(_BATCH_ROWS):
                count, positions = len(batch), np.arange(len(batch))
                values = pa.concat_arrays([_text(column) for column in batch.columns])
                yield Rows(done + 1 + positions, values, positions, np.full(count, len(names)), stride=count)
                done += count
                source.progress = done / file.metadata.num_rows
        except (pa.ArrowException, OSError) as error:
            raise _damaged(error) from None

    return Grid(msg("Parquet, with rows counted in place of lines"), names, chunks, typed=True)


def _damaged(error: Exception) -> ReadError:
    return ReadError(msg("the Parquet file is damaged or cut short ({error}); copy it again", error=error))


def _text(column: pa.Array) -> pa.Array:
    if pa.types.is_nested(column.type):
        return pa.nulls(len(column), pa.large_string())
    if pa.types.is_timestamp(column.type):
        zoned = column.type.tz is not None
        clock = column.cast(pa.timestamp("us", column.type.tz), safe=False).view(pa.timestamp("us"))
        column = pc.binary_join_element_wise(clock.cast(pa.string()), "Z" if zoned else "", "")
    elif pa.types.is_duration(column.type):
        seconds = pc.divide(column.cast(pa.duration("us"), safe=False).cast(pa.int64()), 1e6)
        column = pc.binary_join_element_wise(seconds.cast(pa.string()), " s", "")
    elif pa.types.is_float64(column.type):
        # Arrow would write a time such as 1748798028000 with an exponent.
        large = pc.and_(pc.greater(column, 1e9), pc.less(column, 9e18))
        if pc.any(large).as_py():
            return pa.array(
                [None if value is None else f"{value:f}" for value in column.to_pylist()], pa.large_string()
            )
    try:
        return column.cast(pa.large_string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.repeat(pa.scalar("\ufffd", pa.large_string()), len(column))
