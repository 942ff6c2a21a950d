"""Times as offices write them. Expected clocks are Moscow's."""

import random
from datetime import date, datetime, timedelta

import pytest
from openpyxl import Workbook

from ingest.files import ReadError
from tests.ingest.files.reading import read_file
from tests.support import shared_case


def clocks(got, name="time"):
    return [f"{time.tz_convert('Europe/Moscow'):%d %H:%M}" for time in got.rows[name].dropna()]


def case(name, kind="events", **options):
    return read_file(shared_case(f"files/{name}"), kind, **options)


def journal(*rows, heading="Время"):
    """Each row is a day of November, a space, and the time cell."""
    cells = (row.split(" ", 1) for row in rows)
    return f"Пункт;Дата;{heading};LAmax\n" + "".join(f"A;{day}.11.2025;{time};70\n" for day, time in cells)


def answers(read, *arguments, **options):
    with pytest.raises(ReadError) as caught:
        read(*arguments, **options)
    return [answer.options for answer in caught.value.questions[0].answers]


def test_complaints_with_spans_are_stored_at_their_start_with_a_warning():
    got = case("01a-range-complaints.csv", "complaints")
    assert clocks(got) == ["03 02:00", "03 23:00"]
    assert "120 min" in got.table.warnings[0]


def test_a_run_up_gets_the_end_of_its_span():
    got = case("01b-range-runup.csv", "movements")
    assert clocks(got) + clocks(got, "end") == ["03 10:00", "03 10:30"]


@pytest.mark.parametrize(
    ("span", "start", "end"),
    [
        ("02:00-03:00", "03 02:00", "03 03:00"),
        ("10:00–10:30", "03 10:00", "03 10:30"),
        ("10.00 - 10.30", "03 10:00", "03 10:30"),
        ("10:00:00-10:30:00", "03 10:00", "03 10:30"),
        ("с 2 до 3", "03 02:00", "03 03:00"),
        ("С 2 до 3 часов дня", "03 14:00", "03 15:00"),
        ("23:00-01:00", "03 23:00", "04 01:00"),
        ("23:00-01:00 (+1)", "03 23:00", "04 01:00"),
        ("00:00-24:00", "03 00:00", "04 00:00"),
        ("10:00-11:00 UTC", "03 13:00", "03 14:00"),
        ("03.11.2025 23:00 - 05.11.2025 01:00", "03 23:00", "05 01:00"),
        ("2025-11-03 02:00-03:00", "03 02:00", "03 03:00"),
    ],
)
def test_an_outage_as_a_span(read, span, start, end):
    got = read(f"Пункт;Дата;Время;Причина\nA;03.11.2025;{span};ремонт\n", "outages")
    assert clocks(got) + clocks(got, "end") == [start, end]


def test_an_event_or_a_flight_is_no_span(read):
    assert "is a span" in read(journal("03 02:00-03:00")).refused[2]
    assert (
        "is a span" in read("Время;Рейс;Операция\n03.11.2025 10:00-10:30;S1;вылет\n", "movements").refused[2]
    )


def test_an_interval_as_a_span(read):
    got = read("Пункт;Дата;Время;LAeq\nA;03.11.2025;23:00-00:00;50\n", "heartbeats")
    assert clocks(got) + got.column("seconds") == ["04 00:00", 3600]


@pytest.mark.parametrize(
    "times",
    [
        ["2025-11-03T02:00-03:00"],
        ["2025-11-03 02:00:00-03:00"],
        ["03.11.2025 02:00:00-03:00"],
        ["2025-11-03 02:00-03:00", "2025-11-03 10:00-03:00"],
    ],
)
def test_a_true_offset_stays_one(read, times):
    assert clocks(read("point;time;lamax\n" + "".join(f"A;{time};70\n" for time in times)))[0] == "03 08:00"


def test_the_next_date_proves_that_a_journal_runs_past_midnight():
    got = case("03a-past-midnight.xlsx")
    assert clocks(got) == ["03 22:50", "03 23:40", "04 00:20", "04 02:05", "04 07:10"]
    assert "times past midnight that are put on the next date: 2" in got.table.notes


def test_a_single_night_is_asked_about():
    name = "03b-past-midnight-merged.xlsx"
    rolled, kept = (clocks(case(name, **answer)) for answer in answers(case, name))
    assert rolled == ["03 22:50", "03 23:40", "04 00:20", "04 02:05"]
    assert kept == ["03 22:50", "03 23:40", "03 00:20", "03 02:05"]


def test_a_given_date_runs_past_midnight_too(read):
    text, day = "point;time;lamax\nA;23:40;70\nB;00:20;70\n", {"date": "2025-11-03"}
    assert clocks(read(text, set=day, **answers(read, text, set=day)[0])) == ["03 23:40", "04 00:20"]


