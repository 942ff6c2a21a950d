"""Columns that hold no field, yet say that a row is not what it seems: its class, validity or overload."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.grid import Mask, Rows, distinct, matches
from ingest.files.headings.mapping import columns_named, ignoring
from ingest.files.headings.names import parse_header
from ingest.files.headings.questions import reference
from ingest.files.tables.columns import Columns
from ingest.files.values.words import flag_of, is_nothing
from noisecore.language import msg, msg_in
from noisecore.vocabulary import operation_of, squashed

_OVERLOAD = "(is)?(overload(ed)?|ovld?|over(range)?|clip(ped|ping))(flag|status)?|перегруз(ка)?|übersteuerung"
# Yes means aircraft noise that counts; in the second, that it does not.
_COUNTS = (
    "(is)?(valid(ated|ity)?|aircraft(noise|event)?|accepted|included?)"
    "|достоверно(сть)?|действительно|учитывать|учтено|авиационн(ый|ое)(шум|событие)?"
)
_COUNTS_NOT = "(is)?(invalid|excluded?|rejected|deleted|nonaircraft)|исключ(ено|ить)|недостоверно|брак|помеха"
_CLASS = (
    "(event|noise|sound)?(class(ification)?|source(type)?)|(event|noise)(type|category|status)"
    "|(класс(ификация)?|источник|типисточника)(шума|события|звука)?|(тип|вид|категория)(шума|события)|quelle"
)
_STATUS = "status|validation|статус"
# These may hold anything, so only a known word counts. In any other column, such a word is asked about.
_LOOSE = "(aircraft|ac)?type|kind|category|label|tags?|flags?|quality|тип(вс)?|вс|категория|метка|признак"
_NOT_AIRCRAFT = re.compile(
    "(non?|not)(an)?(aircraft|aviation|flight|valid).*|community.*|(road|rail(way)?)(traffic|noise)?|traffic|cars?|truck|train"
    "|dogs?(bark.*)?|birds?|thunder|siren|construction|other|invalid|rejected|excluded|deleted|calibration"
    "|не(авиа|самолет|вс$|достоверн|действительн|учитыва).*|авто(моб|трансп|дорог).*|поезд|жд|(лай)?собак.?"
    "|птиц.?|гром|гроза|сирена|стройка|проч(ее|ий|ие)|друго[ей]|помех.|посторонн.*|исключен.?|брак|калибровка"
)
_AIRCRAFT = re.compile(
    "(aircraft|air(plane)?|aeroplane|plane|aviation|flight|jet|(turbo)?prop(eller)?|helicopter)(noise|event)?"
    "|ac|valid|ok|fluglärm|flugzeug|самолет|вертолет|вс|воздушноесудно|авиа.*|пролет(вс)?|достоверно"
)
_SOUND = re.compile(
    "0|good|normal|checked|confirmed|approved|accepted|validated|verified|correlated|matched|exceed.*"
    "|(провер|подтвержд|учт)ено?|принято?|в?норм.|(без|нет)?(превышени|нарушени).*"
)
_SHOWN_WORDS = 12


class RowMarks:
    def __init__(self, columns: Columns, kind: str) -> None:
        self._columns = columns
        mapping, profile, names = columns.mapping, columns.profile, columns.grid.header
        settled = {
            at for column in profile.where if column[-1:] != "!" for at in columns_named(column, names)
        }
        # "Type" and "Aircraft" are taken for the aircraft's type, but may be the event's.
        plain = [column.index for name, column in mapping.columns.items() if name == "aircraft_type"]
        left = (set(range(len(names))) - mapping.used | {*plain}) - settled - ignoring(profile, names)
        keys = {index: parse_header(names[index]).key for index in sorted(left)}
        has_levels = kind in ("events", "levels", "heartbeats")
        self._overloads = [at for at, key in keys.items() if has_levels and re.fullmatch(_OVERLOAD, key)]
        self._classes = {
            at: key for at, key in keys.items() if kind == "events" and at not in self._overloads
        }
        self._other: dict[int, Counter[str]] = {}

    def kept(self, rows: Rows, skipped: Counter[str]) -> Rows:
        """The rows that are this airport's records. The others are counted in `skipped`."""
        if elsewhere := self._columns.mapping.elsewhere:
            gone = elsewhere(rows) & self._timed(rows, or_empty=True)
            skipped[msg_in("rows", "of other airports")] += int(gone.sum())
            rows = rows.where(~gone)
        for index, key in self._classes.items():
            gone = self._not_aircraft(rows, index, key)
            skipped[msg_in("rows", "marked as invalid or not aircraft")] += int(gone.sum())
            rows = rows.where(~gone)
        for index in self._overloads:
            self._check_overload(rows, index)
        return rows

    @property
    def used(self) -> list[str]:
        return [self._columns.grid.header[index] for index in self._other]

    @property
    def warnings(self) -> list[str]:
        return [
            msg(
                "rows with {words} in {column} are not stored as aircraft noise: {rows}. To store them, "
                "add --ignore {column}",
                words=listed(words, 8),
                column=quoted(self._name(index)),
                rows=words.total(),
            )
            for index, words in self._other.items()
        ]

    def _name(self, index: int) -> str:
        return reference(index, self._columns.grid.header)

    def _timed(self, rows: Rows, or_empty: bool = False) -> Mask:
        """Unlike a repeat of the header or a total, a record has digits for its time."""
        name = "time" if self._columns.has("time") else "date"
        return matches(self._columns.text(rows, name), r"\d|^$" if or_empty else r"\d")

    def _not_aircraft(self, rows: Rows, index: int, key: str) -> Mask:
        cells = rows.column(index)
        is_strict = re.fullmatch(f"(?!aircraft$)({_COUNTS}|{_COUNTS_NOT}|{_CLASS}|{_STATUS})", key)
        is_mark = is_strict or re.fullmatch(f"aircraft|{_LOOSE}", key)
        if not is_mark:
            cells = pc.if_else(matches(cells, r"^\pL\D*$"), cells, "")
        words, codes = distinct(cells)
        if words == [""]:
            return np.zeros(len(rows), dtype=bool)
        timed = self._timed(rows)
        counts = np.bincount(codes[timed], minlength=len(words))
        said = {word: _is_aircraft(word, key) for word, count in zip(words, counts, strict=True) if count}
        other = [word for word, aircraft in said.items() if aircraft is False]
        unknown = [word for word, aircraft in said.items() if aircraft is None]
        if overloads := [word for word in unknown if re.fullmatch(_OVERLOAD, squashed(word))]:
            raise self._overloaded(index, overloads)
        if other and not is_mark:
            raise self._which_are_aircraft(index, other, None)
        if unknown and is_strict:
            raise self._which_are_aircraft(index, unknown, [word for word in said if said[word] and word])
        for word in other:
            self._other.setdefault(index, Counter())[word] += int(counts[words.index(word)])
        gone: Mask = np.array([word in other for word in words], dtype=bool)[codes] & timed
        return gone

    def _which_are_aircraft(self, index: int, words: list[str], known: list[str] | None) -> ReadError:
        name = self._name(index)
        only = [
            Answer(msg("Only {word} is", word=quoted(word)), {"where": {name: "|".join([*known, word])}})
            for word in words[:_SHOWN_WORDS]
            if known is not None and len(words) > 1
        ]
        column, shown = quoted(name), listed(words, _SHOWN_WORDS)
        earlier = self._columns.profile.where.get(f"{name}!")
        without = {"where": {f"{name}!": "|".join([*filter(None, [earlier]), *words])}}
        return ReadError(
            msg(
                "{column} says {words}, which may not be aircraft noise; pass such rows over with "
                "--where {filter}, or store every row with --ignore {column}",
                column=column,
                words=shown,
                filter=quoted(f"{name}!={'|'.join(words[:_SHOWN_WORDS])}", 400),
            ),
            Question(
                msg(
                    "{column} says {words}. Are these rows aircraft noise?",
                    column=column,
                    words=shown,
                ),
                (
                    *only,
                    Answer(msg("Pass these rows over"), without),
                    Answer(msg("Store every row, whatever this column says"), {"ignore": [name]}),
                ),
            ),
        )

    def _check_overload(self, rows: Rows, index: int) -> None:
        cells = rows.column(index).filter(self._timed(rows))
        if words := [word for word in cells.unique().to_pylist() if _flag(word) is not False]:
            raise self._overloaded(index, words)

    def _overloaded(self, index: int, words: list[str]) -> ReadError:
        name = self._name(index)
        return ReadError(
            msg(
                "{column} marks an overload, in which the true level is above the one shown; store such "
                "rows as they are with --ignore {column}, or pass them over with --where {filter}",
                column=quoted(name),
                filter=quoted(f"{name}!={'|'.join(words)}", 400),
            ),
            Question(
                msg(
                    "{column} marks an overload, in which the true level is above the one shown. "
                    "What should be done with such rows?",
                    column=quoted(name),
                ),
                (
                    Answer(msg("Store every row, whatever this column says"), {"ignore": [name]}),
                    Answer(msg("Pass these rows over"), {"where": {f"{name}!": "|".join(words)}}),
                ),
            ),
        )


def _flag(word: str) -> bool | None:
    """No for an empty cell, and None for a word that is neither yes nor no."""
    with suppress(ValueError):
        return bool(flag_of(word))
    return None


def _is_aircraft(word: str, key: str) -> bool | None:
    if is_nothing(word):
        return True
    if re.fullmatch(f"{_COUNTS}|{_COUNTS_NOT}", key) and (flag := _flag(word)) is not None:
        return flag == bool(re.fullmatch(_COUNTS, key))
    if _NOT_AIRCRAFT.fullmatch(squashed(word)):
        # Under "Type", it may be an aircraft of some other type.
        vague = re.fullmatch("other|проч..|друго.", squashed(word))
        return None if vague and not re.fullmatch(_CLASS, key) else False
    if re.fullmatch(_STATUS, key) and _SOUND.fullmatch(squashed(word)):
        return True
    return True if _AIRCRAFT.fullmatch(squashed(word)) or (len(word) > 2 and operation_of(word)) else None
