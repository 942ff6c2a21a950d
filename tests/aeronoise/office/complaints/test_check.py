"""Verdicts. Table 1 of GOST 22283-88 puts L_Amax at 85 dBA by day and 75 at night."""

from datetime import datetime, timedelta

import pandas as pd
import pytest

from aeronoise.office.complaints.checking import Checker, ask, check_place
from aeronoise.office.user_input import parse_moment, parse_window
from aeronoise.results.queries import Results
from noisecore.errors import UsageError
from reports.replies.letter import write_reply
from tests.support import make_settings, real_data, records, write_config

DAY = "2024-06-10"
POINTS = """
[[points]]
id = "A"
name = "School"
lat = 56.0
lon = 37.1
[[points]]
id = "B"
lat = 56.05
lon = 37.1
"""
# The runway points east, along the parallel of point A.
AIRFIELD = """
[[runways]]
id = "09"
lat = 56.0
lon = 37.0
heading_deg = 90
[[routes]]
name = "east"
operation = "departure"
runway = "09"
traffic = [{ type = "Ту-154", day = 80, night = 10 }]
"""
# A degree of latitude is 111.3 km here.
BESIDE_A, KM_FROM_A, FAR = (56.0005, 37.1), (56.009, 37.1), (55.9, 37.1)


def flyover(clock, lamax, flight, point="A"):
    named = {"flight": flight, "operation": "departure", "aircraft_type": "B738"} if flight else {}
    return {"point": point, "time": f"{DAY} {clock}", "lamax": lamax, "duration": 20, **named}


def beats(point, down=()):
    ends = pd.date_range(f"{DAY} 00:10", periods=6 * 34, freq="10min")
    up = [end for end in ends if f"{end:%d %H}" not in [f"10 {hour}" for hour in down]]
    return [{"point": point, "time": end, "seconds": 600} for end in up]


def build(folder, extra=POINTS, **tables):
    results = Results(make_settings(extra, folder=folder))
    for kind, rows in tables.items():
        results.archive.append(kind, records(kind, rows), "test")
    return results


def check(results, clock, place=BESIDE_A, point=None, minutes=10):
    at = parse_moment(f"{DAY} {clock}", "Europe/Moscow")
    return check_place(results, at, *(place or (None, None)), point, timedelta(minutes=minutes))


