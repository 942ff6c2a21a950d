import gzip
import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from noisecore.geometry import Plane, destination
from noisecore.records import KINDS
from noisecore.records.tables import conform
from processing.correlation.tracks.heights import with_heights
from processing.correlation.tracks.paths import Paths
from tests.support import make_settings, real_data

POINT = '[[points]]\nid = "A"\nlat = 55.0\nlon = 37.0\n'
AIRPORT = "lat = 55.0\nlon = 37.0\nelevation_m = 200\n" + POINT


def flown(flight="AFL10", abeam=0, aside=400, height=300, step=10, span=(-95, 100), climb=0, **fields):
    """Eastwards at 80 m/s, `aside` metres north of the point at the time `abeam`. The ground is at 200 m."""
    rows = []
    for second in range(*span, step):
        lat, lon = destination(*destination(55, 37, 0, aside), 90, 80 * second)
        altitude = 200 + max(height + climb * second, 0)
        rows.append(
            {"time": abeam + second, "flight": flight, "lat": lat, "lon": lon, "altitude_m": altitude}
            | fields
        )
    return rows


@pytest.mark.parametrize("step", [1, 10, 60])
def test_the_closest_approach_lies_between_positions(match, step):
    event = match([{"time": 2}], tracks=flown(step=step, aircraft_type="A320"), config=AIRPORT).events.iloc[0]
    assert event[["flight", "matched_by", "aircraft_type", "airline"]].tolist() == [
        "AFL10",
        "track",
        "A320",
        "AFL",
    ]
    assert event[["slant_m", "height_m", "speed_ms"]].tolist() == pytest.approx(
        [math.hypot(400, 300), 300, 80], abs=2
    )
    assert event["reason"] == "the track of AFL10 passes at 500 m, 300 m up"
    assert event["confidence"] > 0.95


def test_a_noise_far_in_time_from_the_pass_stays_unmatched(match):
    event = match([{"time": 75}], tracks=flown(), config=AIRPORT).events.iloc[0]
    assert (event["source"], event["provisional"]) == ("other", False)


def test_the_sound_takes_time_to_arrive(match):
    # From 3.4 km the sound needs 10 s, so the aircraft abeam at the maximum is the wrong one.
    tracks = flown("AFL10", abeam=-10, aside=3400) + flown("AFL20", abeam=0, aside=-3400)
    assert match([{"time": 0, "lamax": 60}], tracks=tracks, config=AIRPORT).events["flight"][0] == "AFL10"


def test_distance_is_in_three_dimensions(match):
    tracks = flown("HIGH", aside=0, height=6000, abeam=-16) + flown("LOW", aside=600)
    assert match([{"time": 2}], tracks=tracks, config=AIRPORT).events["flight"][0] == "LOW"


def test_stale_and_wild_positions_do_not_move_the_pass(match):
    track = flown(step=5)
    middle = len(track) // 2
    for stale in track[middle - 1 : middle + 2]:
        stale.update(lat=track[middle - 2]["lat"], lon=track[middle - 2]["lon"])
    track[middle + 3].update(lat=55.0, lon=37.0)
    track[middle + 6].update(lat=0.0, lon=0.0)
    track[middle - 6].update(lat=55.3)
    track[middle + 2].update(altitude_m=9000)
    event = match([{"time": 2}], tracks=track, config=AIRPORT).events.iloc[0]
    assert event[["slant_m", "height_m"]].tolist() == pytest.approx([500, 300], abs=5)


def test_each_pass_of_one_aircraft_explains_an_event(match):
    tracks = flown() + flown(abeam=600, height=500)
    events = match(
        [{"time": 2}, {"time": 602}, {"time": 620, "lamax": 60}], tracks=tracks, config=AIRPORT
    ).events
    assert events["height_m"].fillna(0).tolist() == [300, 500, 0]


def test_an_unknown_height_gives_a_flight_but_no_distance(match):
    event = match(
        [{"time": 2}], tracks=flown(None, icao24="4ca123", altitude_m=None), config=AIRPORT
    ).events.iloc[0]
    assert event["flight"] == "4CA123"
    assert event[["slant_m", "height_m"]].isna().all()


def test_a_mobile_point_is_where_it_stood_that_day(match):
    config = (
        '[[points]]\nid = "A"\nlat = 56\nlon = 37\npositions = [{ since = 2026-03-02, lat = 55, lon = 37 }]'
    )
    tracks = flown("BEFORE", abeam=-86400) + flown("AFTER")
    events = match([{"time": 2 - 86400}, {"time": 2}], tracks=tracks, config=config).events
    assert events["flight"].fillna("").tolist() == ["", "AFTER"]


def test_tracks_say_nothing_of_a_point_without_a_position(match):
    assert match([{"time": 2, "point": "B"}], tracks=flown(), config=AIRPORT).events["provisional"][0]


