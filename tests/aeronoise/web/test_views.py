"""Pages keep their view of the archive while the next one's months are built."""

import threading
from datetime import date
from types import SimpleNamespace

import pandas as pd
import pytest

from aeronoise.web.state import caches
from aeronoise.web.state.views import Views
from noisecore.periods import Month
from tests.support import stop_clock, wait_until

START = pd.Timestamp("2024-06-10 12:00Z")


class Bench:
    def __init__(self, monkeypatch):
        self.monkeypatch, self.may_finish, self.fault = monkeypatch, threading.Event(), None
        self.views = Views(self.make, 60)

    def make(self):
        derived = SimpleNamespace(months=lambda *_: [Month(2024, 6)])
        results = SimpleNamespace(derived=derived, month_findings=self.build)
        return SimpleNamespace(results=results, as_of=pd.Timestamp.now("UTC"), last_date=date(2024, 6, 10))

    def build(self, first, last):
        self.may_finish.wait(60)
        if self.fault:
            raise self.fault

    def shown_at(self, seconds, key="same"):
        """The second of the view that a page gets."""
        stop_clock(self.monkeypatch, START + pd.Timedelta(seconds=seconds))
        clock = SimpleNamespace(monotonic=lambda: seconds, thread_time=lambda: 0)
        self.monkeypatch.setattr(caches, "time", clock)
        return (self.views.ready(key).as_of - START).total_seconds()


@pytest.fixture
def bench(monkeypatch):
    bench = Bench(monkeypatch)
    assert bench.shown_at(0) == 0
    yield bench
    bench.may_finish.set()


@pytest.mark.parametrize("fault", [None, OSError("the disk is full")])
def test_a_view_serves_until_the_next_is_built_or_fails(bench, fault):
    bench.fault = fault
    assert [bench.shown_at(seconds) for seconds in (30, 70, 80)] == [0, 0, 0]
    bench.may_finish.set()
    wait_until(lambda: bench.shown_at(90) == 70, "the next view is shown")


def test_none_serves_beyond_four_times_its_age(bench):
    assert [bench.shown_at(seconds) for seconds in (70, 239, 240)] == [0, 0, 239]


def test_a_change_by_hand_shows_at_once_and_stays(bench):
    assert bench.shown_at(70) == 0
    assert bench.shown_at(75, "decided") == 75
    bench.may_finish.set()
    wait_until(lambda: not bench.views._preparing.locked(), "the overtaken view is built")
    assert bench.shown_at(80, "decided") == 75
