"""Warnings of what is implausible for the archive, and silence on sound data."""

import numpy as np
import pandas as pd
import pytest

from aeronoise.api import Airport
from aeronoise.office.importing import import_files
from aeronoise.office.importing.checks.levels import odd_levels
from aeronoise.office.importing.checks.service import Checks
from aeronoise.office.importing.checks.time_shift import fitting_shift
from noisecore.errors import UsageError
from noisecore.settings.imports import Profile
from tests.support import make_results, real_data, records, shared_case, write_config

POINT = '[[points]]\nid = "P1"\n'
START = pd.Timestamp("2024-02-10 07:00")


def times(count, seed=0, mean_s=400):
    return START + pd.to_timedelta(np.random.default_rng(seed).integers(60, 2 * mean_s, count).cumsum(), "s")


def varied(count, low, high):
    return np.random.default_rng(1).uniform(low, high, count).round(1)


@pytest.fixture
def checked(monkeypatch, tmp_path):
    """Import into a site, and give the checks' own warnings."""
    found, judge = [], Checks.judge

    def recording(self, sample, file):
        before = len(file.warnings)
        judge(self, sample, file)
        found.extend(file.warnings[before:])

    monkeypatch.setattr(Checks, "judge", recording)

    def run(site, kind, source, store=False, **options):
        if isinstance(source, dict):
            path = tmp_path / "table.csv"
            pd.DataFrame(source).to_csv(path, index=False)
            source = path
        found.clear()
        dry_run = None if store else lambda *shown: None
        report = import_files(
            site.settings, site.archive, kind, [source], Profile(**options), dry_run=dry_run
        )
        assert report.files[0].error is None
        return " | ".join(found)

    return run


def test_a_stray_year_is_named_with_its_line(cli, tmp_path):
    write_config(tmp_path)
    (tmp_path / "e.csv").write_text("point,time,lamax\nA,2024-01-20 10:00,70\nA,2023-01-21 10:07,71\n"
                                    "A,2024-01-22 10:00,72\nA,2024-01-23 11:00,73\n")  # fmt: skip
    outcome = cli("import", "events", "e.csv", "--dry-run")
    assert "1 row is dated 2023, far from the rest of the file (2024); see line 3" in outcome.err


def test_case_16(checked, tmp_path):
    found = checked(make_results(tmp_path), "events", shared_case("files/16-year-typo.csv"), date_order="dmy")
    assert "dated 1986" in found and "line 2" in found


def test_a_file_far_from_the_archive_and_a_new_point(checked, tmp_path):
    site = make_results(tmp_path, POINT, events=[{"point": "M", "time": START, "lamax": 70}])
    assert checked(site, "events", {"point": ["P1", "M"], "time": times(2), "lamax": 71}) == ""
    found = checked(site, "events", {"point": ["P1", "P9"], "time": "2004-02-10 10:00", "lamax": 71})
    assert (
        '"P9" is a new point' in found and "dated 2004, far from the archive's other records (2024)" in found
    )


def test_an_interval_log_is_no_list_of_events(checked, tmp_path):
    site = make_results(tmp_path)
    found = checked(site, "events", shared_case("files/minute-log-as-events.csv"), set={"point": "M"})
    assert "every 60 s" in found and "`heartbeats`" in found
    seconds = {"point": "M", "time": pd.date_range(START, periods=20, freq="s"), "lamax": varied(20, 50, 60)}
    assert "`levels`" in checked(site, "events", seconds)


