"""Rows of text as typed records."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.formats.meter_log import is_marked
from ingest.files.grid import Mask, Rows, distinct
from ingest.files.headings.mapping import date_part
from ingest.files.tables.altitudes import with_altitudes_named
from ingest.files.tables.columns import Columns
from ingest.files.tables.statuses import Statuses
from ingest.files.tables.times import TimeField
from ingest.files.values.numbers import decimal_marks, parse_numbers
from ingest.files.values.units import UNCHANGED, Conversion
from ingest.files.values.weather_words import in_degrees, split_winds
from ingest.files.values.words import configured_names, flag_of, text_cleaner
from noisecore.language import Message, msg, msg_in
from noisecore.records.fields import Field, RecordKind
from noisecore.records.tables import conform
from noisecore.settings import Settings

_MOST_QUESTIONS = 12
_CHOICES = {
    "arrival": msg("An arrival"),
    "departure": msg("A departure"),
    "holding": msg("A holding pattern"),
    "runup": msg("An engine run-up"),
}


class Converter:
    def __init__(self, kind: RecordKind, columns: Columns, settings: Settings) -> None:
        self._kind, self._columns = kind, columns
        self.times = {
            field.name: TimeField(field.name, columns, settings.airport.timezone, kind.name)
            for field in kind.fields
            if field.type == "time" and (columns.has(field.name) or columns.has(date_part(field.name)))
        }
        self.statuses = Statuses(columns)
        self._known = configured_names(settings)
        # By field, the words that mean nothing here and were left out of records that stand without them.
        self.unknown_words: dict[str, Counter[str]] = {}

    def convert(self, rows: Rows) -> tuple[pd.DataFrame, dict[int, str]]:
        """A conformed table, and by position the first reason why a row's cells cannot be read."""
        frame = pd.DataFrame(index=pd.RangeIndex(len(rows)))
        reasons: dict[int, str] = {}
        for field in sorted(self._kind.fields, key=lambda field: field.name != "time"):
            if field.name in self.times:
                frame[field.name], problems = self.times[field.name].read(rows, frame.get("time"))
            elif field.name == "cancelled" and self._columns.mapping.statuses:
                frame[field.name], problems = self.statuses.read(rows, frame), {}
            elif self._columns.has(field.name):
                texts = self._columns.text(rows, field.name)
                if field.name == "wind_ms" and not self._columns.has("wind_direction"):
                    texts, frame["wind_direction"] = split_winds(texts)
                frame[field.name], wrong, problem = self._values(field, texts)
                if field.required and field.choices:
                    _check_words(field, texts, frame[field.name], frame["time"])
                shown = zip(np.flatnonzero(wrong).tolist(), texts.filter(wrong).to_pylist(), strict=True)
                problems = {
                    position: problem.filled(cell=f"{field.name} {quoted(text)}") for position, text in shown
                }
            else:
                continue
            reasons = problems | reasons
        if "time" in self.times:
            reasons = self.times["time"].spans.apply(frame) | reasons
        frame = conform(self._kind, frame)
        if self._kind.name == "tracks":
            frame = with_altitudes_named(frame, self._columns.mapping)
        return frame, reasons

    def _values(self, field: Field, texts: pa.Array) -> tuple[Any, Mask, Message]:
        if field.name == "wind_direction":
            texts = in_degrees(texts)
        if field.type == "number":
            return *parse_numbers(texts, field, self._unit(field), self._is_decimal), msg(
                "{cell} is not a number"
            )
        words, codes = distinct(texts)
        if field.name == "overload" and field.type == "flag":
            marks = pd.array([is_marked(word) or None for word in words], dtype="boolean")
            return marks[codes], np.zeros(len(codes), dtype=bool), msg("{cell} is not yes, no or an amount")
        if field.type == "flag":
            flags, wrong = [], np.zeros(len(words), dtype=bool)
            for index, word in enumerate(words):
                try:
                    flags.append(flag_of(word))
                except ValueError:
                    flags.append(None)
                    wrong[index] = True
            return (
                pd.array(flags, dtype="boolean")[codes],
                wrong[codes],
                msg("{cell} is not yes, no or an amount"),
            )
        cleaned = list(map(text_cleaner(field, self._known.get(field.name, {})), words))
        if field.choices and not field.required:
            counts = np.bincount(codes, minlength=len(words))
            for index, text in enumerate(cleaned):
                if text is not None and text not in field.choices:
                    self.unknown_words.setdefault(field.name, Counter())[text] += int(counts[index])
                    cleaned[index] = None
        damaged = np.array(["\ufffd" in word for word in words], dtype=bool)
        problem = msg("{cell} has bytes that are not in the file's encoding; try --encoding")
        return pd.array(cleaned, dtype="str").take(codes), damaged[codes], problem

    def _unit(self, field: Field) -> Conversion:
        column = self._columns.mapping.columns.get(field.name)
        return column.conversion if column else UNCHANGED

    def _is_decimal(self, text: str) -> bool:
        """Whether the mark in a number such as 1,234 is the decimal one."""
        mark = text[-4]
        if self._columns.grid.typed and mark == ".":
            return True
        if self._columns.profile.decimal:
            return mark == {"point": ".", "comma": ","}[self._columns.profile.decimal]
        if self._marks == {mark} or (not self._marks and mark == "."):
            return True
        if len(self._marks) == 1 and not self._columns.grid.typed:
            return False
        number = msg_in("private cell", "a number") if self._columns.private else quoted(text)
        raise ReadError(
            msg(
                "{number} may have a decimal mark or a mark of thousands, and the other numbers "
                "do not say which; add --decimal comma or --decimal point",
                number=number,
            ),
            Question(
                msg("Which is the decimal mark in this file?"),
                (
                    Answer(msg("A comma: 1,5"), {"decimal": "comma"}),
                    Answer(msg("A point: 1.5"), {"decimal": "point"}),
                ),
            ),
        )

    @cached_property
    def _marks(self) -> set[str]:
        numbers = [
            f for f in self._kind.fields if f.type == "number" and f.name in self._columns.mapping.columns
        ]
        for rows in self._columns.grid.chunks():
            texts = [(self._columns.text(rows, field.name), field) for field in numbers]
            if marks := {
                mark for cells, field in texts for mark in decimal_marks(cells, field, self._unit(field))
            }:
                return marks
        return set()


def _check_words(field: Field, texts: pa.Array, values: "pd.Series[str]", times: "pd.Series[Any]") -> None:
    """Ask what the words mean without which rows would be lost."""
    unknown = (values.notna() & ~values.isin(field.choices) & times.notna()).to_numpy()
    if not (words := texts.filter(unknown).unique().to_pylist()):
        return
    questions = [
        Question(
            msg("What does {word} mean as {field}?", word=quoted(word), field=field.name),
            (
                *(
                    Answer(_CHOICES.get(one, one), {"values": {field.name: {word: one}}})
                    for one in field.choices
                ),
                Answer(msg("None of these: refuse such rows"), {"values": {field.name: {word: ""}}}),
            ),
        )
        for word in words[:_MOST_QUESTIONS]
    ]
    raise ReadError(
        msg(
            "{field} has words that are not understood: {words}. Say what each means with --value "
            "{field}:WORD=VALUE, where VALUE is one of {choices}, or nothing to refuse such rows",
            field=field.name,
            words=listed(words),
            choices=", ".join(field.choices),
        ),
        *questions,
    )
