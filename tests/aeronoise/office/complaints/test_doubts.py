"""A reply claims no more than the account shows. The limits are 85 dBA by day and 75 at night."""

import pandas as pd
import pytest

from tests.aeronoise.cli.test_verdict_cases import case  # noqa: F401
from tests.support import make_results

DAY = "2024-06-10"
BEATS = [{"point": "A", "time": end, "seconds": 3600} for end in pd.date_range(DAY, periods=40, freq="h")]


def answer(cli, at, point="A"):
    """The check, and the English reply. The Russian one must be whole too."""
    number = cli("complaint", "add", "--at", at, "--point", point).out.strip()
    english, russian = (cli("complaint", "reply", number, "--lang", lang) for lang in ("en", "ru"))
    assert english.code == russian.code == 0 and "nan" not in russian.out
    return cli("complaint", "check", number, "--format", "json").json, english.out.replace("\xa0", " ")


@pytest.mark.parametrize(
    ("name", "at", "reason", "said"),
    [
        ("deaf-meter", "2026-11-07 02:10", "point_silent", "out of order"),
        ("complaint-excluded", "2026-11-05 02:41", "excluded", "read 90"),
        ("unlogged-flight", "2026-11-05 02:41", "loud_unidentified", "read 95"),
    ],
)
def test_a_doubt_is_never_answered_as_no_aircraft(case, cli, name, at, reason, said):  # noqa: F811
    case(name)
    if reason == "excluded":
        cli("override", "exclude", "P1", "2026-11-05T02:41:00", "--reason", "rain", "--by", "x")
    check, reply = answer(cli, at, "P1")
    assert (check["verdict"], check["reason"]) == ("cannot_tell", reason)
    assert said in reply and "recorded no aircraft" not in reply and "no weather data" not in reply


def test_a_clock_that_is_known_to_be_off_is_corrected(case, cli):  # noqa: F811
    case("one-point-utc")
    [flight] = [row for row in cli("exceedances", "--point", "P1", "--format", "json").json if row["flight"]]
    check, reply = answer(cli, flight["corrected_time"], "P1")
    assert check["reason"] == "violation" and "At 00:41" in reply and "SBI901" in reply


def departures(tmp_path, extra="", unheard=(), loud=(), more=()):
    """Half-hourly from 08:00, heard a minute later."""
    times = pd.date_range(f"{DAY} 08:00", periods=28, freq="30min")
    usual = {"operation": "departure", "runway": "09", "aircraft_type": "A320"}
    log = [{"time": time, "flight": f"AFL{time:%H%M}", **usual} for time in times]
    events = [
        {"point": "A", "time": time + pd.Timedelta(seconds=58 + i % 5), "duration": 24}
        | {"lamax": 87 if f"{time:%H:%M}" in loud else 82 + i % 3}
        for i, time in enumerate(times)
        if f"{time:%H:%M}" not in unheard
    ]
    make_results(
        tmp_path, extra, movements=log + [usual | row for row in more], events=events, heartbeats=BEATS
    )


def test_sound_data_gets_firm_answers_and_one_missed_flight_does_not(tmp_path, cli):
    departures(
        tmp_path,
        unheard=["12:00"],
        loud=["15:00"],
        more=[{"time": f"{DAY} 17:15", "flight": "X1", "runway": "27"}],
    )
    reasons = {"10:00": "within_limits", "10:15": "quiet", "12:00": "flight_missed", "17:15": "quiet"}
    for clock, reason in reasons.items():
        found = cli("complaint", "check", "--at", f"{DAY} {clock}", "--point", "A", "--format", "json").json
        assert found["reason"] == reason, clock
    check, reply = answer(cli, f"{DAY} 15:00")
    assert check["reason"] == "violation" and check["event"]["lamax"] == 87 and "AFL1500" in reply


def test_a_doubtful_match_exceeds_the_limit_and_names_no_flight(tmp_path, cli):
    departures(tmp_path, loud=["15:00"], more=[{"time": f"{DAY} 15:00:01", "flight": "SBI7"}])
    check, reply = answer(cli, f"{DAY} 15:00")
    assert (check["verdict"], check["reason"]) == ("limit_exceeded", "unconfirmed")
    assert not check["flights"][0]["flight_sure"]
    assert "87.0" in reply and "AFL" not in reply and "SBI" not in reply


def test_an_expired_certificate_gives_the_reading_and_no_verdict(tmp_path, cli):
    departures(tmp_path, '[[points]]\nid = "A"\ncertificate_until = 2020-01-01', loud=["15:00"])
    assert answer(cli, f"{DAY} 10:00")[0]["reason"] == "certificate"
    check, reply = answer(cli, f"{DAY} 15:00")
    assert check["verdict"] == "cannot_tell" and "read 87.0" in reply
