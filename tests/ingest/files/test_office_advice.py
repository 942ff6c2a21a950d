"""Office files in which one option for every row would store wrong data."""

import pytest

from ingest.files import ReadError
from tests.ingest.files.reading import read_file

POINT = '[[points]]\nid = "P1"\nname = "Alder"\nlat = 45.65\nlon = 40.24\n'


@pytest.fixture
def read(tmp_path):
    def read(text, kind="events", **options):
        (path := tmp_path / "journal.csv").write_text(text, encoding="utf-8")
        return read_file(path, kind, config=POINT, **options)

    return read


def times(result, name="time"):
    assert not result.refused
    return result.rows[name].dt.tz_convert("Europe/Moscow").dt.strftime("%d.%m %H:%M").tolist()


@pytest.mark.parametrize(
    "night", ["Ночь с {} на {} ноября 2026 г.", "Night of {}/{} November 2026", "с 0{}.11 на 0{}.11.2026"]
)
def test_a_night_has_two_dates(read, night):
    text = (
        f"Пункт;Время;LAmax\n{night.format(5, 6)}\nP1;23:23;74\nP1;00:20;75\n"
        f"{night.format(6, 7)}\nP1;00:32;76\n"
    )
    assert times(read(text)) == ["05.11 23:23", "06.11 00:20", "07.11 00:32"]
    with pytest.raises(ReadError, match="says otherwise"):
        read(text, set={"date": "2026-11-05"})


def test_one_date_does_not_cover_unread_sections(read):
    text = "Пункт;Время;LAmax\nДежурство 1\nP1;10:00;74\nДежурство 2\nP1;11:00;75\n"
    with pytest.raises(ReadError, match="may start sections"):
        read(text, set={"date": "2026-11-05"})
    assert times(read(text, set={"date": "2026-11-05"}, map={"date": ""})) == ["05.11 10:00", "05.11 11:00"]


def test_checks_before_and_after(read):
    result = read(
        "Дата;Пункт;Уровень калибратора;Время до;Показание до;Время после;Показание после\n"
        "22.11.2026;P1;114;08:42;113,9;17:12;114,4\n23.11.2026;P1;114;18:00;114,1;07:00;113,8\n",
        "calibrations",
    )
    assert times(result) == ["22.11 08:42", "22.11 17:12", "23.11 18:00", "24.11 07:00"]
    assert result.column("measured") == [113.9, 114.4, 114.1, 113.8]


def test_no_midnight_beside_unused_clocks(read):
    text = "Дата;Пункт;Уровень калибратора;Показание;А;Б\n22.11.2026;P1;114;113,9;08:42;17:12\n"
    with pytest.raises(ReadError, match="--map time"):
        read(text, "calibrations")


def test_elapsed_time_is_a_length(read):
    text = (
        "Point,Start Time,Elapsed Time,LAeq\nP1,2026-11-15 10:00,00:15:00,59\n"
        "P1,2026-11-15 10:15,00:07:12,55\n"
    )
    assert read(text, "heartbeats").column("seconds") == [900, 432]


def test_elapsed_time_that_grows_with_the_clock_is_no_length(read):
    rows = "".join(f"P1,2026-11-15 10:{minute},00:{minute}:00,59\n" for minute in (15, 30, 45))
    assert read(f"Point,Start Time,Elapsed Time,LAeq\n{rows}", "heartbeats").column("seconds") == [900] * 3


def test_a_radar_extract(read):
    result = read(
        "Выписка данных за 06.11.2026\nВремя UTC;Позывной;Широта;Долгота;Высота, м\n"
        "09:10:00;AFL1402;45°39′36,0″ с.ш.;40°15′18,0″ в.д.;250\n",
        "tracks",
    )
    assert times(result) == ["06.11 12:10"]
    assert result.column("lat") + result.column("lon") == pytest.approx([45.66, 40.255])


def test_column_numbers_and_a_rough_time(read):
    assert times(read("Пункт;Время;LAmax\n1;2;3\nP1;22.11.2026 ~06:40;74\n")) == ["22.11 06:40"]


def test_whole_hours(read):
    text = "Дата;Время;Температура\n22.11.2026;00;1\n22.11.2026;03;2\n"
    assert times(read(text, "weather")) == ["22.11 00:00", "22.11 03:00"]


def test_synoptic_hours_are_utc_and_a_wind_has_its_direction(read):
    result = read("Дата;Срок, ВСВ;Ветер, м/с\n22.11.2026;00;ЮЗ 9\n22.11.2026;03;штиль\n", "weather")
    assert times(result) == ["22.11 03:00", "22.11 06:00"]
    assert (result.column("wind_ms"), result.column("wind_direction")[0]) == ([9, 0], 225)


def test_an_end_without_its_year(read):
    text = "point;date;start;end\nP1;22.11.2026;14:00;24.11 в 16:00\n"
    assert times(read(text, "outages"), "end") == ["24.11 16:00"]
