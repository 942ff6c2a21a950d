"""Finding the header among the title rows, and the rows of headings and units that belong to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ingest.files.characters import PADDING
from ingest.files.headings.mapping import Matcher
from ingest.files.headings.names import is_unit
from ingest.files.headings.stacked import MAX_HEADING_ROWS, Joiner, belong_together, holds_no_values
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
    joiner = Joiner(matcher)
    top, best, names, merit = 0, 0, cells[0] if cells else [], (False, -1, 0)
    for index, row in enumerate(cells):
        for first in range(index, max(index - MAX_HEADING_ROWS, -1), -1):
            if first < index and not all(map(holds_no_values, cells[first : index + 1])):
                break
            reading = joiner.names(cells[first : index + 1]) if first < index else row
            if (found := (*matcher.merit(reading), sum(map(bool, reading)))) > merit and (
                found[:2] > merit[:2] or (not found[1] and first == index)
            ):
                top, best, names, merit = first, index, reading, found
        if merit[0]:
            break
    if not merit[1] and matcher.by_number_only:
        return HeaderRow([""] * max(map(len, cells), default=0), [], 0, msg("no header"), (True, 0, merit[2]))
    if not merit[1] and "level" in matcher.kind.names and _is_time_and_level(cells):
        return HeaderRow(["time", "level"], [], 0, msg("no header"), (True, 2, 2))
    if not cells:
        return HeaderRow([], [], 0, msg("no header"), merit)
    # The rows above and below may turn a column that seemed right into a limit or a plan.
    while best - top + 1 < MAX_HEADING_ROWS:
        so_far = _lowest(cells[top : best + 1])
        if best + 1 < len(cells) and _divides(so_far, cells[best + 1]):
            best += 1
        elif top and belong_together(cells[top - 1], so_far):
            top -= 1
        else:
            break
    last, description = best, msg("header on line {line}", line=lines[best])
    if top < best:
        names = joiner.names(cells[top : best + 1])
        merit = (*matcher.merit(names), sum(map(bool, names)))
        description = msg("header on lines {first} to {last}", first=lines[top], last=lines[best])
    titles = [" ".join(filter(None, row)) for row in cells[:top]]
    below = cells[best + 1] if best + 1 < len(cells) else []
    if _holds_units(below):
        units = (unit.strip("[]()") if is_unit(unit) else "" for unit in below)
        pairs = zip_longest(names, units, fillvalue="")
        names = [f"{name} [{unit}]" if name and unit else name for name, unit in pairs]
        last, description = (
            best + 1,
            joined(", ", [description, msg("units on line {line}", line=lines[best + 1])]),
        )
    names = [
        name or (f"#{index + 1}" if any(any(row[index : index + 1]) for row in cells[last + 1 :]) else "")
        for index, name in enumerate(names)
    ]
    return HeaderRow(names, titles, lines[last], description, merit)


def _lowest(rows: Sequence[Sequence[str]]) -> list[str]:
    return [next(filter(None, column[::-1]), "") for column in zip_longest(*rows, fillvalue="")]


def _divides(upper: Sequence[str], lower: Sequence[str]) -> bool:
    only_units = all(is_unit(cell) for cell in lower if cell)
    return not only_units and belong_together(upper, lower)


def _is_time_and_level(rows: Sequence[Sequence[str]]) -> bool:
    """The plainest lines that a collector reads."""
    filled = [row for row in rows if any(row)]
    return bool(filled) and all(len(row) == 2 for row in filled) and filled[0][0][:1].isdigit()


def _holds_units(row: Sequence[str]) -> bool:
    return any(map(is_unit, row)) and all(is_unit(cell) or not any(map(str.isdigit, cell)) for cell in row)
