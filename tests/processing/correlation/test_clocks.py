from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.correlation_cases import real_case
from noisecore.records import KINDS
from noisecore.records.tables import conform
from processing.correlation.clocks import set_clocks_right
from processing.correlation.common.flights import instants
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.tracks import tracked_flights
from tests.support import make_settings, real_data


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


def airport(points, days=4, seed=3):
    """Departures at random, each heard at every point, with the provenance of one import each."""
    rng = np.random.default_rng(seed)
    start = pd.Timestamp("2026-03-02", tz="Europe/Moscow").timestamp()
    times = start + np.cumsum(rng.integers(300, 2580, 60 * days))
    log = pd.DataFrame({"time": instants(times), "flight": [f"SU{n}" for n in range(len(times))]})
    heard = [
        pd.DataFrame({"time": instants(times + rng.normal(40 + 3 * n, 4, len(times))), "point": f"P{n:02}"})
        for n in range(points)
    ]
    events = conform(KINDS["events"], pd.concat(heard, ignore_index=True).assign(lamax=80.0))
    log = conform(KINDS["movements"], log.assign(operation="departure", runway="09"))
    return events.assign(import_id="events"), log.assign(import_id="log")


def clocks_of(events, log):
    """How far each event was taken to be ahead, and the result."""
    settings = make_settings()
    noises = NoiseEvents.of(events, settings)
    passes = tracked_flights(conform(KINDS["tracks"]), noises, settings).passes
    clocks = set_clocks_right(events, noises, log, passes, settings)
    return noises.seconds - clocks.noises.seconds, clocks


def shifted(table, rows, seconds):
    return table.assign(time=table["time"].mask(rows, table["time"] + pd.Timedelta(seconds=seconds)))


@pytest.mark.parametrize(("points", "off"), [(2, 1), (20, 1), (20, 10), (3, 2)])
def test_points_in_utc_do_not_drag_the_log(points, off):
    events, log = airport(points)
    # The points that are right hear fewer flights, so most events are wrong.
    events = events[(events["point"] < f"P{off:02}") | (events.index % 3 == 0)].reset_index(drop=True)
    wrong = (events["point"] < f"P{off:02}").to_numpy()
    ahead, clocks = clocks_of(shifted(events, wrong, -10800), log)
    assert ahead.tolist() == (-10800 * wrong).tolist()
    assert not clocks.doubt_s.any()
    assert clocks.log["time"].equals(log["time"])


@pytest.mark.parametrize(("points", "off"), [(1, 1), (3, 3), (6, 5)])
def test_without_a_witness_the_true_time_is_one_of_two(points, off):
    events, log = airport(points)
    wrong = (events["point"] < f"P{off:02}").to_numpy()
    ahead, clocks = clocks_of(shifted(events, wrong, -10800), log)
    assert (clocks.doubt_s != 0).mean() > 0.99
    assert ((ahead == -10800 * wrong) | (ahead - clocks.doubt_s == -10800 * wrong)).all()
    assert all("nothing shows which" in finding.message for finding in clocks.findings)


@pytest.mark.parametrize("wrong", ["events", "log"])
def test_the_arrival_of_live_events_shows_which_clock_is_wrong(wrong):
    events, log = airport(2)
    events = events.assign(import_id=None, received=events["time"] + pd.Timedelta(seconds=40))
    ahead, clocks = clocks_of(
        shifted(events, np.full(len(events), wrong == "events"), -10800),
        shifted(log, np.full(len(log), wrong == "log"), -10800),
    )
    assert set(ahead) == {-10800 if wrong == "events" else 0}
    assert not clocks.doubt_s.any()
    assert clocks.log["time"].equals(log["time"])


@pytest.mark.parametrize("wrong", ["events", "log"])
def test_one_file_is_the_odd_one_out_among_the_others(wrong):
    tables = dict(zip(("events", "log"), airport(2, days=6), strict=True))
    true = tables["events"]["time"]
    late = tables[wrong]["time"] >= pd.Timestamp("2026-03-06", tz="Europe/Moscow")
    tables[wrong] = shifted(tables[wrong], late, 10800).assign(import_id=late.astype("str"))
    _, clocks = clocks_of(tables["events"], tables["log"])
    assert (instants(clocks.noises.seconds) == true).mean() > 0.99
    assert not clocks.doubt_s.any()


@pytest.mark.parametrize("own_files", [True, False])
def test_points_that_jump_together_blame_the_log_only_from_files_of_their_own(own_files):
    events, log = airport(3, days=6)
    late = events["time"] >= pd.Timestamp("2026-03-06", tz="Europe/Moscow")
    events = events.assign(import_id=events["point"]) if own_files else events
    _, clocks = clocks_of(shifted(events, late, 10800), log)
    assert (clocks.doubt_s[late] != 0).mean() == pytest.approx(0 if own_files else 1, abs=0.02)


def test_a_shift_that_all_points_share_is_the_logs():
    events, log = airport(3)
    ahead, clocks = clocks_of(events, shifted(log, log.index >= 0, -600))
    (finding,) = clocks.findings
    assert (finding.kind, finding.value) == ("log_offset", pytest.approx(-600 / 3600, abs=0.03))
    assert not ahead.any()
    assert not clocks.doubt_s.any()


def test_the_only_point_minutes_off_is_in_doubt_at_the_edges_of_periods():
    events, log = airport(1, days=12)
    events = shifted(events, events.index >= 0, 900)
    _, clocks = clocks_of(events, log)
    minute = events["time"].dt.tz_convert("Europe/Moscow").dt.strftime("%H:%M")
    doubted = clocks.doubt_s != 0
    assert doubted[minute.between("07:00", "07:12") | minute.between("23:00", "23:12")].all()
    assert (minute.between("07:00", "07:16") | minute.between("23:00", "23:16"))[doubted].all()
    assert doubted.any()


@pytest.mark.parametrize("step", ["5min", "1min"])
def test_a_timetable_as_the_log_puts_no_clock_in_the_wrong(step):
    case = real_case(real_data("bogota").parent, "bogota", "minutes")
    delays = np.random.default_rng(0).exponential(120, len(case.movements)).round()
    planned = (case.movements["time"] - pd.to_timedelta(delays, unit="s")).dt.floor(step).dt.as_unit("us")
    assert clocks_of(case.events, case.movements.assign(time=planned))[1].findings == []


def test_a_point_that_falls_into_utc_at_noon_is_corrected_from_then_on():
    events, log = airport(2, days=6)
    wrong = (events["point"] == "P00") & (events["time"] < pd.Timestamp("2026-03-05 12:00+03:00"))
    ahead, _ = clocks_of(shifted(events, wrong, -10800), log)
    assert (ahead != -10800 * wrong).sum() <= 1
