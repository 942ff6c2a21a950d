"""Running jobs. Each has a thread of its own and works out what is due from stored state."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Self

from aeronoise.office import audit
from aeronoise.station.state import JobState
from ingest.delivery.clock import uptime_s
from noisecore.errors import AeronoiseError

log = logging.getLogger(__name__)

# A service that has run this long since its last failure has recovered.
STEADY_S = 30.0
_LOOK_S = 0.5
# Longer than any child may take, so the job hangs in the station's own process.
HUNG_S = 7 * 3600

Run = Callable[[datetime, threading.Event], None]
Now = Callable[[], datetime]


def wall_clock() -> datetime:
    return datetime.now(UTC)


class Timer:
    """Runs out by the uptime, which counts a machine's sleep, or by the wall clock, whichever comes first.

    So a clock set back delays nothing, and one set ahead ends the wait once.
    """

    def __init__(self, seconds: float, now: Now = wall_clock) -> None:
        self._seconds, self._now = seconds, now
        self._uptime_s, self._wall = uptime_s(), now()

    @property
    def left_s(self) -> float:
        elapsed = max(uptime_s() - self._uptime_s, (self._now() - self._wall).total_seconds())
        return max(self._seconds - elapsed, 0)


@dataclass(frozen=True, eq=False)
class Job:
    """`run` is given the time when the job was first scheduled, and an event that is set at a stop.

    A `service` runs until that event, and is started again within `every_s` of a failure.
    """

    name: str
    every_s: float
    run: Run
    first_after_s: float = 0
    service: bool = False
    # A restart does not bring its next run forward, unless the last one failed.
    keeps_pace: bool = False


class Scheduler:
    """Between entry and exit it runs the jobs itself. Without entry, `run_due` runs them step by step."""

    def __init__(self, jobs: Sequence[Job], stored: dict[str, JobState], now: Now = wall_clock) -> None:
        self._jobs, self._now = jobs, now
        self._states = {job.name: stored.get(job.name, JobState(since=now())) for job in jobs}
        self._timers = {job.name: Timer(self._first_wait_s(job), now) for job in jobs}
        self._running_since: dict[Job, float] = {}
        self._stop = threading.Event()
        self._threads = [
            threading.Thread(target=self._keep_running, args=[job], name=job.name, daemon=True)
            for job in jobs
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def run_due(self) -> list[str]:
        """Run each job that is due, services aside, once and in this thread. Returns their names."""
        due = [job for job in self._jobs if not job.service and not self._timers[job.name].left_s]
        for job in due:
            self._run(job)
        return [job.name for job in due]

    @property
    def states(self) -> dict[str, JobState]:
        states = dict(self._states)
        for job, since in dict(self._running_since).items():
            if job.service and time.monotonic() - since > STEADY_S:
                states[job.name] = replace(states[job.name], failing_since=None, error=None)
        return states

    @property
    def hung(self) -> bool:
        running = dict(self._running_since).items()
        return any(not job.service and time.monotonic() - since > HUNG_S for job, since in running)

    def _first_wait_s(self, job: Job) -> float:
        state = self._states[job.name]
        if job.keeps_pace and state.last_success and not state.error:
            ago_s = (self._now() - state.last_success).total_seconds()
            # A success that lies in the future says nothing of when the job last ran.
            if ago_s >= 0:
                return max(job.first_after_s, job.every_s - ago_s)
        return job.first_after_s

    def _keep_running(self, job: Job) -> None:
        while not self._stop.wait(min(self._timers[job.name].left_s, _LOOK_S)):
            if not self._timers[job.name].left_s:
                self._run(job)

    def _run(self, job: Job) -> None:
        began = self._now()
        self._timers[job.name] = Timer(job.every_s, self._now)
        since = self._states[job.name].since or began
        self._running_since[job] = time.monotonic()
        try:
            with audit.acting("", audit.Via.STATION):
                job.run(min(since, began), self._stop)
        except Exception as error:
            # Cut short by a stop, it has not failed: it is still due at the next start.
            if not self._stop.is_set():
                self._note_failure(job, began, error)
        else:
            self._states[job.name] = JobState(began, self._now(), since=since)
        del self._running_since[job]

    def _note_failure(self, job: Job, began: datetime, error: Exception) -> None:
        before, now = self.states[job.name], self._now()
        foreseen = isinstance(error, AeronoiseError | OSError)
        text = str(error) if foreseen else repr(error)
        if text != before.error:
            log.error("the %s job failed: %s", job.name, text, exc_info=not foreseen)
        since = min(before.failing_since or now, now)
        self._states[job.name] = replace(before, last_run=began, failing_since=since, error=text)
