import csv
import io
import re

import pytest

from noisecore.settings import load_settings
from tests.support import flyover, make_results, write_config

EVENT = flyover("2024-05-10 12:00", 90.126, sel=98, flight="=cmd|'/c calc'!A1", aircraft_type="QQQQ")


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("events", "point,time,lamax,sel,duration,source,flight,aircraft_type,operation,confidence,flags"),
        ("levels", "point,date,period,method,laeq,lamax,events,coverage"),
        ("exceedances", "point,date,period,kind,time,flight,value,limit,status"),
        ("verdicts", "point,period,verdict"),
        ("methods", "point,events"),
    ],
)
def test_an_empty_archive_lists_its_columns_and_is_not_created(tmp_path, cli, command, columns):
    write_config(tmp_path)
    assert cli(command, "--format", "csv").out.startswith(columns)
    assert cli(command, "--format", "json").json == []
    assert not (tmp_path / "data").exists()


def test_files_carry_hundredths_and_people_see_tenths(tmp_path, cli):
    make_results(tmp_path, events=[EVENT, flyover("2024-05-11 00:00:00.250")])
    first, second = cli("events", "--format", "json").json
    assert (first["time"], first["lamax"], first["duration"]) == ("2024-05-10T12:00:00+03:00", 90.13, None)
    assert (second["time"], second["date"]) == ("2024-05-11T00:00:00.250+03:00", "2024-05-10")
    assert " 90.1 " in cli("events").out


def test_a_formula_stays_text_in_csv(tmp_path, cli):
    make_results(tmp_path, events=[EVENT])
    (row,) = csv.DictReader(io.StringIO(cli("events", "--format", "csv").out))
    assert row["flight"] == "'" + EVENT["flight"]


def test_filters_are_inclusive(tmp_path, cli):
    make_results(
        tmp_path, events=[flyover(f"2024-05-{d} 12:00", point=p) for d in (10, 11, 12, 13) for p in "AB"]
    )
    rows = cli(
        "events", "--from", "2024-05-11", "--to", "12.05.2024", "--point", "B", "--format", "json"
    ).json
    assert [(row["point"], row["date"]) for row in rows] == [("B", "2024-05-11"), ("B", "2024-05-12")]


def test_what_was_assumed_or_left_out_is_said(tmp_path, cli):
    make_results(tmp_path, events=[EVENT])
    assert "assumed to be jets in method 1: QQQQ (1)" in cli("process").err
    assert "overstates modern aircraft" in cli("levels", "--method", "1").err
    assert "1 event lacks the input of method 2" in cli("levels", "--method", "2").err
    assert "nothing was measured at Z" in cli("levels", "--point", "Z").err


@pytest.mark.parametrize(
    "call",
    [
        ("levels", "--from", "2024-02-30"),
        ("levels", "--from", "2024-02-02", "--to", "2024-02-01"),
        ("levels", "--method", "4"),
        ("change", "2024-01", "soon"),
    ],
)
def test_a_wrong_call_exits_2(tmp_path, cli, call):
    write_config(tmp_path)
    assert cli(*call).code == 2


def test_a_loud_event_without_a_flight_is_not_passed_over_in_silence(tmp_path, cli):
    log = [{"time": "2024-05-10 09:00", "flight": "AFL1", "operation": "departure"}]
    noises = [
        flyover("2024-05-10 12:00", 90, flight=None, duration=1),
        flyover("2024-05-10 15:00", 91, flight=None, duration=20),
    ]
    make_results(tmp_path, movements=log, events=noises)
    result = cli("exceedances", "--format", "json")
    assert [(row["value"], row["status"]) for row in result.json] == [(91, "unconfirmed")]
    assert "1 event above the L_Amax limit, at A, matches no flight" in result.err


def test_a_missing_configuration_points_to_init(cli):
    result = cli("levels")
    assert result.code == 1 and "aeronoise init" in result.err


def test_init_writes_a_file_that_works_with_every_example_switched_on(tmp_path, cli):
    assert cli("init", "--name", 'Аэропорт "Юг"', "--config", "site/a.toml").code == 0
    path = tmp_path / "site/a.toml"
    head, examples = path.read_text(encoding="utf-8").split("[airport]\n")
    path.write_text(f"{head}[airport]\n" + re.sub(r"(?m)^# ", "", examples), encoding="utf-8")
    settings = load_settings(path)
    assert (settings.airport.name, settings.points[0].id) == ('Аэропорт "Юг"', "P1")
    assert "already exists" in cli("init", "--config", "site/a.toml").err
