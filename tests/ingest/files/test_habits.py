"""Tables as offices keep them."""

import pytest

from ingest.files import ReadError
from tests.ingest.files.reading import read_file
from tests.support import shared_case

POINTS = """
[[points]]
id = "P1"
name = "Alder Village"
name_ru = "Ольховка"
lat = 45.65
lon = 40.24

[[points]]
id = "P2"
name = "Средняя Ахтуба"
lat = 45.58
lon = 40.08
"""


def records(result, *names):
    times = result.rows["time"].dt.tz_convert("Europe/Moscow").dt.strftime("%d.%m %H:%M")
    columns = [result.column(name) for name in names or ["point"]]
    return [" ".join(map(str, row)) for row in zip(times, *columns, strict=True)]


def case(name, kind="events", **options):
    return read_file(shared_case(f"files/{name}"), kind, config=POINTS, **options)


def test_a_total_with_a_date_is_no_point():
    result = case("08a-totals-as-point.xlsx")
    assert (records(result), result.refused) == (["03.11 08:15 P1", "03.11 09:15 P1"], {})
    assert "rows passed over: 1 of totals" in result.table.notes


def test_totals_with_a_time_are_passed_over_and_a_village_is_not(read):
    result = read(
        "Пункт;Время;LAmax\nСредняя Ахтуба;03.11.2026 08:15;70\nP2 Итог;03.11.2026 08:15;70\n"
        "Максимум за ночь;03.11.2026 23:15;70\nСреднеуральск;03.11.2026 09:15;70\n"
        "ВСЕГО:;03.11.2026 23:59;70\n",
        config=POINTS,
    )
    assert (len(result.rows), result.table.skipped["of totals"]) == (2, 3)


def test_the_sheet_gives_the_date_and_an_option_that_contradicts_it_is_asked_about():
    assert records(case("09a-sheet-per-day.xlsx", sheet="2")) == ["04.11 08:25 P1", "04.11 09:25 P1"]
    given = {"set": {"date": "2026-11-03"}}
    assert records(case("09a-sheet-per-day.xlsx", sheet="1", **given))[0] == "03.11 08:15 P1"
    with pytest.raises(ReadError, match=r'sheet\'s name "04\.11\.2026" says otherwise') as raised:
        case("09a-sheet-per-day.xlsx", sheet="2", **given)
    answered = [given | answer.options for answer in raised.value.questions[0].answers]
    days = [records(case("09a-sheet-per-day.xlsx", sheet="2", **each))[0][:5] for each in answered]
    assert days == ["04.11", "03.11"]


def test_section_rows_give_the_point():
    assert records(case("09c-point-in-section-row.xlsx")) == ["03.11 08:15 P1", "03.11 09:15 P2"]
    with pytest.raises(ReadError, match=r'line 4 \("Пункт P2"\) says otherwise'):
        case("09c-point-in-section-row.xlsx", set={"point": "P1"})


def test_sections_above_repeated_headers(read):
    result = read(
        "Ольховка, 3 ноября 2026 г.;\nВремя;LAmax\n08:15;70\n04.11.2026 (среда);\n08:20;71\nИтого;2\n"
        "Пункт № P2;\nВремя;LAmax\n09:15;72\nСоставил инженер по охране среды;\n",
        config=POINTS,
    )
    assert (records(result), result.refused) == (["03.11 08:15 P1", "04.11 08:20 P1", "04.11 09:15 P2"], {})
    assert 'lines taken for comments: 10 "Составил инженер по охране среды"' in result.table.notes


@pytest.mark.parametrize("caption", ["У школы", "пункт контроля у старой школы", "Перенесли прибор на P2"])
def test_rows_under_a_section_that_is_not_understood_go_to_no_point(read, caption):
    text = f"Время;LAmax\nПункт P1;\n03.11.2026 08:15;70\n{caption};\n03.11.2026 09:15;71\n"
    result = read(text, config=POINTS)
    assert (records(result), list(result.refused)) == (["03.11 08:15 P1"], [5])
    assert caption in result.table.warnings[0]


def test_the_name_of_the_file_comes_last_and_is_reported(read):
    text, name = "Время;LAmax\n08:15;70\n", "P2_2026-11-03.csv"
    result = read(text, name=name, config=POINTS)
    assert (records(result), len(result.table.warnings)) == (["03.11 08:15 P2"], 2)
    assert records(read(f"Журнал за 05.11.2026\n{text}", name=name, config=POINTS)) == ["05.11 08:15 P2"]
    assert records(read(text, name=name, config=POINTS, set={"point": "P1"})) == ["03.11 08:15 P1"]
    assert read(text, name="P2 01-03.11.2026.csv", config=POINTS).rows.empty