@pytest.mark.parametrize(
    "rows",
    [
        ["03 22:50", "03 02:05", "03 14:00", "03 09:00", "04 07:10"],
        ["03 22:50", "03 23:40", "03 10:00", "04 07:10"],
        ["03 23:40", "03 14:00", "03 09:00", "03 00:20"],
        ["03 22:50", "04 07:10", "03 23:00", "03 01:00", "04 09:00"],
    ],
)
def test_rows_in_another_order_keep_their_dates(read, rows):
    assert clocks(read(journal(*rows))) == rows


def test_the_next_points_morning_is_no_midnight(read):
    rows = ["A;01:00", "A;12:00", "A;23:50", "B;00:10", "B;23:00"]
    got = read("point;time;lamax\n" + "".join(f"{row};70\n" for row in rows), set={"date": "2025-11-03"})
    assert clocks(got) == [f"03 {row[2:]}" for row in rows]


@pytest.mark.parametrize("seed", range(20))
def test_a_journal_is_read_rightly_or_asked_about(read, monkeypatch, seed):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 700)
    rng = random.Random(seed)
    shift = timedelta(hours=rng.choice([0, 7]))
    minutes = sorted(rng.sample(range(rng.randint(1, 4) * 1440), rng.randint(10, 60)))
    truth = [(datetime(2025, 11, 3) + shift + timedelta(minutes=m), rng.choice("AB")) for m in minutes]
    orders = [
        lambda r: r[0],
        lambda r: -r[0].timestamp(),
        lambda r: r[1],
        lambda r: ((r[0] - shift).day, r[1]),
    ]
    if not shift:
        orders += [lambda r: rng.random(), lambda r: (r[0].day, rng.random())]
    truth.sort(key=rng.choice(orders))
    text = "point;date;time;lamax\n" + "".join(f"{p};{t - shift:%d.%m.%Y};{t:%H:%M};70\n" for t, p in truth)
    try:
        got = read(text)
    except ReadError as error:
        got = read(text, **error.questions[0].answers[0 if shift else 1].options)
    assert clocks(got) == [f"{time:%d %H:%M}" for time, _ in truth]


@pytest.mark.parametrize("time", ["00:10+1", "00:10 (+1)", "0010+1", "24:10", "2410", "00:10 след. дня"])
def test_marks_of_the_next_day(read, time):
    assert clocks(read(journal("03 23:00", f"03 {time}", "03 2400"))) == ["03 23:00", "04 00:10", "04 00:00"]


@pytest.mark.parametrize(
    ("end", "clock"),
    [("11:00+1", "04 11:00"), ("24:30", "04 00:30"), ("2330", "03 23:30"), ("2400", "04 00:00")],
)
def test_the_same_forms_in_an_end(read, end, clock):
    assert clocks(read(f"Пункт;Дата;Начало;Конец\nA;03.11.2025;10:00;{end}\n", "outages"), "end") == [clock]


def test_an_arrival_is_not_the_plan_of_a_departure(read):
    text = "Date;Flight;DEP_TIME;ARR_TIME\n2025-11-03;S1;23:00;01:00\n"
    assert clocks(read(text, "movements", map={"time": "DEP_TIME"}, set={"operation": "departure"})) == [
        "03 23:00"
    ]


def test_an_actual_time_is_dated_by_the_planned_one():
    assert clocks(case("03c-fact-past-midnight.csv", "movements")) == ["03 23:20", "04 00:25", "03 23:55"]


def test_a_journal_dated_by_its_actual_times(read):
    rows = ["03.11.2025;22:30;23:20", "04.11.2025;23:40;00:25", "04.11.2025;08:00;08:05"]
    text = "Дата;План;Факт;Рейс;Операция\n" + "".join(f"{row};S1;вылет\n" for row in rows)
    assert clocks(read(text, "movements")) == ["03 23:20", "04 00:25", "04 08:05"]


def test_a_delay_dates_a_flight():
    columns = {"date": "FL_DATE", "time": "DEP_TIME", "flight": "TAIL_NUM"}
    got = case(
        "bts-after-midnight.csv",
        "movements",
        map=columns,
        set={"operation": "departure"},
        ignore=("ORIGIN", "DEST"),
    )
    assert clocks(got)[:2] == ["10 11:35", "11 00:32"]


def test_a_date_cell_is_not_a_midnight():
    got = case("07a-date-only-cell.xlsx")
    assert clocks(got) == ["03 08:15", "03 14:15"]
    assert "has no time of day" in got.refused[3]
    assert "has no time of day" in case("07b-date-only-complaint.xlsx", "complaints").refused[2]


def test_a_midnight_cell_between_its_neighbours(tmp_path):
    book = Workbook()
    book.active.append(["point", "time", "lamax"])
    for time in (datetime(2025, 11, 3, 23, 50), date(2025, 11, 4), datetime(2025, 11, 4, 0, 20)):
        book.active.append(["A", time, 70])
    book.save(tmp_path / "night.xlsx")
    assert clocks(read_file(tmp_path / "night.xlsx")) == ["03 23:50", "04 00:00", "04 00:20"]


