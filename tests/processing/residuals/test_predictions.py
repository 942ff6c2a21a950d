"""Each event's prediction, and what it weighs in the match."""

import numpy as np
import pandas as pd
import pytest

from processing.correlation.common.plausibility import Expected
from processing.correlation.pipeline import correlate
from processing.prediction.doc29.levels import flight_levels
from processing.prediction.doc29.library import Library
from processing.prediction.doc29.passes import Tracks, pass_levels
from processing.prediction.doc29.tracks import track_path
from tests.processing.residuals.airport import (
    AIRPORT,
    RUNWAY,
    at,
    level_track,
    place,
    points,
    profile_track,
    straight,
    track_rows,
)
from tests.support import make_settings, records

LEVELS = ["predicted_sel", "predicted_lamax"]
UNDER = points(A=(6000, 0))
A320 = {"flight": "AFL1", "aircraft_type": "A320"}


def matched(config, events, movements=(), tracks=()):
    tables = {"events": events, "movements": movements, "tracks": tracks, "overrides": ()}
    return correlate(*(records(*table) for table in tables.items()), make_settings(AIRPORT + config)).events


def event(seconds, lamax=80, point="A", **fields):
    return {"point": point, "time": at(seconds), "lamax": lamax, **fields}


def departure(seconds, **fields):
    return {"time": at(seconds), "operation": "departure", "runway": "09", **A320, **fields}


def route(name, *waypoints):
    path = [list(place(*xy)) for xy in waypoints]
    return f'[[routes]]\nname = "{name}"\noperation = "departure"\nrunway = "09"\npath = {path}\n'


@pytest.mark.parametrize("operation", ["departure", "arrival"])
def test_passes_agree_with_the_whole_path(operation):
    rng, model = np.random.default_rng(1), Library().find("B738", operation)
    seconds, x, height = profile_track("B738", operation)
    y = 2000 * np.sin(np.maximum(np.abs(x) - 4000, 0) / 6000) ** 2
    rows = rng.choice(np.flatnonzero((height > 60) & (np.abs(x) < 20_000)), 60)
    places = np.column_stack([x[rows], y[rows] + rng.uniform(-2500, 2500, 60)])
    distance = np.sqrt((x - places[:, :1]) ** 2 + (y - places[:, 1:]) ** 2 + height**2)
    tracks = Tracks.of(1, np.zeros(len(x), dtype=int), seconds, x, y, height, x * np.nan)
    closest = tracks.along_at(np.zeros(60, dtype=int), seconds[distance.argmin(axis=1)])
    stretch = np.column_stack([tracks.begins.repeat(60), closest, tracks.ends.repeat(60)])
    whole = flight_levels(model.npd, track_path(model, seconds, x, y, height), model.air, *places.T)
    error = np.abs(pass_levels(model, tracks, stretch, distance.min(axis=1), places) - whole)
    assert error.mean() < 0.4 and error.max() < 1.5


@pytest.mark.parametrize(("first_x", "runway"), [(0, ""), (1080, ""), (600, RUNWAY), (1080, RUNWAY)])
def test_a_track_that_begins_late_is_given_its_roll(first_x, runway):
    seconds, x, height = profile_track(step_s=1)
    seen = x >= first_x
    tracks = track_rows(seconds[seen], x[seen], 0, height[seen], **A320)
    beside = {"A": (300, 400), "B": (1300, 1250)}
    events = [event(seconds[seen][0] + 8, 70, point) for point in beside]
    found = matched(runway + points(**beside), events, [departure(0)], tracks).set_index("point")
    for point, xy in beside.items():
        assert found.loc[point, "prediction_basis"] == "track"
        assert found.loc[point, LEVELS].tolist() == pytest.approx(straight(*xy), abs=2)


def test_the_track_comes_before_the_route():
    seconds, x, height = profile_track()
    tracks = track_rows(seconds, x, 0.25 * np.maximum(x - 3000, 0), height, flight="AFL1")
    passing = np.interp(6000, x, seconds)
    log = [departure(0), departure(3000, flight="AFL2")]
    off, on = matched(RUNWAY + UNDER, [event(passing, 72), event(3000 + passing)], log, tracks).iloc
    assert (off["prediction_basis"], on["prediction_basis"]) == ("track", "runway")
    assert on[LEVELS].tolist() == pytest.approx(straight(6000, 0), abs=0.05)
    assert off[LEVELS].tolist() == pytest.approx(straight(5820, -730), abs=1.5)
    assert (on["prediction_aircraft"], on["prediction_approximate"]) == ("generic-narrowbody", True)


def test_an_overflight_needs_no_runway_and_each_lap_has_its_own_level():
    seconds = np.arange(0, 700, 5.0)
    turn = 80 * seconds / 4000
    height = np.interp(seconds, (200, 350), (600, 2400))
    tracks = track_rows(seconds, 6000 + 4000 * np.cos(turn), 4000 - 4000 * np.sin(turn), height, **A320)
    laps = matched(UNDER, [event(80, 68), event(400, 52)], tracks=tracks)
    assert laps["prediction_basis"].tolist() == ["track", "track"]
    # Four times as far is 12 dB by spreading alone, and the air absorbs a few more.
    assert 12 < -laps["predicted_lamax"].diff()[1] < 21


