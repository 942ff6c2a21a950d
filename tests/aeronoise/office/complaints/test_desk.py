import random

import pandas as pd
import pyarrow.parquet as pq
import pytest
from pypdf import PdfReader

from aeronoise.office.complaints import statistics, store_complaints
from aeronoise.office.complaints.erasure import erase_person
from aeronoise.office.complaints.register import listing, with_details
from aeronoise.results.queries import Results
from noisecore.periods import Month
from noisecore.records.complaints import INTAKE
from noisecore.records.tables import conform
from tests.support import make_settings, records, write_config

POINT = '[[points]]\nid = "A"\nlat = 56.0\nlon = 37.1\n'
FILE = """time;ФИО;телефон;адрес;lat;lon;текст
2024-06-10 09:00;Семёнова Анна;+7 (916) 123-45-67;Лесная, 5;56,0004321;37,1;Разбудил ребёнка
2024-06-10 23:30;анна семенова;8 916 1234567;;56,0004321;37,1;Опять
2024-06-12 23:30;Семёнова Анна;;Лесная 5;56,0004321;37,1;И снова
2024-06-13 12:00;Семёнов Олег;8 916 1234567;Лесная, 5;55,5;37,1;=1+1
"""
HERS = ("Анна", "анна", "ребёнка", "Опять", "снова", "56.0004321", "звонила")


@pytest.fixture
def results(tmp_path):
    write_config(tmp_path, POINT)
    (tmp_path / "in.csv").write_text(FILE, encoding="utf-8")
    results = Results(make_settings(POINT, folder=tmp_path))
    event = {"point": "A", "time": "2024-06-10 09:00", "lamax": 91.3, "flight": "SU2"}
    results.archive.append("events", records("events", [event]), "test")
    return results


def stored_text(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != "in.csv"]
    parquet = [str(pq.ParquetFile(path).read().to_pylist()) for path in files if path.suffix == ".parquet"]
    return "".join([*parquet, *(path.read_bytes().decode(errors="ignore") for path in files)])


def test_from_registration_to_closing(cli, results, tmp_path):
    add = [
        "complaint",
        "add",
        "--at",
        "2024-06-10 09:02",
        "--point",
        "A",
        "--name",
        "<b>#Анна",
        "--by",
        "Olga",
    ]
    number = cli(*add).out.strip()
    assert number.startswith("240610-") and cli(*add).out.strip() == number
    (row,) = cli("complaint", "list", "--format", "json").json
    assert (row["status"], row["verdict"], "name" in row) == ("checked", "limit_exceeded", False)

    assert "91,3\u00a0дБА" in cli("complaint", "reply", number.lower(), "--lang", "ru").out
    pdf = cli("complaint", "reply", number, "--lang", "en", "--out", "out").out.splitlines()[0]
    letter = PdfReader(tmp_path / pdf).pages[0].extract_text()
    assert "<b>#Анна" in letter and "91.3" in letter and number in letter

    assert cli("complaint", "status", number, "closed", "--note", "by phone").code == 0
    history = cli("complaint", "history", number, "--format", "json").json
    assert [step["action"] for step in history] == ["add", "check", "reply", "reply", "status"]
    assert (history[0]["by"], history[-1]["note"], "SU2" in history[2]["reply"]) == ("Olga", "by phone", True)
    assert cli("complaint", "list", "--status", "new", "--format", "json").json == []


def test_a_reply_owns_up_to_a_loud_night_of_lawful_flights(cli, results):
    times = pd.date_range("2024-06-12 23:05", periods=80, freq="5min")
    night = [{"point": "A", "time": time, "lamax": 74, "sel": 85, "flight": "SU9"} for time in times]
    results.archive.append("events", records("events", night), "test")
    number = cli("complaint", "add", "--at", "2024-06-13 01:00", "--point", "A").out.strip()
    reply = cli("complaint", "reply", number, "--lang", "en").out
    # 85 + 10 lg(80 / 28800 s) = 59.4
    assert (
        "was within the limit" in reply and "59.4\u00a0dBA, which is above the separate limit of 55" in reply
    )


def test_importing_again_changes_nothing(cli, results):
    assert cli("import", "complaints", "in.csv").code == 0
    before, files = with_details(results, listing(results)), results.archive.store.list("personal")
    assert before["name"].tolist() == ["Семёнова Анна", "анна семенова", "Семёнова Анна", "Семёнов Олег"]
    (report,) = cli("import", "complaints", "in.csv", "--format", "json").json
    assert (report["stored"], report["repeated"]) == (0, 4)
    pd.testing.assert_frame_equal(with_details(results, listing(results)), before)
    assert results.archive.store.list("personal") == files
    assert ",'=1+1" in cli("complaint", "list", "--personal", "--format", "csv").out


