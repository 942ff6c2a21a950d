"""Made-up weeks that invite a wrong verdict, run as a user would. Their README has the right results."""

import shutil

import pandas as pd
import pytest

from tests.support import shared_case

FILES = {
    "events": "events",
    "movements": "movements",
    "weather": "weather",
    "hb": "heartbeats",
    "cal": "calibrations",
    "out": "outages",
}


@pytest.fixture
def case(cli, tmp_path):
    """Import a case's files, and give a function that runs a listing as a table."""

    def load(name, *later):
        for file in shared_case(f"verdicts/{name}").iterdir():
            shutil.copyfile(file, tmp_path / file.name)
        for stem, kind in (*FILES.items(), *later):
            if (tmp_path / f"{stem}.csv").exists():
                assert cli("import", kind, f"{stem}.csv").code == 0
        return lambda *words: pd.DataFrame(cli(*words, "--format", "json").json)

    return load


def verdicts(listing, *words):
    return listing("verdicts", *words).set_index(["point", "period"])


def violations(listing):
    found = listing("exceedances", "--status", "violation")
    return found[["point", "kind", "flight"]].to_numpy().tolist() if len(found) else []


def test_a_week_without_a_valid_minute_has_no_verdict(case):
    found = verdicts(case("all-invalid-complies"))
    assert set(found["verdict"]) == {"no_verdict"} and set(found["measurements"]) == {0}
    assert found["laeq_low"].isna().all() and found["notes"].str.contains("few_valid").all()


def test_a_timetable_lowers_no_level_and_blames_no_airline(case):
    listing = case("scheduled-times")
    day = verdicts(listing).loc["P1", "day"]
    assert (day.laeq, day.verdict, day.violations) == (pytest.approx(66.2, abs=0.1), "exceeds", 7)
    assert {kind for _, kind, _ in violations(listing)} == {"laeq"}


def test_a_point_on_utc_has_its_events_in_the_right_periods(case):
    assert violations(case("one-point-utc")) == [["P1", "lamax", "SBI901"], ["P2", "lamax", "SBI901"]]


@pytest.mark.parametrize("name", ["dog", "runup-dog", "cancelled-flight"])
def test_another_noise_is_no_airlines_violation(case, name):
    assert [row for row in violations(case(name)) if row[0] == "P1"] == []


def test_a_corrected_log_names_the_aircraft_that_flew(case):
    listing = case("corrected-log", ("corrected", "movements"))
    assert {flight for _, kind, flight in violations(listing) if kind == "lamax"} == {"UTA55"}


def test_events_exported_again_count_once(case):
    listing = case("reexport-1s", ("again", "events"))
    nights = listing("levels").query("period == 'night'")
    assert nights["laeq"].max() == pytest.approx(54.8, abs=0.05)
    assert violations(listing) == [["P1", "lamax", "AFL900"]]


def test_an_unlogged_flight_holds_back_complies(case):
    night = verdicts(case("unlogged-flight")).loc["P1", "night"]
    assert (night.laeq, night.lamax) == (pytest.approx(61.6, abs=0.1), 95)
    assert night.verdict in ("unconfirmed", "exceeds")


def test_a_deaf_meter_has_no_verdict(case):
    listing = case("deaf-meter")
    deaf = verdicts(listing, "--from", "2026-11-05", "--to", "2026-11-08")
    assert set(deaf["verdict"]) == {"no_verdict"} and set(deaf["coverage"]) == {0}
    assert verdicts(listing, "--to", "2026-11-04")["verdict"].tolist() == ["complies", "exceeds"]
    changed = listing("change", "2026-11-02..2026-11-04", "2026-11-05..2026-11-08")
    assert set(changed["verdict"]) == {"no_verdict"}
    assert listing("findings")["kind"].tolist() == ["silent_point"]


def test_unchecked_conditions_leave_an_exceedance_unconfirmed(case):
    (found,) = case("conditions-unchecked")("exceedances").itertuples()
    assert (found.status, found.reason_codes) == ("unconfirmed", "no_weather,background")
    assert found.unchecked == "precipitation,wind,attenuation"


def test_unlike_methods_are_not_compared(case):
    changed = case("change-methods")("change", "2026-11-02..2026-11-04", "2026-11-05..2026-11-07")
    assert set(changed["verdict"]) <= {"no_verdict", "worse"} and set(changed["notes"]) == {"unlike_methods"}


def test_a_runup_without_a_duration_is_lacking_and_bounded_by_its_length(case):
    listing = case("runup-method1")
    night = listing("levels", "--from", "2026-11-04", "--to", "2026-11-04").iloc[1]
    assert (night.lacking, night.laeq_high) == (1, pytest.approx(61.0, abs=0.1))
    assert verdicts(listing).loc["P1", "night"].verdict == "no_verdict"


def test_an_impossible_sel_is_flagged_and_not_used(case):
    listing = case("impossible-sel")
    assert listing("levels").query("period == 'night'")["laeq"].max() == pytest.approx(46, abs=0.7)
    assert listing("events")["flags"].str.contains("inconsistent").sum() == 1
    assert violations(listing) == []


def test_three_short_sessions_give_no_verdict_and_bound_the_whole_days(case):
    found = verdicts(case("nights-never-measured"))
    assert set(found["verdict"]) == {"no_verdict"} and found.loc["P1", "night"].coverage == 0
    assert found.loc["P1", "day"].laeq_low <= 63.1 <= found.loc["P1", "day"].laeq_high


def test_a_gap_in_which_nothing_flew_raises_no_level(case):
    listing = case("gap-in-flightless-hours")
    night = listing("levels", "--from", "2026-11-03", "--to", "2026-11-03").iloc[1]
    assert [night.laeq_low, night.laeq, night.laeq_high] == pytest.approx([54.4] * 3, abs=0.05)
    assert violations(listing) == []


def test_a_codeshare_is_one_movement(case):
    assert [row[:2] for row in violations(case("codeshare"))].count(["P1", "lamax"]) == 1


def test_one_reading_of_an_uncertified_meter_is_no_violation(case):
    listing = case("one-reading-uncertified")
    assert listing("exceedances")[["status", "reason_codes"]].to_numpy().tolist() == [
        ["unconfirmed", "certificate"]
    ]
    assert set(verdicts(listing)["verdict"]) == {"no_verdict"}