def test_an_event_without_a_prediction_says_why():
    config = RUNWAY + points(A=(12_000, 0), B=(2000, 500)) + '[[points]]\nid = "C"\n'
    config += route("N", (4000, 0), (6000, 9000)) + route("E", (20_000, 0))
    named = {"operation": "departure", **A320}
    events = [
        event(0, **named),
        event(0, point="B", **named),
        event(0, point="C", **named),
        event(4000, **named | {"operation": "holding"}),
        event(8000, **named | {"operation": "runup"}),
        event(12_000, **named | {"aircraft_type": "Ми-8"}),
        event(16_000),
        event(20_000, **named),
    ]
    found = matched(config, events, [departure(19_900, route="E")])
    assert found["prediction_basis"].tolist() == [
        *(
            "route_unknown",
            "route",
            "no_position",
            "no_path",
            "runup",
            "no_aircraft_data",
            "no_flight",
            "route",
        )
    ]
    assert (found[LEVELS].notna().all(axis=1) == (found["prediction_basis"] == "route")).all()
    assert found.loc[7, LEVELS].tolist() == pytest.approx(straight(12_000, 0), abs=0.05)


def tracked_day(aside_m, usual_db, last_db, flights=20):
    times = 900 * np.arange(flights + 1)
    tracks = [
        row for n, s in enumerate(times) for row in level_track(s, aside_m, **A320 | {"flight": f"AFL{n}"})
    ]
    levels = [*(usual_db + np.random.default_rng(2).normal(0, 2, flights)), last_db]
    events = [event(s + np.hypot(aside_m, 600) / 340, db) for s, db in zip(times, levels, strict=True)]
    return matched(UNDER, events, tracks=tracks)


@pytest.mark.parametrize("flights", [0, 20])
def test_95_db_is_not_from_an_aircraft_6_km_off(flights):
    found = tracked_day(6000, 45, 95, flights)
    assert found["flight"].notna().tolist() == [True] * flights + [False]


def test_a_flight_15_db_louder_than_its_like_is_still_surely_its_own():
    last = tracked_day(0, 72, 87).iloc[-1]
    assert last["predicted_lamax"] < 74 and last["flight"] == "AFL20" and last["confidence"] > 0.9


def logged_day(levels):
    log = [departure(900 * n, flight=f"AFL{n}") for n in range(len(levels))]
    events = [event(900 * n + 90 + n % 5, db) for n, db in enumerate(levels)]
    return matched(RUNWAY + points(A=(6000, 3000)), events, log)


def test_by_the_log_a_level_that_the_route_cannot_give_is_never_confirmed():
    usual = straight(6000, 3000)[1] + np.random.default_rng(3).normal(0, 2, 40)
    found = logged_day([*usual, usual.mean() + 12, usual.mean() + 40])
    assert (found["confidence"][:41] > 0.9).all() and found["flight"][:41].notna().all()
    assert pd.isna(found["flight"][41]) or found["confidence"][41] <= 0.5


def test_a_route_that_is_drawn_wrongly_loses_no_flights():
    found = logged_day(straight(6000, 3000)[1] + 28 + np.random.default_rng(4).normal(0, 2, 40))
    assert found["flight"].notna().all() and (found["confidence"] > 0.9).all()


@pytest.mark.parametrize(
    ("heard", "believed"),
    [
        (range(0, 600, 5), True),
        ([*range(15), *range(585, 600)], True),
        (range(0, 600, 50), False),
        ([7], False),
    ],
    ids=["a fifth", "all but for an outage", "a fiftieth", "one"],
)
def test_only_a_route_that_is_often_heard_may_be_drawn_wrongly(heard, believed):
    level, zeros, flight = np.full((600, 1), 19.0), np.zeros(600, dtype=int), np.array(heard)
    expected = Expected(level, level, level < 0, zeros > 0, zeros, zeros)
    factor, doubted = expected.plausibility(flight, 0 * flight, 61.0 + flight % 9, np.full(len(flight), 0.7))
    assert (factor == 1).all() if believed else (factor < 0.001).all()
    assert (doubted != believed).all()


def test_the_odds_are_as_the_manual_gives_them():
    level, zeros = np.full((6, 1), 50.0), np.zeros(6, dtype=int)
    expected = Expected(level, level, level > 0, zeros > 0, zeros, zeros)
    factor, _ = expected.plausibility(np.arange(6), zeros, 50.0 + np.array([10, 15, 20, 40, -15, -40]), zeros)
    assert 1 / factor == pytest.approx([1, 4, 40, 50_000, 1, 20], rel=0.1)
