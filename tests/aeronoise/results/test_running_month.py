"""A month that arrives in pieces: its last dates are built alone, and the final figures are the same."""

import shutil
import time
from datetime import date

import numpy as np
import pandas as pd
import pytest

from aeronoise.api import Airport
from aeronoise.demo.simulation import simulate
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.documents.protocols import write_protocols
from aeronoise.results import tails
from aeronoise.results.derived import DerivedTables
from aeronoise.results.queries import Results
from aeronoise.web.api import results as api
from aeronoise.web.inputs.filters import LevelFilter
from aeronoise.web.state.dashboard import DashboardState
from noisecore.archive import upkeep
from noisecore.periods import Month
from noisecore.settings import load_settings
from processing.month import tables
from processing.month.declared import TABLES
from tests.support import records

MAY = Month(2024, 5)
START, NOON, END = (
    pd.Timestamp(f"2024-05-{day}", tz="Europe/Moscow") for day in ("01", "09 12:00", "10 07:00")
)
HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


@pytest.fixture(scope="module", autouse=True)
def a_busy_airport_in_small():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tails, "LARGE", {"events": 100})
        patch.setattr(tables, "LEARNING_MOVEMENTS", 60)
        yield


@pytest.fixture(scope="module")
def flown():
    return simulate(
        MAY.first, date(2024, 5, 9), flights_per_day=60, track_days=2, track_step_s=20, faults=False
    )


def opened(folder, config=None):
    if config:
        folder.mkdir(exist_ok=True)
        (folder / "aeronoise.toml").write_text(config, encoding="utf-8")
    return Results(load_settings(folder / "aeronoise.toml"), interim=True)


def add(results, kinds, start, end, import_id=None):
    with results.archive.transaction(import_id) as transaction:
        for kind, rows in kinds.items():
            if len(rows := rows[rows["time"].between(start, end, "left")]):
                transaction.add(kind, rows.reset_index(drop=True), "test")


@pytest.fixture(scope="module")
def at_noon(flown, tmp_path_factory):
    folder = tmp_path_factory.mktemp("noon")
    results = opened(folder, flown.config)
    add(results, flown.records, START, START + DAY, "first-day")
    add(results, flown.records, START + DAY, NOON)
    results.derived.process()
    return folder


@pytest.fixture
def results(at_noon, flown, tmp_path):
    """Built whole at noon, and given one more hour since."""
    results = opened(shutil.copytree(at_noon, tmp_path / "airport"))
    add(results, flown.records, NOON, NOON + HOUR)
    return results


def test_a_month_fed_in_pieces_is_close_meanwhile_and_the_same_in_the_end(results, flown, cli, tmp_path):
    random = np.random.default_rng(18)
    edges = [NOON + HOUR, *sorted(NOON + random.uniform(2, 18, 2) * HOUR), END]
    for piece in random.permutation(3):
        add(results, flown.records, edges[piece], edges[piece + 1])
        if piece:
            results.derived.process()
    results.derived.process()
    results.derived.tidy(grace_s=-1)
    assert len(results.derived.files.builds("2024-05")) == 2
    assert results.derived.interim() == {MAY: date(2024, 5, 8)}
    config = tmp_path / "airport/aeronoise.toml"
    for command in ("events", "verdicts"):
        assert "2024-05 are interim" in cli("--config", config, command, "--from", "2024-05-10").err
    earlier = results.frozen()
    assert earlier.derived.interim()
    at_once = opened(tmp_path / "at-once", flown.config)
    add(at_once, flown.records, START, END)

    interim, final = results.events(), at_once.events()
    assert interim[["point", "time"]].equals(final[["point", "time"]])
    assert (interim["flight"].fillna("") == final["flight"].fillna("")).mean() > 0.995
    assert results.movements()["flight"].equals(at_once.movements()["flight"])
    np.testing.assert_allclose(
        *(each.levels()[["laeq", "coverage"]] for each in (results, at_once)), atol=0.05
    )

    assert "Months rebuilt: 1 of" in cli("--config", config, "process", "--whole").out
    # What was frozen before goes on reading the interim tables, and must go on saying so.
    assert results.derived.interim() == {} and earlier.derived.interim()
    for name in TABLES:
        own, fresh = (each.derived.table(name) for each in (results, at_once))
        pd.testing.assert_frame_equal(
            *(each.drop(columns="received", errors="ignore") for each in (own, fresh))
        )
    results.derived.tidy(grace_s=-1)
    assert len(results.derived.files.builds("2024-05")) == 1