def test_a_lone_midnight_that_its_cell_shows_is_stored_with_a_warning(tmp_path):
    book = Workbook()
    book.active.append(["point", "time", "lamax"])
    for time in (datetime(2025, 11, 3, 9, 50), datetime(2025, 11, 4), datetime(2025, 11, 4, 8, 20)):
        book.active.append(["A", time, 70])
    book.save(tmp_path / "night.xlsx")
    got = read_file(tmp_path / "night.xlsx")
    assert clocks(got) == ["03 09:50", "04 00:00", "04 08:20"]
    assert any("exactly 00:00" in text and text.endswith("line 3") for text in got.table.warnings)


def test_outages_by_date(read):
    got = read("Пункт;Начало;Конец\nA;03.11.2025;05.11.2025\nA;13.11.2025;15.11.2025\n", "outages")
    assert clocks(got) + clocks(got, "end") == ["03 00:00", "13 00:00", "05 00:00", "15 00:00"]
    assert "ends as its last date begins" in got.table.warnings[0]


def test_forms_mixed_in_one_column():
    got = case("14-2305-beside-date-cell.xlsx", "movements")
    assert clocks(got) == ["03 23:05", "03 23:05", "03 23:05", "03 12:00", "03 23:05"]


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        (["0.5", "9.05", "22", "23.1"], ["00:50", "09:05", "22:00", "23:10"]),
        (["32", "905", "2305"], ["00:32", "09:05", "23:05"]),
        (["0.25", "0.5", "0.961805556"], ["06:00", "12:00", "23:05"]),
        (["10.25", "11.5", "12.75"], []),
        (["09:00", "22-23"], ["09:00"]),
        (["2 ночи", "9 ч 05 мин", "около 14:00", "11 вечера"], ["02:00", "09:05", "14:00", "23:00"]),
    ],
)
def test_the_column_says_what_a_bare_number_means(read, cells, times):
    assert clocks(read(journal(*(f"03 {cell}" for cell in cells)))) == [f"03 {time}" for time in times]


def test_a_zone_in_a_column_or_counted_from_moscow():
    got = case("10a-zone-column.csv")
    assert clocks(got) == ["03 15:05", "04 00:05"]
    assert not any("not used" in note for note in got.table.notes)
    assert clocks(case("15e-msk-plus-2.csv")) == ["03 10:05"]


@pytest.mark.parametrize(
    ("zone", "time"), [("МСК+2", "10:00"), ("UTC+5", "10:00"), ("MSK", "12:00"), ("местное", "08:00")]
)
def test_a_zone_wherever_it_stands(read, zone, time):
    for text in (
        journal("03 12:00", heading=f"Время ({zone})"),
        journal(f"03 12:00 {zone}"),
        journal(f"03 12:00;{zone}", heading="Время;Шкала"),
    ):
        assert clocks(read(text, zone="Asia/Novosibirsk")) == [f"03 {time}"]


@pytest.mark.parametrize(
    ("remark", "time"),
    [("время указано в UTC", "15:00"), ("Время московское", "12:00"), ("Время: МСК+2", "10:00")],
)
def test_a_zone_in_a_title_or_a_footer_is_asked_about(read, remark, time):
    for text in (f"{remark}\n{journal('03 12:00')}", f"{journal('03 12:00')}{remark}\n"):
        named, usual = answers(read, text, zone="Asia/Omsk")
        assert clocks(read(text, zone="Asia/Omsk", **named)) == [f"03 {time}"]
        assert usual == {"timezone": "Asia/Omsk"}


@pytest.mark.parametrize("cell", ["", "XYZ"])
def test_a_zone_cell_that_names_none_is_asked_about(read, cell):
    text = journal("03 12:00;UTC", f"03 13:00;{cell}", heading="Время;Часовой пояс")
    assert clocks(read(text, **answers(read, text)[0])) == ["03 15:00", "03 16:00"]


def test_a_column_of_am_and_pm(read):
    got = read(journal("03 12:05;AM", "03 9:00;", "03 11:05;PM", heading="Время;Half"))
    assert (clocks(got), list(got.refused)) == (["03 00:05", "03 23:05"], [3])


def test_date_order_and_the_repeated_hour_are_questions(read):
    text = "point;time;lamax\nA;{};70\n"
    assert answers(read, text.format("01/02/2025 12:00")) == [{"date_order": "dmy"}, {"date_order": "mdy"}]
    (question,) = read(text.format("2025-10-26 02:30"), zone="Europe/Berlin").table.questions
    second = read(text.format("2025-10-26 02:30"), zone="Europe/Berlin", **question.answers[1].options)
    assert second.utc() == ["2025-10-26 01:30:00"]
