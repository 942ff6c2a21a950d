import pandas as pd
import pytest

from tests.support import flyover, make_results

RUNWAY = """
[[runways]]
id = "09"
lat = 55.0
lon = 37.0
heading_deg = 90
[[points]]
id = "A"
lat = 55.0
lon = {lon}
"""
WEST, EAST = RUNWAY.format(lon=36.93), RUNWAY.format(lon=37.12)


def statuses(folder, config, operation, delay_s, flights=1):
    times = pd.date_range("2024-05-10 12:00:07", periods=flights, freq="23min")
    log = [
        {"time": t, "flight": f"AFL{n}", "operation": operation, "runway": "09"} for n, t in enumerate(times)
    ]
    events = [
        {"point": "A", "time": t + pd.Timedelta(seconds=delay_s), "lamax": 90, "sel": 97} for t in times
    ]
    return make_results(folder, config, movements=log, events=events).exceedances()["status"].tolist()


@pytest.mark.parametrize(
    ("config", "operation", "delay_s"),
    [("", "arrival", -60), ("", "departure", 90), (WEST, "arrival", -60), (EAST, "departure", 100)],
)
def test_a_single_plausible_match_is_a_violation(tmp_path, config, operation, delay_s):
    assert statuses(tmp_path, config, operation, delay_s) == ["violation"]


@pytest.mark.parametrize(
    ("config", "operation", "delay_s"),
    [("", "arrival", 70), ("", "departure", -70), (EAST, "arrival", 30), (WEST, "departure", 90)],
)
def test_an_aircraft_that_was_elsewhere_is_not_blamed(tmp_path, config, operation, delay_s):
    assert "violation" not in statuses(tmp_path, config, operation, delay_s)


@pytest.mark.parametrize("flight", ["unknown", "UNKN", "ZZZZ", "Неизвестно", "???", "0"])
def test_a_placeholder_is_no_flight(tmp_path, flight):
    found = make_results(tmp_path, events=[flyover("2024-05-10 12:00", 90, flight=flight)]).exceedances()
    assert (found["status"][0], found["flight"].isna()[0]) == ("unconfirmed", True)


def test_a_delay_that_recurs_is_believed(tmp_path):
    assert statuses(tmp_path, "", "arrival", 70, flights=12) == ["violation"] * 12
