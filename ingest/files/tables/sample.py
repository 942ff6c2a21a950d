"""What the first rows of a table show of each column."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from ingest.files.grid import Grid, Rows
from ingest.files.headings.names import parse_header
from ingest.files.values.stamps import DAY, SECOND
from ingest.files.values.words import is_nothing
from noisecore.decibels import Floats

_CLOCK = r"(?<![\d:])([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?"
# Titles, totals and slips of the hand stand among the records.
MOST = 0.9
DAY_S = DAY // SECOND


class Sample:
    """The rows are read only once something is asked of them."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.headers = [parse_header(name) for name in grid.header]
        self._cells: dict[int, pd.Series[str]] = {}

    @cached_property
    def rows(self) -> Rows:
        return next(self._grid.chunks(), None) or Rows.of([])

    def named(self, pattern: str, among: list[int]) -> list[int]:
        return [index for index in among if re.fullmatch(pattern, self.headers[index].key)]

    def cells(self, index: int) -> "pd.Series[str]":
        """The cells that hold something, under their positions."""
        if index not in self._cells:
            cells = pd.Series(self.rows.column(index).cast(pa.large_string()), dtype="str")
            self._cells[index] = cells[~cells.isin([text for text in cells.unique() if is_nothing(text)])]
        return self._cells[index]

    def mostly(self, index: int, pattern: str) -> bool:
        return bool(self.cells(index).str.contains(pattern).mean() >= MOST)

    def numbers(self, index: int) -> "pd.Series[float]":
        return pd.to_numeric(self.cells(index).str.replace(",", "."), errors="coerce").dropna()

    def holds_numbers(self, index: int, low: float | None = None, high: float | None = None) -> bool:
        within = self.numbers(index).between(
            -np.inf if low is None else low, np.inf if high is None else high
        )
        return bool(within.any() and within.sum() >= len(self.cells(index)) / 2)

    def holds_times(self, index: int) -> bool:
        return self.mostly(index, re.sub(r"\((?!\?)", "(?:", _CLOCK))

    def seconds_between(self, first: int, second: int) -> "pd.Series[float]":
        """From one column's time of day forward to the other's."""
        start, end = (clock_seconds(self.rows.column(index)) for index in (first, second))
        return pd.Series((end - start) % DAY_S).dropna()


def clock_seconds(cells: pa.Array) -> Floats:
    """The time of day in each cell, 23:05 or 2305, in seconds; NaN where there is none."""
    texts = pd.Series(cells, dtype="str").str.replace(r"^(\d\d?)[.-]?(\d\d)$", r"\1:\2", regex=True)
    parts = texts.str.extract(_CLOCK).astype(float)
    return np.asarray(parts[0] * 3600 + parts[1] * 60 + parts[2].fillna(0), dtype=float)
