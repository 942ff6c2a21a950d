"""The station as one object."""

import logging
import threading
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime
from typing import Self

from aeronoise.office.audit.configuration import record_configuration
from aeronoise.station.child import Work
from aeronoise.station.clock import ClockWatch
from aeronoise.station.jobs import Dashboard, check_dashboard, station_jobs
from aeronoise.station.schedule import Scheduler
from aeronoise.station.state import REFRESH_S, StationState, read_state, sole_station, write_state
from ingest.delivery.broker import claim_port
from ingest.delivery.contacts import Contacts
from ingest.delivery.intake import Intake
from ingest.delivery.systemd import Watchdog
from ingest.delivery.trouble import Trouble
from noisecore.archive import Archive
from noisecore.errors import ArchiveError
from noisecore.settings import Settings

log = logging.getLogger(__name__)


class Station:
    """Takes messages from entry to exit. On exit, all that it has acknowledged is in the archive.

    After entry, `settings` has the port that the embedded broker really listens on.
    """

    def __init__(
        self,
        settings: Settings,
        jobs: bool = True,
        dashboard: Dashboard | None = None,
        public: Work | None = None,
    ) -> None:
        self.settings = settings
        self._with_jobs, self._dashboard, self._public = jobs, dashboard, public
        self._closing = threading.Event()
        self._trouble = Trouble(log, "the station's state is being saved again")

    def __enter__(self) -> Self:
        # An archive of a newer format is refused here, before anything is written into it.
        archive = Archive(self.settings.storage)
        with ExitStack() as stack:
            stack.enter_context(sole_station(self.settings))
            archive.create()
            self._saved = before = read_state(self.settings)
            self._started = datetime.now(UTC)
            self._contacts = Contacts(before.points)
            self._clock = ClockWatch(before, self._contacts)
            if self._dashboard:
                check_dashboard(self._dashboard, self.settings)
            if self._public:
                claim_port(self.settings.public.host, self.settings.public.port or 0, "public.port").close()
            record_configuration(self.settings, archive)
            last_word = stack.enter_context(ExitStack())
            self._intake = stack.enter_context(Intake(self.settings, archive, self._contacts))
            self.settings = self._intake.settings
            jobs = station_jobs(self.settings, archive, self._with_jobs, self._dashboard, self._public)
            self._scheduler = stack.enter_context(Scheduler(jobs, before.jobs))
            self._save_state()
            last_word.callback(self._save_state)
            reporter = threading.Thread(target=self._report, name="state", daemon=True)
            reporter.start()
            stack.callback(reporter.join)
            stack.callback(self._closing.set)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    @property
    def greeting(self) -> str:
        host, port = self.settings.mqtt.address
        opening = "Station is ready" if self._intake.connected else "Station is waiting for its broker"
        return f"{opening}: MQTT on {host}:{port}, archive at {self.settings.storage.path}"

    @property
    def state(self) -> StationState:
        # A job that is off today keeps its dates, but no failure that nothing would ever clear.
        idle = {name: replace(job, failing_since=None, error=None) for name, job in self._saved.jobs.items()}
        return StationState(
            running=True,
            started=self._started,
            updated=datetime.now(UTC),
            connected=self._intake.connected,
            spool=self._intake.spool.depth,
            problems=self._intake.problems,
            points=dict(self._contacts.points),
            jobs=idle | self._scheduler.states,
            restarts=dict(self._intake.restarts),
            clock=self._clock.doubt,
        )

    def _report(self) -> None:
        watchdog = Watchdog()
        while not self._closing.wait(1):
            self._clock.look()
            self._started = min(self._started, datetime.now(UTC))
            self._save_state()
            if not self._intake.stuck and not self._scheduler.hung:
                watchdog.feed()

    def _save_state(self) -> None:
        state, saved = self.state, self._saved
        fresh = (
            state.updated
            and saved.updated
            and 0 <= (state.updated - saved.updated).total_seconds() < REFRESH_S
        )
        if fresh and replace(state, updated=saved.updated) == saved:
            return
        try:
            write_state(self.settings, state)
        except ArchiveError as error:
            self._trouble.report(error)
        else:
            self._saved = state
            self._trouble.clear()
