"""Headings of several rows, and columns without one."""

import pytest

from ingest.files import ReadError
from tests.ingest.files.reading import read_file
from tests.support import shared_case

T = "2026-11-03 08:15"


def test_a_limit_under_lamax_is_not_the_reading():
    got = read_file(shared_case("files/06a-norm-stored-as-lamax.xlsx"))
    assert (got.column("lamax"), got.refused) == ([91.4, 82.0], {})
    assert any("норма" in note for note in got.table.notes)


def test_time_over_plan_and_fact():
    path = shared_case("files/06b-two-row-plan-fact.xlsx")
    for options in ({}, {"map": {"time": "факт"}}):
        assert read_file(path, "movements", **options).utc() == ["2026-11-03 20:20:00", "2026-11-03 07:45:00"]


@pytest.mark.parametrize(
    "heading",
    [
        "Пункт;Время;LAmax, дБА;\n;;Фон;ВС",
        "Пункт;Время;LAmax;LAmax\n;;ПДУ;факт",
        "Пункт;Время;LAmax;\nПункт;Время;допустимый;измеренный",
        ";;Норма;Измерено\nПункт;Время;LAmax;LAmax",
        "Пункт;Время;Фон;Самолёт\n;;LAmax;LAmax",
        "Журнал\nПункт;Время;Шум;\n;;LAmax;\n;;норма;измерено",
        "point;time;LAmax;\n;;limit;measured\n;;dBA;dBA",
    ],
)
def test_the_reading_is_found_under_any_stack(read, heading):
    got = read(f"{heading}\nP1;{T};55;91,4\n")
    assert (got.column("lamax"), got.refused) == ([91.4], {})


@pytest.mark.parametrize(
    "heading",
    [
        "Пункт;Время;LAmax;\n;;слева;справа",
        "Пункт;Время;LAmax;\n;;норма;превышение",
        "Пункт;Время;Микрофон А;Микрофон Б\n;;LAmax;LAmax",
    ],
)
def test_a_stack_that_names_no_one_reading_is_asked_about(read, heading):
    with pytest.raises(ReadError, match="--map lamax"):
        read(f"{heading}\nP1;{T};55;91,4\n")


def test_a_zone_in_the_upper_row_holds(read):
    got = read(f"Рейс;Операция;Время (UTC);\n;;план;факт\nSU1;вылет;2026-11-03 08:00;{T}\n", "movements")
    assert got.utc() == [f"{T}:00"]


def test_a_title_and_a_row_without_values_are_no_headings(read):
    got = read(f"Аэропорт;Северный\nПункт;Время;LAmax\nP1;нет данных;нет\nP1;{T};70\n")
    assert (got.table.grid.header, got.column("lamax")) == (["Пункт", "Время", "LAmax"], [70])


def test_three_rows_of_a_svantek():
    path = shared_case("files/svantek-three-row-header.csv")
    got = read_file(path, "levels", set={"point": "S"}, map={"level": "LAeq (TH) [dB]"})
    assert (len(got.rows), max(got.column("level"))) == (50, 80.0)


def test_a_column_without_a_heading_is_named_by_its_number(read):
    assert read(f"point,,time,lamax,\nA,x,{T},70,\n").table.mapping.unused == ["#2"]


@pytest.mark.parametrize("block", [3, 4, 5, 2**20])
def test_cr_cr_lf_is_one_line_ending(monkeypatch, block):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", block)
    assert list(read_file(shared_case("files/crcrlf-line-numbers.csv")).refused) == [4]
