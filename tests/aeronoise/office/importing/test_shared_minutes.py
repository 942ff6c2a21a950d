"""Two records in one minute stay two, however they come again."""

import openpyxl
import pytest

from aeronoise.office.importing import import_files
from noisecore.archive import Archive
from noisecore.settings.imports import Profile
from tests.support import make_settings, shared_case


@pytest.fixture
def office(tmp_path):
    settings = make_settings(folder=tmp_path)
    archive = Archive(settings.storage)

    def run(source, kind="events", **options):
        if isinstance(source, str):
            (tmp_path / "file.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "file.csv"
        (file,) = import_files(settings, archive, kind, [source], Profile(**options)).files
        table = archive.snapshot().read(kind)
        return file.stored, file.conflicts, sorted(table["lamax"]) if kind == "events" else len(table)

    return run


def export(*levels):
    return "Пункт;Время;LAmax\n" + "".join(f"P1;03.11.2026 23:15;{level}\n" for level in levels)


def test_overlapping_exports_double_nothing(office):
    assert office(shared_case("files/11-same-minute.csv")) == (2, 0, [66.0, 88.4])
    for again in (export(88.4, 66), export(66, 88.4), export(66), export(88.4, 88.4)):
        assert office(again) == (0, 0, [66.0, 88.4])
    assert office(export(66, 90, 88.4)) == (1, 0, [66.0, 88.4, 90.0])
    assert office(export(67, 90, 88.4)) == (1, 1, [67.0, 88.4, 90.0])


def test_an_export_that_was_cut_within_the_minute(office):
    office(export(66))
    assert office(export(66, 88.4)) == (1, 0, [66.0, 88.4])


def test_two_flights_in_one_minute(office):
    found = office(shared_case("files/events-to-the-minute.csv"), map={"point": "receptor"})
    assert found == (3, 0, [70.0, 71.0, 88.0])


@pytest.mark.parametrize("reference", ["", "б/н"])
def test_two_complaints_in_one_minute(office, reference):
    text = f"Время;ФИО;Номер\n03.11.2026 23:15;А;{reference}\n03.11.2026 23:15;Б;{reference}\n"
    assert [office(text, "complaints"), office(text, "complaints")] == [(2, 0, 2), (0, 0, 2)]


def test_two_sheets_of_an_upload_share_a_minute_of_the_day_in_its_name(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "0"
    for name, level in (("Взлёты", 88.4), ("Посадки", 66)):
        sheet = book.create_sheet(name)
        sheet.append(["Пункт", "Время", "LAmax"])
        sheet.append(["P1", "23:15", level])
    book.save(path)
    settings = make_settings(folder=tmp_path)
    archive = Archive(settings.storage)
    import_files(settings, archive, "events", [path], names={path: "шум 03.11.2025.xlsx"})
    events = archive.snapshot().read("events")
    assert sorted(events["lamax"]) == [66, 88.4]
    assert set(events["time"].dt.strftime("%F %R")) == {"2025-11-03 20:15"}
