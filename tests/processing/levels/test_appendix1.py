from math import log10

import numpy as np
import pandas as pd
import pytest

from processing.levels.exposure import with_exposures
from tests.aeronoise.cli.test_verdict_cases import case  # noqa: F401
from tests.support import flyover, make_results, make_settings


def last_duration(config, rows):
    """The 10-dB-down time that method 2 used for the last row."""
    common = {
        "point": "A",
        "lamax": 80.0,
        "source": "aircraft",
        "operation": "departure",
        "aircraft_type": "A320",
    }
    blank = dict.fromkeys(["sel", "duration", "slant_m", "height_m", "height_basis", "speed_ms"], np.nan)
    events = pd.DataFrame([common | blank | row for row in rows])
    events = events.assign(movement_time=pd.NaT, movement_end=pd.NaT, doubts=0)
    sel = with_exposures(events, make_settings(f"[methods]\n{config}"))["sel_2"].iloc[-1]
    return 2 * 10 ** ((sel - 80) / 10)


PASS = {"slant_m": 1600.0, "speed_ms": 80.0}
STATED = 'durations = [{ type = "A320", operation = "departure", duration_s = 9, distance_m = 100 }]'


@pytest.mark.parametrize(
    ("config", "rows", "seconds"),
    [
        ("", [PASS], np.nan),
        ('estimate_duration = ["speed"]', [PASS], 68),
        ('estimate_duration = ["speed"]', [PASS | {"aircraft_type": "AN24"}], 50),
        ('estimate_duration = ["speed"]', [PASS | {"duration": 12.0}], 12),
        ('estimate_duration = ["type"]', [{"duration": d} for d in (10.0, 11, 12, 13, 19)] + [{}], 13),
        ('estimate_duration = ["type"]', [{"duration": 10.0}] * 4 + [{}], np.nan),
        (f'estimate_duration = ["type"]\n{STATED}', [{}], 9),
        (f'estimate_duration = ["distance", "speed"]\n{STATED}', [PASS], 72),
        ('estimate_duration = ["distance"]', [{"duration": 5.0, "slant_m": 100.0}] * 5 + [PASS], 40),
        ('estimate_duration = ["distance", "speed"]', [PASS], 68),
    ],
)
def test_a_missing_duration_is_estimated_by_the_first_rule_that_can(config, rows, seconds):
    assert last_duration(config, rows) == pytest.approx(seconds, nan_ok=True)


def test_the_methods_are_compared_on_the_same_events(tmp_path, cli):
    make_results(
        tmp_path,
        events=[flyover("2024-05-10 12:00", 80, sel=88, duration=20), flyover("2024-05-10 13:00", 99)],
    )
    (point,) = cli("methods", "--format", "json").json
    assert (point["compared_1"], point["laeq_gap_1"], point["laeq_gap_2"]) == (1, 2.79, 2)


@pytest.fixture
def forecast(tmp_path, cli):
    def run(events):
        make_results(tmp_path, events=events)
        lines = '[[flights]]\ntype = "Ту-154"\noperation = "departure"\nday = 100\nnight = 10\n'
        (tmp_path / "timetable.toml").write_text(lines, encoding="utf-8")
        return cli("forecast", "timetable.toml", "--format", "json")

    return run


def measured(levels, point="A"):
    return [
        flyover(
            f"2024-05-10 12:{i:02}", lamax, duration=20, aircraft_type="T154", flight=f"AFL{i}", point=point
        )
        for i, lamax in enumerate(levels)
    ]


def test_the_schedule_variant_uses_the_energy_mean_of_five_measurements(forecast):
    day, night = forecast(measured([80, 80, 80, 80, 90])).json
    mean = (4 * 10**8 + 10**9) / 5
    assert day["laeq"] == pytest.approx(10 * log10(100 * 10 * mean / 57600), abs=0.01)
    assert night["laeq"] == pytest.approx(10 * log10(10 * 10 * mean / 28800), abs=0.01)


def test_four_measurements_forecast_nothing(forecast):
    result = forecast(measured([80] * 4))
    assert (result.json[0]["laeq"], result.json[0]["left_out"]) == (None, 100)
    assert "fewer than five" in result.err


def test_a_point_that_hears_half_the_flights_gets_half_the_energy(forecast):
    rows = forecast(measured([80] * 10) + measured([80] * 5, "B")).json
    assert rows[0]["laeq"] - rows[2]["laeq"] == pytest.approx(3.01, abs=0.011)


def test_quiet_days_that_were_measured_lower_the_share(case, cli):  # noqa: F811
    day = case("forecast-quiet-days")("forecast", "timetable.toml").iloc[0]
    assert (day["laeq"], day["left_out"], day["notes"]) == (pytest.approx(50.9, abs=0.1), 0, "")


@pytest.mark.parametrize(
    ("trouble", "notes"),
    [
        ({"outages": [{"point": "A", "time": "2024-05-10 12:50", "end": "2024-05-10 18:00"}]}, ""),
        (
            {"weather": [{"time": f"2024-05-10 {h}:00", "wind_ms": 12 * (h > 12)} for h in range(8, 19)]},
            "flagged_events",
        ),
    ],
)
def test_neither_an_outage_nor_wind_sways_the_share_or_the_mean(tmp_path, cli, forecast, trouble, notes):
    flight = {"operation": "departure", "aircraft_type": "T154"}
    log = [flight | {"time": f"2024-05-10 {hour}:00", "flight": f"AFL{hour}"} for hour in range(8, 18)]
    make_results(tmp_path, movements=log, **trouble)
    result = forecast(
        [
            flyover(lamax=80 if i < 5 else 90, duration=20, **row)
            for i, row in enumerate(log)
            if i < 5 or notes
        ]
    )
    day = result.json[0]
    assert (day["laeq"], day["notes"]) == (pytest.approx(10 * log10(100 * 10 * 1e8 / 57600), abs=0.01), notes)
    assert ("not confirmed" in result.err) == bool(notes)
