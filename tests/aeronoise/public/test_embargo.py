import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aeronoise.office.hidden_flights import HiddenFlights
from aeronoise.public.content.embargo import WINDOW_S
from aeronoise.public.content.flights import flights_near, replay_window
from tests.aeronoise.public.district import NOON
from tests.support import make_results, stop_clock

WINDOW = int(NOON.timestamp()) // WINDOW_S


@pytest.mark.parametrize(
    ("listed", "hidden", "shown"),
    [
        ("SU 12", ["AFL12", "су-0012", "KL1/SU12"], ["SU120", "SU1"]),
        ("SU1*", ["AFL12", "SU 100"], ["AFL21"]),
        ("afl9??", ["SU901"], ["AFL90", "AFL9001"]),
        ("RA-96*", ["RA96016", "РА-96016"], ["RA-73001"]),
        ("155c00", ["155C00"], ["155C01"]),
    ],
)
def test_a_listed_name_holds_in_every_spelling(listed, hidden, shown):
    assert [name for name in hidden + shown if HiddenFlights([listed])(name)] == hidden


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 9999), st.sampled_from(["SU{}", "SU {}", "AFL{}", "СУ-{}", "su{:04}"]))
def test_a_text_loses_the_flight_and_keeps_the_rest(number, spelling):
    text = "In the rain at 23:52, 96 dBA came from a departure ({})."
    hidden = HiddenFlights([f"AFL{number}", "RA*", "9*"])
    assert hidden.blanked(text.format(spelling.format(number) + ", Il-96")) == text.format("…")


def test_a_codeshare_is_hidden_with_its_flight_but_not_the_aircraft_s_next(tmp_path):
    lines = [("12:00", "SU1", "arrival"), ("12:00", "KL2", "arrival"), ("12:50", "SU3", "departure")]
    log = [
        {"time": f"2024-06-10 {clock}", "flight": flight, "operation": operation, "registration": "RA-1"}
        for clock, flight, operation in lines
    ]
    results = make_results(tmp_path, '[public]\nhidden_flights = ["KL2"]', movements=log)
    assert HiddenFlights.between(results, NOON, NOON).among(pd.DataFrame(log)).tolist() == [True, True, False]


def test_flights_are_offered_with_their_distance(site):
    offered = flights_near(site.results, NOON, (56.001, 37.1))
    assert [(each.flight, each.time - NOON) for each in offered] == [
        ("S7 1024", pd.Timedelta(seconds=-270)),
        ("SU12", pd.Timedelta(seconds=90)),
    ]
    # A thousandth of a degree north of the track, 90 s into a climb of 5 m/s.
    assert (offered[1].ground_m, offered[1].height_m) == pytest.approx((111, 450), abs=8)


def test_nothing_later_than_the_delay_is_sent(site, monkeypatch):
    results = site.results
    assert [each["name"] for each in replay_window(results, WINDOW).aircraft] == ["SU12"]
    stop_clock(monkeypatch, NOON + pd.Timedelta(minutes=69))
    withheld = replay_window(results, WINDOW)
    assert (withheld.aircraft, withheld.readings) == ([], {})
    assert [each["name"] for each in replay_window(results, WINDOW - 1).aircraft] == ["S7 1024"]
    assert [each.flight for each in flights_near(results, NOON, (56.001, 37.1))] == ["S7 1024"]


def test_a_track_ends_where_the_delay_begins(site, monkeypatch):
    monkeypatch.setattr(
        "aeronoise.public.content.flights.public_until", lambda _: NOON + pd.Timedelta(seconds=45)
    )
    (flight,) = [each for each in replay_window(site.results, WINDOW - 1).aircraft if each["name"] == "SU12"]
    assert flight["seconds"][-1] == NOON.timestamp() + 45
    assert flight["lon"][-1] == pytest.approx(37.1 - 45 * 80 / 62_390, abs=1e-4)
