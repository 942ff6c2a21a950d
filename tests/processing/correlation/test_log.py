import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisecore.geometry import destination
from processing.doubts import Doubt, has

RUNWAY = '[[runways]]\nid = "09"\nlat = 55.0\nlon = 37.0\nheading_deg = 90\n'


def point(name, bearing, metres):
    lat, lon = destination(55, 37, bearing, metres)
    return f'[[points]]\nid = "{name}"\nlat = {lat}\nlon = {lon}\n'


OUT_OF_HEARING = RUNWAY + point("A", 0, 9000)


def flights_of(result):
    return result.events["flight"].fillna("").tolist()


@pytest.mark.parametrize("operation", ["departure", "arrival", "holding"])
@pytest.mark.parametrize("config", ["", RUNWAY + point("A", 90, 2500), OUT_OF_HEARING])
def test_with_nothing_learnt_a_near_event_matches_and_a_far_one_does_not(match, operation, config):
    movement = {"time": 0, "flight": "SU10", "operation": operation, "aircraft_type": "A320"}
    near, far = match([{"time": 40}, {"time": 1200}], [movement], config=config).events.itertuples()
    assert (near.source, near.flight, near.operation, near.aircraft_type) == (
        "aircraft",
        "SU10",
        operation,
        "A320",
    )
    assert (near.matched_by, near.airline, near.reason) == (
        "log",
        "AFL",
        f"40 s after the {operation} of SU10",
    )
    assert (near.confidence > 0.8) == (config != OUT_OF_HEARING or operation == "holding")
    assert (far.source, far.reason_code, far.provisional) == ("other", "no_flight", False)


@pytest.mark.parametrize("events", [[], [{"time": 0}]])
@pytest.mark.parametrize("movements", [[], [{"time": 0, "flight": "SU10"}]])
def test_empty_tables_keep_their_columns_and_types(match, events, movements):
    result, full = match(events, movements), match([{"time": 40}], [{"time": 0, "flight": "SU10"}])
    for name in ("events", "movements", "learnt", "findings"):
        assert getattr(result, name).dtypes.to_dict() == getattr(full, name).dtypes.to_dict(), name
    assert len(result.events) == len(events)


def test_a_flight_explains_one_event_at_each_point(match):
    events = [{"time": 60, "lamax": 85}, {"time": 90, "lamax": 62}, {"time": 75, "point": "B"}]
    result = match(events, [{"time": 0, "flight": "SU10"}])
    assert flights_of(result) == ["SU10", "", "SU10"]
    assert result.events["runner_up"][1] == "SU10"


