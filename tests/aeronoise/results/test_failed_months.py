"""A month that cannot be built, or a worker that dies, costs nothing else."""

import os
import signal
from functools import partial

import pytest

import processing.month.tables
from aeronoise import Airport
from aeronoise.results.batch import local_executor
from noisecore.errors import AeronoiseError
from tests.support import flyover, make_results

# 1 June 2024 is a Saturday, so its week begins in May.
DATES = ["2024-04-10", "2024-05-31", "2024-06-01"]


@pytest.fixture
def bad_may(tmp_path, monkeypatch):
    """Gives the months that were tried."""
    make_results(tmp_path, events=[flyover(f"{day} 12:00", 99, sel=107) for day in DATES])
    build, tried = processing.month.tables.process_month, []

    def failing(month, *arguments, **options):
        tried.append(str(month))
        if str(month) == "2024-05":
            raise IndexError("out of bounds")
        return build(month, *arguments, **options)

    monkeypatch.setattr(processing.month.tables, "process_month", failing)
    return tried


def test_the_other_months_are_processed_and_listed(bad_may, cli):
    done = cli("process")
    assert done.code == 1 and bad_may == ["2024-04", "2024-05", "2024-06"]
    assert "2024-05 failed: an unforeseen fault: IndexError: out of bounds" in done.err

    for listing in ("events", "exceedances", "levels"):
        listed = cli(listing, "--format", "csv")
        assert listed.code == 1 and "2024-05 could not be processed" in listed.err
        assert [day in listed.out and ",99.0," in listed.out for day in DATES[::2]] == [True, True]
        assert cli(listing, "--from", "2024-06-01").code == 0
    assert cli("findings", "--from", "2024-06-01").code == 0

    assert len(Airport().exceedances("2024-06-01", "2024-06-30").query("kind == 'lamax'")) == 1
    with pytest.raises(AeronoiseError, match="2024-05 could not be processed"):
        Airport().exceedances("2024-05-01", "2024-06-30")


def test_the_next_bulletin_is_issued_and_the_failed_months_own_is_not(bad_may, cli):
    issued = cli("bulletin", "2024-06", "--format", "xlsx", "--lang", "en")
    assert issued.code == 0 and "Nothing is compared with 2024-05" in issued.err
    refused = cli("bulletin", "2024-05", "--format", "xlsx", "--lang", "en")
    assert refused.code == 1 and "2024-05 could not be processed" in refused.err


def test_a_killed_worker_costs_only_its_own_task():
    with local_executor(4, 2) as executor:
        killed = executor.submit(partial(signal.raise_signal, signal.SIGKILL))
        others = [executor.submit(os.getpid) for _ in range(3)]
        assert all(other.result() != os.getpid() for other in others)
        with pytest.raises(AeronoiseError, match="killed twice"):
            killed.result()
