"""Rows as columns that can be rewritten."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Mask, Rows


def rows_of(columns: Sequence[pa.Array], like: Rows) -> Rows:
    count = len(like)
    values = pa.concat_arrays([column.cast(pa.large_string()) for column in columns])
    return Rows(
        like.lines, values, np.arange(count), np.full(count, len(columns)), max(count, 1), like.faults
    )


def carried_down(cells: pa.Array, gives: Mask, takes: Mask, above: str) -> tuple[pa.Array, str]:
    """Each row that `takes` gets the last cell that `gives`, or `above`. Also what is carried on."""
    given = pa.concat_arrays([pa.array([above]), pc.if_else(pa.array(gives), cells, None)])
    last = pc.fill_null_forward(given)
    return pc.if_else(pa.array(takes), last[1:], cells), last[-1].as_py()
