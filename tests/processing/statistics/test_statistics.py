from math import log10

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.doubts import Condition, Doubt
from processing.statistics import overview, profiles, quality, rankings


def events(*groups):
    """Each group is (count, point, type, airline, level)."""
    rows = [
        (point, kind, airline, level) for count, point, kind, airline, level in groups for _ in range(count)
    ]
    table = pd.DataFrame(rows, columns=["point", "designator", "airline", "lamax"])
    return rankings.with_energies(table.assign(operation="departure", exposure=table["lamax"] + 10))


def compared(table):
    groups = rankings.against_peers(table, "airline", ["point", "operation", "designator"])
    return rankings.like_for_like(groups, ["airline"]).set_index("airline")


def test_a_ranking_goes_by_energy_and_keeps_the_unknown():
    table = events(
        (1, "P", "A", "X", 90.0),
        (1, "P", "A", "X", 80.0),
        (8, "P", "A", "Y", 80.0),
        (1, "P", "A", None, 80.0),
    )
    ranked = rankings.ranking(table, ["airline"])
    assert ranked["airline"].fillna("?").tolist() == ["X", "Y", "?"]
    assert ranked["energy_share"].tolist() == pytest.approx([11 / 20, 8 / 20, 1 / 20])
    assert ranked.loc[0, ["events", "lowest", "mean", "highest"]].tolist() == pytest.approx(
        [2, 80, 80 + 10 * log10(5.5), 90]
    )


@given(
    st.lists(
        st.tuples(
            st.integers(1, 3),
            st.sampled_from("PQ"),
            st.just("A"),
            st.sampled_from(["X", "Y", None]),
            st.floats(40, 120),
        ),
        min_size=1,
        max_size=12,
    )
)
def test_shares_at_each_point_add_up(groups):
    ranked = rankings.ranking(events(*groups), ["airline"], within=("point",))
    assert np.allclose(ranked.groupby("point")["energy_share"].sum(), 1)
    assert ranked["events"].sum() == sum(group[0] for group in groups)
    assert ranked["mean"].between(ranked["lowest"] - 1e-9, ranked["highest"] + 1e-9).all()


def test_like_for_like_sees_through_a_different_fleet():
    """X is 2 dB quieter in each type, yet louder overall, since it flies more of the loud one."""
    table = events(
        (50, "P", "LOUD", "X", 88.0),
        (5, "P", "LOUD", "Y", 90.0),
        (5, "P", "SOFT", "X", 68.0),
        (50, "P", "SOFT", "Y", 70.0),
    )
    means = rankings.ranking(table, ["airline"]).set_index("airline")["mean"]
    assert means["X"] > means["Y"] + 5
    assert compared(table).loc["X"].to_dict() == pytest.approx(
        {"events": 55, "peer_events": 55, "groups": 2, "difference": -2}
    )


def test_a_group_needs_five_events_on_both_sides_and_a_small_one_counts_little():
    few = [(4, "P", "A", "X", 99.0), (40, "P", "A", "Y", 70.0), (9, "Q", "A", "X", 99.0)]
    assert compared(events(*few)).empty
    more = [
        (5, "R", "A", "X", 74.0),
        (5, "R", "A", "Y", 70.0),
        (15, "S", "A", "X", 70.0),
        (15, "S", "A", "Y", 70.0),
    ]
    assert compared(events(*few, *more)).loc["X", "difference"] == pytest.approx(4 * 2.5 / (2.5 + 7.5))


def test_one_flight_heard_at_several_points_counts_once():
    times = pd.to_datetime(
        ["2024-03-01 23:59:40", "2024-03-02 00:00:30", "2024-03-02 00:00:35", "2024-03-02 23:59:50"], utc=True
    )
    heard = pd.DataFrame({"time": times, "flight": ["A1", "A1", "B2", "A1"], "operation": "departure"})
    assert rankings.flight_count(heard) == 3


def test_a_class_of_levels_ends_at_a_limit():
    table = pd.DataFrame({"point": "P", "period": "day", "lamax": [84.1, 85.0, 85.04, 85.05, 86.0]})
    assert profiles.distribution(table)[["up_to", "events"]].to_numpy().tolist() == [[85, 3], [86, 2]]


