"""What the station does besides taking messages."""

import hashlib
import logging
import threading
from collections.abc import Callable

import orjson

from aeronoise.station import work
from aeronoise.station.child import Work, run_in_child
from aeronoise.station.schedule import Job
from noisecore.archive import Archive
from noisecore.settings import Settings

log = logging.getLogger(__name__)

COMPACT_S = 120
ALERTS_S = 60
RESTART_S = 10
LIMIT_S = 6 * 3600


def station_jobs(settings: Settings, archive: Archive, jobs: bool, web: bool) -> list[Job]:
    chosen = []
    if jobs and settings.schedule.enabled:
        every_s = settings.schedule.process_minutes * 60
        chosen += [
            Job("process", every_s, _when_records_change(work.process, settings, archive), min(every_s, 5)),
            Job("compact", COMPACT_S, _in_child(work.compact, settings), 30),
            # Points get a moment to come back before they are called silent.
            Job("alerts", ALERTS_S, _in_child(work.alerts, settings), 15),
        ]
    if jobs and settings.imports.inbox:
        chosen.append(_service("inbox", work.inbox, settings))
    if jobs and settings.imports.receiver:
        chosen.append(_service("receiver", work.receiver, settings))
    return chosen


Run = Callable[[str | None, threading.Event], str | None]


def _in_child(task: Work, settings: Settings) -> Run:
    return lambda _, stop: run_in_child(task, settings, stop, LIMIT_S)


def _service(name: str, task: Work, settings: Settings) -> Job:
    return Job(name, RESTART_S, lambda _, stop: run_in_child(task, settings, stop, grace_s=4), service=True)


def _when_records_change(task: Work, settings: Settings, archive: Archive) -> Run:
    """Also once after each start, since the configuration or the program may be new."""
    done_for: str | None = None

    def run(_: str | None, stop: threading.Event) -> None:
        nonlocal done_for
        snapshot = archive.snapshot()
        digests = {table: snapshot.day_digests(table) for table in snapshot.tables}
        records = hashlib.sha256(orjson.dumps(digests, option=orjson.OPT_SORT_KEYS)).hexdigest()
        if digests and records != done_for:
            run_in_child(task, settings, stop, LIMIT_S)
            done_for = records

    return run
