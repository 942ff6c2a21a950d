"""Text, workbooks, JSON and Parquet: their faults, and the limits."""

import gzip
import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ingest.files import ReadError

T = "2025-12-20 12:00:00"
HEADER = "point,time,lamax,flight\n"


def workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def day_of_events(day, count=3):
    return [
        ["point", "time", "lamax"],
        *(["A", datetime(2025, 1, day, hour, 5), 70] for hour in range(count)),
    ]


def test_lines_are_counted_through_titles_gaps_and_cells_of_several_lines(read):
    got = read(f'Title\n\n{HEADER}A,{T},70,"X\n1"\n\nA,{T},400,\n')
    assert (list(got.rows.index), list(got.refused)) == ([4], [7])


@pytest.mark.parametrize("flights", [('"X1', "X2", "X3"), ('"X1', "X2", '"X3"'), ('"X1', "X2", 'X3"')])
def test_a_stray_quote_swallows_no_other_row(read, flights):
    got = read(HEADER + "".join(f"A,{T},7{n},{flight}\n" for n, flight in enumerate(flights)))
    assert got.column("lamax") == [71, 72]
    assert got.refused == {2: "a quote is opened and not closed"}


def test_a_quoted_cell_may_span_blocks(read, monkeypatch):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 64)
    story = "\n".join(["no power, again"] * 30)
    got = read("point,time,end,reason\n" + f'A,{T},{T},"{story}"\n' * 3, "outages")
    assert (got.column("reason"), list(got.rows.index)) == ([story] * 3, [2, 32, 62])


def test_an_unquoted_decimal_comma_is_not_read_as_two_numbers(read):
    got = read(f"point,time,lamax,duration\nA,{T},70,\nA,{T},71,\nA,{T},81,2,\nA,{T},81,2,15\n")
    assert got.column("lamax") == [70, 71]
    assert "5 cells and the header 4" in got.refused[4]


def test_a_row_cut_short_is_refused(read):
    got = read(f"{HEADER}A,{T},70,X1\nA,{T},10")
    assert got.refused == {3: "the file ends in the middle of this row"}
    assert read(f"{HEADER}A,{T},70\nA,{T},71").column("lamax") == [70, 71]


def test_joined_files_repeat_their_header_but_may_not_change_it(read):
    assert read(f"{HEADER}A,{T},70,\n\ufeff{HEADER}A,{T},71,\n").column("lamax") == [70, 71]
    with pytest.raises(ReadError, match="line 3 starts another table"):
        read(f"point,time,lamax,sel\nA,{T},70,80\npoint,time,sel,lamax\nA,{T},80,70\n")


def test_totals_and_footers_are_passed_over_and_counted(read):
    got = read(f"{HEADER}A,{T},70,\nИтого:,,70,\nИсполнитель Петрова\nA,,71,\n")
    assert got.refused == {5: "time is missing"}
    assert "rows passed over: 1 of totals, 1 of comment" in got.table.notes


@pytest.mark.parametrize(
    ("word", "encoding"),
    [(word, page) for word in ("Химки", "Лобня", "ШКОЛА", "Пост 3") for page in ("cp1251", "koi8-r", "cp866")]
    + [(word, "cp1252") for word in ("Fontibón", "Müller Straße", "Écully", "Engativá", "Château d’Eau")],
)
def test_one_word_at_the_end_of_a_file_gives_its_code_page(read, monkeypatch, word, encoding):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 1024)
    text = HEADER + f"A,{T},70,\n" * 100 + f"{word},{T},70,\n"
    assert read(text.encode(encoding)).column("point")[-1] == word


def test_bytes_outside_the_encoding_refuse_their_row(read):
    got = read(f"{HEADER}Шереметьево,{T},70,\n".encode() + f"\xff,{T},70,\n".encode("latin-1"))
    assert got.column("point") == ["Шереметьево"]
    assert "--encoding" in got.refused[3]


