"""Finding the header among the title rows, and joining the row of units to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ingest.files.grid import PADDING
from ingest.files.headings.mapping import Matcher
from ingest.files.headings.names import is_unit
from noisecore.language import joined, msg

SEARCHED_ROWS = 200


@dataclass(frozen=True)
class HeaderRow:
    names: list[str]
    titles: list[str]
    # The data begins below this line.
    last_line: int
    description: str
    # Whether it has every required field, how many fields, and how many columns.
    merit: tuple[bool, int, int]


def find_header(rows: Sequence[tuple[int, Sequence[str]]], matcher: Matcher) -> HeaderRow:
    """The first row that names every required field; else the nearest to it, for the error to show."""
    lines = [line for line, _ in rows]
    cells = [[" ".join(cell.strip(PADDING).split()) for cell in row] for _, row in rows]
    best, names, merit = 0, cells[0] if cells else [], (False, -1, 0)
    for index, row in enumerate(cells):
        readings = [row]
        if index and not any(cell[:1].isdigit() for cell in row):
            # A header of two rows: the upper cell stands for both where the lower is empty.
            readings.append([low or high for low, high in zip_longest(row, cells[index - 1], fillvalue="")])
        for reading in readings:
            if (found := (*matcher.merit(reading), sum(map(bool, reading)))) > merit and (
                found[:2] > merit[:2] or not found[1]
            ):
                best, names, merit = index, reading, found
        if merit[0]:
            break
    if not merit[1] and matcher.by_number_only:
        return HeaderRow([""] * max(map(len, cells), default=0), [], 0, msg("no header"), (True, 0, merit[2]))
    if not merit[1] and "level" in matcher.kind.names and _is_time_and_level(cells):
        return HeaderRow(["time", "level"], [], 0, msg("no header"), (True, 2, 2))
    if not cells:
        return HeaderRow([], [], 0, msg("no header"), merit)
    titles = [" ".join(filter(None, row)) for row in cells[:best]]
    last, description = best, msg("header on line {line}", line=lines[best])
    below = cells[best + 1] if best + 1 < len(cells) else []
    if _holds_units(below):
        units = (unit.strip("[]()") if is_unit(unit) else "" for unit in below)
        pairs = zip_longest(names, units, fillvalue="")
        names = [f"{name} [{unit}]" if name and unit else name for name, unit in pairs]
        last, description = (
            best + 1,
            joined(", ", [description, msg("units on line {line}", line=lines[best + 1])]),
        )
    return HeaderRow(names, titles, lines[last], description, merit)


def _is_time_and_level(rows: Sequence[Sequence[str]]) -> bool:
    """The plainest lines that a collector reads."""
    filled = [row for row in rows if any(row)]
    return bool(filled) and all(len(row) == 2 for row in filled) and filled[0][0][:1].isdigit()


def _holds_units(row: Sequence[str]) -> bool:
    return any(map(is_unit, row)) and all(is_unit(cell) or not any(map(str.isdigit, cell)) for cell in row)
