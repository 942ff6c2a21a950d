import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from ingest.files import ReadError


def events(*times, header="time"):
    return f"point;{header};lamax\n" + "".join(f"A;{time};{60 + n % 40}\n" for n, time in enumerate(times))


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2025-12-20T23:05:00+01:00", "2025-12-20 22:05:00"),
        ("2025-12-20 23:05:00.25", "2025-12-20 20:05:00.250000"),
        ("2025-12-20  23:05:00,5 UTC", "2025-12-20 23:05:00.500000"),
        ("2025/12/20 23:05 -0330", "2025-12-21 02:35:00"),
        ("20.12.2025 23:05", "2025-12-20 20:05:00"),
        ("1.2.2025 3:05", "2025-02-01 00:05:00"),
        ("20.12.2025 23.05.10", "2025-12-20 20:05:10"),
        ("20 декабря 2025 г. 23:05", "2025-12-20 20:05:00"),
        ("Sat, Dec 20, 2025 11:05 pm", "2025-12-20 20:05:00"),
        ("20-Dec-25 12:05:00 AM", "2025-12-19 21:05:00"),
        ("12/20/2025 12:05 PM", "2025-12-20 09:05:00"),
        ("31.12.2025 24:00", "2025-12-31 21:00:00"),
        ("2025-12-31T24:00:00", "2025-12-31 21:00:00"),
        ("20.06.2012 12:00 МСК", "2012-06-20 08:00:00"),
        ("202512202305", "2025-12-20 20:05:00"),
        ("44896,20833", "2022-12-01 02:00:00"),
        ("44896.5", "2022-12-01 09:00:00"),
        ("1700000000", "2023-11-14 22:13:20"),
        ("1700000000250", "2023-11-14 22:13:20.250000"),
    ],
)
def test_spellings_of_a_time(read, text, utc):
    assert read(events(text)).utc() == [utc]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("2025-02-30 10:00", "is not a date and time"),
        ("2025-12-20 24:01", "is not a date and time"),
        ("2025-12-20 13:05 PM XYZ", "is not a date and time"),
        ("2025-12-20 10:61", "is not a date and time"),
        ("1.7E+09", "is not a date and time"),
        ("2025-12-20", "has no time of day"),
        ("23:05", "has no date"),
        ("1970-01-01 00:00:05", "is before 1980"),
        ("0001-01-01 00:00:00", "is not a date and time"),
        ("9999-12-31 24:00", "is not a date and time"),
        ("2150-01-01 00:00", "is in the future"),
        ("", "time is missing"),
    ],
)
def test_a_bad_time_costs_its_own_row(read, text, reason):
    got = read(events("2025-12-20 10:00:00", text))
    assert got.utc() == ["2025-12-20 07:00:00"]
    assert reason in got.refused[3]


@pytest.mark.parametrize("clock", ["23:05", "2305", "23.05", "23-05", "11:05 PM", "0,961805556", "230500"])
def test_date_and_time_in_two_columns(read, clock):
    assert read(f"Пункт;Дата;Время;LAmax\nA;20.12.2025;{clock};70\n").utc() == ["2025-12-20 20:05:00"]


def test_a_date_for_the_whole_file(read):
    assert read(events("23:05"), set={"date": "2025-12-20"}).utc() == ["2025-12-20 20:05:00"]


def test_the_last_row_of_a_long_file_settles_day_against_month(read, monkeypatch):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 2000)
    early = ["01/02/2025 12:00"] * 200
    assert read(events(*early, "13/02/2025 12:00")).utc()[0][:19] == "2025-02-01 09:00:00"
    assert read(events(*early, "01/13/2025 12:00")).utc()[0][:19] == "2025-01-02 09:00:00"


def test_day_against_month_is_asked_when_the_file_does_not_say(read):
    with pytest.raises(ReadError, match=r"2025-01-02 or 2025-02-01.*--date-order"):
        read(events("01/02/2025 12:00"))
    with pytest.raises(ReadError, match="two orders"):
        read(events("13/02/2025 12:00", "02/13/2025 12:00"))
    assert read(events("01/02/2025 12:00"), date_order="mdy").utc() == ["2025-01-02 09:00:00"]
    assert read(events("01/02/2025 12:00", header="Time (dd/mm/yyyy hh:mm)")).utc() == ["2025-02-01 09:00:00"]
    assert read(events("02/02/2025 12:00")).utc() == ["2025-02-02 09:00:00"]


@pytest.mark.parametrize(
    ("header", "hour"),
    [("Время (UTC)", 12), ("time_utc", 12), ("Time UTC+5", 7), ("Время, МСК", 9), ("time", 11)],
)
def test_a_zone_in_the_header(read, header, hour):
    assert (
        read(events("2025-01-20 12:00", header=header), zone="Europe/Berlin").rows["time"].iloc[0].hour
        == hour
    )


