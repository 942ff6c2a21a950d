"""Which rows are records, and which are totals, captions and repeats of the header."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Mask, Rows, distinct, mask, matches
from ingest.files.habits.captions import Caption, Captions
from ingest.files.headings.mapping import Matcher

_DITTO = pa.array(
    [
        *(
            f"{dash}{gap}{mark}{gap}{dash}"
            for mark in ('"', '""', "''", "〃", "„", "“", "”", "»", "«", "″", "//", "||", ",,")
            for dash in ("", "-", "--", "–", "—")
            for gap in ("", " ")
        ),
        *(form(word) for word in ("то же", "тоже", "то же самое", "ditto") for form in (str, str.capitalize)),
    ]
)
_SUM = r"итого?|итоги|всего|подытог|(общий|промежуточный) итог|(grand |sub-?)?totals?"
_STATISTIC = (
    r"среднее|в среднем|(средн|максимальн|минимальн|наибольш)\w\w (значение|уровень)|максимум|минимум|сумма"
    r"|количество|average|mean|maximum|minimum|sum"
)
_TAIL = r"[ :.]*( (за|по|на|в|for|of|per|by) .{0,40}| \S*\d\S*| событий| рейсов| жалоб)?:?"
# Excel's own subtotals read "P1 Итог".
_TOTAL = re.compile(rf"(?i)({_SUM}){_TAIL}|.{{1,40}} (итог|total)")
_SUMMARY = re.compile(rf"{_TOTAL.pattern}|({_STATISTIC}){_TAIL}")
_TIME_OF_DAY = r"\d:\d\d|^\d+([.,-]\d+)?$|\d{8}|\d[ T_]+\d\d?[.-]\d\d"


def numbers_the_columns(cells: list[str]) -> bool:
    """Whether a row is the 1 2 3 ... that a form has under its heading."""
    filled = list(filter(None, cells))
    return len(filled) > 2 and filled == [str(number + 1) for number in range(len(filled))]


def dittos(cells: pa.Array) -> Mask:
    return mask(pc.is_in(cells, _DITTO.cast(cells.type)))


@dataclass(frozen=True)
class Roles:
    records: Mask
    totals: Mask
    # By position, the rows that hold only a few words.
    captions: dict[int, Caption]


class RowRoles:
    """`clock` is the column of times, and `labels` are those where a total's word would stand."""

    def __init__(
        self, matcher: Matcher, captions: Captions, clock: int, labels: set[int], spare: set[int]
    ) -> None:
        self._matcher, self._captions, self._clock = matcher, captions, clock
        self._labels = dict.fromkeys(spare, _TOTAL) | dict.fromkeys(labels - {clock}, _SUMMARY)

    def of(self, rows: Rows) -> Roles:
        times = rows.column(self._clock)
        broken = np.isin(rows.lines, list(rows.faults))
        records, totals, captions = ~broken, np.zeros(len(rows), dtype=bool), {}
        for index, pattern in self._labels.items():
            words, codes = distinct(rows.column(index))
            totals |= np.array([self._is_total(word, pattern) for word in words], dtype=bool)[codes]
        # Most cells start with a digit and have a colon, which is far quicker to see than a pattern.
        timeless = ~mask(pc.and_(pc.less(times, ":"), pc.greater(pc.find_substring(times, ":"), 0)))
        timeless[timeless] = ~matches(times.filter(timeless), _TIME_OF_DAY)
        # A workbook's date reads as a midnight.
        timeless |= mask(pc.ends_with(times, " 00:00:00"))
        for position in np.flatnonzero((timeless | (rows.widths == 1)) & ~totals & ~broken).tolist():
            cells = rows.cells(position)
            filled = list(dict.fromkeys(filter(None, cells)))
            text = " ".join(filled)
            if any(self._is_total(cell, _SUMMARY) for cell in filled[:2]) and not self._is_timed(text):
                totals[position] = True
            elif len(filled) == 1 or (len(filled) in (2, 3) and not self._is_timed(text)):
                caption = self._captions.read(text)
                if len(filled) == 1 or (caption.plain and caption.says and self._may_head(filled)):
                    captions[position] = caption
            if position in captions or not re.search(r"\d", text) or self._matcher.merit(cells)[1] > 1:
                records[position] = position not in captions and bool(
                    dittos(times[position : position + 1])[0]
                )
        return Roles(records & ~totals, totals & ~broken, captions)

    def _is_total(self, text: str, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.fullmatch(text)) and not self._captions.point_named(text)

    def _is_timed(self, text: str) -> bool:
        return bool(re.search(r"\d:\d\d", text.replace(" 00:00:00", "")))

    def _may_head(self, filled: list[str]) -> bool:
        """A point and a date in their own cells may as well be a record that lacks the rest."""
        return not self._captions.read(filled[0]).says or "lamax" in self._matcher.fields
