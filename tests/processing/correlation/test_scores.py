"""The benchmark's scores must not fall."""

from dataclasses import replace

import pytest

from benchmarks.correlation import reliability, score
from benchmarks.correlation_cases import held_out_case, real_case
from tests.support import real_data


@pytest.mark.parametrize("airport", ["bogota", "schiphol"])
@pytest.mark.parametrize(("precision", "least"), [("seconds", 0.95), ("minutes", 0.93)])
def test_flights_agree_with_the_airports_own_systems(airport, precision, least):
    found = score(real_case(real_data(airport).parent, airport, precision))
    assert found.recall >= least
    assert found.verdicts["confidence"].mean() == pytest.approx(found.verdicts["right"].mean(), abs=0.03)
    bands = reliability([found]).query("events >= 300 and confidence > 0.5")
    assert len(bands) >= 2
    assert (bands["confidence"] - bands["right"]).abs().max() < 0.05
    assert found.wrong <= 0.01
    assert found.confirmed >= 0.7


def test_other_days_score_as_well_and_show_no_false_findings():
    found = score(held_out_case(real_data("bogota").parent).to_the_minute())
    assert found.recall >= 0.95
    assert 0 < found.wrong <= 0.01
    assert found.confirmed >= 0.7
    assert found.findings == ()


def test_the_simulator_with_a_log_to_the_minute(week):
    found = score(week.without_tracks().to_the_minute().without_geometry())
    assert min(found.precision, found.recall) >= 0.96
    assert found.confirmed >= 0.95
    bands = reliability([found]).query("events >= 100")
    assert len(bands) >= 2
    assert (bands["confidence"] - bands["right"]).abs().max() < 0.05


def test_the_simulator_with_tracks(week):
    found = score(week.without_log())
    assert min(found.precision, found.recall) >= 0.99


def test_the_order_of_rows_changes_nothing(week):
    shuffled = {
        name: getattr(week, name).sample(frac=1, random_state=1) for name in ("events", "movements", "tracks")
    }
    ordered, mixed = week.correlated().events, replace(week, **shuffled).correlated().events
    assert mixed.index.equals(shuffled["events"].index)
    assert mixed["flight"].sort_index().equals(ordered["flight"])
