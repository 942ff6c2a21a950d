from datetime import datetime

import pytest

from ingest.collector.lines import Context, LineReader, decode
from noisecore.settings.collector import Collector
from tests.support import real_data

AT = datetime.fromisoformat("2026-03-01T10:15:02+03:00").timestamp()


def read(*lines, zone="Europe/Moscow", **keys):
    reader = LineReader(Collector(**keys), zone, Context())
    return [fields for line in lines if (fields := reader.read(line, 0)) is not None]


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-01T10:15:02+03:00,65.3",
        "2026-03-01T07:15:02Z 65.3",
        "2026-03-01 10:15:02.000+0300\t65.3 dBA",
        "01.03.2026 10:15:02;65,3",
        '"01.03.2026 10:15:02","65,3"',
        "2026-03-01,10:15:02,65.3",
        "2026-03-01 10:15:02,000;65,3",
        "2026-03-01 10:15:02 +65.3",
        f"{AT:.0f} 65.3",
        f"{AT:.0f}000,65.3",
        '{"time": "2026-03-01T10:15:02", "level": 65.3}',
        "# a remark\ndatetime, LEQ dB -A\n2026-03-01 10:15:02,65.3",
        "n;LCeq;Date;Time;LAeq\n7;80,1;01.03.2026;10:15:02;65,3",
    ],
)
def test_forms_of_a_level_with_its_time(text):
    assert read(*text.split("\n")) == [{"time": AT, "level": 65.3}]


def test_a_level_alone_has_no_time():
    assert read("65.3", " 65,3 дБА", "-3") == [{"level": 65.3}, {"level": 65.3}, {"level": -3}]


def test_a_meter_of_its_own_mind_is_described_in_the_configuration():
    expected = [{"time": AT, "level": 65.3}]
    assert read("03/01/26 10:15:02,65.3", time_format="%m/%d/%y %H:%M:%S") == expected
    assert (
        read("time,LAS,LAeq", "2026-03-01 07:15:02,65.3,50", level_column="las", timezone="UTC") == expected
    )
    assert read("BAT 12.1", "LAS= 65.3 LCS= 70.0", pattern=r"LAS= *(?P<level>\S+)") == [{"level": 65.3}]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("2026-03-01 10:15:02,65,3", "several values"),
        ("2026-03-01 10:15:02;65.3;70.1", "several values"),
        ("03/01/2026 10:15:02,65.3", "time_format"),
        ("time,level\n10:15:02,65.3", "time_format"),
        ("time,level\n2026-03-01 10:15:02,65,3", "more cells"),
        ("time,level\n,65.3", "time is missing"),
        ("2026-02-30 10:15:02,65.3", "not a time"),
        ("1970-01-01 00:00:07,65.3", "set the meter's clock"),
        ("2026-03-01 10:15:02,OVER", "not a number"),
        ("2026-03-01 10:15:02,1e999", "not a number"),
        ("2026-03-01 10:15:02,", "level is missing"),
        ('{"level": true}', "not a number"),
        ('{"level": 6', "not valid JSON"),
        ('{"time": "2026-03-01T10:15:02", "lamax": 80}', "check `reads`"),
    ],
)
def test_what_is_unclear_is_refused_with_the_reason(text, reason):
    with pytest.raises(ValueError, match=reason):
        read(*text.split("\n"))


def test_ready_events_come_as_json_or_under_a_heading():
    lines = ["time;lamax;sel;flight", "01.03.2026 10:15:02;81,2;;SU10", '{"lamax": 81.2, "sel": null}']
    assert read(*lines, reads="events") == [{"time": AT, "lamax": 81.2, "flight": "SU10"}, {"lamax": 81.2}]
    with pytest.raises(ValueError, match="lamax is missing"):
        read("2026-03-01 10:15:02,65.3", reads="events")


def test_the_hour_that_comes_twice_runs_on():
    clock = ["01:59:59", "02:00:00", "02:59:59", "02:00:00", "02:59:59", "03:00:00"]
    times = [
        line["time"] for line in read(*(f"2025-10-26 {time},50" for time in clock), zone="Europe/Berlin")
    ]
    assert [time - times[0] for time in times] == [0, 1, 3600, 3601, 7200, 7201]


@pytest.mark.parametrize(
    ("name", "first", "start"),
    [
        ("nti-xl2-log.txt", [28.8, 30.8, 36.8], "2016-06-28T20:05:09Z"),
        ("larson-davis-821se.csv", [46.2, 46.8, 56.9], "2024-11-20T16:00:14Z"),
    ],
)
def test_real_meters_need_no_configuration(name, first, start):
    lines = map(decode, real_data(f"meters/{name}").read_bytes().splitlines())
    readings = read(*filter(str.strip, lines), zone="UTC")
    assert [reading["level"] for reading in readings[:3]] == first
    assert readings[0]["time"] == datetime.fromisoformat(start).timestamp()
    assert all(reading["time"] >= readings[0]["time"] for reading in readings)


def test_remarks_may_stand_between_a_heading_and_its_rows():
    remarks = ["Microphone is ready"] * 8
    lines = ["time,LCeq,LAeq", *remarks, "2026-03-01 10:15:02,80,65.3"]
    assert read(*lines) == [{"time": AT, "level": 65.3}]


def test_several_levels_of_which_none_is_the_usual_one_are_refused():
    with pytest.raises(ValueError, match="level_column"):
        read("time,LAS,LAF", "2026-03-01 10:15:02,65.3,66")