EVENTS = [
    flyover("08:00", 85.0, "SU1"),
    flyover("09:00", 85.1, "SU2"),
    flyover("10:00", 72.0, "SU3"),
    flyover("10:00:20", 61.0, "SU3", "B"),
    flyover("10:08", 74.0, "SU4"),
    flyover("14:55", 70.0, "SU5"),
    flyover("17:00", 90.0, "SU6"),
    flyover("23:30", 76.0, "SU7"),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return build(
        tmp_path_factory.mktemp("check"),
        events=EVENTS,
        heartbeats=beats("A", down=[15]) + beats("B"),
        weather=[{"time": f"{DAY} 09:00", "wind_ms": 2}, {"time": f"{DAY} 17:00", "wind_ms": 9}],
        outages=[{"point": "A", "time": f"{DAY} 20:00", "end": f"{DAY} 20:03"}],
    )


@pytest.mark.parametrize(
    ("clock", "place", "verdict", "reason"),
    [
        ("08:01", BESIDE_A, "within_limits", "within_limits"),
        ("09:05", BESIDE_A, "limit_exceeded", "violation"),
        ("23:30", BESIDE_A, "limit_exceeded", "violation"),
        ("17:00", BESIDE_A, "cannot_tell", "loud_doubted"),
        ("12:00", BESIDE_A, "no_aircraft", "quiet"),
        ("15:20", BESIDE_A, "cannot_tell", "point_down"),
        ("14:55", BESIDE_A, "cannot_tell", "point_down"),
        ("20:10", BESIDE_A, "cannot_tell", "point_down"),
        ("12:00", FAR, "cannot_tell", "too_far"),
        ("09:00", FAR, "cannot_tell", "too_far"),
        ("06:00", BESIDE_A, "cannot_tell", "no_flight_data"),
    ],
)
def test_verdict_and_its_reply(results, clock, place, verdict, reason):
    found = check(results, clock, place)
    assert (found.finding.verdict, found.finding.reason) == (verdict, reason)
    details = dict.fromkeys(("name", "address", "contact"))
    english, russian = (
        write_reply(
            results.settings, lang, "N", details, found.finding, None, "none", datetime(2024, 6, 11)
        ).text
        for lang in ("en", "ru")
    )
    said = {
        "limit_exceeded": ("The limit was exceeded", "Норма была превышена"),
        "within_limits": ("was within the limit", "норму он не превысил"),
        "no_aircraft": ("recorded no aircraft noise", "авиационного шума не зарегистрировал"),
        "cannot_tell": ("We cannot tell", "невозможно"),
    }
    for name, words in said.items():
        assert (words[0] in english) == (words[1] in russian) == (name == verdict)
    assert "nan" not in english.split() and "None" not in english + russian


def test_the_evidence(results):
    found = check(results, "10:00").as_json("Europe/Moscow")
    assert [flight["flight"] for flight in found["flights"]] == ["SU3", "SU4"]
    assert found["flights"][0]["levels"] == {"A": 72.0, "B": 61.0}
    assert [point["distance_m"] for point in found["points"]] == pytest.approx([56, 5511], abs=3)
    assert (found["limit"], found["coverage"], found["weather"]["wind_ms"]) == (85, 1, 2)
    # Nothing says where aircraft fly, so nothing is estimated.
    assert (found["flights"][0]["estimated_lamax"], found["zone"]) == (None, None)


def test_the_flight_at_the_named_time_comes_first_and_the_window_bounds_the_rest(results):
    assert check(results, "10:08").finding.flights["flight"].tolist() == ["SU4", "SU3"]
    assert check(results, "10:08", minutes=2).finding.flights["flight"].tolist() == ["SU4"]


def test_coverage_is_the_measured_share_of_the_window(results):
    # The heartbeats stop at 14:50.
    assert check(results, "14:55", None, "A").finding.witness["coverage"] == 0.25


def test_no_minute_of_an_outage_gives_no_aircraft(results):
    for clock in pd.date_range(f"{DAY} 14:41", f"{DAY} 15:59", freq="13min"):
        assert check(results, f"{clock:%H:%M}", None, "A").finding.verdict == "cannot_tell"


def test_a_date_without_records_is_not_quiet(results):
    at = parse_moment("2024-06-20 12:00", "Europe/Moscow")
    assert check_place(results, at, None, None, "A", timedelta(minutes=10)).finding.reason == "point_down"


def test_a_log_that_has_not_arrived_is_not_quiet(tmp_path):
    log = [{"time": f"{DAY} 08:00", "flight": "SU1", "operation": "departure"}]
    results = build(tmp_path, heartbeats=beats("A"), movements=log)
    assert check(results, "12:00").finding.reason == "no_flight_data"


@pytest.mark.parametrize(
    ("operation", "named", "reason", "movements"),
    [
        ("departure", False, "quiet", 0),
        ("runup", False, "no_flight_data", None),
        ("runup", True, "quiet", None),
    ],
)
def test_logged_run_ups_say_nothing_of_flights(tmp_path, operation, named, reason, movements):
    log = [{"time": f"{DAY} {hour}:00", "flight": f"SU{hour}", "operation": operation} for hour in (10, 14)]
    events = [flyover(f"{hour}:00", 70, f"SU{hour}") for hour in (11, 13) if named]
    found = check(build(tmp_path, heartbeats=beats("A"), movements=log, events=events), "12:00").finding
    assert (found.reason, found.movements) == (reason, movements)


def test_without_heartbeats_only_events_on_both_sides_vouch_for_silence(tmp_path):
    events = [flyover(clock, 70, None) for clock in ("08:00", "09:00", "16:00")] + [
        flyover("12:00", 70, None, "B")
    ]
    results = build(tmp_path, events=events)
    assert check(results, "08:30").finding.verdict == "no_aircraft"
    # B hears an aircraft, and A has been mute for hours.
    assert check(results, "12:00").finding.reason == "point_down"
    assert check(results, "18:00").finding.reason == "point_down"


def test_a_failed_calibration_withholds_a_quiet_verdict(tmp_path):
    failed = [{"point": "A", "time": f"{DAY} 13:00", "reference": 94, "measured": 91}]
    results = build(tmp_path, events=EVENTS, heartbeats=beats("A"), calibrations=failed)
    assert check(results, "10:00").finding.reason == "calibration"


def test_an_estimate_follows_the_reading_and_can_withhold_the_verdict(tmp_path):
    aside = POINTS.replace("lat = 56.0\n", "lat = 56.012\n")
    events = [flyover("10:00", 84.0, "SU1"), flyover("12:00", 60.0, "SU2")]
    results = build(tmp_path, aside + AIRFIELD, events=events, heartbeats=beats("A"))
    at_the_point = check(results, "10:00", (56.012, 37.1))
    assert at_the_point.finding.flights["estimated_lamax"][0] == pytest.approx(84)
    under_the_route = check(results, "10:00", (56.0, 37.1))
    assert under_the_route.finding.flights["estimated_lamax"][0] > 86
    assert under_the_route.finding.reason == "estimate_above"
    assert under_the_route.zone in "БВГ"
    assert check(results, "10:00", (56.02, 37.1)).finding.flights["estimated_lamax"][0] < 84


def test_a_flight_that_the_point_missed_may_have_been_heard_a_kilometre_away(tmp_path):
    log = [
        {"time": f"{DAY} {hour}:00", "flight": f"SU{hour}", "operation": "departure"} for hour in (8, 12, 16)
    ]
    results = build(tmp_path, heartbeats=beats("A"), movements=log)
    assert check(results, "12:00", KM_FROM_A).finding.reason == "flight_unheard"
    assert check(results, "14:00", KM_FROM_A).finding.verdict == "no_aircraft"


def test_an_address_cannot_be_judged_by_points_without_positions(tmp_path):
    results = build(tmp_path, "", events=EVENTS)
    assert check(results, "09:00").finding.reason == "no_point"
    assert check(results, "09:00", None, "A").finding.verdict == "limit_exceeded"


def test_only_the_months_around_the_time_are_processed(tmp_path):
    old = [{"point": "A", "time": f"2023-{month:02}-15 12:00", "lamax": 70} for month in (1, 2, 3)]
    results = build(tmp_path, events=EVENTS + old)
    check(results, "09:00")
    assert [str(task.month) for task in results.derived.pending()] == ["2023-01", "2023-02", "2023-03"]


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_the_command_in_each_format(cli, tmp_path, format):
    write_config(tmp_path, POINTS)
    build(tmp_path, events=EVENTS)
    out = cli(
        "complaint", "check", "--at", "10.06.2024 9:00", "--lat", "56,0", "--lon", 37.1, "--format", format
    )
    assert out.code == 0 and "SU2" in out.out and "85.1" in out.out
    assert "limit exceeded" in out.out.replace("_", " ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--at", f"{DAY} 09:00"], "give an address, lat and lon, or a point"),
        (["--at", f"{DAY} 09:00", "--lat", "56"], "both lat and lon"),
        (["--at", f"{DAY} 09:00", "--lat", "560", "--lon", "37"], "no place on Earth"),
        (["--at", f"{DAY} 09:00", "--lat", "nan", "--lon", "37"], "no place on Earth"),
        (["--at", f"{DAY} 09:00", "--point", "Z"], "the points are A, B"),
        (["--at", f"{DAY} 09:00", "--point", "A", "--window", "0"], "above zero"),
        (["--at", DAY, "--point", "A"], "not a date with a time"),
        (["--at", "2999-01-01 10:00", "--point", "A"], "in the future"),
        (["--point", "A"], "give a complaint's NUMBER"),
        (["../../x"], "there is no complaint"),
    ],
)
def test_a_wrong_call(cli, tmp_path, arguments, message):
    write_config(tmp_path, POINTS)
    out = cli("complaint", "check", *arguments)
    assert out.code == 2 and message in out.err


