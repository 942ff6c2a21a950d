import threading
from datetime import UTC, date, datetime

import orjson
import pytest

from aeronoise.results.queries import Results
from aeronoise.station import work
from aeronoise.station.bulletins import due_months
from aeronoise.station.child import ChildError, run_in_child
from aeronoise.station.jobs import station_jobs
from aeronoise.station.schedule import Job, Scheduler
from aeronoise.station.service import Station
from aeronoise.station.state import JobState, read_state
from noisecore.archive import Archive
from noisecore.errors import ArchiveError
from noisecore.periods import Month
from tests.support import make_settings, records, wait_until


def with_events(folder, days, extra=""):
    settings = make_settings(f"[mqtt]\nport = 0\n{extra}", folder=folder)
    rows = [{"point": "P", "time": f"{day} 12:00", "lamax": 80, "sel": 90} for day in days]
    archive = Archive(settings.storage)
    archive.append("events", records("events", rows), "test")
    return settings, archive


def test_a_failing_or_stuck_job_stops_no_other():
    runs, mended = [], threading.Event()

    def flaky(*_):
        if not mended.is_set():
            raise ArchiveError("no room")

    long_ago = datetime(2020, 1, 1, tzinfo=UTC)
    jobs = [
        Job("stuck", 0.02, lambda _, stop: stop.wait()),
        Job("flaky", 0.02, flaky),
        Job("sound", 0.02, lambda since, _: runs.append(since)),
    ]
    with Scheduler(jobs, {"sound": JobState(since=long_ago)}) as scheduler:
        first = wait_until(lambda: (state := scheduler.states["flaky"]).error and state, "it has failed")
        wait_until(
            lambda: scheduler.states["flaky"].last_run > first.last_run and runs, "both have run again"
        )
        assert (scheduler.states["flaky"].failing_since, first.error) == (first.failing_since, "no room")
        mended.set()
        wait_until(lambda: scheduler.states["flaky"].last_success, "it has recovered")
    assert scheduler.states["flaky"].failing_since is None
    assert set(runs) == {long_ago}


def test_a_childs_error_comes_back_and_a_hung_one_is_ended(tmp_path):
    settings, _ = with_events(tmp_path, ["2026-03-01"], '[imports]\ninbox = "inbox"')
    with pytest.raises(ChildError, match=r"stopped after 0\.2 s"):
        run_in_child(work.inbox, settings, threading.Event(), limit_s=0.2)
    (file,) = tmp_path.glob("data/raw/events/*/*.parquet")
    file.write_bytes(b"damaged")
    with pytest.raises(ChildError, match=f"{file.name} is damaged"):
        run_in_child(work.process, settings, threading.Event())


@pytest.mark.parametrize(
    ("day", "since", "now", "expected"),
    [
        (2, "2026-03-10", "2026-03-10T12:00", ["2026-02"]),
        (2, "2026-03-10", "2026-04-01T23:59", ["2026-02"]),
        (2, "2026-03-10", "2026-04-02T00:00", ["2026-02", "2026-03"]),
        # Down from March to July; April has no measurements.
        (2, "2026-03-10", "2026-07-20T12:00", ["2026-02", "2026-03", "2026-05"]),
        # The night of 31 March ends at 07:00.
        (1, "2026-03-10", "2026-04-01T06:00", ["2026-02"]),
        (1, "2026-03-10", "2026-04-01T08:00", ["2026-02", "2026-03"]),
    ],
)
def test_which_bulletins_are_due(tmp_path, day, since, now, expected):
    days = ["2026-01-15", "2026-02-15", "2026-03-15", "2026-05-15"]
    settings, archive = with_events(tmp_path, [], f"[schedule]\nbulletin_day = {day}")
    for each in days:
        archive.append("events", records("events", [{"point": "P", "time": each, "lamax": 80}]), "test")
    times = datetime.fromisoformat(f"{since}T12:00+03:00"), datetime.fromisoformat(f"{now}+03:00")
    assert [str(month) for month in due_months(settings, archive, *times)] == expected


def test_a_station_catches_up_after_downtime(tmp_path, monkeypatch):
    from aeronoise.office.documents.bulletin_store import BulletinStore
    from aeronoise.station import service

    missed = Month.of(date.today()).shifted(-3)
    extra = '[documents]\nlanguages = ["en"]\n[imports]\ninbox = "inbox"\nsettle_s = 0'
    settings, archive = with_events(tmp_path, [f"{missed}-15"], extra)
    (tmp_path / "inbox").mkdir()
    since = datetime(missed.year, missed.month, 10, tzinfo=UTC)
    settings.storage.state_folder.mkdir()
    (settings.storage.state_folder / "station.json").write_bytes(
        orjson.dumps({"jobs": {"bulletin": {"since": since}}})
    )
    monkeypatch.setattr(
        service,
        "station_jobs",
        lambda *given: [Job(job.name, job.every_s, job.run, 0, job.service) for job in station_jobs(*given)],
    )

    def all_have_run():
        jobs = read_state(settings).jobs
        return all(jobs[name].last_run for name in ("process", "compact", "alerts", "bulletin"))

    with Station(settings):
        wait_until(all_have_run, "every job has run", 280)
        assert Results(settings).derived.pending() == []
        (tmp_path / "inbox" / "weather.csv").write_text(f"time,wind_ms\n{missed}-15 12:00,3\n")
        wait_until(lambda: archive.snapshot().files("weather"), "the inbox is read")
    assert {name: job.error for name, job in read_state(settings).jobs.items() if job.error} == {}
    assert [revision.month for revision in BulletinStore(archive).revisions()] == [missed]
    assert due_months(settings, archive, since, datetime.now(UTC)) == []


def test_processing_rests_between_runs_but_not_before_the_first(tmp_path, monkeypatch):
    runs, stop = [], threading.Event()
    monkeypatch.setattr("aeronoise.station.jobs.run_in_child", lambda *_: runs.append(1))
    settings = make_settings(folder=tmp_path)
    archive = Archive(settings.storage)
    (job,) = (job for job in station_jobs(settings, archive, True, None) if job.name == "process")
    for minute in range(3):
        job.run(datetime.now(UTC), stop)
        assert len(runs) == min(minute, 1)
        event = {"point": "P", "time": f"2026-03-01 12:0{minute}", "lamax": 80}
        archive.append("events", records("events", [event]), "test")


def test_a_second_station_of_an_archive_runs_no_schedule(tmp_path):
    settings, archive = with_events(tmp_path, [], "[schedule]\nenabled = false")
    assert station_jobs(settings, archive, True, None) == []
