"""OpenDocument, in which one element may stand for a million rows."""

from xml.parsers import expat
from zipfile import ZipFile

from ingest.files.containers.survey.extent import Extent, Survey
from ingest.files.source import MIB

_CELLS = ("table:table-cell", "table:covered-table-cell")
# More cells than this are never one midnight repeated.
_MOST_REPEATED = 1000


class _Walk:
    def __init__(self) -> None:
        self.sheets = [Extent("")]
        self._row = self._column = 0
        self._rows = self._columns = 1
        self._is_midnight = False

    def start(self, tag: str, given: dict[str, str]) -> None:
        sheet = self.sheets[-1]
        if tag in _CELLS:
            self._columns = max(int(given.get("table:number-columns-repeated", 1)), 1)
            if any(name.startswith("office:") for name in given):
                sheet.reach(self._row + self._rows - 1, self._column + self._columns - 1)
                sheet.filled += 1
                self._count(len(given.get("office:string-value", "")))
            day, _, clock = given.get("office:date-value", "").partition("T")
            self._is_midnight = bool(day) and not clock.strip("0:.Z")
            if (height := int(given.get("table:number-rows-spanned", 1))) > 1:
                sheet.merged.append(((self._row, self._column), (self._row + height - 1, self._column)))
        elif tag == "table:table-row":
            self._column, self._rows = 0, max(int(given.get("table:number-rows-repeated", 1)), 1)
        elif tag == "text:s":
            self._count(abs(int(given.get("text:c", 1))))
        elif tag == "table:table":
            self.sheets.append(Extent(given.get("table:name", "")))
            self._row = 0

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._column += self._columns
            self._columns, self._is_midnight = 1, False
        elif tag == "table:table-row":
            self._row += self._rows
            self._rows = 1

    def text(self, text: str) -> None:
        self._count(len(text))
        timed = self.sheets[-1].timed
        if self._is_midnight and ":" in text and timed is not None:
            for step in range(min(self._rows * self._columns, _MOST_REPEATED)):
                timed.add((self._row + step // self._columns, self._column + step % self._columns))

    def _count(self, characters: int) -> None:
        self.sheets[-1].text_bytes += characters * self._rows * self._columns


def survey_ods(package: ZipFile) -> Survey:
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
    parser.CharacterDataHandler = walk.text
    with package.open("content.xml") as part:
        while block := part.read(MIB):
            parser.Parse(block)
    return Survey(walk.sheets[1:])
