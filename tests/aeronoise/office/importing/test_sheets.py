"""Every sheet of a workbook is read or named."""

from datetime import date, datetime, time

import pytest

from aeronoise.api import Airport
from aeronoise.office.importing.service import import_files
from noisecore.archive import Archive
from noisecore.settings.imports import Profile
from tests.ingest.files.test_containers import workbook
from tests.support import make_settings, shared_case, write_config

HEADER = ["Пункт", "Время", "LAmax"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, kind="events", **options):
        path, settings = tmp_path / "book.xlsx", make_settings("", "Europe/Moscow")
        path.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
        archive = Archive(settings.storage)
        report = import_files(settings, archive, kind, [path], Profile(**options), dry_run=lambda *_: None)
        said = "\n".join(line for file in report.files for line in (*file.warnings, *file.notes))
        return {file.file.partition("#")[2]: file for file in report.files}, said

    return run


def day(number, count=3):
    return [["P1", datetime(2026, 11, number, 8 + hour, 5), 70 + hour] for hour in range(count)]


def test_each_sheet_is_read_with_its_own_header_or_named(run):
    sheets = {
        "Ночь": [HEADER, *day(3, 1)],
        "3": [HEADER, *day(3)],
        "4": [["LAmax", "time", "point"], *(row[::-1] for row in day(4, 2))],
        "Свод": [["Пункт", "Дата", "LAmax"], ["P1", date(2026, 11, 3), 72]],
        "Справка": [["Составила Петрова"]],
        "Пустой": [],
        "Черновик": [HEADER, *day(5)],
    }
    files, said = run(workbook(sheets, lambda book: setattr(book["Черновик"], "sheet_state", "hidden")))
    assert {name: file.read for name, file in files.items()} == {"3": 3, "4": 2}
    assert 'repeat other sheets are not read: "Ночь"' in said
    assert '--sheet "Свод"' in said
    assert 'without records are not read: "Справка"\n' in said + "\n"
    assert 'hidden sheets are not read: "Черновик"' in said


@pytest.mark.parametrize(
    ("case", "kind", "sheet"),
    [
        ("02a-second-sheet-dropped", "movements", "Прилёт"),
        ("02c-month-sheet-other-header", "events", "Декабрь"),
    ],
)
def test_a_sheet_with_other_headings_is_not_lost(run, case, kind, sheet):
    files, said = run(shared_case(f"files/{case}.xlsx"), kind)
    assert (files[sheet].read == 2 or files[sheet].error) if sheet in files else f'--sheet "{sheet}"' in said


def test_the_same_schedule_on_two_days_is_no_extract(run):
    rows = [["Время", "Рейс", "Операция"], [time(9), "SU1", "вылет"]]
    assert list(run(workbook({"03.11.2026": rows, "04.11.2026": rows}), "movements")[0]) == [
        "03.11.2026",
        "04.11.2026",
    ]


def test_one_point_for_several_sheets_is_asked_about(run):
    first, second = ([row[1:] for row in (HEADER, *day(number))] for number in (3, 4))
    content = workbook({"У школы": first, "У реки": second})
    [question] = run(content, set={"point": "P1"})[0][""].questions
    files, _ = run(content, set={"point": "P1"}, **question.answers[0].options)
    assert [file.read for file in files.values()] == [3, 3]
    files, _ = run(workbook({"Ноябрь": first, "Декабрь": second}), set={"point": "P1"})
    assert [file.read for file in files.values()] == [3, 3]


def test_the_python_api_counts_all_sheets(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(
        workbook({"a": [HEADER, *day(3)], "b": [HEADER, *day(4, 2)]})
    )
    write_config(tmp_path)
    assert Airport(tmp_path / "aeronoise.toml").import_file("events", path).stored == 5


def test_a_column_number_beyond_another_sheets_width(run):
    path = shared_case("files/norsonic-notes-sheet.xlsx")
    files, said = run(path, "levels", set={"point": "P"}, map={"time": "#2"})
    assert {name: file.read for name, file in files.items()} == {"Profile": 6}
    assert '"Global"' in said and '"Text notes"' in said
