"""The events against the completeness of flight data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.correlation_cases import real_case
from processing.correlation.completeness.dates import FLIGHT_DATA_COLUMNS
from tests.processing.correlation.conftest import START
from tests.processing.correlation.test_holes import HOUR, traffic
from tests.support import real_data


def is_unlisted(result, hours):
    """At hours counted from the first 08:00."""
    return result.unlisted.contains(START.timestamp() + HOUR * np.array(hours, dtype=float)).tolist()


def days(*numbers, hours=(0, 12)):
    parts = [traffic(*hours, day) for day in numbers]
    return [[row for part in parts for row in part[index]] for index in (0, 1)]


def test_no_data_gives_an_empty_typed_table(match):
    result = match()
    assert result.flight_data.empty
    assert result.flight_data.dtypes.astype(str).to_dict() == FLIGHT_DATA_COLUMNS
    assert is_unlisted(result, [0]) == [True]


def test_flightless_nights_are_listed_and_dates_without_a_log_are_not(match):
    result = match(*days(0, 1, 3))
    assert is_unlisted(result, [-5, -0.5, 18, 42, 52, 66, 90, 100]) == [
        *(True, False, False, False, True, True, False, True)
    ]
    assert result.flight_data["status"].tolist() == ["complete", "complete", "none", "complete"]
    assert result.flight_data["movements"].tolist() == [48, 48, 0, 48]


@pytest.mark.parametrize("earlier", [(), (-2, -1)])
def test_a_log_that_stops_at_noon_does_not_list_the_afternoon(match, earlier):
    (events, movements), (heard, flown) = days(*earlier), days(0, hours=(0, 4))
    result = match(events + heard, movements + flown)
    assert is_unlisted(result, [2, 6, 18]) == [False, True, True]
    assert result.flight_data["status"].iloc[-1] == "partial"


def test_a_hole_is_unlisted(match):
    events, movements = days(0)
    result = match(events, [row for row in movements if not 4 * HOUR <= row["time"] < 6 * HOUR])
    assert is_unlisted(result, [3, 5, 7]) == [False, True, False]
    assert result.flight_data["log_share"][0] == pytest.approx(40 / 48, abs=0.01)


def test_flights_that_only_senders_name_are_lacking_from_the_log(match):
    events, movements = days(0)
    named = [event | {"flight": row["flight"]} for event, row in zip(events, movements, strict=True)]
    result = match(named, movements[::2])
    assert result.flight_data[["log_share", "status"]].iloc[0].tolist() == [0.5, "partial"]


def test_a_log_that_fits_no_event_lowers_no_level(match):
    events, movements = days(0, 1, 2)
    late = np.random.default_rng(2).uniform(-450, 450, len(movements)).round()
    result = match(
        events, [row | {"time": row["time"] + by} for row, by in zip(movements, late, strict=True)]
    )
    assert (result.events["source"] == "aircraft").all()
    assert "complete" not in set(result.flight_data["status"])


def test_sound_data_is_complete(week):
    table = week.correlated().flight_data
    assert (table["status"] == "complete").all()
    assert table[["log_share", "track_share", "tracked_share"]].min().min() > 0.9


def thinned(week, kind):
    if kind == "tracks":
        seen = week.tracks["flight"].isin(week.tracks["flight"].unique()[::9])
        return replace(week.without_log(), tracks=week.tracks[seen])
    log = week.movements
    airline = log["flight"].str[:3]
    lost = airline == airline.mode()[0] if kind == "airline" else np.arange(len(log)) % 3 == 0
    return replace(week.without_tracks(), movements=log[~lost | (log["operation"] == "runup")])


@pytest.mark.parametrize("kind", ["tracks", "third", "airline"])
def test_partial_data_turns_no_aircraft_into_other_noise(week, kind):
    case = thinned(week, kind)
    result, flyover = case.correlated(), week.truth["source"] == "aircraft"
    events, energy = result.events, 10 ** (week.events["sel"] / 10)
    assert energy[flyover & (events["source"] == "aircraft")].sum() > 0.98 * energy[flyover].sum()
    assert (result.flight_data["status"] == "partial").all()
    assert "flight_data_partial" in set(result.findings["kind"])
    assert result.unlisted.contains(np.array([pd.Timestamp("2025-06-04 12:00+03:00").timestamp()])).all()
    flown = case.tracks if kind == "tracks" else case.movements
    key = ["flight"] if kind == "tracks" else ["flight", "time"]
    truth = week.truth.assign(time=week.truth["movement_time"])[flyover]
    true_share = pd.MultiIndex.from_frame(truth[key]).isin(pd.MultiIndex.from_frame(flown[key])).mean()
    share = result.flight_data["track_share" if kind == "tracks" else "log_share"]
    assert share.mean() == pytest.approx(true_share, abs=0.08)


def test_a_busy_log_that_lacks_a_third_is_partial_and_less_sure():
    case = real_case(real_data("bogota").parent, "bogota", "minutes")
    kept = np.random.default_rng(0).random(len(case.movements)) < 2 / 3
    result = replace(case, movements=case.movements[kept]).correlated()
    events = result.events
    assert (result.flight_data["status"][1:-1] != "complete").all()
    assert (events["source"] == "other").mean() < 0.01
    named = events[events["flight"].notna()]
    right = (named["flight"] == case.truth["flight"][named.index]).mean()
    assert named["confidence"].mean() == pytest.approx(right, abs=0.12)
