"""Headings of two or three rows, joined into one name for each column."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest

from ingest.files.headings.mapping import Matcher
from ingest.files.headings.names import is_unit, parse_header
from noisecore.vocabulary import squashed

MAX_HEADING_ROWS = 3
Row = Sequence[str]

_VALUE = re.compile(r"[-+−]?\d[-\d\s.,/]*|.*\d:\d\d.*")
# Beside a quantity's name, these say that the column holds the quantity itself.
_READING = re.compile(
    "измер.*|замер.*|факт.*|значение|результат|показани[ея]|вс|самолета?|пролета?|события|авиа(ционный)?шум"
    "|measured|actual|value|result|reading|aircraft|event"
)
# These say that it holds something else.
_OTHER = re.compile(
    "норм.*|пд[ук]|допуст.*|предел.*|порог.*|превыш.*|фон.*|план.*|(по)?(расписани|плану).*|расчет.*|ожида.*"
    "|средн.*|начал[оа]|окончани[ея]|конец|конца|limit.*|norm.*|allow.*|permi.*|threshold|excess|exceed.*"
    "|background.*|ambient|residual|plan.*|sched.*|estimated|calculated|predicted|average|mean|start|end"
)
# "Начало" over "дата" is read as "дата начала".
_GENITIVES = {
    "начало": "начала",
    "окончание": "окончания",
    "конец": "конца",
    "вылет": "вылета",
    "прилет": "прилета",
}


def holds_no_values(row: Row) -> bool:
    return any(row) and not any(map(_VALUE.fullmatch, row))


def belong_together(upper: Row, lower: Row) -> bool:
    """Whether two rows have the shape of one heading, and not of a title, a section or a record."""
    if not (holds_no_values(upper) and holds_no_values(lower)) or list(upper) == list(lower):
        return False
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    if not any(high and low for high, low in pairs) or not any(upper[1:]) or not any(lower[1:]):
        return False
    merged_down = any(high and high == low for high, low in pairs)
    divided = any(
        high and low and next_low and next_high in ("", high) and not high.endswith(":")
        for (high, low), (next_high, next_low) in pairwise(pairs)
    )
    # A title's cells stand over a full row of different names.
    names = [low for _, low in pairs if low]
    incomplete = len(set(names)) < len(names) or any(high and not low for high, low in pairs)
    qualified = any(high and low and (_is(_OTHER, high) or _is(_OTHER, low)) for high, low in pairs)
    return merged_down or ((divided or qualified) and incomplete)


class Joiner:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._asked_for = {squashed(name) for name in matcher.profile.map.values() if name[:1] != "#"}
        self._known: dict[str, bool] = {}

    def names(self, rows: Sequence[Row]) -> list[str]:
        """The shortest name that is true of each column; the whole of it where two would be alike."""
        width = max(map(len, rows))
        filled = _spread([[*row, *[""] * (width - len(row))] for row in rows])
        columns = [list(dict.fromkeys(filter(None, cells))) for cells in zip(*filled, strict=True)]
        uses = Counter(part for parts in columns for part in parts)
        short = [self._name(parts, lambda part: uses[part] > 1) for parts in columns]
        alike = Counter(short)
        return [
            self._whole(parts) if alike[name] > 1 else name
            for name, parts in zip(short, columns, strict=True)
        ]

    def _is_known(self, name: str) -> bool:
        if name not in self._known:
            self._known[name] = self._matcher.merit([name])[1] > 0
        return self._known[name]

    def _name(self, parts: list[str], is_shared: Callable[[str], bool]) -> str:
        words = _words(parts)
        if len(words) < 2:
            return _with_unit("".join(words), parts)
        for word in words[::-1]:
            if squashed(word) in self._asked_for and not is_shared(word):
                return _with_unit(word, parts)
        if self._is_known(whole := self._whole(parts)):
            return whole
        if any(_is(_OTHER, word) for word in words):
            is_background = squashed(words[-1]).startswith(("фон", "background")) and "max" in whole.lower()
            return _with_unit(words[-1], parts) if is_background and self._is_known(words[-1]) else whole
        *groups, own = words
        if _is(_READING, own) and (known := [word for word in groups if self._is_known(word)]):
            return _with_unit(known[-1], parts)
        if self._is_known(own):
            return _with_unit(own, parts)
        for word in groups[::-1]:
            if self._is_known(word):
                return whole if is_shared(word) else _with_unit(word, parts)
        return _with_unit(own, parts) if all(map(is_shared, groups)) else whole

    def _whole(self, parts: list[str]) -> str:
        words = _words(parts)
        bare = [_without_unit(word) for word in words]
        turned = [_GENITIVES.get(squashed(word), word) for word in bare[::-1]]
        for order in (bare, turned, bare[-2:], turned[:2]):
            lost = [word for word in bare[: len(bare) - len(order)] if _is(_OTHER, word)]
            if not lost and self._is_known(name := _with_unit(" ".join(order), parts)):
                return name
        return _with_unit(" ".join(words), parts)


def _spread(rows: list[list[str]]) -> list[list[str]]:
    """A group's name stands once, over the first of its columns, whether or not its cells are merged."""
    written = [list(row) for row in rows]
    for level, row in enumerate(rows[:-1]):
        for column in range(1, len(row)):
            left = row[column - 1]
            divided = all(
                any(below[at] not in ("", left) for below in written[level + 1 :])
                for at in (column - 1, column)
            )
            if divided and not any(above[column] for above in written[: level + 1]):
                row[column] = left
    return rows


def _is(pattern: re.Pattern[str], text: str) -> bool:
    return bool(pattern.fullmatch(parse_header(text).key))


def _words(parts: list[str]) -> list[str]:
    return [part for part in parts if not is_unit(part)] or parts[:1]


def _without_unit(text: str) -> str:
    header = parse_header(text)
    return re.split(r"\s*[,(\[]", text)[0] if header.unit or header.zone else text


def _with_unit(name: str, parts: list[str]) -> str:
    """A unit or a zone in any row holds for the column."""
    for part in parts[::-1]:
        if part in name:
            continue
        header, own = parse_header(part), parse_header(name)
        if is_unit(part):
            name += f" [{part.strip('[]()')}]"
        elif header.unit and not own.unit:
            name += f" [{header.unit}]"
        elif zone := re.search(r"(?i)\b(utc|gmt|zulu|всв|сгв|мск|msk)\b( ?[+-][\d:]+)?", part):
            name += "" if own.zone else f" [{zone[0]}]"
    return name
