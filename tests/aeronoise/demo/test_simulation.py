from datetime import date

import numpy as np
import pandas as pd
import pytest

from aeronoise.demo.simulation import simulate
from aeronoise.demo.simulation.airport import AIRLINES, POINTS
from aeronoise.demo.simulation.meter import NOBODY, Recording
from aeronoise.demo.simulation.sound import Sounds
from aeronoise.demo.simulation.thunder import simulate_strikes, thunder
from aeronoise.demo.simulation.weather import absorption_db_m
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from noisecore.fleet import Fleet
from noisecore.geometry import distance_m
from noisecore.records import KINDS
from noisecore.records.tables import refusals
from noisecore.vocabulary import airline_name

FIRST, LAST = date(2024, 5, 1), date(2024, 5, 5)


@pytest.fixture(scope="module")
def simulation():
    return simulate(FIRST, LAST, other_share=0.2, track_days=1, track_step_s=2)


@pytest.fixture(scope="module")
def results(simulation, tmp_path_factory):
    results = Results(simulation.settings(tmp_path_factory.mktemp("simulated")))
    for kind, rows in simulation.records.items():
        results.archive.append(kind, rows.iloc[::5] if kind == "tracks" else rows, "test")
    return results


def test_every_record_is_valid_and_has_its_own_key(simulation):
    for kind, rows in simulation.records.items():
        assert len(rows) and refusals(KINDS[kind], rows).empty, kind
        assert not rows.duplicated(list(KINDS[kind].key)).any(), kind
    assert simulation.records["events"]["flight"].isna().all()


def test_the_types_are_real_and_the_airlines_are_not(simulation):
    assert Fleet().describe(simulation.records["movements"]["aircraft_type"])["known"].all()
    assert not any(airline_name(airline.code) for airline in AIRLINES)


def test_a_seed_repeats_and_another_differs():
    one, again, other = (simulate(FIRST, FIRST, seed=seed, flights_per_day=20) for seed in (1, 1, 2))
    assert all(one.records[kind].equals(again.records[kind]) for kind in one.records)
    assert not one.records["events"].equals(other.records["events"])


@pytest.mark.parametrize("day", [date(2024, 3, 30), date(2024, 10, 26)])
def test_a_night_with_a_clock_change_is_measured_for_its_real_length(day):
    levels = simulate(day, day, flights_per_day=1, faults=False, timezone="Europe/Berlin").true_levels
    assert set(levels.loc[levels["period"] == "night", "measured_s"] / 3600) == {7 if day.month == 3 else 9}


def test_dates_out_of_order_are_refused():
    with pytest.raises(UsageError):
        simulate(LAST, FIRST)


def test_traffic_and_other_noises_are_as_asked(simulation):
    movements, truth = simulation.records["movements"], simulation.truth
    assert len(movements) == pytest.approx(5 * 200, rel=0.1)
    hourly = movements["time"].dt.tz_convert("Europe/Moscow").dt.hour.value_counts()
    assert hourly.max() > 2 * hourly.get(3, 0)
    assert (truth["source"] == "other").mean() == pytest.approx(0.2, abs=0.02)
    assert (truth["source"] == "runup").any() and truth["hidden_flight"].notna().any()


def test_a_point_in_an_outage_sends_nothing(simulation):
    [outage] = simulation.records["outages"].itertuples()
    for kind in ("events", "heartbeats", "calibrations"):
        rows = simulation.records[kind]
        within = rows[rows["time"].between(outage.time, outage.end, inclusive="neither")]
        assert outage.point not in set(within["point"])


def test_one_calibration_fails_and_that_meter_read_high_before_it(simulation):
    checks = simulation.records["calibrations"]
    [failed] = checks[(checks["measured"] - checks["reference"]).abs() > 0.5].itertuples()
    misread = simulation.truth[simulation.truth["gain_error_db"] > 0]
    assert set(misread["point"]) == {failed.point} and (misread["time"] <= failed.time).all()


def test_a_flyover_peaks_soon_after_its_sound_from_the_nearest_place_arrives(simulation, results):
    point = results.settings.point("P2")
    heard = simulation.truth.query("point == 'P2' and source == 'aircraft'")
    pairs = heard.merge(simulation.records["tracks"], on="flight", suffixes=("", "_there"))
    pairs = pairs[(pairs["time"] - pairs["time_there"]).abs() < pd.Timedelta(minutes=5)]
    across = distance_m(point.lat, point.lon, pairs["lat"], pairs["lon"])
    pairs["slant"] = np.hypot(across, pairs["altitude_m"] - results.settings.airport.elevation_m)
    nearest = pairs.loc[pairs.groupby("time")["slant"].idxmin()]
    late_s = (nearest["time"] - nearest["time_there"]).dt.total_seconds() - nearest["slant"] / 340
    assert len(nearest) > 30 and 0 < late_s.median() < 2 and late_s.abs().quantile(0.9) < 5


def test_absorption_is_that_of_iso_9613():
    # ISO 9613-2, table 2, at 1 kHz and 70 %: 3.7 dB/km at 10 °C and 5.0 at 20 °C.
    per_km = 1000 * absorption_db_m(np.array([10.0, 20.0]), np.array([70.0, 70.0]), 1000)
    assert per_km == pytest.approx([3.7, 5.0], abs=0.06)