def test_a_landing_and_a_go_around_become_movements(match):
    landing = flown("AFL10", height=200, climb=-4, step=5)
    overshoot = flown("AFL20", 1000, height=60, climb=-4, span=(-90, 1)) + flown(
        "AFL20", 1000, height=60, climb=9, span=(10, 90)
    )
    result = match(tracks=landing + overshoot + flown("OVER", 2000, height=3000), config=AIRPORT).movements
    assert result[["flight", "operation", "derived"]].to_numpy().tolist() == [
        ["AFL10", "arrival", True],
        ["AFL20", "holding", True],
    ]
    assert result["time"][0] == pd.Timestamp("2026-03-02 08:00:50+03:00")


@pytest.mark.parametrize("callsign", ["AFL10", "AFL3KM"])
def test_a_tracked_flight_is_the_logged_one_whatever_its_call_sign(match, callsign):
    logged = {"time": 60, "flight": "SU10", "operation": "arrival", "route": "NORTH"}
    result = match([{"time": 2}], [logged], flown(callsign, height=200, climb=-4), AIRPORT)
    assert result.movements["flight"].tolist() == ["SU10"]
    assert result.events.loc[0, ["flight", "route", "matched_by"]].tolist() == ["SU10", "NORTH", "track"]


def test_an_event_that_came_with_its_flight_gets_its_distance(match):
    event = match(
        [{"time": 2, "flight": "SU10"}], tracks=flown(aircraft_type="A320"), config=AIRPORT
    ).events.iloc[0]
    assert event[["matched_by", "slant_m", "aircraft_type"]].tolist() == ["sender", 500, "A320"]


def test_derived_movements_agree_with_the_simulated_log(week):
    derived = week.without_log().correlated().movements.query("derived")
    flights = week.movements.query("operation != 'runup'")
    both = pd.merge_asof(
        flights,
        derived,
        on="time",
        by=["flight", "operation"],
        direction="nearest",
        tolerance=pd.Timedelta("90s"),
    )
    assert len(derived) == pytest.approx(len(flights), rel=0.005)
    assert (both["runway_x"] == both["runway_y"]).mean() > 0.99


def test_taking_the_tracks_a_piece_at_a_time_changes_nothing(week, monkeypatch):
    case = week.without_log()
    monkeypatch.setattr("processing.correlation.tracks.pieces.PIECE_ROWS", len(case.tracks) + 1)
    whole = case.correlated()
    monkeypatch.setattr("processing.correlation.tracks.pieces.PIECE_ROWS", len(case.tracks) // 6)
    in_parts = case.correlated()
    assert (whole.events["matched_by"] == "track").sum() > 1000
    pd.testing.assert_frame_equal(in_parts.events, whole.events)
    pd.testing.assert_frame_equal(in_parts.movements, whole.movements)


def test_the_log_covers_the_flights_that_the_receiver_missed(week):
    case = replace(week, tracks=week.tracks[week.tracks["flight"].str[-1] < "5"])
    result = case.correlated()
    assert (result.events["flight"] == case.truth["flight"]).sum() > 0.99 * case.truth["flight"].count()
    assert result.events["matched_by"].value_counts(normalize=True)[["log", "track"]].min() > 0.3
    assert not result.movements["derived"].any()


@pytest.mark.parametrize("name", ["noisy_landing", "noisy_time_issue"])
def test_real_faulty_tracks_come_out_flyable(name):
    rows = pd.DataFrame(json.loads(gzip.decompress(real_data(f"tracks/{name}.json.gz").read_bytes())))
    rows = rows.dropna(subset="latitude").rename(columns={"latitude": "lat", "longitude": "lon"})
    rows = rows.assign(
        time=pd.to_datetime(rows["timestamp"], unit="ms", utc=True), altitude_m=rows["altitude"] * 0.3048
    )
    zurich = Plane(47.458, 8.548)
    tracks = with_heights(conform(KINDS["tracks"], rows), None, zurich, make_settings("elevation_m = 432"))
    positions = Paths.of(tracks, zurich).positions
    seconds = np.diff(positions.seconds)
    assert positions.joined.all()
    assert seconds.sum() > 800
    assert np.abs(np.diff(positions.height)).max() < 400


def test_overflights_explain_events_beside_a_log(match):
    tracks = [row for n in range(3) for row in flown(f"UTA{n + 1}", abeam=1000 * n, height=2500)]
    events = [{"time": 1000 * n + 7, "lamax": 65} for n in range(3)] + [{"time": 9060}]
    result = match(events, [{"time": 9001, "flight": "SU10"}], tracks, AIRPORT)
    assert result.events["flight"].tolist() == ["UTA1", "UTA2", "UTA3", "SU10"]
    assert (len(result.movements), result.events["movement"].tolist()) == (1, [1, 2, 3, 0])