def test_the_name_of_a_file_makes_no_new_point(read):
    with pytest.raises(ReadError, match="no column holds point"):
        read("Время;LAmax\n03.11.2026 08:15;70\n", name="station_2026.csv", config=POINTS)


def test_a_date_written_once():
    assert [each[:11] for each in records(case("15a-date-once.xlsx"))] == [
        *("03.11 08:15", "03.11 09:15", "04.11 08:15", "04.11 09:15")
    ]


def test_a_date_written_once_among_the_times(read):
    result = read("Пункт;Время;LAmax\nP1;03.11.2026 08:15;70\n;09:15;70\n;04.11.2026 07:00;70\n;09:00;70\n")
    assert records(result) == ["03.11 08:15 P1", "03.11 09:15 P1", "04.11 07:00 P1", "04.11 09:00 P1"]


def test_empty_points_that_are_no_plain_habit_are_asked_about(read):
    text = "Пункт;Время;LAmax\n" + "".join(
        f"{point};03.11.2026 08:1{n};70\n" for n, point in enumerate(["P1", "P2", "", "P1", ""])
    )
    with pytest.raises(ReadError, match="--fill-down point"):
        read(text)
    assert read(text, fill_down=["point"]).column("point") == ["P1", "P2", "P2", "P1", "P1"]
    assert list(read(text, fill_down=["none"]).refused) == [4, 6]


@pytest.mark.parametrize("mark", ['"', '""""', '-"-', "〃", "То же", "-//-"])
def test_ditto_marks(read, mark, monkeypatch):
    monkeypatch.setattr("ingest.files.grid.CHUNK_ROWS", 1)
    result = read(f"Пункт;Дата;Время;LAmax\nP1;03.11.2026;08:15;70\n{mark};{mark};09:15;{mark}\n")
    assert records(result, "point", "lamax") == ["03.11 08:15 P1 70.0", "03.11 09:15 P1 70.0"]


@pytest.mark.parametrize(
    "text",
    [
        "Пункт;Год;Месяц;День;Час;Мин;LAmax\nP1;2026;11;3;8;5;70\n",
        "Пункт;Число;Месяц;Год;Время;LAmax\nP1;3;ноябрь;2026;08:05;70\n",
        "Пункт;Дата;Часы;Минуты;LAmax\nP1;03.11.2026;8;05;70\n",
        "Журнал за ноябрь 2026 г.\nПункт;Дата;Время;LAmax\nP1;3;08:05;70\n",
    ],
)
def test_a_date_split_over_columns(read, text):
    assert records(read(text)) == ["03.11 08:05 P1"]


def test_a_turnaround_gives_two_movements():
    assert records(case("15c-turnaround.csv", "movements"), "flight", "operation", "registration") == [
        "03.11 08:15 SU1 arrival RA-73101",
        "03.11 09:30 SU2 departure RA-73101",
    ]


def test_a_turnaround_over_midnight_is_asked_about(read):
    text = "Date;Arr flight;ATA;Dep flight;ATD\n03.11.2026;;;SU8;06:00\n03.11.2026;SU1;23:15;SU2;00:30\n"
    with pytest.raises(ReadError, match="--after-midnight"):
        read(text, "movements")
    result = read(text, "movements", after_midnight="next")
    assert records(result, "flight") == ["03.11 06:00 SU8", "03.11 23:15 SU1", "04.11 00:30 SU2"]


def test_a_departure_that_is_late_past_midnight_moves_by_one_day(read):
    text = (
        "Дата;Прилёт;;;Вылет;;\n;Рейс;План;Факт;Рейс;План;Факт\n03.11.2026;SU3;22:00;22:15;SU4;23:40;00:10\n"
    )
    assert records(read(text, "movements"), "flight") == ["03.11 22:15 SU3", "04.11 00:10 SU4"]


def test_one_flight_between_two_airports_is_no_turnaround(read):
    with pytest.raises(ReadError):
        read("Дата;Рейс;Время вылета;Время прилета\n03.11.2026;SU1;08:15;10:30\n", "movements")


def test_the_row_filter(read):
    text = "Пункт;Время;LAmax;Смена\nP1;03.11.2026 08:15;70;1\n;03.11.2026 09:15;71;2\n"
    text += "P2;03.11.2026 09:20;72;3\n"
    result = read(text, where={"смена!": "1|3"}, fill_down=["point"])
    assert records(result) == ["03.11 09:15 P1"]
    assert "rows passed over: 2 left out by the filter" in result.table.notes
    assert read(text, where={"point": "P9"}).table.warnings == ['the filter "point=P9" keeps no row']
    with pytest.raises(ReadError, match='no column "Бригада"'):
        read(text, where={"Бригада": "1"})