def test_an_event_between_two_flights_is_doubtful_and_names_the_other(match):
    event = match(
        [{"time": 81}], [{"time": 1, "flight": "SU10"}, {"time": 21, "flight": "SU20"}]
    ).events.iloc[0]
    assert {event["flight"], event["runner_up"]} == {"SU10", "SU20"}
    assert event["confidence"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(("neighbour", "doubtful"), [("UT20", True), ("SU20", False)])
def test_a_close_neighbour_holds_back_blame_only_if_it_is_another_airlines(match, neighbour, doubtful):
    times = np.cumsum(np.random.default_rng(1).integers(500, 900, 30))
    movements = [{"time": time, "flight": f"SU{100 + index}"} for index, time in enumerate(times)]
    events = [{"time": time + 60} for time in times]
    movements.append({"time": times[0] + 22, "flight": neighbour})
    result = match(events, movements).events
    assert result["flight"][0] == "SU100"
    assert has(result["doubts"], Doubt.doubtful).tolist() == [doubtful] + [False] * 29
    assert result["confidence"][0] < result["confidence"][1:].min() == 0.99


def test_a_learnt_delay_beats_the_nearest_flight(match):
    times = np.cumsum(np.random.default_rng(1).integers(70, 200, 60))
    movements = [{"time": time, "flight": f"SU{index}", "runway": "09"} for index, time in enumerate(times)]
    result = match([{"time": time + 170, "lamax": 77} for time in times], movements)
    assert flights_of(result) == [movement["flight"] for movement in movements]
    assert result.events["runner_up"][:-1].notna().all()
    learnt = result.learnt.iloc[0]
    assert learnt[["point", "runway", "events", "delay_s", "lamax"]].tolist() == ["A", "09", 60, 170, 77]
    assert result.events["reason"][0] == "170 s after the departure of SU0; usually 170 s after"


def test_what_is_learnt_is_shown_by_type(match):
    kinds = [("A320", 60, 82), ("AT72", 75, 71)] * 10
    movements = [
        {"time": 611 * i, "flight": f"SU{i}", "aircraft_type": kind[0]} for i, kind in enumerate(kinds)
    ]
    events = [{"time": 611 * i + delay, "lamax": level} for i, (_, delay, level) in enumerate(kinds)]
    learnt = match(events, movements).learnt.set_index("aircraft_type")[["flights", "delay_s", "lamax"]]
    assert learnt.T.to_dict("list") == {"all": [20, 68, 76.5], "A320": [10, 60, 82], "AT72": [10, 75, 71]}


def test_route_geometry_settles_the_first_day(match):
    # 15 km from the start of the roll takes about 200 s; the later flight is nearer to the usual 70 s.
    movements = [
        {"time": 1, "flight": "SU10", "runway": "09"},
        {"time": 131, "flight": "SU20", "runway": "09"},
    ]
    assert flights_of(match([{"time": 201}], movements)) == ["SU20"]
    assert flights_of(match([{"time": 201}], movements, config=RUNWAY + point("A", 90, 15_000))) == ["SU10"]


def test_a_go_around_is_a_pass_of_its_own(match):
    movements = [
        {"time": time, "flight": "SU10", "operation": kind}
        for time, kind in ((0, "holding"), (700, "arrival"))
    ]
    events = match([{"time": -50}, {"time": 650}], movements).events
    assert events[["flight", "operation"]].to_numpy().tolist() == [["SU10", "holding"], ["SU10", "arrival"]]


def test_a_hold_with_an_end_explains_every_circuit(match):
    hold = {"time": 0, "end": 1200, "flight": "SU10", "operation": "holding"}
    result = match([{"time": time} for time in (100, 400, 700, 1000, 2400)], [hold])
    assert flights_of(result) == ["SU10"] * 4 + [""]
    assert result.events["reason"][0] == "during the holding of SU10"


def test_an_event_keeps_the_flight_it_came_with_and_gains_the_logs_details(match):
    logged = {"time": 0, "flight": "AFL0010", "aircraft_type": "B738", "runway": "09", "registration": "RA-1"}
    events = [{"time": 900, "flight": "SU 10"}, {"time": 50, "flight": "XY1", "aircraft_type": "A320"}]
    known, unknown = match(events, [logged]).events.itertuples()
    assert (known.flight, known.matched_by, known.confidence) == ("SU 10", "sender", 1)
    assert (known.aircraft_type, known.operation, known.runway, known.registration) == (
        "B738",
        "departure",
        "09",
        "RA-1",
    )
    assert (unknown.flight, unknown.source, unknown.aircraft_type) == ("XY1", "aircraft", "A320")
    assert pd.isna(unknown.movement_time)


def test_an_event_that_came_with_its_flight_takes_that_flights_place(match):
    assert flights_of(
        match([{"time": 70}, {"time": 30, "flight": "SU10"}], [{"time": 0, "flight": "SU10"}])
    ) == ["", "SU10"]


def test_one_movement_under_two_spellings_counts_once(match):
    movements = [{"time": 0, "flight": "SU10", "runway": "09"}, {"time": 20, "flight": "AFL10"}]
    result = match([{"time": 80}], movements)
    assert result.movements["runway"].tolist() == ["09"]
    assert result.events["confidence"][0] > 0.9


def test_free_text_for_routes_does_not_stop_the_learning(match):
    movements = [{"time": 301 * i, "flight": f"SU{i}", "route": f"to {i}"} for i in range(120)]
    events = [{"time": 301 * i + 60, "point": f"P{point}"} for point in range(20) for i in range(120)]
    assert flights_of(match(events, movements)) == [movement["flight"] for movement in movements] * 20


PADS = point("A", 0, 800) + point("B", 0, 20_000) + '[[pads]]\nname = "1"\nlat = 55.0\nlon = 37.0\n'
RUNUP = {"time": 0, "end": 600, "flight": "RA-1", "operation": "runup", "pad": "1"}
# Without a flight that day, what no run-up explains would count as aircraft.
LATER_FLIGHT = {"time": 20_000, "flight": "SU99"}


def test_a_run_up_explains_the_events_in_its_interval_at_points_near_its_pad(match):
    events = [
        {"time": time, "point": name, "duration": 90}
        for time, name in ((100, "A"), (500, "A"), (900, "A"), (100, "B"))
    ]
    result = match(events, [RUNUP, LATER_FLIGHT], config=PADS).events
    assert result["source"].tolist() == ["runup", "runup", "other", "other"]
    assert result.loc[0, ["flight", "pad", "reason"]].tolist() == [
        "RA-1",
        "1",
        "during the run-up of RA-1 on pad 1",
    ]


def test_a_pads_own_list_of_points_outranks_distance(match):
    events = [{"time": 100, "point": name} for name in "AB"]
    result = match(events, [RUNUP, LATER_FLIGHT], config=PADS + 'points = ["B"]').events
    assert result["source"].tolist() == ["other", "runup"]


def test_a_run_up_without_an_end_lasts_the_configured_time(match):
    runup, events = {"time": 0, "flight": "RA-1", "operation": "runup"}, [{"time": 200}, {"time": 800}]
    assert match(events, [runup]).events["source"].tolist() == ["runup", "runup"]
    shorter = match(events, [runup, LATER_FLIGHT], config="[correlation]\nrunup_minutes = 5").events
    assert shorter["source"].tolist() == ["runup", "other"]


def test_a_flyover_during_a_run_up_stays_the_flights(match):
    events = [{"time": 170, "duration": 20}, {"time": 450, "duration": 200}]
    assert flights_of(match(events, [RUNUP, {"time": 100, "flight": "SU10"}], config=PADS)) == [
        "SU10",
        "RA-1",
    ]


@settings(max_examples=12)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 3000), st.sampled_from("ABC"), st.floats(10, 160), st.none() | st.floats(0, 14400)
        ),
        max_size=25,
        unique_by=lambda event: event[:2],
    ),
    st.lists(
        st.tuples(st.integers(0, 3000), st.sampled_from(["arrival", "departure", "holding", "runup"])),
        max_size=12,
    ),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_input_gives_whole_verdicts_and_no_flight_twice_at_a_point(match, events, movements):
    result = match(
        [dict(zip(("time", "point", "lamax", "duration"), event, strict=True)) for event in events],
        [
            {"time": time, "operation": kind, "flight": f"SU{index}"}
            for index, (time, kind) in enumerate(movements)
        ],
    ).events
    assert result["reason"].notna().all()
    assert (result["confidence"].between(0, 1) != result["provisional"]).all()
    assert not result[result["reason_code"] == "log"].duplicated(["point", "flight"]).any()
    assert ((result["source"] == "other") == (result["flight"].isna() & ~result["provisional"])).all()
