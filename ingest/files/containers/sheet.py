"""One sheet of a workbook as rows of text."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice
from typing import Any

from python_calamine import CalamineSheet

from ingest.files.containers.survey.extent import Extent
from ingest.files.headings.header_row import SEARCHED_ROWS


class Sheet:
    def __init__(self, cells: CalamineSheet, extent: Extent) -> None:
        self._cells, self._extent = cells, extent
        self.name, self.height = cells.name, cells.total_height

    @cached_property
    def top(self) -> list[tuple[int, list[str]]]:
        return list(islice(self.rows(), SEARCHED_ROWS))

    def rows(self, after: int = 0) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty. A cell merged downwards stands in each of its rows.

        A cell that shows only a date is "2026-11-03"; one that shows a midnight is "2026-11-03 00:00:00".
        """
        sheet = self._cells
        if sheet.start is None:
            return
        merged: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or self._extent.merged:
            if bottom > top and 0 <= left - sheet.start[1] < sheet.width:
                merged.setdefault(top, []).append((left - sheet.start[1], bottom))
        carried: dict[int, tuple[str, int]] = {}
        for index, values in enumerate(sheet.iter_rows()):
            cells = [value if isinstance(value, str) else _text(value) for value in values]
            for column, value in enumerate(values):
                if isinstance(value, date) and self._hides_time(index, sheet.start[1] + column):
                    cells[column] = cells[column].removesuffix(" 00:00:00")
            if any(cells):
                carried |= {column: (cells[column], bottom) for column, bottom in merged.get(index, ())}
                for column, (text, bottom) in carried.items():
                    if index <= bottom:
                        cells[column] = text
                if index >= after:
                    yield index + 1, cells

    def _hides_time(self, row: int, column: int) -> bool:
        return self._extent.timed is not None and (row, column) not in self._extent.timed


def _text(value: Any) -> str:
    if isinstance(value, float):
        # Excel shows 15 digits, and keeps a formula's rounding error beyond them.
        return f"{value:.0f}" if value.is_integer() else f"{value:.15g}"
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if moment.year > 1904:
            return moment.isoformat(" ")
        # A time of day of 24:00 or more is shown as a day in 1900.
        value = moment - (datetime(1904, 1, 1) if moment.year == 1904 else datetime(1899, 12, 31))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
