from dataclasses import replace

import pandas as pd
import pytest

HOUR, DAY = 3600, 86400
DOG = {"lamax": 66, "duration": 3}


def traffic(first_hour, last_hour, day=0, points="A"):
    """Flights every quarter of an hour or so, between hours counted from 08:00, and their events."""
    times = [
        day * DAY + start + (start * 7) % 211 for start in range(first_hour * HOUR, last_hour * HOUR, 900)
    ]
    events = [
        {"time": time + 50 + 9 * index, "point": point, "duration": 20}
        for time in times
        for index, point in enumerate(points)
    ]
    return events, [{"time": time, "flight": f"SU{index}"} for index, time in enumerate(times)]


def test_a_date_without_flight_data_is_provisional(match):
    events = match([{"time": 40}, {"time": 5 * HOUR}, {"time": DAY}], [{"time": 0, "flight": "SU10"}]).events
    assert events["reason_code"].tolist() == ["log", "no_flight", "no_data"]
    assert events["source"].tolist() == ["aircraft", "other", "aircraft"]
    assert events["provisional"].tolist() == [False, False, True]
    assert pd.isna(events["confidence"][2])


def test_a_log_that_begins_after_midnight_says_nothing_of_the_day_before(match):
    events = match(
        [{"time": -DAY + 4 * HOUR}, {"time": -7 * HOUR}], [{"time": -5 * HOUR, "flight": "SU10"}]
    ).events
    assert events["reason_code"].tolist() == ["no_data", "no_flight"]


@pytest.mark.parametrize("points", ["A", "AB"])
@pytest.mark.parametrize("missing", [(4, 12), (4, 6), (0, 3)])
def test_hours_missing_from_the_log_count_as_aircraft(match, points, missing):
    events, movements = traffic(0, 12, points=points)
    start, end = (HOUR * hour for hour in missing)
    result = match(events, [movement for movement in movements if not start <= movement["time"] < end])
    assert result.events["provisional"].tolist() == [start <= event["time"] < end for event in events]
    assert (result.events["source"] == "aircraft").all()
    (hole,) = result.findings.itertuples()
    assert (hole.kind, hole.value) == ("flight_data_hole", pytest.approx(missing[1] - missing[0], abs=0.5))


@pytest.mark.parametrize("points", ["A", "AB"])
@pytest.mark.parametrize("night", [[DOG] * 40, [{"duration": 20}] * 4])
def test_a_night_without_flights_does_not_turn_dogs_into_aircraft(match, points, night):
    events, movements = traffic(0, 12, points=points)
    noises = [noise | {"time": 16 * HOUR + 400 * index} for index, noise in enumerate(night)]
    result = match(events + noises, movements)
    assert (result.events["source"][len(events) :] == "other").all()
    assert result.findings.empty


@pytest.mark.parametrize(("usually_flown", "source"), [(True, "aircraft"), (False, "other")])
def test_other_nights_tell_whether_this_one_should_have_flights(match, usually_flown, source):
    events, movements = [], []
    for day in range(3):
        heard, flown = traffic(0, 22 if usually_flown and day != 1 else 12, day)
        events, movements = events + heard, movements + flown
    night = traffic(17, 20, day=1)[0]
    assert (match(events + night, movements).events["source"][len(events) :] == source).all()


@pytest.mark.parametrize("data", ["movements", "tracks"])
def test_a_feed_that_stops_for_two_hours(week, data):
    case = week.without_tracks() if data == "movements" else week.without_log()
    start, end = pd.Timestamp("2025-06-04 17:00+03:00"), pd.Timestamp("2025-06-04 19:00+03:00")
    table = getattr(case, data)
    events = replace(case, **{data: table[~table["time"].between(start, end)]}).correlated().events
    margin = pd.Timedelta(minutes=5)
    assert (events["source"][events["time"].between(start + margin, end - margin)] != "other").all()
    assert not events["provisional"][~events["time"].between(start - 6 * margin, end + 6 * margin)].any()