def test_times_and_windows_as_typed():
    assert parse_moment("2024-06-10T06:00Z", "Europe/Moscow") == parse_moment(
        "10.6.2024, 9:00", "Europe/Moscow"
    )
    for changed in ("2024-10-27 02:30", "2024-03-31 02:30"):
        with pytest.raises(UsageError, match="clocks changed"):
            parse_moment(changed, "Europe/Berlin")
    assert [parse_window(text).total_seconds() for text in ("5", "90s", "1,5 мин", "1h")] == [
        300,
        90,
        90,
        3600,
    ]


def test_verdicts_on_a_real_day_agree_with_a_plain_reading_of_the_file(tmp_path):
    rows = pd.read_csv(real_data("bogota/events.csv.gz"), parse_dates=["time"])
    rows = rows[rows["time"].dt.day == 3].drop_duplicates(["point", "time"], keep=False)
    results = Results(make_settings(timezone="America/Bogota", folder=tmp_path))
    results.archive.append("events", rows.assign(time=rows["time"].dt.tz_localize("America/Bogota")), "test")
    checker, verdicts = Checker(results), set()
    for event in rows[rows["time"].dt.hour.between(8, 21)].sample(12, random_state=4).itertuples():
        near = rows[
            (rows["point"] == event.point) & ((rows["time"] - event.time).abs() <= timedelta(minutes=10))
        ]
        finding = checker.examine(ask(event.time.tz_localize("America/Bogota"), point=event.point))
        assert finding.verdict == ("limit_exceeded" if near["lamax"].max() >= 85.05 else "within_limits")
        assert sorted(finding.flights["lamax"]) == sorted(near["lamax"])
        verdicts.add(finding.verdict)
    assert len(verdicts) == 2
