"""What is learnt of a workbook before it is loaded: size, merged cells, midnights and the epoch."""

import io
import re
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter
import xlwt

from ingest.files import ReadError
from ingest.files.containers.workbook import Workbook
from ingest.files.source import Source
from tests.ingest.files.reading import read_file
from tests.ingest.files.test_containers import workbook
from tests.support import shared_case

ROWS = [["point", "time", "lamax"], ["A", "2026-11-03 08:15", 70]]


def repacked(content, member, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if member in name else old.read(name))
    return out.getvalue()


def ods(rows):
    table = f'<table:table table:name="a">{rows}</table:table>'
    content = shared_case("files/15b-merged-date.ods").read_bytes()
    return repacked(
        content, "content.xml", lambda xml: re.sub("(?s)<table:table .*</table:table>", table, xml)
    )


def xls(cells, from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Лист")
    for row, column, value, *pattern in cells:
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=pattern[0] if pattern else "General"))
    book.save(out := io.BytesIO())
    return out.getvalue()


def stray(book):
    book["a"].cell(1_048_576, 26, "x")


def without_addresses(xml):
    return re.sub(r'<c r="\w+"', "<c", xml)


FAR_ODS = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
    'office:value="1" table:number-columns-repeated="1000"/></table:table-row>'
)


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        (lambda: shared_case("files/12-stray-cells-8-sheets.xlsx").read_bytes(), "Z1048576"),
        (lambda: workbook({"a": ROWS}, stray), "Z1048576"),
        (
            lambda: repacked(workbook({"a": ROWS}, stray), "sheet1", lambda x: x.replace("<c r", "<c  r")),
            "Z1",
        ),
        (lambda: xls([(0, 0, "point"), (65535, 255, "x")]), "IV65536"),
        (lambda: ods(FAR_ODS), "ALL1000000"),
    ],
)
def test_a_far_cell_is_refused_by_its_address_before_any_sheet_is_loaded(read, monkeypatch, content, cell):
    monkeypatch.setattr("ingest.files.containers.workbook.Sheet", None)
    with pytest.raises(ReadError, match=f"reaches cell {cell}"):
        read(content())


def test_a_stray_cell_that_costs_little_is_read(read):
    assert read(workbook({"a": ROWS}, lambda book: book["a"].cell(5000, 40, " "))).column("lamax") == [70]


def test_the_limit_is_of_all_sheets_together(read, monkeypatch):
    monkeypatch.setattr("ingest.files.containers.survey.extent.MAX_CELLS", 15)
    assert len(read(workbook({"a": ROWS, "b": ROWS})).rows) == 1
    with pytest.raises(ReadError, match="span 18 cells"):
        read(workbook({"a": ROWS, "b": ROWS, "c": ROWS}))


def test_text_counts_once_for_each_cell_that_shows_it(read, monkeypatch):
    for module in ("extent", "xlsx"):
        monkeypatch.setattr(f"ingest.files.containers.survey.{module}.MAX_TEXT_BYTES", 2**20)
    cell = '<table:table-cell office:value-type="string"><text:p><text:s text:c="2000000"/></text:p>'
    in_ods = ods(f"<table:table-row>{cell}</table:table-cell></table:table-row>")
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 40)
    in_xls = xls([(0, 0, "ю" * 9000), (0, 1, "y" * 9000), *((row, 0, "x" * 30_000) for row in range(1, 41))])
    for content in (out.getvalue(), in_ods, in_xls):
        with pytest.raises(ReadError, match="MiB of text"):
            read(content)


def ods_date(shown):
    return (
        '<table:table-cell office:value-type="date" office:date-value="2026-11-03">'
        f"<text:p>{shown}</text:p></table:table-cell>"
    )


DAY, MIDNIGHT = date(2026, 11, 3), datetime(2026, 11, 3)


@pytest.mark.parametrize(
    "content",
    [
        lambda: workbook({"a": [[], [None, DAY, MIDNIGHT]]}),
        lambda: repacked(workbook({"a": [[DAY, MIDNIGHT]]}), "sheet1", without_addresses),
        lambda: xls([(1, 1, DAY, "DD.MM.YYYY"), (1, 2, MIDNIGHT, "DD.MM.YYYY hh:mm")]),
        lambda: ods(f"<table:table-row>{ods_date('03.11.26')}{ods_date('03.11.26 00:00')}</table:table-row>"),
    ],
)
def test_a_date_is_told_from_a_midnight_by_its_format(tmp_path, content):
    (path := tmp_path / "book").write_bytes(content())
    book = Workbook(Source(path))
    [(_, cells)] = book.sheets(book.names)[0].rows()
    assert cells == ["2026-11-03", "2026-11-03 00:00:00"]


def test_merged_cells_in_ods():
    got = read_file(shared_case("files/15b-merged-date.ods"))
    assert got.utc() == [f"2026-11-0{day} 0{hour}:15:00" for day in (3, 4) for hour in (5, 6)]
    assert got.column("point") == ["P1"] * 4


def test_plain_numbers_count_from_1904_where_the_workbook_does(read):
    rows = [ROWS[0], ["P1", 44620.5, 81]]
    old = xls([(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)], from_1904=True)
    cases = [shared_case(f"devices/excel1904_{kind}.xlsx").read_bytes() for kind in ("general", "date")]
    for content in (old, *cases):
        assert read(content).utc() == ["2026-03-01 09:00:00"]
