import shutil

import pytest

from aeronoise.results.queries import Results
from noisecore.settings import load_settings
from tests.support import records, write_config

FIRST, DOG = "2026-03-02T10:00:40+03:00", "2026-03-02T10:30:00+03:00"


@pytest.fixture(autouse=True)
def results(tmp_path):
    results = Results(load_settings(write_config(tmp_path)))
    times = [FIRST, "2026-03-02T10:30:00.25+03:00"]
    results.archive.append(
        "events",
        records("events", [{"point": "A", "time": time, "lamax": 80, "sel": 90} for time in times]),
        "test",
    )
    movements = [
        {"time": "2026-03-02 10:00", "flight": "SU10", "operation": "departure", "aircraft_type": "A320"},
        {"time": "2026-03-02 10:12", "flight": "SU20", "operation": "arrival", "aircraft_type": "B738"},
    ]
    results.archive.append("movements", records("movements", movements), "test")
    return results


def decide(cli, action, time, *more):
    return cli("override", action, "A", time, "--reason", "radar replay", "--by", "Иванова", *more)


def day_level(cli):
    return next(row for row in cli("levels", "--format", "json").json if row["period"] == "day")


def test_a_reassigned_event_takes_the_new_flights_details_and_outlives_reprocessing(cli, results, tmp_path):
    assert decide(cli, "reassign", FIRST, "--flight", "AFL20").err == ""
    results.derived.process()
    shutil.rmtree(tmp_path / "data" / "derived")
    event = cli("events", "--format", "json").json[0]
    assert [event[name] for name in ("flight", "aircraft_type", "operation", "confidence")] == [
        "AFL20",
        "B738",
        "arrival",
        1,
    ]
    assert event["reason"] == "reassigned by Иванова: radar replay"


def test_excluding_undoing_and_excluding_again(cli):
    counts = []
    for action in ("exclude", "undo", "exclude"):
        assert decide(cli, action, FIRST).code == 0
        counts.append(day_level(cli)["events"])
    assert counts == [0, 1, 0]
    history = cli("override", "history", "--format", "json").json
    assert [(row["action"], row["in_force"]) for row in history] == [
        ("exclude", False),
        ("undo", False),
        ("exclude", True),
    ]
    assert (history[0]["time"], history[0]["by"], history[0]["reason"]) == (FIRST, "Иванова", "radar replay")


def test_a_noise_can_be_counted_as_aircraft_without_a_flight(cli):
    before = day_level(cli)["laeq"]
    assert decide(cli, "reassign", "02.03.2026 10:30:00", "--source", "aircraft").code == 0
    assert day_level(cli)["laeq"] == pytest.approx(before + 3.01, abs=0.02)


def test_the_operator_outranks_the_sender(cli, results):
    sent = {"point": "A", "time": "2026-03-02 11:00", "lamax": 70, "flight": "SU30", "aircraft_type": "A321"}
    results.archive.append("events", records("events", [sent]), "test")
    decide(cli, "reassign", "2026-03-02 11:00", "--source", "other")
    event = cli("events", "--format", "json").json[-1]
    assert [event[name] for name in ("source", "flight", "aircraft_type")] == ["other", None, None]


def test_a_flight_that_is_not_in_the_log_is_taken_with_a_warning(cli):
    outcome = decide(cli, "reassign", DOG, "--flight", "SU99")
    assert (outcome.code, "SU99 has no movement" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("exclude", "2026-03-02 10:01"), f"the nearest are at {FIRST}"),
        (("exclude", "2025-03-02 10:01"), "`aeronoise events` lists"),
        (("exclude", "noon"), "is not a date with a time"),
        (("undo", FIRST), "no decision is in force"),
        (("reassign", FIRST), "a flight, or a source"),
        (("reassign", FIRST, "--flight", "SU20", "--source", "other"), "has no flight"),
        (("exclude", FIRST, "--reason", " "), "reason is missing"),
    ],
)
def test_a_wrong_decision_is_refused_and_not_recorded(cli, arguments, message):
    outcome = decide(cli, *arguments)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert cli("override", "history", "--format", "json").json == []


def test_a_decision_without_its_event_is_a_finding_and_can_be_undone(cli, results):
    time = "2026-03-02T12:00:00+03:00"
    orphan = {
        "point": "A",
        "time": time,
        "decided": "2026-03-03",
        "action": "exclude",
        "reason": "dog",
        "by": "x",
    }
    results.archive.append("overrides", records("overrides", [orphan]), "test")
    assert [row["kind"] for row in cli("findings", "--format", "json").json] == ["override_orphan"]
    assert decide(cli, "undo", time).code == 0
    assert cli("findings", "--format", "json").json == []


def test_learnt_lists_the_delay_and_level(cli):
    (row,) = cli("learnt", "--format", "json").json
    assert [row[name] for name in ("month", "point", "operation", "delay_s", "lamax")] == [
        "2026-03",
        "A",
        "departure",
        40,
        80,
    ]
    assert [row["aircraft_type"] for row in cli("learnt", "--by-type", "--format", "json").json] == ["A320"]
