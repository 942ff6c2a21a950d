"""What a survey finds, and the limits on it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ingest.files.errors import ReadError, quoted
from ingest.files.source import MIB
from noisecore.language import msg

MAX_CELLS = 30_000_000
MAX_TEXT_BYTES = 1024 * MIB
# A sheet is held as a full rectangle. So many cells cost little; beyond them, a share must be filled.
_FREE_CELLS = 3_000_000
_CELLS_TO_ONE_FILLED = 20
# The built-in number formats that show a time of day (ECMA-376 Part 1, §18.8.30).
_TIMED_FORMATS = {18, 19, 20, 21, 22, 45, 46, 47}

# Row and column, from 0.
Cell = tuple[int, int]


@dataclass
class Extent:
    name: str
    rows: int = 0
    columns: int = 0
    filled: int = 0
    # What shared or repeated text comes to once every cell has its copy.
    text_bytes: int = 0
    # The cell that stretches the sheet most.
    farthest: Cell = (0, 0)
    # Cells that show a time of day, at least those at midnight; None if that is not known.
    timed: set[Cell] | None = field(default_factory=set)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            if (row + 1) * (column + 1) > (self.farthest[0] + 1) * (self.farthest[1] + 1):
                self.farthest = row, column

    @property
    def cells(self) -> int:
        return self.rows * self.columns


@dataclass
class Survey:
    # In the workbook's order.
    sheets: list[Extent]
    counts_from_1904: bool = False
    # Whether opening it loads every sheet.
    loads_whole: bool = True


def check_size(sheets: Sequence[Extent]) -> None:
    cells = sum(sheet.cells for sheet in sheets)
    if cells > _FREE_CELLS + _CELLS_TO_ONE_FILLED * sum(sheet.filled for sheet in sheets):
        worst = max(sheets, key=lambda sheet: sheet.cells - _CELLS_TO_ONE_FILLED * sheet.filled)
        raise ReadError(
            msg(
                "sheet {name} reaches cell {cell}, far beyond its table; delete the stray cells there, "
                "or copy the table to a new workbook",
                name=quoted(worst.name),
                cell=address(worst.farthest),
            )
        )
    if cells > MAX_CELLS:
        worst = max(sheets, key=lambda sheet: sheet.cells)
        raise ReadError(
            msg(
                "its sheets span {count} cells, over the limit of {limit}; the largest, {name}, reaches "
                "cell {cell}. Split the workbook, or save its sheets as CSV",
                count=cells,
                limit=MAX_CELLS,
                name=quoted(worst.name),
                cell=address(worst.farthest),
            )
        )
    if sum(sheet.text_bytes for sheet in sheets) > MAX_TEXT_BYTES:
        raise ReadError(
            msg(
                "its cells hold over {limit} MiB of text, the limit for a workbook; split it",
                limit=MAX_TEXT_BYTES // MIB,
            )
        )


def address(cell: Cell) -> str:
    letters, number = "", cell[1] + 1
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{cell[0] + 1}"


def shows_time(number: int, own_formats: dict[int, str]) -> bool:
    if number not in own_formats:
        return number in _TIMED_FORMATS
    return "h" in re.sub(r'"[^"]*"|\\.|\[[^\]]{3,}\]', "", own_formats[number]).lower()
