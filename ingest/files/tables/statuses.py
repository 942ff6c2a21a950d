"""Which movements were cancelled, by a log's status and remark columns."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

import pandas as pd

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.grid import Rows
from ingest.files.headings.names import DIVERTED_COLUMN, REMARK_COLUMN, STATUS_COLUMN, Header
from ingest.files.tables.columns import Columns
from ingest.files.values.words import flag_of, is_nothing, reworded
from noisecore.language import msg
from noisecore.vocabulary import is_cancelled, mentions_cancelling


class Statuses:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns.mapping.statuses
        self._meanings = columns.profile.values.get("cancelled", {})
        self._unknown: dict[str, Counter[str]] = defaultdict(Counter)

    def read(self, rows: Rows, frame: pd.DataFrame) -> "pd.Series[Any]":
        """True where any column says so, else empty: a line that flew equals one with no status."""
        said = {}
        for column in self._columns:
            texts = rows.column(column.index)
            # The user's own yes or no stands whatever the column is called.
            given = dict(
                zip(
                    texts.unique().to_pylist(),
                    reworded(texts.unique(), self._meanings).to_pylist(),
                    strict=True,
                )
            )
            cells = list(zip(texts.to_pylist(), frame["operation"].fillna(""), strict=True))
            meanings = {}
            for (text, operation), count in Counter(cells).items():
                try:
                    meanings[text, operation] = (
                        _meaning(column.header, text, operation)
                        if given[text] == text
                        else flag_of(given[text])
                    )
                except ValueError:
                    self._unknown[column.header.text][text] += count
            if not re.fullmatch(REMARK_COLUMN, column.header.key):
                # Without a time, a row is no movement whatever its status.
                unknown = self._unknown.pop(column.header.text, ())
                timed = texts.filter(frame["time"].notna().to_numpy()).unique().to_pylist()
                if words := [word for word in timed if word in unknown]:
                    raise _did_they_fly(column.header.text, words)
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


def _did_they_fly(column: str, words: list[str]) -> ReadError:
    questions = [
        Question(
            msg(
                "{column} says {word}. Did such a flight take place?",
                column=quoted(column),
                word=quoted(word),
            ),
            (
                Answer(msg("It flew"), {"values": {"cancelled": {word: "false"}}}),
                Answer(msg("It was cancelled"), {"values": {"cancelled": {word: "true"}}}),
                Answer(msg("Leave this column out"), {"ignore": [column]}),
            ),
        )
        for word in words[:12]
    ]
    return ReadError(
        msg(
            "{column} has words that are not understood: {words}. Say which mean a cancelled flight with "
            "--value cancelled:WORD=yes or =no, or add --ignore {column}",
            column=quoted(column),
            words=listed(words),
        ),
        *questions,
    )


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
