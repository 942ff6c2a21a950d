"""Quicker forms of what pandas does a column at a time."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

# Joining columns into blocks copies them, which from this many rows costs more than it saves.
_LONG = 20_000


class Arrays(dict[str, np.ndarray]):
    """A frame's columns as arrays, each fetched once. Arithmetic on a short Series is nearly all overhead."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame

    def __missing__(self, name: str) -> np.ndarray:
        return self.setdefault(name, self._frame[name].to_numpy())


def with_columns(frame: pd.DataFrame, /, **columns: Any) -> pd.DataFrame:
    """The same as `frame.assign`, for many columns.

    `assign` inserts each into a block of its own, and every later step then pays for each block.
    """
    present = set(frame.columns.tolist())
    replaced = {name: values for name, values in columns.items() if name in present}
    added = {name: values for name, values in columns.items() if name not in present}
    return pd.concat(
        [frame.assign(**replaced), pd.DataFrame(added, index=frame.index, copy=len(frame) < _LONG)], axis=1
    )


def release_memory() -> None:
    """Give the system back what a stage of work has freed, or the next stage's peak lies on top of it."""
    pa.system_memory_pool().release_unused()
