"""What the station does besides taking messages."""

import hashlib
import threading
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

import orjson
import pandas as pd

from aeronoise.office.mail import Outbox
from aeronoise.station import mail, work
from aeronoise.station.bulletins import due_months
from aeronoise.station.child import ChildError, Work, run_in_child
from aeronoise.station.lookout import Lookout
from aeronoise.station.schedule import Job, Run, Timer
from ingest.delivery.broker import claim_port
from noisecore.archive import Archive
from noisecore.language import msg
from noisecore.settings import Settings

LOOK_S = 30
LOOKOUT_S = 2
COMPACT_S = 120
ALERTS_S = 60
DAY_S = 24 * 3600
RETENTION_S = 6 * 3600
BULLETIN_S = 900
RESTART_S = 10
LIMIT_S = 6 * 3600
# A service proves itself every few seconds. The inbox may be inside one long call that reads a workbook.
SERVICE_STALL_S, INBOX_STALL_S = 90, 300


class Dashboard(NamedTuple):
    """Handed to the station by whoever starts it, since the pages read the station's state."""

    check: Callable[[Settings], object]
    run: Work


def station_jobs(
    settings: Settings, archive: Archive, jobs: bool, dashboard: Dashboard | None, public: Work | None = None
) -> list[Job]:
    chosen = []
    if jobs and settings.schedule.enabled:
        every_s = settings.schedule.process_minutes * 60
        process = _when_records_change(work.process, settings, archive, every_s)
        chosen += [
            Job("process", min(every_s, LOOK_S), process, min(every_s, 5)),
            Job("compact", COMPACT_S, _in_child(work.compact, settings), 30),
            Job("verify", DAY_S, _in_child(work.verify, settings), 600, keeps_pace=True),
            Job("retention", RETENTION_S, _in_child(work.retention, settings), 60, keeps_pace=True),
            # Points get a moment to come back before they are called silent.
            Job("alerts", ALERTS_S, _in_child(work.alerts, settings), 15),
        ]
        # Whoever sets the pace of processing gets no more than that.
        if (
            "process_minutes" not in settings.schedule.model_fields_set
            and "exceedance" in settings.alerts.kinds
        ):
            chosen.append(Job("lookout", RESTART_S, _lookout(settings, archive), service=True))
        if settings.schedule.bulletin_day:
            chosen.append(Job("bulletin", BULLETIN_S, _bulletins(settings, archive), 20))
    # Each station sends the letters that were queued on its machine.
    if jobs and settings.mail.host:
        send = mail.when_mail_is_due(Outbox(settings, archive), _in_child(mail.send_mail, settings))
        chosen.append(Job("mail", mail.LOOK_S, send))
    if jobs and settings.imports.inbox:
        chosen.append(_service("inbox", work.inbox, settings, INBOX_STALL_S))
    if jobs and settings.imports.receiver:
        chosen.append(_service("receiver", work.receiver, settings))
    if dashboard:
        chosen.append(_service("dashboard", dashboard.run, settings))
    if public:
        chosen.append(_service("public", public, settings))
    return chosen


def check_dashboard(dashboard: Dashboard, settings: Settings) -> None:
    """A dashboard that cannot start is an error now, while somebody is looking."""
    dashboard.check(settings)
    claim_port(
        settings.web.host, settings.web.port, msg("web.port (--no-web runs without the dashboard)")
    ).close()


def _in_child(task: Work, settings: Settings) -> Run:
    return lambda _, stop: run_in_child(task, settings, stop, LIMIT_S)


def _service(name: str, task: Work, settings: Settings, stall_s: float = SERVICE_STALL_S) -> Job:
    def run(_: datetime, stop: threading.Event) -> None:
        run_in_child(task, settings, stop, grace_s=4, stall_s=stall_s)

    return Job(name, RESTART_S, run, service=True)


def _lookout(settings: Settings, archive: Archive) -> Run:
    def run(_: datetime, stop: threading.Event) -> None:
        lookout = Lookout(
            settings, archive, partial(run_in_child, work.quick_alerts, settings, stop, LIMIT_S)
        )
        while not stop.wait(LOOKOUT_S):
            lookout.look(pd.Timestamp.now("UTC"))

    return run


def _bulletins(settings: Settings, archive: Archive) -> Run:
    def run(since: datetime, stop: threading.Event) -> None:
        if months := due_months(settings, archive, since, datetime.now(UTC)):
            run_in_child(partial(work.bulletins, months), settings, stop, LIMIT_S)

    return run


def _when_records_change(task: Work, settings: Settings, archive: Archive, rest_s: float) -> Run:
    """At most once in `rest_s`. Also after each start, since the configuration or the program may be new."""
    done_for: str | None = None
    rest = Timer(0)
    failure: str | None = None

    def run(_: datetime, stop: threading.Event) -> None:
        nonlocal done_for, rest, failure
        if rest.left_s:
            # Resting is no recovery.
            if failure:
                raise ChildError(failure)
            return
        snapshot = archive.snapshot()
        digests = {table: snapshot.day_digests(table) for table in snapshot.tables}
        records = hashlib.sha256(orjson.dumps(digests, option=orjson.OPT_SORT_KEYS)).hexdigest()
        if digests and records != done_for:
            rest = Timer(rest_s - 1)
            try:
                run_in_child(task, settings, stop, LIMIT_S)
            except ChildError as error:
                failure = str(error)
                raise
            done_for, failure = records, None

    return run