def test_a_real_day_is_sound_and_its_running_mean_is_not():
    day = pd.read_csv(real_data("meters/one-second-day.csv")).iloc[:, -1].to_numpy(dtype=float)
    alarms = missed = 0
    for part in day[: len(day) // 600 * 600].reshape(-1, 600):
        running = (10 * np.log10(np.cumsum(10 ** (part / 10)) / np.arange(1, 601))).round(1)
        rows = pd.DataFrame({"point": "A", "time": pd.date_range(START, periods=600, freq="s")})
        alarms += any(odd_levels("levels", rows.assign(level=part)))
        missed += not any(odd_levels("levels", rows.assign(level=running)))
    # A running mean that moves by less than 1 dB cannot be told from a steady sound.
    assert alarms == 0 and missed < 30


def events(**columns):
    lamax = varied(40, 65, 90)
    return {"point": "P1", "time": times(40), "lamax": lamax, "sel": lamax + 10, "duration": 20} | columns


def weather(**columns):
    hours = pd.date_range(START, periods=96, freq="h")
    usual = {"wind_ms": varied(96, 2, 7), "temperature_c": varied(96, -5, 5), "precipitation": "false"}
    return {"time": hours, **usual} | columns


def approach(feet=1, speed=1):
    """Down a 3° slope at 75 m/s."""
    metres = 75 * np.arange(600, 0, -5)
    return {
        "time": pd.date_range(START, periods=120, freq="5s"),
        "flight": "SU1",
        "lat": 55 + metres / 111_195,
        "lon": 37,
        "altitude_m": (metres * 0.0524 * feet).round(),
        "speed_ms": round(75 * speed),
    }


@pytest.mark.parametrize(
    ("kind", "table", "expected"),
    [
        ("events", events(), ""),
        ("events", events(lamax=85, sel=95), "exactly 85 dB"),
        ("events", events(duration=0.33), "--unit duration=min"),
        ("events", events(duration=0.33, sel=None), "--unit duration=min"),
        ("events", events(duration=9000), "--unit duration=ms"),
        ("events", events(duration=25_000), "--unit duration=ms"),
        ("events", events(sel=3.2e8), "if it is an energy"),
        ("events", events(sel=12.5), "if it is an energy"),
        (
            "heartbeats",
            {"point": "P1", "time": times(40), "laeq": [*varied(30, 45, 60), *[0] * 10]},
            "exactly 0 dB",
        ),
        ("weather", weather(), ""),
        ("weather", weather(precipitation=None), "nothing of precipitation"),
        ("weather", weather(temperature_c=varied(96, 23, 41)), "--unit temperature_c=F"),
        ("weather", weather(wind_ms=varied(96, 7, 25)), "--unit wind_ms=km/h"),
        ("tracks", approach(), ""),
        ("tracks", approach(feet=3.281), "--unit altitude_m=ft"),
        ("tracks", approach(speed=1.944), "--unit speed_ms=kt"),
        ("tracks", approach(speed=3.6), "--unit speed_ms=km/h"),
    ],
)
def test_values_that_cannot_be_right(checked, tmp_path, kind, table, expected):
    found = checked(make_results(tmp_path, f"lat = 56\nlon = 37\n{POINT}"), kind, table)
    assert expected in found and bool(found) == bool(expected)


def test_knots_show_against_the_archives_weather(checked, tmp_path):
    site = make_results(tmp_path, weather=weather(precipitation=False))
    assert "--unit wind_ms=kt" in checked(site, "weather", weather(wind_ms=varied(96, 2, 7) * 1.944))


def test_tracks_in_utc_read_as_local_time(checked, tmp_path):
    site = make_results(tmp_path)
    checked(site, "events", shared_case("files/sbs-utc-events.csv"), store=True)
    tracks = shared_case("files/sbs-utc.txt")
    found = checked(site, "tracks", tracks, timezone="Europe/Moscow")
    assert "noise events only when moved by +3 h" in found and "--timezone UTC" in found
    assert checked(site, "tracks", tracks, timezone="UTC") == ""


@pytest.mark.parametrize("log", ["movements-seconds.csv", "movements-minutes.csv"])
@pytest.mark.parametrize(
    ("airport", "zone"), [("bogota", "America/Bogota"), ("schiphol", "Europe/Amsterdam")]
)
def test_real_traffic_fits_at_one_shift_only(checked, tmp_path, airport, zone, log):
    site = make_results(tmp_path, timezone=zone)
    assert checked(site, "events", real_data(f"{airport}/correlation-events.csv"), store=True) == ""
    assert checked(site, "movements", real_data(f"{airport}/{log}"), store=True) == ""
    snapshot = site.archive.snapshot()
    for kind, other, hours in (("events", "movements", -5), ("movements", "events", 1)):
        rows = snapshot.read(kind)
        rows["time"] -= pd.Timedelta(hours=hours)
        assert fitting_shift(kind, rows, snapshot) == (hours, other)


def test_unrelated_times_fit_at_no_shift(tmp_path):
    log = {"time": times(400, 99, 200), "flight": "SU1", "operation": "departure"}
    snapshot = make_results(tmp_path, movements=log).archive.snapshot()
    for seed in range(40):
        heard = times(10 + 10 * seed, seed)
        points = [{"point": f"P{n}", "time": at + pd.Timedelta(seconds=15 * n), "lamax": 70}
                  for at in heard for n in range(3)]  # fmt: skip
        assert fitting_shift("events", records("events", points), snapshot) is None


@pytest.mark.parametrize(
    ("kind", "name", "options"),
    [
        ("events", "bogota/events.csv.gz", {}),
        (
            "events",
            "whidbey/single_event_JGL.csv",
            {"map": {"point": "ID", "time": "TimeStart", "lamax": "LAeq_Lmax"}},
        ),
        ("tracks", "tracks/opensky_20250601_1730.csv", {}),
        ("tracks", "tracks/paris_2021-10-07.parquet", {}),
        ("tracks", "tracks/noisy_landing.json.gz", {}),
        ("tracks", "tracks/noisy_time_issue.json.gz", {}),
        ("tracks", "tracks/trace_full_ac671b.json", {}),
        ("tracks", "tracks/dump1090_aircraft_london.json", {}),
        ("weather", "metar/awc_2020-05-02.csv", {"station": "UUEE"}),
        ("levels", "meters/nti-xl2-log.txt", {"set": {"point": "A"}}),
    ],
)
def test_real_files_raise_no_alarm(checked, tmp_path, kind, name, options):
    assert checked(make_results(tmp_path), kind, real_data(name), **options) == ""


def test_a_real_meter_whose_clock_was_reset_is_noticed(checked, tmp_path):
    columns = {"point": "ID", "time": "TimeStart", "lamax": "LAeq_Lmax", "duration": ""}
    source = real_data("whidbey/single_event_NPS.csv")
    assert pd.read_csv(source)["TimeStart"].str.contains("1992").sum() == 3
    found = checked(make_results(tmp_path), "events", source, map=columns)
    assert found == "3 rows are dated 1992, far from the rest of the file (2015); see line 2508"


def test_the_python_api_takes_every_key_of_a_profile(tmp_path):
    airport = Airport(write_config(tmp_path))
    (tmp_path / "e.csv").write_text("time,lamax\n01/02/2024 10:00,70\n")
    airport.import_file("events", tmp_path / "e.csv", set={"point": "A"}, date_order="mdy")
    assert airport.events()["time"].tolist() == [pd.Timestamp("2024-01-02 10:00+03:00")]
    with pytest.raises(UsageError, match="date-ordr"):
        airport.import_file("events", tmp_path / "e.csv", date_ordr="mdy")
