"""Running jobs. Each has a thread of its own and works out what is due from stored state."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Self

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from aeronoise.station.state import JobState
from noisecore.errors import AeronoiseError

log = logging.getLogger(__name__)

# A service that has run this long since its last failure has recovered.
STEADY_S = 30.0

Run = Callable[[datetime, threading.Event], None]


@dataclass(frozen=True)
class Job:
    """`run` is given the time when the job was first scheduled, and an event that is set at a stop.

    A `service` runs until that event, and is started again `every_s` after a failure.
    """

    name: str
    every_s: float
    run: Run
    first_after_s: float = 0
    service: bool = False
    # A restart does not bring its next run forward, unless the last one failed.
    keeps_pace: bool = False


class Scheduler:
    def __init__(self, jobs: Sequence[Job], stored: dict[str, JobState]) -> None:
        self._jobs = jobs
        self._states = {job.name: stored.get(job.name, JobState(since=datetime.now(UTC))) for job in jobs}
        self._services_since: dict[str, float] = {}
        self._stop = threading.Event()
        # Intervals in UTC know no clock changes. A run that is late still happens, and only once.
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(max(len(jobs), 1))},
            job_defaults={"coalesce": True, "misfire_grace_time": None, "max_instances": 1},
            logger=_quiet_logger(),
        )

    def __enter__(self) -> Self:
        for job in self._jobs:
            first = datetime.now(UTC) + timedelta(seconds=job.first_after_s)
            state = self._states[job.name]
            if job.keeps_pace and state.last_success and not state.error:
                period = timedelta(seconds=job.every_s)
                first = min(max(first, state.last_success + period), first + period)
            self._scheduler.add_job(self._run, "interval", [job], seconds=job.every_s, next_run_time=first)
        self._scheduler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._scheduler.shutdown()

    @property
    def states(self) -> dict[str, JobState]:
        states = dict(self._states)
        for name, since in dict(self._services_since).items():
            if time.monotonic() - since > STEADY_S:
                states[name] = replace(states[name], failing_since=None, error=None)
        return states

    def _run(self, job: Job) -> None:
        began = datetime.now(UTC)
        since = self._states[job.name].since or began
        if job.service:
            self._services_since[job.name] = time.monotonic()
        try:
            job.run(since, self._stop)
        except Exception as error:
            # Cut short by a stop, it has not failed: it is still due at the next start.
            if not self._stop.is_set():
                self._note_failure(job, began, error)
        else:
            self._states[job.name] = JobState(began, datetime.now(UTC), since=since)
        self._services_since.pop(job.name, None)

    def _note_failure(self, job: Job, began: datetime, error: Exception) -> None:
        before = self.states[job.name]
        foreseen = isinstance(error, AeronoiseError | OSError)
        text = str(error) if foreseen else repr(error)
        if text != before.error:
            log.error("the %s job failed: %s", job.name, text, exc_info=not foreseen)
        since = before.failing_since or datetime.now(UTC)
        self._states[job.name] = replace(before, last_run=began, failing_since=since, error=text)


def _quiet_logger() -> logging.Logger:
    """APScheduler warns whenever a job is still running at its next turn, as a service always is."""
    logger = logging.getLogger("apscheduler.station")
    logger.setLevel(logging.ERROR)
    return logger