def test_a_zone_in_the_title_is_asked_about_unless_it_is_the_airports(read):
    with pytest.raises(ReadError, match=r"mentions UTC.*--timezone"):
        read("All times are UTC\n" + events("2025-01-20 12:00"))
    assert read("All times are UTC\n" + events("2025-01-20 12:00"), timezone="UTC").utc() == [
        "2025-01-20 12:00:00"
    ]
    assert read("Время указано по МСК\n" + events("2025-01-20 12:00")).utc() == ["2025-01-20 09:00:00"]
    assert read("Printed 2025-01-21 08:00 UTC\n" + events("2025-01-20 12:00")).utc() == [
        "2025-01-20 09:00:00"
    ]


def test_the_skipped_spring_hour_is_refused(read):
    got = read(events("2025-03-30 01:59", "2025-03-30 02:30", "2025-03-30 03:00"), zone="Europe/Berlin")
    assert got.utc() == ["2025-03-30 00:59:00", "2025-03-30 01:00:00"]
    assert "does not exist in Europe/Berlin" in got.refused[3]


@pytest.mark.parametrize("order", ["time", "point", "newest first", "by the clock", "shuffled"])
def test_the_repeated_autumn_hour_is_right_or_refused(read, monkeypatch, order):
    monkeypatch.setattr("ingest.files.source.BLOCK_BYTES", 3000)
    zone, start = ZoneInfo("Europe/Berlin"), datetime(2025, 10, 25, 21, tzinfo=UTC)
    for seed in range(2):
        rng = random.Random(seed)
        truth = [
            (start + timedelta(seconds=s), rng.choice("ABC")) for s in sorted(rng.sample(range(28_800), 240))
        ]
        if order == "point":
            truth.sort(key=lambda event: event[1])
        elif order == "newest first":
            truth.reverse()
        elif order == "by the clock":
            truth.sort(key=lambda event: event[0].astimezone(zone).replace(tzinfo=None))
        elif order == "shuffled":
            rng.shuffle(truth)
        rows = "".join(f"{point},{time.astimezone(zone):%d.%m.%Y %H:%M:%S},70\n" for time, point in truth)
        got = read("point,time,lamax\n" + rows, zone=zone.key)
        assert list(got.rows["time"]) == [truth[line - 2][0] for line in got.rows.index]
        twice = sum(time.astimezone(zone).hour == 2 for time, _ in truth)
        assert len(got.refused) == (twice if order in ("by the clock", "shuffled") else 0)


def test_one_event_in_the_repeated_hour_needs_the_option(read):
    text = events("2025-10-26 01:30", "2025-10-26 02:30", "2025-10-26 03:30")
    assert "--repeated-hour" in read(text, zone="Europe/Berlin").refused[3]
    assert read(text, zone="Europe/Berlin", repeated_hour="first").utc()[1] == "2025-10-26 00:30:00"
    assert read(text, zone="Europe/Berlin", repeated_hour="second").utc()[1] == "2025-10-26 01:30:00"


def test_the_next_points_start_is_not_taken_for_the_clocks_step(read):
    rows = ["A,2025-10-26 01:00", "A,2025-10-26 02:40", "B,2025-10-26 02:10", "B,2025-10-26 04:00"]
    got = read("point,time,lamax\n" + "".join(f"{row},70\n" for row in rows), zone="Europe/Berlin")
    assert list(got.refused) == [3, 4]


def test_hourly_weather_through_the_repeated_hour(read):
    rows = "".join(f"2025-10-26 0{hour}:00,{wind}\n" for wind, hour in enumerate((1, 2, 2, 3)))
    got = read("time,wind_ms\n" + rows, "weather", zone="Europe/Berlin")
    assert [time.hour for time in got.rows["time"]] == [23, 0, 1, 2]


def test_two_flights_in_one_minute_are_no_step_of_the_clock(read):
    rows = ["01:10,KL0", "02:30,KL1", "02:30,HV2", "05:59,KL3"]
    text = "time,flight,operation\n" + "".join(f"2025-10-26 {row},departure\n" for row in rows)
    got = read(text, "movements", zone="Europe/Amsterdam")
    assert list(got.refused) == [3, 4]
    assert "--repeated-hour" in got.refused[3]


def test_an_end_without_a_date_follows_its_start(read):
    got = read("Пункт;Дата;Начало;Конец;Причина\nA;20.12.2025;23:30;01:15;нет питания\n", "outages")
    assert got.utc() + got.utc("end") == ["2025-12-20 20:30:00", "2025-12-20 22:15:00"]
