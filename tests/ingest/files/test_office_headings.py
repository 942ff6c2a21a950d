"""Headings as offices, web forms and weather stations write them."""

import openpyxl
import pytest

from ingest.files import ReadError
from ingest.files.headings.names import parse_header
from tests.ingest.files.reading import read_file

T = "2025-12-20 12:00"


def test_the_time_of_the_noise_comes_before_that_of_the_form(read):
    got = read(
        "Timestamp,Your name,Your address,Date of disturbance,Time of disturbance,Please describe the noise\n"
        f"{T},A. Smith,3 River Road,2025-12-19,23:30,Loud\n",
        "complaints",
    )
    assert (got.utc(), got.utc("reported")) == (["2025-12-19 20:30:00"], ["2025-12-20 09:00:00"])
    assert got.rows[["name", "address", "text"]].to_numpy().tolist() == [["A. Smith", "3 River Road", "Loud"]]


def test_two_times_of_a_complaint_that_cannot_be_told_apart_are_asked_about(read):
    table = f"Timestamp,Woken\n{T},2025-12-19 23:30\n"
    with pytest.raises(ReadError, match="could each be time") as error:
        read(table, "complaints")
    answer = error.value.questions[0].answers[1]
    assert read(table, "complaints", **answer.options).utc() == ["2025-12-19 20:30:00"]


@pytest.mark.parametrize("heading", ["Суть обращения", "Краткое содержание", "Со слов жителя"])
def test_a_complaint_keeps_its_words(read, heading):
    got = read(f"Время шума;Кто звонил;{heading};Ответ\n{T};Иванова;Очень громко;Дан устно\n", "complaints")
    assert (got.column("name"), got.column("text")) == (["Иванова"], ["Очень громко"])


def test_an_airline_code_and_a_bare_number_make_one_flight(read):
    rows = "".join(f"{T};{flight};Dep\n" for flight in ("DP;803", "N4;N4508", "Победа;805"))
    got = read(f"Time;Airline;Flt No;Arr/Dep\n{rows}", "movements")
    assert got.column("flight") == ["DP803", "N4508", "805"]


@pytest.mark.parametrize("headings", ["Temp Out;Out Hum", "Темп., °C;Влажн., %"])
def test_outdoor_readings_are_taken(read, headings):
    got = read(f"Time;Temp In [°C];In Hum;{headings}\n{T};21;30;-2;75\n", "weather")
    assert (got.column("temperature_c"), got.column("humidity")) == ([-2], [75])


def test_weather_that_lacks_a_reading_beside_unused_numbers_warns(read):
    table = f"Time;Temp;Wind, m/s;Feuchte\n{T};-2;3;75\n"
    (warning,) = read(table, "weather").table.warnings
    assert "humidity" in warning
    assert "Feuchte" in warning
    assert not read(table, "weather", ignore=["Feuchte"]).table.warnings


def test_a_tower_log_is_in_zulu_time(read):
    got = read(
        "DOF,ARCID,ATYP,Operation,ATOT (Z),ALDT (Z)\n"
        "2025-12-20,SU1,A320,departure,22:13,\n2025-12-20,SU2,B738,arrival,,22:33\n",
        "movements",
    )
    assert got.utc() == ["2025-12-20 22:13:00", "2025-12-20 22:33:00"]
    assert got.column("aircraft_type") == ["A320", "B738"]
    got = read(f"Off (Z),Flight,Operation\n{T},SU1,departure\n", "movements", map={"time": "Off (Z)"})
    assert got.utc() == ["2025-12-20 12:00:00"]


def test_z_after_a_level_is_no_zone():
    header = parse_header("Lmax (Z)")
    assert (header.key, header.zone) == ("lmaxz", "")


def test_a_direction_of_towns_gives_way_to_the_name_of_the_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Прилёт"
    book.active.append(["Время", "Рейс", "Направление"])
    book.active.append([T, "SU1", "Казань"])
    book.save(tmp_path / "plan.xlsx")
    assert read_file(tmp_path / "plan.xlsx", "movements").column("operation") == ["arrival"]