def test_the_hourly_profile_leaves_out_unmeasured_time():
    hours = pd.DataFrame(
        {
            "point": "P",
            "hour": 7,
            "period": ["night", "day", "day"],
            "measured_s": [60, 3540, 0],
            "energy": [0, 3600e6, 0],
            "low_energy": [0, 360e6, 0],
            "total_s": 0,
            "total_energy": 0,
            "events": [0, 2, 0],
        }
    )
    row = profiles.hourly_profile(hours).iloc[0]
    assert (row["laeq"], row["period"], row["events"]) == (pytest.approx(60), "day", 2)
    assert np.isnan(row["laeq_total"]) and row["laeq_sure"] == pytest.approx(50)


def test_aircraft_are_compared_with_all_sound_only_over_the_same_time():
    sums = pd.DataFrame(
        {"point": ["P", "Q"], "energy": 1e8, "measured_s": 100, "total_energy": 4e8, "total_s": [100, 50]}
    )
    assert profiles.aircraft_share(sums).fillna(-1).tolist() == [0.25, -1]


def test_runways_and_runups():
    start = pd.Timestamp("2024-03-01 10:00Z")
    rows = [
        ("departure", "06", None, "day", 0),
        ("departure", "24", None, "night", 0),
        ("departure", "24", None, "day", 0),
        ("departure", None, None, "day", 0),
        ("arrival", "24", None, "day", 0),
        ("runup", None, "A", "day", 10),
        ("runup", None, "A", "day", 5),
        ("runup", None, "B", "day", np.nan),
    ]
    log = pd.DataFrame(rows, columns=["operation", "runway", "pad", "period", "minutes"]).assign(time=start)
    log["end"] = start + pd.to_timedelta(log["minutes"], unit="min")
    assert profiles.runway_use(log).fillna("?").to_numpy().tolist() == [
        ["arrival", "24", 1, 0, 1],
        ["departure", "06", 1, 0, 0.25],
        ["departure", "24", 1, 1, 0.5],
        ["departure", "?", 1, 0, 0.25],
    ]
    assert profiles.runups(log).fillna(-1).to_numpy().tolist() == [["A", "day", 2, 15], ["B", "day", 1, -1]]


@pytest.mark.parametrize(
    ("low", "high", "doubts", "matters"),
    [
        (50.0, 52.0, 0, False),
        (50.0, 52.1, 0, True),
        (54.9, 55.04, 0, False),
        (55.0, 55.1, 0, True),
        (55.1, 55.9, 0, False),
        (np.nan, np.nan, 0, False),
        (np.nan, 40.0, 0, True),
        (50.0, np.nan, Doubt.unbounded.value, True),
    ],
)
def test_a_range_matters_if_wide_open_or_astride_the_limit(low, high, doubts, matters):
    levels = pd.DataFrame({"laeq_low": low, "laeq_high": high, "doubts": doubts, "coverage": [1, 0]})
    assert overview.range_matters(levels, 55).tolist() == [matters, False]


def test_each_doubt_is_counted_under_its_heading():
    wanted = {
        "weather_events": ["precipitation", "wind", "attenuation"],
        "background_events": ["background"],
        "calibration_events": ["calibration"],
        "certificate_events": ["certificate"],
        "sound_events": ["inconsistent", "conflict", "unlike_flyover", "simultaneous"],
        "doubtful_events": ["doubtful", "imprecise_log", "unidentified", "clock"],
        "provisional_events": ["provisional"],
        "no_weather_events": ["no_weather"],
        "may_be_aircraft": ["may_be_aircraft"],
        "set_aside": ["excluded", "outage"],
    }
    names = pd.Series([name for group in wanted.values() for name in group])
    rows = pd.DataFrame(
        {"point": "P", "doubts": [Doubt[name].value for name in names], "airline": "AFL"}
    ).assign(
        counted=~names.isin(["may_be_aircraft", "excluded", "outage"]),
        unchecked_conditions=Condition.wind.value,
        method=3,
        exposure=80.0,
    )
    counts = quality.event_accounts(rows).iloc[0]
    assert {column: counts[column] for column in wanted} == {key: len(group) for key, group in wanted.items()}
    assert (counts["wind_unchecked"], counts["background_unchecked"]) == (16, 0)
    unnamed = names[quality.without_doubtful_names(rows)["airline"].isna()]
    assert set(unnamed) == {*wanted["doubtful_events"], "unlike_flyover", "simultaneous"}


def test_a_point_is_within_its_limits_only_if_day_and_night_both_are():
    assert overview.worst_verdict(pd.Series(["complies", "no_verdict"])) == "no_verdict"
    assert overview.worst_verdict(pd.Series(["unconfirmed", "exceeds"])) == "exceeds"
