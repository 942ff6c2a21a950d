import shutil

import pandas as pd
import pytest

from noisecore.archive.upkeep import compact
from noisecore.errors import DamagedFileError
from tests.support import flyover, make_results, records

EVENTS = [flyover(f"2024-{month:02}-10 12:00", sel=90) for month in (1, 2, 3)]


def rebuilt(results):
    return [str(month) for month in results.derived.process()]


@pytest.fixture
def results(tmp_path):
    results = make_results(tmp_path, events=EVENTS)
    assert rebuilt(results) == ["2024-01", "2024-02", "2024-03"]
    return results


def add(results, kind, *rows):
    results.archive.append(kind, records(kind, rows), "test")


def test_late_data_rebuilds_its_month_alone(results):
    add(results, "events", *EVENTS)
    assert rebuilt(results) == []
    add(results, "events", flyover("2024-02-05 12:00"))
    assert rebuilt(results) == ["2024-02"]
    add(results, "outages", {"point": "A", "time": "2024-01-10", "end": "2024-01-11"})
    assert rebuilt(results) == ["2024-01"]


def test_a_listing_is_never_stale_and_a_frozen_site_never_moves(results):
    frozen = results.frozen()
    add(results, "events", flyover("2024-02-05 12:00"))
    assert (len(results.events()), len(frozen.events())) == (4, 3)


@pytest.mark.parametrize(
    ("config", "months"),
    [
        ('[[limits]]\nname = "X"\nday_laeq = 40', []),
        ('[[points]]\nid = "A"\npositions = [{ since = 2024-03-05, lat = 55, lon = 37 }]', ["2024-03"]),
        ('[periods]\nday = "06:00-22:00"', ["2024-01", "2024-02", "2024-03"]),
    ],
)
def test_a_changed_configuration_rebuilds_what_it_touches(results, tmp_path, config, months):
    assert rebuilt(make_results(tmp_path, config)) == months


def test_compaction_rebuilds_nothing(results):
    for minute in range(10):
        add(results, "events", flyover(f"2024-03-11 12:0{minute}"))
    results.derived.process()
    assert compact(results.archive) > 0
    assert rebuilt(results) == []


def test_derived_tables_are_rebuilt_when_deleted_or_damaged(results, tmp_path):
    events, levels = results.events(), results.levels()
    shutil.rmtree(tmp_path / "data/derived")
    pd.testing.assert_frame_equal(results.events(), events)
    for path in (tmp_path / "data/derived").rglob("*.parquet"):
        path.write_bytes(b"rubbish")
    pd.testing.assert_frame_equal(results.levels(), levels)


def test_superseded_tables_are_tidied_away(results, tmp_path):
    def count():
        return len(list((tmp_path / "data/derived").rglob("*.*")))

    before = count()
    add(results, "events", flyover("2024-02-05 12:00"))
    results.derived.process()
    assert count() > before
    results.derived.tidy(grace_s=-1)
    assert (count(), rebuilt(results)) == (before, [])


def test_a_damaged_month_fails_loudly_and_stops_no_other(tmp_path, cli):
    results = make_results(tmp_path, events=EVENTS)
    next((tmp_path / "data/raw/events/month=2024-03").iterdir()).write_bytes(b"rubbish")
    result = cli("process")
    assert result.code == 1 and "2024-03 failed" in result.err and "damaged" in result.err
    assert [str(task.month) for task in results.derived.pending()] == ["2024-03"]
    with pytest.raises(DamagedFileError):
        results.levels()
