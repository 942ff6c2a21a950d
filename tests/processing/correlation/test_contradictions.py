"""Flights that the log, or a second event, puts in doubt."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.correlation_cases import real_case
from processing.doubts import Doubt, has
from tests.support import real_data

OWN = {"time": 60, "flight": "SU1"}


def doubtful(events):
    return has(events["doubts"], Doubt.doubtful)


@pytest.mark.parametrize(
    ("late_s", "own", "another", "expected"),
    [
        (100, [], False, False),
        (1200, [], False, False),
        (1200, [OWN], False, True),
        (1200, [], True, True),
        (3600, [OWN], False, False),
        (3600, [OWN], True, True),
        (86400, [OWN], True, False),
    ],
)
def test_a_senders_flight_that_flew_at_another_time_is_doubtful(match, late_s, own, another, expected):
    log = [{"time": 1, "flight": "SU1"}] + [{"time": late_s - 61, "flight": "UT2"}] * another
    events = match([*own, {"time": late_s, "flight": "SU1"}], log).events
    assert doubtful(events).tolist() == [False] * len(own) + [expected]
    assert set(events["source"]) == {"aircraft"}
    assert (events["aircraft_chance"] == 1).all()


@pytest.mark.parametrize("log", [[], [{"time": 1, "flight": "UT2"}]])
def test_a_senders_flight_that_the_log_lacks_stands(match, log):
    event = match([OWN], log).events.iloc[0]
    assert (event["flight"], event["doubts"], event["confidence"]) == ("SU1", 0, 1)


def test_real_senders_agree_with_their_log_unless_it_cancels_the_flight():
    case = real_case(real_data("bogota").parent, "bogota", "minutes")
    cancelled = np.arange(len(case.events)) == 100
    sent = case.events.assign(flight=case.truth["flight"], names_cancelled=cancelled)
    events = replace(case, events=sent).correlated().events
    assert doubtful(events)[cancelled].all()
    assert doubtful(events).mean() < 0.005
    assert "names_cancelled" not in events


@pytest.mark.parametrize(
    ("rival", "expected"),
    [
        ({"time": -45, "lamax": 72, "duration": 20}, True),
        ({"time": -150, "lamax": 72, "duration": 20}, False),
        ({"time": -45, "lamax": 55, "duration": 20}, False),
        ({"time": -45, "lamax": 72, "duration": 2}, False),
    ],
)
def test_a_leftover_that_could_as_well_be_the_flights_holds_back_blame(match, rival, expected):
    random = np.random.default_rng(1)
    times = 60 * np.cumsum(random.integers(10, 20, 60))
    log = [{"time": time, "flight": f"SU{100 + index}"} for index, time in enumerate(times)]
    events = [
        {"time": time + 60 + random.integers(60), "lamax": random.uniform(70, 78), "duration": 20}
        for time in times
    ]
    events[30] |= {"time": times[30] + 112, "lamax": 77}
    found = match([*events, rival | {"time": times[30] + 112 + rival["time"]}], log).events
    assert found["flight"][doubtful(found)].tolist() == ["SU130"] * expected