def heard(*peaks):
    """Events from sounds that rise and fall by 1 dB a second, each given as its second and level."""
    recording = Recording(0, np.zeros(400))
    at, level = np.array(peaks).T
    shape = level[:, None] - np.abs(np.arange(-60, 61))
    recording.add(Sounds(np.arange(len(peaks)), at - 60, shape.astype(float)))
    return pd.DataFrame(recording.events(np.zeros(400)))


def test_the_meter_measures_a_triangle_as_calculus_does():
    [event] = heard((100, 80)).itertuples()
    # The integral over ±10 s is 2 (10 / ln 10) (1 - 0.1) s = 7.82 s.
    assert (event.second, event.lamax, event.duration, event.hidden) == (100, 80, 20, NOBODY)
    assert event.sel == pytest.approx(80 + 10 * np.log10(7.82), abs=0.1)


def test_close_flyovers_are_heard_as_one_and_distant_ones_as_two():
    assert heard((100, 76), (115, 80))[["owner", "hidden"]].to_numpy().tolist() == [[1, 0]]
    assert list(heard((100, 76), (150, 80))["owner"]) == [0, 1]


def test_the_pipeline_recovers_the_true_levels_and_coverage(simulation, results):
    found = results.levels(FIRST, LAST, method="3").merge(
        simulation.true_levels, on=["point", "date", "period"], suffixes=("", "_true")
    )
    length_s = np.where(found["period"] == "day", 16, 8) * 3600
    assert len(found) == 8 * 5 * 2
    assert found["coverage"].to_numpy() == pytest.approx(found["measured_s"] / length_s, abs=1e-6)
    # A meter leaves out what lies 10 dB below each maximum, about 0.4 dB, and all below its trigger.
    loud = found[(found["laeq_true"] > 50) & (found["point"] != "P3")]
    error = loud["laeq"] - loud["laeq_true"]
    assert len(loud) > 15 and -1 < error.median() < 0 and error.abs().max() < 1.5


def test_every_violation_by_a_single_flyover_names_the_true_flight(simulation, results):
    found = results.exceedances().query("kind == 'lamax' and status == 'violation' and source == 'aircraft'")
    pairs = found.merge(simulation.truth, on=["point", "time"], suffixes=("", "_true"))
    assert len(pairs) > 5 and list(pairs["flight"]) == list(pairs["flight_true"])
    assert not pairs["gain_error_db"].any()


@pytest.fixture(scope="module")
def harsh():
    options = {"loud_per_day": 6, "storms": 2, "parallel_runways": True, "track_days": 1, "faults": False}
    return simulate(FIRST, FIRST, **options)


def test_loud_noises_pass_the_day_limit_and_are_short_long_or_like_a_flyover(harsh):
    noises = harsh.records["events"].join(harsh.truth["noise"]).dropna(subset="noise")
    lengths = noises[noises["lamax"] > 75].groupby("noise")["duration"].median()
    assert 95 < noises["lamax"].max() <= 103
    assert lengths["bang"] < 3 and 15 < lengths["train"] < 50 and lengths["chainsaw"] > 90
    assert harsh.truth.query("noise == 'thunder'")["point"].nunique() >= 4


def test_thunder_reaches_each_point_after_its_travel_time():
    near, far = POINTS[0], POINTS[1]
    place = {"along_m": near.along_m, "left_m": near.left_m}
    strike = pd.DataFrame([{"second": 100.0, "db_at_1km": 95.0, "sound_ms": 340.0, **place}])
    sounds = [thunder(strike, point) for point in (near, far)]
    # From 800 m overhead, and from 14.5 km away.
    assert [sound.start[0] + sound.level.argmax() for sound in sounds] == [102, 143]
    assert [sound.level.max() for sound in sounds] == pytest.approx([97.1, 58.2], abs=0.1)


def test_storms_come_mostly_in_rain():
    weather = pd.DataFrame({"precipitation": np.arange(337) < 20, "sound_ms": 340.0})
    strikes = simulate_strikes(np.random.default_rng(1), weather, 200)
    assert 0.75 < (strikes["second"] < 20 * 1800).mean() < 0.95


def test_parallel_runways_work_at_once_and_lie_where_the_configuration_says(harsh, tmp_path):
    flights = harsh.records["movements"].dropna(subset="runway")
    together = flights["time"].diff() < pd.Timedelta(seconds=21)
    assert together.sum() > 10 and (flights["runway"] != flights["runway"].shift())[together].all()
    runways = {runway.id: runway for runway in harsh.settings(tmp_path).runways}
    assert distance_m(
        runways["06L"].lat, runways["06L"].lon, runways["06R"].lat, runways["06R"].lon
    ) == pytest.approx(1100, abs=5)
    starts = (
        harsh.records["tracks"]
        .drop_duplicates("flight")
        .merge(flights.query("operation == 'departure'"), on="flight")
    )
    off_m = [
        distance_m(row.lat, row.lon, runways[row.runway].lat, runways[row.runway].lon)
        for row in starts.itertuples()
    ]
    assert starts["runway"].nunique() >= 2 and np.quantile(off_m, 0.9) < 30
