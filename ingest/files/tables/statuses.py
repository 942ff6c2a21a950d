"""Which movements were cancelled, by a log's status and remark columns."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

import pandas as pd

from ingest.files.errors import listed, quoted
from ingest.files.grid import Rows
from ingest.files.headings.mapping import Column
from ingest.files.headings.names import DIVERTED_COLUMN, REMARK_COLUMN, STATUS_COLUMN, Header
from ingest.files.values.words import flag_of, is_nothing
from noisecore.language import msg
from noisecore.vocabulary import is_cancelled, mentions_cancelling


class Statuses:
    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns
        self._unknown: dict[str, Counter[str]] = defaultdict(Counter)

    def read(self, rows: Rows, operations: "pd.Series[Any]") -> "pd.Series[Any]":
        """True where any column says so, else empty: a line that flew equals one with no status."""
        said = {}
        for column in self._columns:
            cells = list(zip(rows.column(column.index).to_pylist(), operations.fillna(""), strict=True))
            meanings = {}
            for (text, operation), count in Counter(cells).items():
                try:
                    meanings[text, operation] = _meaning(column.header, text, operation)
                except ValueError:
                    self._unknown[column.header.text][text] += count
            said[column.index] = pd.array([meanings.get(cell) for cell in cells], dtype="boolean")
        cancelled = pd.DataFrame(said).any(axis=1)
        return cancelled.astype("boolean").where(cancelled)

    @property
    def warnings(self) -> list[str]:
        return [
            msg(
                "{name} is not understood in {rows} rows ({words}), and they count as flown. If any "
                "did not fly, write Cancelled there and import the file again",
                name=quoted(name),
                rows=words.total(),
                words=listed(words, 8),
            )
            for name, words in self._unknown.items()
        ]


def _meaning(header: Header, text: str, operation: str) -> bool | None:
    """Raises ValueError for a cell that the user should look at."""
    if is_nothing(text):
        return None
    if not re.fullmatch(f"{STATUS_COLUMN}|{REMARK_COLUMN}", header.key):
        with suppress(ValueError):
            return flag_of(text) and (operation == "arrival" or not re.fullmatch(DIVERTED_COLUMN, header.key))
    cancelled = is_cancelled(text, operation)
    if cancelled is None and (mentions_cancelling(text) or not re.fullmatch(REMARK_COLUMN, header.key)):
        raise ValueError(text)
    return cancelled