@pytest.mark.parametrize(
    "issue",
    [
        lambda results, _: issue_bulletin(results, MAY),
        lambda results, folder: write_protocols(results, ["P1"], MAY.first, NOON.date(), folder),
        lambda _, folder: Airport(folder / "airport/aeronoise.toml").levels(),
        lambda _, folder: Airport(folder / "airport/aeronoise.toml").sql("FROM events"),
        lambda results, _: api.levels(None, DashboardState(results.settings), LevelFilter()),
    ],
)
def test_a_document_or_a_program_reads_the_whole_month(results, tmp_path, monkeypatch, issue):
    def read(derived, *_):
        raise InterruptedError("interim" if derived.interim() else "whole")

    assert results.derived.interim()
    monkeypatch.setattr(DerivedTables, "_read", read)
    with pytest.raises(InterruptedError, match="whole"):
        issue(results, tmp_path)


@pytest.mark.parametrize(
    ("kind", "row"),
    [
        ("events", {"point": "P1", "time": NOON - 4 * DAY, "lamax": 70}),
        ("overrides", {"point": "P1", "time": NOON - 4 * DAY, "action": "exclude"}),
        ("outages", {"point": "P1", "time": NOON, "end": NOON + HOUR}),
        ("events", {"point": "P1", "time": NOON + 25 * DAY, "lamax": 70}),
    ],
)
def test_late_records_an_outage_and_the_months_end_need_the_whole_month(results, kind, row):
    assert results.derived.interim()
    results.archive.append(kind, records(kind, [row]), "test")
    assert results.derived.plan().tail(MAY) is None and results.derived.pending(MAY.first, MAY.last)


def test_so_do_new_settings_a_withdrawn_import_and_an_old_base(results, flown, tmp_path, monkeypatch):
    stricter = opened(tmp_path / "airport", f"{flown.config}\n[correlation]\nmax_delay_s = 300")
    assert results.derived.interim() and not stricter.derived.interim()
    now = time.time()
    for hours, interim in ((23, True), (25, False), (-25, False)):
        with monkeypatch.context() as patch:
            patch.setattr(time, "time", lambda hours=hours: now + 3600 * hours)
            assert bool(results.derived.interim()) is interim
    upkeep.withdraw(results.archive, "first-day", list(flown.records))
    assert not results.derived.interim()


def deaf(events, faulty):
    return events[~faulty]


def reads_high(events, faulty):
    return events.assign(lamax=events["lamax"] + 9 * faulty, sel=events["sel"] + 9 * faulty)


@pytest.mark.parametrize(("fault", "kind"), [(deaf, "silent_point"), (reads_high, "sensitivity_step")])
def test_a_fault_older_than_the_last_dates_is_not_forgotten(flown, tmp_path, fault, kind):
    events = flown.records["events"]
    kinds = {name: rows for name, rows in flown.records.items() if name not in ("tracks", "calibrations")}
    kinds["events"] = fault(events, (events["point"] == "P1") & (events["time"] > NOON - 4 * DAY))
    results = opened(tmp_path, flown.config)
    add(results, kinds, START, NOON)
    results.events(MAY.first)
    add(results, kinds, NOON, NOON + 3 * HOUR)
    assert results.derived.interim()
    found = results.month_findings(NOON.date(), NOON.date(), ["P1"])
    assert found.loc[found["kind"] == kind, "end"].max() > NOON + HOUR / 4
    assert not results.derived.interim()
