"""A station whose wall clock is set, while the monotonic clock goes on."""

import time
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from aeronoise.station import clock
from aeronoise.station.bulletins import due_months
from aeronoise.station.clock import ClockWatch, sure_time
from aeronoise.station.schedule import Job, Scheduler
from aeronoise.station.state import JobState, StationState, sole_station, write_state
from ingest.delivery.contacts import Contact, Contacts
from ingest.delivery.live import LiveLevels, read_live
from noisecore.archive import Archive, upkeep
from tests.support import make_settings, records, wait_until

MARCH = datetime(2026, 3, 20, 12, tzinfo=UTC)
DAY_S = 86400


class Machine:
    def __init__(self):
        self.wall, self.uptime = MARCH.timestamp(), 1000.0

    def now(self):
        return datetime.fromtimestamp(self.wall, UTC)

    def run(self, seconds):
        self.wall += seconds
        self.uptime += seconds


@pytest.fixture
def machine(monkeypatch):
    machine = Machine()
    monkeypatch.setattr(time, "time", lambda: machine.wall)
    for module in ("aeronoise.station.clock", "ingest.delivery.clock"):
        monkeypatch.setattr(f"{module}.uptime_s", lambda: machine.uptime)
    return machine


def add_event(archive, when):
    archive.append("events", records("events", [{"point": "P", "time": when, "lamax": 80}]), "test")


@contextmanager
def watched(folder):
    settings = make_settings(folder=folder)
    with sole_station(settings):
        write_state(settings, StationState(clock=ClockWatch(StationState(), Contacts({})).doubt))
        yield settings, Archive(settings.storage)


def test_jobs_go_on_after_the_clock_is_set_back(machine):
    runs = []
    with Scheduler([Job("alerts", 0.02, lambda *_: runs.append(machine.now()))], {}, machine.now):
        wait_until(lambda: runs, "it has run")
        machine.wall -= 3600
        wait_until(lambda: runs.count(machine.now()) >= 5, "it runs on", 30)


def test_a_job_is_due_after_a_sleep_that_follows_the_clocks_being_set_back(machine, monkeypatch):
    monkeypatch.setattr("aeronoise.station.schedule.uptime_s", lambda: machine.uptime)
    scheduler = Scheduler([Job("daily", DAY_S, lambda *_: None, DAY_S)], {}, machine.now)
    machine.wall -= 400 * DAY_S
    machine.run(DAY_S)
    assert scheduler.run_due() == ["daily"]


def test_a_fast_clock_drives_the_jobs_and_a_jump_runs_each_once(machine):
    jobs = [Job("hourly", 3600, lambda *_: None), Job("daily", DAY_S, lambda *_: None, 600)]
    scheduler, runs = Scheduler(jobs, {}, machine.now), []
    for _ in range(72):
        runs += scheduler.run_due()
        machine.wall += 3600
    assert (runs.count("hourly"), runs.count("daily")) == (72, 3)
    machine.wall += 400 * DAY_S
    assert (scheduler.run_due(), scheduler.run_due()) == (["hourly", "daily"], [])


@pytest.mark.parametrize(("days_ago", "due"), [(0.5, False), (2, True), (-300, True)])
def test_a_stored_run_in_the_future_blocks_nothing(machine, days_ago, due):
    then, given = MARCH - timedelta(days=days_ago), []
    job = Job("verify", DAY_S, lambda since, _: given.append(since), keeps_pace=True)
    Scheduler([job], {"verify": JobState(then, then, since=then)}, machine.now).run_due()
    assert given == [min(then, MARCH)] * due


def test_a_jump_ahead_closes_no_month_until_records_bear_it_out(tmp_path, machine):
    with watched(tmp_path) as (settings, archive):
        add_event(archive, "2026-03-15 12:00")
        assert sure_time(settings, archive, machine.now()) == MARCH
        machine.wall += 60 * DAY_S
        assert sure_time(settings, archive, machine.now()) == MARCH
        assert due_months(settings, archive, MARCH, machine.now()) == []
        # The running station's clock, which stamps this record, is no witness.
        archive.append("weather", records("weather", [{"time": "2026-04-05 12:00", "wind_ms": 1}]), "test")
        assert due_months(settings, archive, MARCH, machine.now()) == []
        add_event(archive, "2026-04-03 12:00")
        assert [str(month) for month in due_months(settings, archive, MARCH, machine.now())] == ["2026-03"]


@pytest.mark.parametrize(
    ("point_behind_s", "hours", "doubted"),
    [(0, 1, False), (None, 23, True), (None, 25, False), (DAY_S, 90, True)],
)
def test_points_or_time_settle_a_jump(machine, point_behind_s, hours, doubted):
    contacts = Contacts({"P": Contact()})
    watch = ClockWatch(StationState(), contacts)
    machine.wall += DAY_S
    for _ in range(6 * hours):
        watch.look()
        machine.run(600)
        if point_behind_s is not None:
            contacts.clock("P", machine.wall - point_behind_s, machine.wall)
    assert watch.doubt.ahead_s == DAY_S * doubted
    saved = StationState(updated=machine.now(), clock=watch.doubt)
    assert ClockWatch(saved, contacts).doubt.ahead_s == DAY_S * doubted
    machine.wall -= DAY_S
    watch.look()
    assert watch.doubt.ahead_s == ClockWatch(saved, contacts).doubt.ahead_s == 0


def test_after_a_long_stop_the_points_get_a_moment_to_deny_the_date(machine):
    before = StationState(updated=MARCH - timedelta(days=40), points={"P": Contact()})
    assert ClockWatch(replace(before, points={}), Contacts({})).doubt.ahead_s == 0
    watch = ClockWatch(before, Contacts(before.points))
    assert watch.doubt.ahead_s == 40 * DAY_S
    machine.run(clock.START_PATIENCE_S)
    watch.look()
    assert watch.doubt.ahead_s == 0


def test_what_was_stamped_ahead_hides_nothing_afterwards(tmp_path, machine):
    settings = make_settings(folder=tmp_path)
    archive, contacts, live = (
        Archive(settings.storage),
        Contacts({}),
        LiveLevels(settings.storage.state_folder),
    )
    machine.wall += 365 * DAY_S
    for minute in range(8):
        add_event(archive, f"2026-03-01 12:0{minute}")
    assert upkeep.compact(archive) == 8
    contacts.heard("A", machine.wall)
    live.note("A", {"level": 50}, machine.wall)
    machine.wall = MARCH.timestamp()
    contacts.not_after(MARCH)
    live.note("B", {"level": 60}, machine.wall)
    live.save()
    assert (contacts.points["A"].last_contact, list(read_live(settings))) == (MARCH, ["B"])
    upkeep.compact(archive)
    machine.run(upkeep.GRACE_S)
    upkeep.compact(archive)
    assert len(archive.store.list("raw")) == 1
