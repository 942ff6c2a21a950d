"""The short form of `python -m benchmarks.verdicts`, and a check that its judge sees false claims."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import verdicts_judge as judge
from benchmarks import verdicts_truth as truth
from benchmarks.verdicts import figures, run
from processing.doubts import Doubt

NOON = pd.Timestamp("2024-05-06 12:00", tz="UTC")
DAY = {"point": "P1", "date": pd.Timestamp("2024-05-06"), "period": "day"}


@pytest.fixture(scope="module")
def claims():
    return run(weeks=5, unspoilt=1)


def test_spoilt_weeks_claim_no_more_than_is_true(claims):
    shares = figures(claims, spoilt=True).shares
    assert shares["within_bounds"].value >= 0.95
    assert shares["false_complies"].value < 0.005
    assert shares["false_violations"].value < 0.005


def test_unspoilt_weeks_are_judged_firmly(claims):
    found = figures(claims, spoilt=False)
    assert found.shares["confirmed"].value >= 0.95
    assert found.median_range_db < 1


def failures(claims, measure):
    return list(claims.loc[claims["measure"] == measure, "failed"])


@pytest.mark.parametrize(
    ("true", "low", "high", "notes", "outside"),
    [
        (60.0, 60.04, 60.04, "", False),
        (60.0, 60.06, 61, "", True),
        (60.0, np.nan, 59.9, "", True),
        (60.0, 50, np.nan, "silent,unbounded", False),
        (60.0, np.nan, np.nan, "", True),
        (-np.inf, np.nan, np.nan, "", False),
        (-np.inf, 30, 40, "", True),
    ],
)
def test_the_judge_reads_bounds_to_a_tenth_and_no_bounds_as_silence(true, low, high, notes, outside):
    doubts = sum(Doubt[code] for code in notes.split(",") if code)
    levels = pd.DataFrame([DAY | {"laeq_low": low, "laeq_high": high, "notes": notes, "doubts": doubts}])
    periods = pd.DataFrame([DAY | {"laeq": true, "physical": true}])
    assert failures(judge.bounds(levels, periods), "bounds") == [outside]


@pytest.fixture
def flyovers():
    """Against 85 dBA: one within it, eleven a little over, the first of them in rain, and one far over."""
    times = pd.date_range(NOON, periods=13, freq="10min")
    events = pd.DataFrame({"lamax": [85.0, *[86.0] * 11, 95.1], "time": times, "movement_time": times})
    events = events.assign(**DAY, source="aircraft", flight="XKS101", airline="XKS", valid=events.index != 1)
    limits = pd.DataFrame([DAY | {"lamax": 85.0}]).set_index(["point", "period"])
    return truth.judged(events, truth.Limits(limits, allowances=True))


def test_the_truth_allows_ten_flyovers_by_day(flyovers):
    assert list(flyovers.index[flyovers["violation"]]) == [11, 12]
    assert list(flyovers.index[flyovers["provable"]]) == [12]


def test_the_judge_names_each_kind_of_false_violation(flyovers):
    bark = flyovers.loc[[0]].assign(lamax=90.0, noise="bark").set_axis([13])
    events = pd.concat([flyovers, bark])
    recorded = events[["point", "time", "lamax", "noise"]].assign(
        event=events.index, true_time=events["time"]
    )
    found = events.loc[[12, 12, 0, 5, 11, 13]].rename(columns={"lamax": "value"})
    found = found.assign(
        kind="lamax", status="violation", reason_codes="", airline=[*["XKS"] * 4, "XGL", "XKS"]
    )
    claims = judge.lamax_violations(found, recorded, flyovers)
    assert failures(claims, "true_violation") == [False]
    assert list(claims.query("measure == 'lamax_violation' and failed")["why"].str.split(":").str[0]) == [
        *("counted twice", "not over the limit", "within the allowance", "wrong airline", "not an aircraft")
    ]


@pytest.mark.parametrize(
    ("events", "laeq_over", "false"), [(11, False, False), (12, False, True), (11, True, True)]
)
def test_the_judge_finds_complies_false_after_any_true_violation(flyovers, events, laeq_over, false):
    found, periods = pd.DataFrame([DAY | {"verdict": "complies"}]), pd.DataFrame([DAY | {"over": laeq_over}])
    assert failures(judge.verdicts(found, flyovers.head(events), periods), "complies") == [false]