@pytest.mark.parametrize("who", ["Анна Семенова", "her number"])
def test_erasure_leaves_no_trace_and_an_import_cannot_undo_it(cli, results, tmp_path, who):
    cli("import", "complaints", "in.csv")
    assert len(cli("complaint", "check", "--new", "--format", "json").json) == 4
    number = listing(results)["id"][0]
    assert cli("complaint", "reply", number, "--out", "out").err == ""
    cli("complaint", "status", number, "closed", "--note", "звонила дважды")
    counts = statistics(results, Month(2024, 6))
    who = number if who == "her number" else who

    assert cli("complaint", "erase", who, "--dry-run").code == 0
    assert all(word in stored_text(tmp_path) for word in HERS)
    assert cli("complaint", "erase", who).code == 0
    cli("import", "complaints", "in.csv")

    left = stored_text(tmp_path)
    assert [word for word in HERS if word in left] == []
    assert list((tmp_path / "out").iterdir()) == []
    # Her husband shares the telephone, and did not ask.
    assert "Олег" in left and listing(results)["erased"].tolist() == [True, True, True, False]
    assert statistics(results, Month(2024, 6)) == counts
    assert cli("complaint", "reply", number).code == cli("complaint", "erase", who).code == 2


def test_part_of_a_name_erases_nobody(cli, results):
    cli("import", "complaints", "in.csv")
    for who in ("Анна", "", "916"):
        assert cli("complaint", "erase", who).code == 2
    assert not listing(results)["erased"].any()


def test_statistics(cli, results):
    cli("import", "complaints", "in.csv")
    counts = statistics(results, Month(2024, 6))
    assert (counts.total, counts.by_verdict["unchecked"]) == (4, 4)
    assert (counts.by_period, counts.by_point) == ({"day": 2, "night": 2}, {"": 1, "A": 3})
    assert (counts.by_hour[23], counts.complainants) == (2, 1)
    assert statistics(results, Month(2024, 7)).total == 0


def test_withdrawing_an_import_takes_its_details_too(cli, results, tmp_path):
    (report,) = cli("import", "complaints", "in.csv", "--format", "json").json
    assert cli("withdraw", report["id"]).code == 0
    assert listing(results).empty and "Анна" not in stored_text(tmp_path)


def intake(rows):
    frame = pd.DataFrame(rows)
    return conform(INTAKE, frame.assign(time=pd.to_datetime(frame["time"], utc=True)))


def test_a_correction_under_the_same_reference_is_one_complaint(results):
    first, corrected = (
        intake([{"time": "2024-06-10", "reference": "17", "name": name}]) for name in ("Ana", "Anna")
    )
    added = [
        store_complaints(results.settings, results.archive, rows, "test")
        for rows in (first, corrected, first)
    ]
    assert [(each.stored, each.conflicts) for each in added] == [(1, 0), (1, 1), (0, 0)]
    assert with_details(results, listing(results))["name"].tolist() == ["Anna"]
    erase_person(results, "Ana")
    assert results.archive.store.list("personal") == {}


def test_any_order_and_overlap_of_batches_gives_one_register(tmp_path):
    chance = random.Random(6)
    start = pd.Timestamp("2024-05-29")
    rows = [
        {"time": start + pd.Timedelta(hours=chance.randrange(120)), "name": f"Person {n}"} for n in range(40)
    ]
    registers = []
    for folder in ("one", "two"):
        results = Results(make_settings(folder=tmp_path / folder))
        for batch in (chance.sample(rows, 15), chance.choices(rows, k=30), chance.sample(rows, 40)):
            store_complaints(results.settings, results.archive, intake(batch), "test")
        registers.append(with_details(results, listing(results)).set_index("id")["name"].to_dict())
    assert registers[0] == registers[1] and sorted(registers[0].values()) == sorted(
        row["name"] for row in rows
    )


def test_an_overlong_field_is_refused_without_being_quoted(cli, results):
    out = cli("complaint", "add", "--at", "2024-06-10 09:00", "--name", "Анна is " * 40)
    assert (out.code, out.err) == (2, "Error: name is over 200 characters\n")
