"""A log's precision is measured, and a timetable neither blames an airline nor lowers a level."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.correlation import score
from benchmarks.correlation_cases import real_case
from processing.doubts import Doubt, has
from tests.support import real_data


@pytest.fixture(scope="module")
def logged(week):
    return week.without_tracks().on_days(2, 4)


def scheduled_where(case, wanted):
    times = case.as_timetable().movements["time"].where(wanted, case.movements["time"])
    return replace(case, movements=case.movements.assign(time=times))


def local(case, table):
    return table["time"].dt.tz_convert(case.settings.airport.timezone).dt


def blamed(events):
    return (events["confidence"] >= 0.8) & (events["doubts"] == 0) & (events["source"] == "aircraft")


@pytest.mark.parametrize("scatter_s", [20, 90, 250])
def test_the_scatter_that_was_put_in_is_measured(logged, scatter_s):
    late_s = np.random.default_rng(3).normal(0, scatter_s, len(logged.movements))
    result = logged.with_errors(late_s).correlated()
    assert result.flight_data["log_error_s"].median() == pytest.approx(scatter_s, rel=0.3)
    assert ("log_imprecise" in set(result.findings["kind"])) == (scatter_s > 45)


@pytest.mark.parametrize(("delay_s", "step_s"), [(120, 300), (500, 600), (200, 60)])
def test_a_timetable_blames_no_one_and_drops_no_aircraft(logged, delay_s, step_s):
    result = logged.as_timetable(delay_s, step_s).correlated()
    aircraft = logged.truth["source"] == "aircraft"
    assert not blamed(result.events).any()
    assert (result.events["source"][aircraft] != "other").mean() > 0.995
    assert aircraft[result.events["aircraft_chance"] >= 0.9].mean() > 0.9
    assert "log_imprecise" in set(result.findings["kind"])


def test_the_days_with_actual_times_stay_firm(logged):
    case = scheduled_where(logged, local(logged, logged.movements).day == 3)
    result = case.correlated()
    aircraft, day = case.truth["source"] == "aircraft", local(case, case.events).day
    firm = blamed(result.events)[aircraft].groupby(day).mean()
    assert firm[3] < 0.01
    assert min(firm[2], firm[4]) > 0.9
    finding = result.findings.query("kind == 'log_imprecise'")
    assert local(case, finding).day.tolist() == [3]


@pytest.mark.parametrize("lines", ["departures", "evenings", "one in three"])
def test_a_day_that_is_partly_scheduled_blames_no_one(logged, lines):
    log = logged.movements
    wanted = {
        "departures": log["operation"] == "departure",
        "evenings": local(logged, log).hour >= 16,
        "one in three": pd.Series(np.arange(len(log)) % 3 == 0, log.index),
    }
    assert blamed(scheduled_where(logged, wanted[lines]).correlated().events).mean() < 0.01


def test_tracks_name_the_flights_of_a_timetable(week):
    found = score(week.on_days(2, 3).as_timetable())
    assert min(found.precision, found.recall) > 0.98


def test_a_point_that_hears_only_arrivals_does_not_make_the_departures_a_timetable(logged):
    kept = logged.correlated().events["operation"] != "departure"
    result = replace(logged, events=logged.events[kept], truth=logged.truth[kept]).correlated()
    assert not has(result.events["doubts"], Doubt.imprecise_log).any()


def test_as_many_noises_as_flights_are_surely_aircraft_and_a_lorrys_are_not(match):
    rng = np.random.default_rng(4)
    flown = np.concatenate([86400 * day + np.cumsum(rng.uniform(200, 1000, 80)) for day in range(4)])
    planned = (flown - rng.exponential(400, len(flown))) // 300 * 300
    events = [{"time": round(time + 60), "lamax": rng.normal(80, 2)} for time in flown]
    events += [
        {"time": time, "point": "B", "lamax": rng.normal(80, 2)} for time in rng.choice(4 * 86400, 300, False)
    ]
    result = match(events, [{"time": time, "flight": f"SU{n}"} for n, time in enumerate(planned)]).events
    sure = (result["aircraft_chance"] >= 0.9).groupby(result["point"]).mean()
    assert sure["A"] > 0.9
    assert sure["B"] < 0.02


def test_a_timetable_at_bogota():
    case = real_case(real_data("bogota").parent, "bogota", "minutes").on_days(1, 2).as_timetable()
    result = case.correlated()
    assert not blamed(result.events).any()
    assert (result.events["source"] == "aircraft").mean() > 0.998
    # An exponential delay of 120 s, and a cut to 300 s.
    assert result.flight_data["log_error_s"].median() == pytest.approx(np.hypot(120, 300 / 12**0.5), rel=0.3)
