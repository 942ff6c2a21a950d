"""XLSX, and its binary twin XLSB."""

import re
from collections.abc import Callable, Iterator
from xml.parsers import expat
from zipfile import ZipFile

import numpy as np

from ingest.files.containers.survey.extent import MAX_TEXT_BYTES, Cell, Extent, Survey, shows_time
from ingest.files.source import MIB

_FILLED = re.compile(rb'<c r="([A-Z]+\d+)"[^>/]*>(?!</c>)')
# Cells written otherwise than Excel writes them need a parser, which is ten times slower.
_UNUSUAL = (re.compile(rb'<c(?! r="[A-Z]{1,3}\d{1,7}"[^>/]*/?>)[\s>]'), re.compile(rb":c[\s>]"))
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,9})<""")
_ADDRESS = re.compile(r"([A-Za-z]+)(\d+)")

Attributes = dict[str, str]


def survey_xlsx(package: ZipFile) -> Survey:
    members = {name.lower().replace("\\", "/"): name for name in package.namelist()}
    survey = Survey([], loads_whole=False)
    targets: dict[str, str] = {}
    own_formats: dict[int, str] = {}
    styles: list[int] = []
    sheets: list[Attributes] = []

    def note(tag: str, given: Attributes) -> None:
        if tag == "Relationship":
            target = given["Target"].lower().lstrip("/")
            targets[given["Id"]] = target if target.startswith("xl/") else f"xl/{target}"
        elif tag == "sheet":
            sheets.append({name.rpartition(":")[2]: value for name, value in given.items()})
        elif tag == "workbookPr" and "date1904" in given:
            survey.counts_from_1904 = given["date1904"] in ("1", "true")
        elif tag == "numFmt":
            own_formats.setdefault(int(given["numFmtId"]), given.get("formatCode", ""))
        elif tag == "cellXfs":
            styles.clear()
        elif tag == "xf":
            styles.append(int(given.get("numFmtId", 0)))

    for part in ("xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml"):
        if part in members:
            _parse(package, members[part], note)
    timed = [str(index) for index, number in enumerate(styles) if shows_time(number, own_formats)]
    shared = members.get("xl/sharedstrings.xml")
    ends = re.finditer(rb"</(?:\w+:)?si>", package.read(shared) if shared else b"")
    lengths = np.diff(np.fromiter((end.end() for end in ends), np.int64), prepend=0)
    for sheet in sheets:
        extent, member = Extent(sheet.get("name", "")), members.get(targets.get(sheet.get("id", ""), ""))
        if member:
            extent = _scanned(package, member, extent.name, timed) or _parsed(package, member, extent, timed)
            if extent.filled * int(lengths.max(initial=0)) * len(sheets) > MAX_TEXT_BYTES:
                for block in _blocks(package, member):
                    used = np.array(_SHARED_TEXT.findall(block), "S9").astype(np.int64)
                    extent.text_bytes += int(lengths[used[used < len(lengths)]].sum())
        survey.sheets.append(extent)
    return survey


def _parse(package: ZipFile, member: str, note: Callable[[str, Attributes], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, given: note(tag.rpartition(":")[2], given)
    with package.open(member) as part:
        while block := part.read(MIB):
            parser.Parse(block)


def _blocks(package: ZipFile, member: str) -> Iterator[bytes]:
    """Each ends where a row does."""
    rest = b""
    with package.open(member) as part:
        while block := part.read(4 * MIB):
            cut = block.rfind(b"row>") + 1
            if cut:
                yield rest + block[:cut]
                rest = b""
            rest += block[cut:]
    yield rest


def _cell(text: str) -> Cell:
    found = _ADDRESS.fullmatch(text)
    if not found:
        raise ValueError(text[:20])
    column = sum((ord(letter) - ord("@")) * 26**power for power, letter in enumerate(found[1].upper()[::-1]))
    return int(found[2]) - 1, column - 1


def _scanned(package: ZipFile, member: str, name: str, timed: list[str]) -> Extent | None:
    extent, midnights = Extent(name), set[Cell]()
    styles = "|".join(timed).encode()
    midnight = re.compile(
        rb'<c r="(\w+)"(?: t="\w")? s="(?:%b)"[^>/]*>\s*(?:<f[^>]*>(?:[^<]*</f>)?\s*)?' % styles
        + rb"<v>(?:\d+(?:\.(?:0+|0{6}\d*|9{6}\d*))?|[-\d]+T00:00:00[.0]*Z?)</v>"
    )
    for block in _blocks(package, member):
        if any(pattern.search(block) for pattern in _UNUSUAL):
            return None
        if not (found := _FILLED.findall(block)):
            continue
        rows, columns = np.zeros((2, len(found)), np.int64)
        for characters in np.array(found, "S10").view(np.uint8).reshape(-1, 10).T.astype(np.int64):
            is_letter = characters >= ord("A")
            columns = np.where(is_letter, columns * 26 + characters - ord("@"), columns)
            rows = np.where(~is_letter & (characters > 0), rows * 10 + characters - ord("0"), rows)
        for at in ((rows * columns).argmax(), rows.argmax(), columns.argmax()):
            extent.reach(int(rows[at]) - 1, int(columns[at]) - 1)
        extent.filled += len(found)
        if timed:
            midnights.update(_cell(text.decode()) for text in midnight.findall(block))
    extent.timed = midnights
    return extent


def _parsed(package: ZipFile, member: str, extent: Extent, timed: list[str]) -> Extent:
    row, column, style = -1, -1, ""
    cells = extent.timed = set()

    def note(tag: str, given: Attributes) -> None:
        nonlocal row, column, style
        if tag == "row":
            row, column = int(given.get("r", row + 2)) - 1, -1
        elif tag == "c":
            row, column = _cell(given["r"]) if "r" in given else (row, column + 1)
            style = given.get("s", "0")
        elif tag in ("v", "is"):
            extent.reach(row, column)
            extent.filled += 1
            if style in timed:
                cells.add((row, column))

    _parse(package, member, note)
    return extent


def survey_xlsb(package: ZipFile) -> Survey:
    """Only the size; the sheets go by the names of their parts (MS-XLSB §2.1.4)."""
    names = [name for name in package.namelist() if re.search(r"(?i)sheets/[^/]+\.bin$", name)]
    sheets = [Extent(name.rpartition("/")[2], timed=None) for name in names]
    for name, extent in zip(names, sheets, strict=True):
        content, at, row = package.read(name), 0, 0
        while at < len(content):
            kind, at = _varying(content, at)
            size, at = _varying(content, at)
            number = int.from_bytes(content[at : at + 4], "little")
            if kind == 0:
                row = number
            elif 2 <= kind <= 11:
                extent.reach(row, number)
                extent.filled += 1
            at += size
    return Survey(sheets)


def _varying(content: bytes, at: int) -> tuple[int, int]:
    number = 0
    for shift in range(0, 28, 7):
        number |= (content[at] & 0x7F) << shift
        at += 1
        if content[at - 1] < 0x80:
            break
    return number, at
