"""Excel workbooks. A sheet is held whole while it is read."""

import difflib
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ingest.files.errors import ReadError, listed, quoted
from ingest.files.grid import Grid, in_chunks
from ingest.files.headings.header_row import SEARCHED_ROWS, HeaderRow, find_header
from ingest.files.headings.mapping import Matcher
from ingest.files.source import MIB, Source, check_unpacked_size
from noisecore.language import msg

MAX_WORKBOOK_BYTES = 1024 * MIB
MAX_CELLS = 30_000_000
# An analyst adds a row or two to an extract.
_STRAY_SHARE = 0.01
# Cells that hold something. Columns A to Z fit the limit, whatever the rows.
_FAR_COLUMN = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb'c r="[A-Z]+(\d{4,9})"[^>/]*>')


@dataclass(frozen=True)
class _Sheet:
    cells: CalamineSheet
    header: HeaderRow

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return (row for row in _rows(self.cells) if row[0] > self.header.last_line)


def workbook_grid(source: Source, matcher: Matcher) -> Grid:
    warnings: list[str] = []
    try:
        sheet = _choose(_open(source), matcher, warnings)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise ReadError(
            msg(
                "it cannot be opened as a workbook ({error}). It may be cut "
                "short, or have a password; save it again",
                error=error,
            )
        ) from None

    def rows() -> Iterator[tuple[int, list[str]]]:
        for row in sheet.rows():
            source.progress = row[0] / (sheet.cells.total_height + 1)
            yield row

    name, header = sheet.cells.name, sheet.header
    description = msg(
        "workbook, sheet {name}, {description}", name=quoted(name), description=header.description
    )
    return Grid(
        description,
        header.names,
        lambda: in_chunks(rows()),
        header.titles,
        typed=True,
        sheet=name,
        warnings=warnings,
    )


def _open(source: Source) -> CalamineWorkbook:
    check_unpacked_size(source.size, source.size, MAX_WORKBOOK_BYTES)
    content = source.seekable(MAX_WORKBOOK_BYTES)
    if source.start.startswith(b"PK"):
        with zipfile.ZipFile(content) as package:
            _check_package(package, source.size)
    if isinstance(content, str):
        # Opened by name, the format would be taken from the extension.
        with source.path.open("rb") as file:
            return CalamineWorkbook.from_filelike(file)
    content.seek(0)
    return CalamineWorkbook.from_filelike(content)


def _check_package(package: zipfile.ZipFile, size: int) -> None:
    if not {"[Content_Types].xml", "mimetype"} & set(package.namelist()):
        raise ReadError(msg("it is a ZIP archive; unpack it and import the folder"))
    check_unpacked_size(sum(member.file_size for member in package.infolist()), size, MAX_WORKBOOK_BYTES)
    for member in package.infolist():
        if "worksheets/" in member.filename and not member.flag_bits & 1:
            _check_extent(package, member)


def _check_extent(package: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """A sheet is held as a full rectangle, so one stray cell far out would take all memory."""

    def found(pattern: re.Pattern[bytes]) -> Iterator[bytes]:
        with package.open(member) as sheet:
            while block := sheet.read(4 * MIB) + sheet.readline(200):
                yield from set(pattern.findall(block))

    letters = max(found(_FAR_COLUMN), key=lambda name: (len(name), name), default=b"")
    columns = sum((letter - ord("@")) * 26**power for power, letter in enumerate(letters[::-1]))
    rows = max(map(int, found(_FAR_ROW)), default=0) if columns else 0
    if columns * rows > MAX_CELLS:
        raise ReadError(
            msg(
                "a sheet reaches column {column} and row {rows}, over the limit of {limit} "
                "cells; delete the stray cells, or save the sheet as CSV",
                column=letters.decode(),
                rows=rows,
                limit=MAX_CELLS,
            )
        )


def _choose(book: CalamineWorkbook, matcher: Matcher, warnings: list[str]) -> _Sheet:
    """The sheet that was asked for, or the one of which the others are extracts."""
    if wanted := matcher.profile.sheet:
        return _load(book, _sheet_named(wanted, book.sheet_names), matcher)
    visible = [
        about.name
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    sheets = [_load(book, name, matcher) for name in visible]
    if not sheets:
        raise ReadError(msg("it has no visible sheet; name one with --sheet"))
    fitting = [sheet for sheet in sheets if sheet.header.merit[0]]
    if len(fitting) < 2:
        return max(sheets, key=lambda sheet: sheet.header.merit)
    records = {sheet.cells.name: _records(sheet, matcher) for sheet in fitting}
    largest = max(fitting, key=lambda sheet: (len(records[sheet.cells.name]), sheet.header.merit))
    for name, own in records.items():
        lacking = len(own - records[largest.cells.name])
        if lacking > _STRAY_SHARE * len(own):
            raise ReadError(
                msg(
                    "sheets {records} hold different {kind}; name each that you want with --sheet",
                    records=listed(records),
                    kind=matcher.kind.name,
                )
            )
        if lacking:
            warnings.append(
                msg(
                    "sheet {name} is not read: it is an extract, but for {lacking} rows",
                    name=quoted(name),
                    lacking=lacking,
                )
            )
    return largest


def _sheet_named(wanted: str, names: list[str]) -> str:
    alike = [name for name in names if name.strip().casefold() == wanted.casefold()]
    if alike:
        return alike[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    nearest = difflib.get_close_matches(wanted, names, n=1)
    mend = (
        msg("did you mean {nearest}?", nearest=quoted(nearest[0]))
        if nearest
        else msg("its sheets are {names}", names=listed(names))
    )
    raise ReadError(msg("it has no sheet {wanted}; {advice}", wanted=quoted(wanted), advice=mend))


def _load(book: CalamineWorkbook, name: str, matcher: Matcher) -> _Sheet:
    cells = book.get_sheet_by_name(name)
    return _Sheet(cells, find_header(list(islice(_rows(cells), SEARCHED_ROWS)), matcher))


def _records(sheet: _Sheet, matcher: Matcher) -> set[int]:
    """A mark of each row's required cells, to tell an extract or a copy from other data."""
    found = matcher.candidates(sheet.header.names)
    names = [name for name, field in matcher.fields.items() if field.required or name == "date"]
    columns = [index for name in (*names, *matcher.kind.one_of) for index in found.get(name, ())]
    clock = found.get("time") or found.get("date") or columns
    return {
        hash(tuple(cells[index] for index in columns))
        for _, cells in sheet.rows()
        if any(map(str.isdigit, cells[clock[0]]))
    }


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty. A cell merged downwards stands in each of its rows."""
    if sheet.start is None:
        return
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and 0 <= left - sheet.start[1] < sheet.width:
            merged.setdefault(top, []).append((left - sheet.start[1], bottom))
    carried: dict[int, tuple[str, int]] = {}
    for index, values in enumerate(sheet.iter_rows()):
        cells = [value if isinstance(value, str) else _text(value) for value in values]
        if any(cells):
            carried |= {column: (cells[column], bottom) for column, bottom in merged.get(index, ())}
            for column, (text, bottom) in carried.items():
                if index <= bottom:
                    cells[column] = text
            yield index + 1, cells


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