def zipped(name, content):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        package.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "it is empty"),
        (lambda: gzip.compress((HEADER + f"A,{T},70,\n" * 5000).encode())[:-20], "cut short"),
        (lambda: gzip.compress(HEADER.encode())[:-8] + bytes(8), "damaged"),
        (lambda: gzip.compress(HEADER.encode() + b"\n" * 70 * 2**20, 1), "unpacks to over 200 times"),
        (lambda: HEADER.encode() + b"x" * (2**20 + 1) + b"\n", "line 2 is over the limit"),
        (lambda: b"<html><table></table></html>", "HTML or XML"),
        (lambda: b"%PDF-1.4", "PDF"),
        (lambda: zipped("events.csv", HEADER), "ZIP archive"),
        (lambda: workbook({"a": day_of_events(1)})[:-100], "cannot be opened as a workbook"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened as a workbook"),
        (lambda: workbook({"a": []}, lambda book: book["a"].cell(1_000_000, 16_000, "x")), "stray cells"),
        (lambda: b"PAR1 and no more", "Parquet file is damaged"),
        (lambda: b'[{"point": "A"}, {"point"', "cut short or is not valid JSON, at record 2"),
        (lambda: b"[" * 100_000, "nested far deeper"),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(read, make, message):
    with pytest.raises(ReadError, match=message):
        read(make())


def test_a_file_over_the_size_limit_is_not_read(read, monkeypatch):
    monkeypatch.setattr("ingest.files.source.MAX_FILE_BYTES", 10)
    with pytest.raises(ReadError, match="over the limit"):
        read(HEADER)


def test_the_sheet_of_which_the_others_are_extracts_is_chosen(read):
    got = read(workbook({"notes": [["hello"]], "night": day_of_events(1, 2), "all": day_of_events(1, 9)}))
    assert (got.table.grid.sheet, len(got.rows)) == ("all", 9)


def test_sheets_with_different_records_are_asked_about(read):
    content = workbook({"Январь": day_of_events(1), "Февраль": day_of_events(2, 5)})
    with pytest.raises(ReadError, match=r'"Январь", "Февраль" hold different events.*--sheet'):
        read(content)
    assert len(read(content, sheet="февраль").rows) == 5
    with pytest.raises(ReadError, match='did you mean "Январь"'):
        read(content, sheet="Январ")


def test_a_dispatchers_sheet_with_merged_cells(read):
    rows = [
        [],
        [None, "Дата", "Движение", None, None, "ВПП"],
        [None, None, "Время", "Рейс", "Операция", None],
        [None, date(2025, 12, 20), time(23, 5), 1234, "взлёт", 6],
        [None, None, timedelta(hours=24), "SU 12", "посадка", 24],
        [None, None, time(9), "SU 13", "обед", 24],
    ]

    def merge(book):
        for cells in ("B2:B3", "C2:E2", "B4:B6"):
            book["a"].merge_cells(cells)

    got = read(workbook({"a": rows}, merge), "movements", values={"operation": {"обед": ""}})
    assert got.utc() == ["2025-12-20 20:05:00", "2025-12-20 21:00:00"]
    assert (got.column("flight"), got.column("runway")) == (["1234", "SU 12"], ["06", "24"])
    assert list(got.refused) == [6]


def test_date_cells_are_not_taken_for_midnights(read):
    rows = [
        ["point", "date", "lamax"],
        *(["A", date(2025, 1, day), 70] for day in (1, 2)),
    ]
    with pytest.raises(ReadError, match="no times of day"):
        read(workbook({"a": rows}))


def test_dates_that_excel_half_converted_are_refused(read):
    # An American Excel makes 2 January of 01/02/2025, and leaves 13/02/2025 as text.
    rows = [["point", "time", "lamax"], ["A", datetime(2025, 1, 2, 9), 70], ["A", "13/02/2025 09:00", 70]]
    with pytest.raises(ReadError, match="day and month swapped"):
        read(workbook({"a": rows}))


def test_a_bad_json_line_costs_itself(read):
    line = f'{{"point": "A", "time": "{T}", "lamax": %s}}\n'
    got = read(line % 70 + "{oops\n" + line % "NaN" + "[1]\n" + line % "[70]" + line % "true" + line % 71)
    assert got.column("lamax") == [70, 71]
    assert list(got.refused) == [2, 3, 4, 5, 6]


def test_typed_parquet_columns(read):
    table = {
        "point": pa.array(["A"]).dictionary_encode(),
        "time": pa.array([datetime(2025, 12, 20, 9, tzinfo=UTC)], pa.timestamp("ns", "Asia/Tokyo")),
        "lamax": pa.array([81.2], pa.float32()),
        "duration": pa.array([timedelta(seconds=18.5)]),
        "spectrum": [[1, 2]],
    }
    pq.write_table(pa.table(table), out := io.BytesIO())
    got = read(out.getvalue())
    assert got.utc() + got.column("lamax") + got.column("duration") == ["2025-12-20 09:00:00", 81.2, 18.5]


def test_text_in_no_known_code_page_is_asked_about(read):
    content = f"{HEADER}首都机场监测点,{T},70,\n".encode("gbk")
    with pytest.raises(ReadError, match="--encoding"):
        read(content)
    assert read(content, encoding="gbk").column("point") == ["首都机场监测点"]


def test_a_record_in_another_layout_is_refused_and_not_taken_for_a_remark(read):
    got = read(f"{HEADER}A,{T},70,\nA {T} 71\nA;{T};72\nPrinted on {T}\n")
    assert (list(got.refused), got.table.skipped["of comment"]) == ([3, 4], 1)


def test_outages_in_whole_days_are_warned_about(read):
    rows = [["point", "start", "end"], ["A", date(2025, 1, 20), date(2025, 1, 21)]]
    assert "ends as its last date begins" in read(workbook({"a": rows}), "outages").table.warnings[0]
