"""Receivers' and meters' own formats."""

import json

import pytest

from ingest.files import ReadError
from tests.ingest.files.reading import read_file
from tests.support import real_data


def sbs(kind, clock, flight="", altitude="", speed="", position=",", ground=""):
    when = f"2025/12/20,{clock}"
    return f"MSG,{kind},1,1,4B1908,1,{when},{when},{flight},{altitude},{speed},,{position},,,,,,{ground}\n"


def test_sbs_positions_gather_call_sign_and_speed(read):
    text = (
        sbs(1, "12:00:00.000", flight="SWR40   ")
        + sbs(4, "12:00:01.000", speed=180)
        + sbs(3, "12:00:02.500", altitude=2500, position="55.9,37.4", ground=0)
        + "MSG,3,1\n"
        + sbs(2, "15:00:00.000", position="55.97,37.41", ground=-1)
    )
    got = read(text, "tracks")
    assert got.utc() == ["2025-12-20 09:00:02.500000", "2025-12-20 12:00:00"]
    assert (got.column("flight"), got.column("icao24")) == (["SWR40", None], ["4b1908"] * 2)
    assert (got.column("altitude_m"), got.column("speed_ms")) == ([762, None], [92.6, None])
    assert (got.column("on_ground"), list(got.refused)) == ([False, True], [4])


def test_readsb_snapshots_one_to_a_line(read):
    aircraft = [
        {
            "hex": "4b1908",
            "flight": "SWR40 ",
            "lat": 55,
            "lon": 37,
            "alt_baro": "ground",
            "gs": 18,
            "seen_pos": 2.5,
        },
        {"hex": "4b1909", "alt_baro": 3000},
    ]
    got = read("\n".join(json.dumps({"now": 1700000000 + n, "aircraft": aircraft}) for n in (0, 5)), "tracks")
    assert got.utc() == ["2023-11-14 22:13:17.500000", "2023-11-14 22:13:22.500000"]
    assert (got.column("on_ground"), got.column("speed_ms"), got.refused) == ([True] * 2, [9.26] * 2, {})


def test_opensky_api_response(read):
    states = [
        [
            "3c4d4a",
            "KLM56A  ",
            "Germany",
            1700000000,
            1700000009,
            4.75,
            52.3,
            300.5,
            False,
            70.0,
            0,
            0,
            None,
            340,
        ],
        ["3c4d4b", "", "Germany", None, 1700000009, None, None, None, False, None, 0, 0, None, None],
    ]
    got = read(json.dumps({"time": 1700000010, "states": states}), "tracks")
    assert (got.utc(), got.refused) == (["2023-11-14 22:13:20"], {})
    assert got.rows[["lat", "lon", "altitude_m", "speed_ms"]].iloc[0].tolist() == [52.3, 4.75, 300.5, 70]


@pytest.mark.parametrize(
    ("name", "time", "icao24", "altitude_m", "speed_ms"),
    [
        # Each file's first position, converted apart from the reader.
        ("opensky_20250601_1730.csv", "2025-06-01 17:13:48", "3c4d4a", None, 6.69),
        ("dump1090_aircraft_london.json", "2019-10-03 06:24:40.500000", "a4cf26", 10668, 264.42),
        ("trace_full_ac671b.json", "2025-02-04 21:13:42.619000", "ac671b", 9753.6, 246.21),
        ("noisy_landing.json.gz", "2019-11-11 17:55:51", "3c664e", 4312.92, 128.61),
        ("noisy_time_issue.json.gz", "2022-07-13 11:40:22", "4b1815", 106.68, 75.62),
    ],
)
def test_real_tracks(name, time, icao24, altitude_m, speed_ms):
    got = read_file(real_data(f"tracks/{name}"), "tracks")
    assert (got.utc()[0], got.column("icao24")[0], got.column("altitude_m")[0]) == (time, icao24, altitude_m)
    assert got.column("speed_ms")[0] == pytest.approx(speed_ms, abs=0.01)
    assert not got.refused


@pytest.mark.parametrize(
    ("name", "count", "first", "levels"),
    [
        ("nti-xl2-log.txt", 186, "2016-06-28 20:05:09", [28.8, 30.8]),
        ("larson-davis-821se.csv", 46, "2024-11-20 16:00:14", [46.2, 46.8]),
        ("one-second-day.csv", 86_401, "2025-03-22 00:00:00", [44.085907, 44.285907]),
    ],
)
def test_real_meter_logs(name, count, first, levels):
    got = read_file(real_data(f"meters/{name}"), "levels", zone="UTC", set={"point": "M"})
    assert (len(got.rows), str(got.rows["time"].iloc[0])[:19], got.column("level")[:2]) == (
        count,
        first,
        levels,
    )
    assert not got.refused


XL2 = (
    "XL2 Broadband Logging:\n\n# Broadband LOG Results\n\tDate\tTime\tTimer\t{}\n"
    "\t2025-01-20\t10:00:01\t00:00:01\t50.0\n"
    "\n# Broadband LOG Results over whole log period\n\t2025-01-20\t10:00:02\t00:00:02\t99.0\n"
)


def test_an_xl2_summary_is_no_sample_and_its_running_average_is_no_level(read):
    assert read(XL2.format("LAeq_dt"), "levels", set={"point": "M"}).column("level") == [50]
    with pytest.raises(ReadError, match="accumulates from the start"):
        read(XL2.format("LAeq"), "levels", set={"point": "M"})


def test_an_empty_sky_is_no_error(read):
    got = read('{"now": 1700000000, "aircraft": []}', "tracks")
    assert (len(got.rows), got.refused) == (0, {})
