from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.correlation_cases import real_case
from tests.support import real_data


def moved(times, seconds_by_day):
    days = (times - times.min()).dt.total_seconds() / 86400
    return pd.to_timedelta(np.round(seconds_by_day(days) + 0 * days), unit="s").dt.as_unit("us")


def with_clock(case, point, seconds_by_day):
    events = case.events
    error = moved(events["time"], seconds_by_day).where(events["point"] == point, pd.Timedelta(0))
    return replace(case, events=events.assign(time=events["time"] + error))


def with_log(case, seconds_by_day):
    error = moved(case.movements["time"], seconds_by_day)
    return replace(
        case,
        movements=case.movements.assign(
            time=case.movements["time"] + error, end=case.movements["end"] + error
        ),
    )


def recall(case, result, point=None):
    wanted = case.truth["flight"].notna() & (case.events["point"] == point if point else True)
    return (result.events["flight"] == case.truth["flight"])[wanted].mean()


@pytest.fixture
def logged(week):
    return week.without_tracks().to_the_minute()


def test_right_clocks_give_no_findings(week, logged):
    assert week.correlated().findings.empty
    assert logged.correlated().findings.empty


@pytest.mark.parametrize("data", ["log", "tracks"])
@pytest.mark.parametrize(
    ("error", "kind", "value", "tolerance"),
    [
        (lambda day: 9 * day, "clock_drift", 9, 2),
        (lambda day: -40 * day, "clock_drift", -40, 3),
        (lambda day: 120 * (day > 2.4), "clock_offset", 120, 10),
        (lambda day: 600, "clock_offset", 600, 100),
        (lambda day: -3 * 3600, "clock_offset", -3 * 3600, 0),
    ],
)
def test_a_points_clock_is_reported_and_allowed_for(week, logged, data, error, kind, value, tolerance):
    case = with_clock(logged if data == "log" else week.without_log(), "P2", error)
    result = case.correlated()
    assert result.findings[["point", "kind"]].to_numpy().tolist() == [["P2", kind]]
    assert result.findings["value"][0] == pytest.approx(value, abs=tolerance)
    assert recall(case, result, "P2") > 0.98
    assert result.events["time"].equals(case.events["time"])


def test_nine_seconds_a_day_shows_in_real_traffic():
    case = with_clock(real_case(real_data("bogota").parent, "bogota", "seconds"), "F030", lambda day: 9 * day)
    findings = case.correlated().findings
    assert findings[["point", "kind"]].drop_duplicates().to_numpy().tolist() == [["F030", "clock_drift"]]
    assert findings["value"][0] == pytest.approx(9, abs=1.5)


@pytest.mark.parametrize("hours", [3, -1, -12])
def test_a_log_whole_hours_off_is_reported_and_shifted(logged, hours):
    case = with_log(logged, lambda day: 3600 * hours)
    result = case.correlated()
    assert result.findings[["kind", "value"]].to_numpy().tolist() == [["log_offset", hours]]
    assert recall(case, result) > 0.98
    assert result.movements["time"].equals(logged.movements["time"])


def test_a_real_busy_log_in_the_wrong_zone():
    case = with_log(real_case(real_data("schiphol").parent, "schiphol", "minutes"), lambda day: -3600)
    result = case.correlated()
    assert result.findings["value"].tolist() == [-1]
    assert recall(case, result) > 0.93


def test_a_log_that_misses_a_change_of_the_clocks_is_shifted_from_then_on(logged):
    case = with_log(logged, lambda day: 3600 * (day > 2.4))
    result = case.correlated()
    (finding,) = result.findings.itertuples()
    assert (finding.kind, finding.value) == ("log_offset", 1)
    assert abs(finding.time - logged.movements["time"].min() - pd.Timedelta(days=2.4)) < pd.Timedelta(
        minutes=30
    )
    assert recall(case, result) > 0.98


def test_one_file_in_the_wrong_zone_is_shifted_alone(logged):
    second_file = logged.movements["operation"] == "arrival"
    movements = logged.movements.assign(import_id=second_file.astype("str"))
    movements.loc[second_file, "time"] += pd.Timedelta(hours=3)
    case = replace(logged, movements=movements.sort_values("time"))
    assert recall(case, case.correlated()) > 0.98


@pytest.mark.parametrize("hours", [0, 3])
def test_a_strictly_regular_timetable_is_shifted_only_when_it_is_off(match, hours):
    movements = [{"time": 600 * index + 3600 * hours, "flight": f"SU{index}"} for index in range(60)]
    result = match([{"time": 600 * index + 45} for index in range(60)], movements)
    assert result.findings["value"].tolist() == [hours] * bool(hours)
    assert result.events["flight"].tolist() == [movement["flight"] for movement in movements]


def test_a_log_that_fits_nothing_names_no_flights_and_silences_nothing(logged):
    result = with_log(logged, lambda day: 37 * 60).correlated()
    assert "log_mismatch" in result.findings["kind"].tolist()
    assert (result.events["reason_code"] == "log").sum() == 0
    assert result.events["provisional"][logged.truth["source"] == "aircraft"].mean() > 0.98


def test_a_finding_appears_in_each_month_that_it_touches(match):
    times = np.cumsum(np.random.default_rng(2).integers(400, 3000, 200)) - 3 * 86400
    movements = [{"time": time + 7200, "flight": f"SU{index}"} for index, time in enumerate(times)]
    findings = match([{"time": time + 60} for time in times], movements).findings
    assert findings["time"].dt.month.tolist() == [2, 3]
    assert findings["end"][0] == findings["time"][1] == pd.Timestamp("2026-03-01 07:00+03:00")
