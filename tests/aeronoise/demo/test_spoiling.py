import tomllib
from datetime import date

import pandas as pd
import pytest

from aeronoise.demo.simulation import simulate
from aeronoise.demo.simulation.spoiling import SPOILINGS, spoil
from noisecore.errors import UsageError
from noisecore.records import KINDS
from noisecore.records.tables import refusals


@pytest.fixture(scope="module")
def simulation():
    return simulate(date(2024, 5, 6), date(2024, 5, 8), flights_per_day=60, faults=False, track_days=3)


def tables(spoilt, kind):
    return [rows for name, rows in spoilt.imports if name == kind]


def same(one, other):
    return (
        one.config == other.config
        and [kind for kind, _ in one.imports] == [kind for kind, _ in other.imports]
        and all(a.equals(b) for (_, a), (_, b) in zip(one.imports, other.imports, strict=True))
    )


def test_no_spoiling_leaves_the_records_as_they_were(simulation):
    imports = spoil(simulation, 1, (), tracks=True).imports
    assert len(imports) == 6 and all(rows.equals(simulation.records[kind]) for kind, rows in imports)


@pytest.mark.parametrize("name", SPOILINGS)
def test_each_spoiling_alone_changes_something(simulation, name):
    assert not same(spoil(simulation, 1, [name]), spoil(simulation, 1, ()))


@pytest.mark.parametrize("seed", range(3))
def test_all_spoilings_at_once_give_records_that_an_import_accepts(simulation, seed):
    before = {kind: rows.copy() for kind, rows in simulation.records.items()}
    spoilt = spoil(simulation, seed, SPOILINGS)
    assert all(refusals(KINDS[kind], rows).empty for kind, rows in spoilt.imports)
    assert sum("certificate_until" in point for point in tomllib.loads(spoilt.config)["points"]) == 1
    assert len(spoilt.events) == sum(map(len, tables(spoilt, "events")))
    assert all(rows.equals(simulation.records[kind]) for kind, rows in before.items())


def test_a_seed_repeats_its_mix_and_another_differs(simulation):
    one, again, other = (spoil(simulation, seed) for seed in (1, 1, 2))
    assert same(one, again) and one.spoilings.keys() != other.spoilings.keys()


def test_an_unknown_spoiling_is_refused(simulation):
    with pytest.raises(UsageError, match="no spoiling gremlins"):
        spoil(simulation, 1, ["gremlins"])


def test_an_event_keeps_its_truth_when_its_clock_is_off(simulation):
    events = spoil(simulation, 1, ["one_clock_hours_off"]).events
    assert list(events["true_time"]) == list(simulation.truth.loc[events["event"], "time"])
    moved = events[events["time"] != events["true_time"]]
    [hours] = ((moved["time"] - moved["true_time"]) / pd.Timedelta(hours=1)).unique()
    assert abs(hours) in (1, 3) and moved["point"].nunique() == 1


def test_a_bark_stands_where_a_flyover_was(simulation):
    events = spoil(simulation, 1, ["bark_for_flyover"]).events
    barks = events[~events["event"].isin(simulation.truth.index)]
    lost = simulation.truth.drop(events["event"], errors="ignore")
    assert set(lost["source"]) == {"aircraft"} and list(barks["time"]) == list(lost["time"])


def test_an_outage_in_a_lull_loses_no_aircraft(simulation):
    spoilt = spoil(simulation, 1, ["declared_outage_in_lull"])
    [outage] = tables(spoilt, "outages")[0].itertuples()
    aircraft = simulation.truth.query("source != 'other'")
    assert outage.end - outage.time > pd.Timedelta(hours=1)
    assert not aircraft["time"].between(outage.time, outage.end).any()


@pytest.mark.parametrize(("name", "sign"), [("reads_high", 1), ("reads_low", -1)])
def test_a_meter_misreads_events_as_it_misreads_the_calibrator(simulation, name, sign):
    spoilt = spoil(simulation, 2, [name])
    error = (
        spoilt.events["lamax"] - simulation.records["events"].loc[spoilt.events["event"], "lamax"].to_numpy()
    )
    [gain] = error[error != 0].round(1).unique()
    [checks] = tables(spoilt, "calibrations")
    drift = checks["measured"] - checks["reference"]
    assert sign * gain >= 1 and (sign * drift).max() == pytest.approx(sign * gain, abs=0.15)


def test_the_corrected_log_comes_later_and_is_the_true_one(simulation):
    first, corrected = tables(spoil(simulation, 1, ["corrected_log"]), "movements")
    assert corrected.equals(simulation.records["movements"])
    assert len(first.merge(corrected)) < len(first) < len(corrected)
