"""CSV and its kin."""

import csv
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.characters import DELIMITERS, PADDING
from ingest.files.formats.meter_log import SECTION, SECTIONED_TITLES
from ingest.files.grid import Grid, Rows, matches
from ingest.files.headings.header_row import SEARCHED_ROWS, HeaderRow, find_header
from ingest.files.headings.mapping import Matcher
from ingest.files.source import MAX_ROW_CHARACTERS, Source
from noisecore.language import joined, msg

_BLANK = r"^[\s,;|\xa0\x1a\x00]*$"


def delimited_grid(source: Source, matcher: Matcher) -> Grid:
    _, block = next(source.line_blocks(), (1, ""))
    top = block.lstrip("\ufeff").split("\n", SEARCHED_ROWS)[:SEARCHED_ROWS]

    def header_with(delimiter: str) -> HeaderRow:
        rows = list(islice(_records(top, 1, delimiter, {}), SEARCHED_ROWS))
        return find_header(rows, matcher)

    # The commonest mark is tried first, as a search with the wrong one goes through every row.
    candidates = {}
    for mark in sorted(DELIMITERS, key=lambda mark: -sum(line.count(mark) for line in top)):
        candidates[mark] = header_with(mark)
        if candidates[mark].merit[0]:
            break
    delimiter, header = max(candidates.items(), key=lambda item: item[1].merit)
    width = len(header.names)
    in_sections = top[0].startswith(SECTIONED_TITLES)

    def chunks() -> Iterator[Rows]:
        return _checked(_rows(source, delimiter, header.last_line, in_sections, width), width, delimiter)

    encoding = msg("text in {encoding}", encoding=source.encoding)
    description = joined(", ", [encoding, DELIMITERS[delimiter], header.description])
    return Grid(description, header.names, chunks, header.titles)


def _rows(
    source: Source, delimiter: str, after: int, in_sections: bool, width: int
) -> Iterator[tuple[Rows, bool]]:
    """Chunks, each with whether its last line has its ending."""
    held: list[str] = []
    held_from = 0
    for first, block in source.line_blocks():
        if first <= after:
            skipped = min(after - first + 1, block.count("\n") + 1)
            block, first = "".join(block.split("\n", skipped)[skipped:]), first + skipped
        last = in_sections and f"\n{SECTION}" in block
        if last:
            block = block[: block.index(f"\n{SECTION}") + 1]
        ended = block.endswith("\n")
        if held or '"' in block:
            lines = held + block.removesuffix("\n").split("\n")
            if f'{delimiter}"{delimiter}' in block or f'\n"{delimiter}' in f"\n{block}":
                lines = [_with_ditto_marks(line, delimiter, width) for line in lines]
            first -= len(held)
            faults: dict[int, str] = {}
            held = []
            records = list(_records(lines, first, delimiter, faults, held if ended else None))
            held_from = first + len(lines) - len(held)
            yield Rows.of(records, faults), ended
        elif block:
            yield _split(block, first, delimiter), ended
        if last:
            break
    if held:
        faults = {}
        yield Rows.of(list(_records(held, held_from, delimiter, faults)), faults), True


def _with_ditto_marks(line: str, delimiter: str, width: int) -> str:
    """In a whole row typed by hand, a quote alone in its cell opens nothing."""
    cells = line.split(delimiter)
    if len(cells) != width or width < 3 or cells.count('"') != line.count('"'):
        return line
    return line.replace('"', "〃")


def _split(block: str, first: int, delimiter: str) -> Rows:
    """Lines without quotes need no parser."""
    lines = pc.split_pattern(pa.array([block], pa.string()), "\n").flatten()
    filled = ~matches(lines, _BLANK)
    cells = pc.split_pattern(lines.filter(filled), delimiter)
    offsets = cells.offsets.to_numpy().astype(np.int64)
    return Rows(first + np.flatnonzero(filled), cells.values, offsets[:-1], np.diff(offsets))


def _records(
    lines: list[str], first: int, delimiter: str, faults: dict[int, str], unfinished: list[str] | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Parse quoted cells. A stray quote costs its own line, never the lines after it.

    The lines of a record that is still open at the end go to `unfinished`, if that is given.
    """
    csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))
    position = 0
    while position < len(lines):
        base = position
        remaining = (lines[index] + "\n" for index in range(base, len(lines)))
        reader = csv.reader(remaining, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                end = base + reader.line_num
                if end - position > 1 and _swallows_rows(lines[position:end], delimiter, len(cells)):
                    break
                if "".join(cells).strip(PADDING):
                    yield first + position, cells
                position = end
            else:
                return
        except csv.Error as error:
            if unfinished is not None and "end of data" in str(error):
                unfinished += lines[position:]
                return
        line = lines[position]
        if line.count('"') % 2:
            faults[first + position] = msg("a quote is opened and not closed")
            yield first + position, [line]
        else:
            # Padding after a closing quote, or a quoted name within a cell.
            yield first + position, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        position += 1


def _swallows_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Two stray quotes make one cell of the rows between them. Each line then looks like a whole row."""
    return width > 2 and all(line.count(delimiter) == width - 1 for line in lines)


def _checked(chunks: Iterator[tuple[Rows, bool]], width: int, delimiter: str) -> Iterator[Rows]:
    """Mark the rows whose cells cannot be trusted to stand under their headers."""
    usual = None
    trims_empty_cells = False
    for rows, ended in chunks:
        if not len(rows):
            continue
        if usual is None:
            usual = max(int(np.bincount(rows.widths).argmax()), width)
        short = rows.widths < width
        trims_empty_cells |= bool(short[: None if ended else -1].any())
        if short[-1] and not ended and not trims_empty_cells:
            rows.faults.setdefault(int(rows.lines[-1]), msg("the file ends in the middle of this row"))
        longer = rows.where(rows.widths > width)
        wrong = longer.widths > (usual if delimiter == "," else MAX_ROW_CHARACTERS)
        for index in range(width, min(int(longer.widths.max(initial=0)), width + 100)):
            wrong |= matches(longer.column(index), ".")
        problem = (
            msg("the row has {count} cells and the header {width}; a decimal comma needs quotes")
            if delimiter == ","
            else msg("the row has {count} cells and the header {width}")
        )
        for line, count in zip(longer.lines[wrong].tolist(), longer.widths[wrong].tolist(), strict=True):
            rows.faults.setdefault(line, problem.filled(count=count, width=width))
        yield rows
