"""Excel and OpenDocument workbooks. Their sheets are held whole while they are read."""

import difflib
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ingest.files.containers.sheet import Sheet
from ingest.files.containers.sheet_choice import EVERY_SHEET, Choice, choose, one_at_a_time
from ingest.files.containers.survey.extent import Extent, Survey, check_size
from ingest.files.containers.survey.ods import survey_ods
from ingest.files.containers.survey.xls import survey_xls
from ingest.files.containers.survey.xlsx import survey_xlsb, survey_xlsx
from ingest.files.errors import ReadError, listed, quoted
from ingest.files.grid import Grid, in_chunks
from ingest.files.headings.header_row import find_header
from ingest.files.headings.mapping import Matcher, date_part
from ingest.files.source import MIB, Source, check_unpacked_size
from noisecore.language import msg

MAX_WORKBOOK_BYTES = 1024 * MIB
# What a damaged file raises, in the loader or in the survey.
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, struct.error),
    *(EOFError, RuntimeError, ValueError, LookupError),
)
_DAYS_1900_TO_1904 = 1462
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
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
        check_unpacked_size(source.size, source.size, MAX_WORKBOOK_BYTES)
        content = b"".join(source.blocks(limit=MAX_WORKBOOK_BYTES))
        with _opening():
            survey = _survey(content, source.size)
            if survey.loads_whole:
                check_size(survey.sheets)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.counts_from_1904 = survey.counts_from_1904
        self._extents = {extent.name: extent for extent in survey.sheets}
        self.names = self._book.sheet_names
        tables = [about for about in self._book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]
        self.visible = [about.name for about in tables if about.visible == SheetVisibleEnum.Visible]
        self.hidden = [about.name for about in tables if about.visible != SheetVisibleEnum.Visible]
        self._loaded: dict[str, Sheet] = {}

    def sheets(self, names: list[str]) -> list[Sheet]:
        wanted = {*names, *self._loaded}
        check_size([extent for name, extent in self._extents.items() if name in wanted])
        with _opening():
            for name in names:
                if name not in self._loaded:
                    extent = self._extents.get(name) or Extent(name, timed=None)
                    self._loaded[name] = Sheet(self._book.get_sheet_by_name(name), extent)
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
    serials = _time_columns(header.names, matcher) if book.counts_from_1904 else []

    def rows() -> Iterator[tuple[int, list[str]]]:
        for row in sheet.rows(header.last_line):
            source.progress = row[0] / (sheet.height + 1)
            for index in serials:
                row[1][index] = _from_1900(row[1][index])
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


def _time_columns(names: list[str], matcher: Matcher) -> list[int]:
    found = matcher.candidates(names)
    times = [field.name for field in matcher.kind.fields if field.type == "time"]
    return list({index for name in (*times, *map(date_part, times)) for index in found.get(name, ())})


def _from_1900(text: str) -> str:
    """A plain number of days from 1904, as other workbooks would have it."""
    found = re.fullmatch(r"([2-6]\d{4})(\.\d+)?", text)
    return f"{int(found[1]) + _DAYS_1900_TO_1904}{found[2] or ''}" if found else text


def _survey(content: bytes, packed_size: int) -> Survey:
    if not content.startswith(b"PK"):
        return survey_xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        names = {name.lower() for name in package.namelist()}
        if not {"[content_types].xml", "mimetype"} & names:
            raise ReadError(msg("it is a ZIP archive; unpack it and import the folder"))
        unpacked = sum(member.file_size for member in package.infolist())
        check_unpacked_size(unpacked, packed_size, MAX_WORKBOOK_BYTES)
        if "xl/workbook.bin" in names:
            return survey_xlsb(package)
        return survey_ods(package) if "content.xml" in names else survey_xlsx(package)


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
