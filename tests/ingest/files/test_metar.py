from datetime import UTC, datetime

import pandas as pd
import pytest

from ingest.files import ReadError
from ingest.files.formats.metar import decode_metar
from tests.support import real_data

NEAR = datetime(2025, 12, 20, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("groups", "wind", "direction", "temperature", "falling"),
    [
        ("24005MPS 9999 -SN BKN010 M05/M07 Q1010 R24L/290050 NOSIG", 5, 240, -5, True),
        ("24005G12MPS 210V270 CAVOK 01/M00 Q1005 75710145 RMK QFE745/0993", 5, 240, 1, False),
        ("XX1 24005MPS QQQ R24/CLRD62 +SHRA ??? 12/11", 5, 240, 12, True),
        ("VRB02KT 0400 R05/0500/ FG 07/07 Q1019", 1.03, None, 7, False),
        ("00000KT VCSH BLSN 05/ RERA TEMPO 30020MPS RA", 0, None, 5, False),
        ("AUTO /////KT // 02/M06 RMK AO2 T00221056", None, None, 2.2, None),
        ("36036KMH TS /////", 10, 360, None, False),
    ],
)
def test_groups(groups, wind, direction, temperature, falling):
    got = decode_metar(f"METAR UUEE 201130Z {groups}=", NEAR)
    assert got["time"] == datetime(2025, 12, 20, 11, 30, tzinfo=UTC)
    names = ("wind_ms", "wind_direction", "temperature_c", "precipitation")
    assert [got[name] for name in names] == [wind, direction, temperature, falling]


def test_humidity_follows_the_saturation_pressures():
    # Water vapour saturates at 12.28 hPa at 10 °C, and at 23.39 hPa at 20 °C.
    assert decode_metar("UUEE 201130Z 20/10", NEAR)["humidity"] == pytest.approx(100 * 12.28 / 23.39, abs=0.2)


@pytest.mark.parametrize(
    ("day", "near", "expected"),
    [
        ("31", (2026, 1, 1), (2025, 12, 31)),
        ("01", (2025, 12, 31, 23), (2026, 1, 1)),
        ("28", (2025, 3, 2), (2025, 2, 28)),
    ],
)
def test_the_day_is_placed_near_the_given_time(day, near, expected):
    got = decode_metar(f"SPECI COR UUEE {day}0000Z 24005MPS", datetime(*near, tzinfo=UTC))
    assert got["time"] == datetime(*expected, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["hello", "UUEE 321130Z 24005MPS", "UUEE 202530Z 24005MPS", "UUEE 201130Z NIL="]
)
def test_what_is_no_observation(text):
    with pytest.raises(ValueError, match=r"METAR|impossible|NIL"):
        decode_metar(text, NEAR)


def test_a_raw_file_rolls_over_the_year_in_either_direction(read):
    lines = [f"METAR TEST {time}Z 24005MPS\n   M05/M07 Q1010=\n" for time in ("312300", "312330", "010000")]
    times = ["2024-12-31 23:00:00", "2024-12-31 23:30:00", "2025-01-01 00:00:00"]
    got = read("".join(lines), "weather", month="2024-12")
    assert (got.utc(), got.column("temperature_c")) == (times, [-5] * 3)
    assert read("".join(lines[::-1]), "weather", month="2025-01").utc() == times[::-1]
    assert read("".join(lines), "weather", name="metar_2024-12.txt").utc() == times
    with pytest.raises(ReadError, match="--month YYYY-MM"):
        read("".join(lines), "weather")


def test_a_months_file_may_open_with_the_eve(read):
    text = "".join(f"TEST {day:02}2300Z 24005MPS\n" for day in (30, *range(1, 32)))
    times = read(text, "weather", name="202412.txt").utc()
    assert (times[0], times[-1]) == ("2024-11-30 23:00:00", "2024-12-31 23:00:00")


@pytest.mark.parametrize(
    "stamp", ["2025/03/01 00:02\n", "202502282350 METAR ", "01.03.2025 02:50 ", "TEST,2025,02,28,23,50,"]
)
def test_a_date_beside_the_report_gives_its_month(read, stamp):
    assert read(f"# archive\n{stamp}TEST 282350Z 24005MPS\n", "weather").utc() == ["2025-02-28 23:50:00"]


def test_forecasts_and_nil_reports_are_passed_over_and_rubbish_is_refused(read):
    text = "TEST 011000Z 24005MPS=\nTAF TEST 011000Z 0112/0212 30020MPS\n  TEMPO RA=\n"
    text += "TEST 011030Z NIL=\nrubbish\n"
    got = read(text, "weather", month="2025-03")
    assert (got.column("wind_ms"), list(got.refused)) == ([5], [5])


def test_a_correction_comes_after_its_report_wherever_it_stands(read):
    got = read("METAR COR TEST 011000Z 24007MPS\nMETAR TEST 011000Z 24005MPS\n", "weather", month="2025-03")
    assert got.column("wind_ms") == [5, 7]


def test_only_the_airports_station_is_taken(read):
    text = "UUEE 011000Z 24001MPS\nUUDD 011000Z 24002MPS\n"
    assert read(text + "TEST 011000Z 24003MPS\n", "weather", month="2025-03").column("wind_ms") == [3]
    assert read(text, "weather", month="2025-03", station="uudd").column("wind_ms") == [2]
    with pytest.raises(ReadError, match="--station"):
        read(text, "weather", month="2025-03")


def test_a_station_column_may_name_monitoring_points(read):
    text = "station,time,wind_ms\nM1,2025-03-01 10:00,1\nTEST,2025-03-01 10:00,2\nUUDD,2025-03-01 10:00,3\n"
    got = read(text, "weather", config='[[points]]\nid = "M1"')
    assert (got.column("point"), got.column("wind_ms")) == (["M1", None], [1, 2])


def test_agreement_with_noaa():
    files = [real_data(f"metar/awc_{day}.csv") for day in ("2014-12-18", "2020-05-02")]
    noaa = pd.concat(pd.read_csv(file, skiprows=5, usecols=range(9), index_col=False) for file in files)
    noaa = noaa.dropna(subset=["temp_c", "wind_speed_kt"], how="all").reset_index(drop=True)

    def decoded(row):
        try:
            return decode_metar(row.raw_text, datetime.fromisoformat(row.observation_time))
        except ValueError:
            return {}

    ours = pd.DataFrame([decoded(row) for row in noaa.itertuples()])
    # NOAA gives whole knots, and 0° for a wind that is variable.
    speed = ((ours["wind_ms"] * 3600 / 1852 - noaa["wind_speed_kt"]).abs() <= 1) | noaa[
        "wind_speed_kt"
    ].isna()
    steady = (noaa["wind_dir_degrees"] > 0) & (noaa["wind_speed_kt"] > 0)
    direction = (ours["wind_direction"] == noaa["wind_dir_degrees"]) | ~steady
    temperature = ((ours["temperature_c"] - noaa["temp_c"]).abs() <= 0.05) | noaa["temp_c"].isna()
    differing = noaa.loc[~(speed & direction & temperature), "station_id"]
    assert len(noaa) == 9202
    # docs/weather-files.md explains each.
    assert sorted(differing) == ["CWND", "KASE", "KTKX", "LIRQ"]


def test_several_reports_on_one_line(read):
    got = read("TEST 011000Z 24005MPS= TEST 011030Z 24006MPS 01/00=\n", "weather", month="2025-03")
    assert (got.column("wind_ms"), got.column("temperature_c")) == ([5, 6], [None, 1])
