"""Excel workbooks. A sheet is held whole while it is read."""

import difflib
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ingest.files.containers.sheet import Sheet
from ingest.files.containers.sheet_choice import EVERY_SHEET, Choice, choose, one_at_a_time
from ingest.files.errors import ReadError, listed, quoted
from ingest.files.grid import Grid, in_chunks
from ingest.files.headings.header_row import find_header
from ingest.files.headings.mapping import Matcher
from ingest.files.source import MIB, Source, check_unpacked_size
from noisecore.language import msg

MAX_WORKBOOK_BYTES = 1024 * MIB
MAX_CELLS = 30_000_000
# Cells that hold something. Columns A to Z fit the limit, whatever the rows.
_FAR_COLUMN = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb'c r="[A-Z]+(\d{4,9})"[^>/]*>')


WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise ReadError(
            msg(
                "it cannot be opened as a workbook ({error}). It may be cut "
                "short, or have a password; save it again",
                error=error,
            )
        ) from None


class Workbook:
    """Each sheet is loaded once, however many tables are made of the file."""

    def __init__(self, source: Source) -> None:
        with _opening():
            self._book = _open(source)
        self.names = self._book.sheet_names
        tables = [about for about in self._book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        self.visible = [about.name for about in tables if about.visible == SheetVisibleEnum.Visible]
        self.hidden = [about.name for about in tables if about.visible != SheetVisibleEnum.Visible]
        self._loaded: dict[str, Sheet] = {}

    def sheets(self, names: list[str]) -> list[Sheet]:
        with _opening():
            for name in names:
                if name not in self._loaded:
                    self._loaded[name] = Sheet(self._book.get_sheet_by_name(name))
        return [self._loaded[name] for name in names]


_HELD: dict[Path, Workbook] = {}


@contextmanager
def sheets_to_read(path: Path, matcher: Matcher) -> Iterator[Choice]:
    """Holds a workbook open while its sheets are read in turn. Any other file has no sheets."""
    source = Source(path)
    if not source.start.startswith(WORKBOOK_MARKS):
        yield Choice()
        return
    book = _HELD[path] = Workbook(source)
    try:
        yield _choice(book, matcher)
    finally:
        _HELD.pop(path, None)


def _choice(book: Workbook, matcher: Matcher) -> Choice:
    wanted = matcher.profile.sheet
    if wanted and wanted != EVERY_SHEET:
        return Choice([_sheet_named(wanted, book.names)])
    if not book.visible:
        raise ReadError(msg("it has no visible sheet; name one with --sheet"))
    return choose(book.sheets(book.visible), book.hidden, matcher)


def workbook_grid(source: Source, matcher: Matcher) -> Grid:
    """One sheet. A caller that can take several asks `sheets_to_read`, and names each in turn."""
    book = _HELD.get(source.path) or Workbook(source)
    choice = _choice(book, matcher)
    if len(choice.names) > 1:
        raise one_at_a_time(choice.names, matcher)
    [sheet] = book.sheets(choice.names)
    header = find_header(sheet.top, matcher)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for row in sheet.rows(header.last_line):
            source.progress = row[0] / (sheet.height + 1)
            yield row

    description = msg(
        "workbook, sheet {name}, {description}", name=quoted(sheet.name), description=header.description
    )
    return Grid(
        description,
        header.names,
        lambda: in_chunks(rows()),
        header.titles,
        typed=True,
        sheet=sheet.name,
        warnings=choice.warnings,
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


def _sheet_named(wanted: str, names: list[str]) -> str:
    if wanted in names:
        return wanted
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
