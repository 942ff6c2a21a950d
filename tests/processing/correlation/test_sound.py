"""The sound against its source, and an operator's word against both."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.correlation_cases import real_case
from processing.correlation.pipeline import correlate
from processing.doubts import Doubt, has
from tests.processing.correlation.conftest import START
from tests.support import make_settings, real_data, records

HOUR, DAY = 3600, 86400
# Under one route, 3.2 km apart: 40 s for an aircraft and 9 s for sound.
PLACES = "lat = 55.0\nlon = 40.0\n" + "".join(
    f'[[points]]\nid = "{name}"\nlat = 55.0\nlon = {40.1 + 0.05 * index}\n'
    for index, name in enumerate("ABC")
)
LATE = 12 * HOUR + 1000
LATE_FLIGHT = {"time": LATE, "flight": "SU900"}


def traffic(points="AB", days=1):
    """36 departures a day, heard at 70 dBA for 24 s: after 60 s at A, and 40 s later at each next point."""
    rng = np.random.default_rng(1)
    times = [day * DAY + 1200 * n + int(rng.integers(300)) for day in range(days) for n in range(36)]
    events = [
        noise(
            time + 60 + 40 * index + int(rng.integers(-3, 4)), rng.normal(70, 1.5), rng.normal(24, 2), point
        )
        for time in times
        for index, point in enumerate(points)
    ]
    return events, [{"time": time, "flight": f"SU{index}"} for index, time in enumerate(times)]


def noise(time, lamax, duration, point="A"):
    sel = lamax + 10 * np.log10(duration / 2)
    return {"time": time, "point": point, "lamax": lamax, "duration": duration, "sel": sel}


def added(match, noises, flights=(), points="AB", days=1, config=PLACES):
    """The verdicts on some noises among the usual traffic."""
    events, movements = traffic(points, days)
    found = match(events + noises, [*movements, *flights], config=config).events
    assert (found["doubts"][: len(events)] == 0).all()
    return found[len(events) :]


@pytest.mark.parametrize(("lamax", "duration"), [(88, 1.5), (78, 1), (100, 1), (85, 900)])
def test_a_noise_of_the_wrong_length_is_no_flyover_however_well_timed(match, lamax, duration):
    noises = [noise(LATE + 60, lamax, duration), noise(LATE + 100, 70, 24, "B")]
    event = added(match, noises, [LATE_FLIGHT]).iloc[0]
    assert (event["source"], event["runner_up"], event["doubts"]) == ("other", "SU900", Doubt.unlike_flyover)
    assert "too short or too long" in event["reason"]


def test_the_flyover_under_a_bark_is_unknown_and_not_nil(match):
    noises = [noise(LATE + 60, 88, 1.5), noise(LATE + 100, 70, 24, "B")]
    assert 0.1 <= added(match, noises, [LATE_FLIGHT])["aircraft_chance"].iloc[0] < 0.5


@pytest.mark.parametrize(("duration", "doubts"), [(24, 0), (11, 0), (5, Doubt.unlike_flyover)])
def test_a_loud_flight_may_be_a_near_one_but_only_so_short(match, duration, doubts):
    noises = [noise(LATE + 60, 88, duration), noise(LATE + 100, 80, 24, "B")]
    event = added(match, noises, [LATE_FLIGHT], days=5).iloc[0]
    assert (event["flight"], event["doubts"], event["aircraft_chance"] >= 0.9) == (
        "SU900",
        doubts,
        not doubts,
    )


def test_physics_doubts_a_bark_where_no_flyover_is_known(match):
    event = match([noise(60, 88, 1.5)], [{"time": 0, "flight": "SU1"}]).events.iloc[0]
    assert event["doubts"] == Doubt.unlike_flyover


def test_a_senders_flight_is_doubted_but_stays(match):
    event = added(match, [noise(LATE, 88, 1.5) | {"flight": "SU900"}]).iloc[0]
    assert (event["source"], event["flight"], event["doubts"]) == ("aircraft", "SU900", Doubt.unlike_flyover)


@pytest.mark.parametrize(("duration", "doubts"), [(2, Doubt.unlike_flyover), (200, 0)])
def test_a_run_up_is_not_over_in_two_seconds(match, duration, doubts):
    runup = LATE_FLIGHT | {"operation": "runup", "end": LATE + 1200}
    event = added(match, [noise(LATE + 600, 84, duration)], [runup], "A", days=3, config="").iloc[0]
    assert (event["source"], event["doubts"]) == ("runup", doubts)


@pytest.mark.parametrize("config", [PLACES, ""])
@pytest.mark.parametrize("points", ["AB", "ABC"])
def test_thunder_is_at_every_point_before_an_aircraft_could_be(match, points, config):
    claps = [noise(LATE + 60 + 2 * index, 88, 20, point) for index, point in enumerate(points)]
    found = added(match, claps, [LATE_FLIGHT], points, config=config)
    assert has(found["doubts"], Doubt.simultaneous).all()
    assert (found["aircraft_chance"] < 0.9).all()
    assert points == "AB" or (found["source"] == "other").all()


def test_points_abreast_of_a_route_hear_each_flight_together(match):
    events, movements = traffic("A")
    found = match(events + [event | {"point": "B"} for event in events], movements).events
    assert (found["doubts"] == 0).all()
    assert (found["source"] == "aircraft").all()


@pytest.mark.parametrize("lag_s", [40, -45])
def test_a_nightly_noise_that_crosses_the_points_is_an_unidentified_aircraft(match, lag_s):
    nights = [day * DAY + 18 * HOUR for day in range(5)]
    noises = [each for at in nights for each in (noise(at, 95, 26), noise(at + lag_s, 90, 28, "B"))]
    found = added(match, noises, days=5)
    assert set(zip(found["source"], found["reason_code"], found["doubts"], strict=True)) == {
        ("aircraft", "unidentified", Doubt.unidentified)
    }
    assert found["flight"].isna().all()
    assert (found["aircraft_chance"] >= 0.9).all()


@pytest.mark.parametrize(
    ("points", "duration", "may_be"), [("A", 26, True), ("A", 6, False), ("AB", 26, True), ("AB", 45, True)]
)
def test_a_lone_nightly_noise_may_be_an_aircraft_if_it_is_loud_and_as_long_as_one(
    match, points, duration, may_be
):
    found = added(match, [noise(day * DAY + 18 * HOUR, 95, duration) for day in range(4)], (), points, days=5)
    assert (found["source"] == "other").all()
    assert (found["aircraft_chance"] >= 0.1).tolist() == [may_be] * 4


def test_loud_noises_that_come_all_day_are_the_places_own(match):
    trains = [noise(1200 * n + 800, 85, 26) for n in range(0, 36, 3)]
    assert (added(match, trains)["aircraft_chance"] < 0.1).all()


@pytest.mark.parametrize(("off_s", "may_be"), [(0, False), (1500, True), (3 * HOUR, True), (DAY, True)])
def test_a_points_silence_counts_only_if_it_heard_the_flights_on_both_sides(match, off_s, may_be):
    events, movements = traffic(days=3)
    at = DAY + 6 * HOUR + 800
    events = [event for event in events if event["point"] == "A" or abs(event["time"] - at) > off_s]
    found = match([*events, noise(at, 71, 24)], movements, config=PLACES).events
    assert (found["aircraft_chance"].iloc[-1] >= 0.1) == may_be


def test_a_point_that_heard_nothing_for_hours_is_no_witness(match):
    assert added(match, [noise(18 * HOUR, 71, 24)], days=3)["aircraft_chance"].iloc[0] >= 0.1


@pytest.mark.parametrize(
    ("points", "lamax", "may_be"), [("AB", 84, True), ("A", 84, False), ("AB", 68, False)]
)
def test_a_loud_noise_of_minutes_at_several_points_may_be_an_unlogged_run_up(match, points, lamax, may_be):
    found = added(match, [noise(18 * HOUR + 50 * n, lamax, 600, point) for n, point in enumerate(points)])
    assert (found["source"] == "other").all()
    assert (found["aircraft_chance"] >= 0.1).tolist() == [may_be] * len(points)


@pytest.mark.parametrize(
    ("pad", "on_other_days", "also_at_b", "duration", "doubted"),
    [
        ("1", None, False, 15, True),
        ("1", None, False, 200, False),
        ("1", None, True, 15, False),
        ("1", 81, False, 15, False),
        ("1", 70, False, 15, True),
        (None, 81, False, 15, True),
    ],
)
def test_a_brief_noise_in_a_run_up_needs_bearing_out(match, pad, on_other_days, also_at_b, duration, doubted):
    starts = [day * DAY + 18 * HOUR for day in range(4)]
    log = [
        {"time": at, "end": at + 1200, "flight": "SU900", "operation": "runup", "pad": pad} for at in starts
    ]
    noises = [noise(starts[0] + 600, 82, duration)] + [noise(starts[0] + 608, 78, duration, "B")] * also_at_b
    noises += [noise(at + 600, on_other_days, 200) for at in starts[1:] if on_other_days]
    event = added(match, noises, log, days=4).iloc[0]
    assert (event["source"], event["doubts"]) == ("runup", Doubt.unlike_flyover * doubted)


def test_tracks_alone_leave_no_chance_unknown(week):
    events = week.without_log().correlated().events
    assert events["aircraft_chance"].notna().all()
    assert not (events["reason_code"] == "unidentified")[week.truth["source"] == "other"].any()


@pytest.mark.parametrize("airport", ["bogota", "schiphol"])
def test_real_flyovers_are_seldom_doubted(airport):
    events = real_case(real_data(airport).parent, airport, "minutes").correlated().events
    doubted = has(events["doubts"], Doubt.unlike_flyover | Doubt.simultaneous)
    assert 0 < doubted.mean() < 0.005
    assert (doubted & (events["source"] == "other")).mean() < 0.002
    assert has(events["doubts"], Doubt.too_loud).mean() < 0.005


def decided(noises, decision):
    """The verdicts on noises around SU900, where an operator decided on the first."""
    events, movements = traffic("A")

    def table(kind, rows):
        return records(kind, [row | {"time": START + pd.Timedelta(seconds=row["time"])} for row in rows])

    override = {"point": "A", "time": noises[0]["time"], "decided": START, "reason": "rain", "by": "x"}
    result = correlate(
        table("events", events + noises),
        table("movements", [row | {"operation": "departure"} for row in [*movements, LATE_FLIGHT]]),
        records("tracks", []),
        table("overrides", [override | decision]),
        make_settings(),
    )
    return result.events[len(events) :], result.learnt


def test_an_excluded_event_shows_what_it_would_have_been_and_teaches_nothing():
    events, learnt = decided([noise(LATE + 60, 90, 24)], {"action": "exclude"})
    event = events.iloc[0]
    assert (event["excluded"], event["reason_code"], event["source"]) == (True, "excluded", "other")
    assert (event["flight"], event["movement"]) == ("SU900", 36)
    assert event["aircraft_chance"] >= 0.9
    assert learnt["events"].tolist() == [36]


def test_an_excluded_event_takes_no_flight_from_another():
    events, _ = decided([noise(LATE + 60, 70, 24), noise(LATE + 68, 72, 22)], {"action": "exclude"})
    assert events["flight"].fillna("").tolist() == ["", "SU900"]


@pytest.mark.parametrize(("source", "chance"), [("other", 0), ("aircraft", 1)])
def test_an_operator_outranks_the_sound(source, chance):
    event = decided([noise(LATE + 60, 88, 1.5)], {"action": "reassign", "source": source})[0].iloc[0]
    assert (event["source"], event["aircraft_chance"], event["doubts"]) == (source, chance, 0)


@pytest.mark.parametrize(
    ("at_a", "at_b", "aircraft_type", "doubted"),
    [(88, 70, "A320", True), (88, 86, "A320", False), (74, 70, "A320", False), (88, 70, "IL76", False)],
)
def test_a_level_that_the_flights_other_points_do_not_bear_out_is_in_doubt(
    match, at_a, at_b, aircraft_type, doubted
):
    events, movements = traffic()
    events += [noise(LATE + 60, at_a, 24), noise(LATE + 100, at_b, 24, "B")]
    log = [row | {"aircraft_type": "A320"} for row in movements] + [
        LATE_FLIGHT | {"aircraft_type": aircraft_type}
    ]
    found = match(events, log, config=PLACES).events
    assert np.flatnonzero(has(found["doubts"], Doubt.too_loud)).tolist() == [len(events) - 2] * doubted


@pytest.mark.parametrize(("lamax", "doubted"), [(85, False), (96, True)])
def test_a_level_is_judged_against_the_louder_of_a_routes_two_modes(match, lamax, doubted):
    events, movements = traffic(days=2)
    for event in events[::8]:
        event.update(lamax=event["lamax"] + 13, sel=event["sel"] + 13)
    events += [noise(LATE + 60, lamax, 24), noise(LATE + 100, 70, 24, "B")]
    log = [row | {"aircraft_type": "A320"} for row in [*movements, LATE_FLIGHT]]
    found = match(events, log, config=PLACES).events
    assert np.flatnonzero(has(found["doubts"], Doubt.too_loud)).tolist() == [len(events) - 2] * doubted
    assert found["confidence"].iloc[-2] > 0.5
