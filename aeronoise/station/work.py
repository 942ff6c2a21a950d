"""The work of each job, as its child process runs it. Each imports what it needs there."""

import logging
import threading
from contextlib import suppress
from datetime import UTC, datetime

from aeronoise.station import progress
from aeronoise.station.clock import sure_time
from noisecore.archive import Archive, upkeep
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.periods import Month
from noisecore.settings import Settings

log = logging.getLogger(__name__)

SWEEP_S = 2
# A backlog of tracks to prepare for drawing takes this much of each run, and so never holds up the alerts.
TRACKS_S = 60
# The running month is built whole this often, so that a quick run always has a recent build to add to.
WHOLE_S = 3600


def process(settings: Settings, _: threading.Event) -> None:
    from aeronoise.office.documents import late_records, watch
    from aeronoise.results.crossings import keep_crossings
    from aeronoise.results.flights import keep_tracks
    from aeronoise.results.queries import Results
    from aeronoise.station.health.alerts import send_alerts

    # Frozen, so that records which arrive meanwhile do not make the alerts build the month again.
    results = Results(settings).whole(WHOLE_S)
    results.derived.process()
    watch.check(results)
    # What cannot be sent now is retried, and reported, by the alerts job.
    with suppress(AeronoiseError):
        send_alerts(results)
    late_records.check(results)
    keep_tracks(results, TRACKS_S)
    keep_crossings(results, TRACKS_S)


def quick_alerts(settings: Settings, _: threading.Event) -> None:
    from aeronoise.results.queries import Results
    from aeronoise.station.health.alerts import send_alerts

    # What cannot be processed or sent is retried, and reported, by the jobs process and alerts.
    with suppress(AeronoiseError):
        send_alerts(Results(settings, interim=True).frozen())


def compact(settings: Settings, _: threading.Event | None = None) -> None:
    archive, now = Archive(settings.storage), datetime.now(UTC)
    upkeep.compact(archive, upkeep.GRACE_S + (now - sure_time(settings, archive, now)).total_seconds())


def retention(settings: Settings, _: threading.Event) -> None:
    from aeronoise.results.queries import Results
    from aeronoise.station.retention import apply_retention

    outcome = apply_retention(Results(settings))
    for what, count in outcome.deleted.items():
        log.info("retention: %d deleted of %s", count, what)
    outcome.raise_failures()


def verify(settings: Settings, _: threading.Event) -> None:
    from noisecore.archive import verify as checks

    if Archive(settings.storage).snapshot().tables and (faults := checks.verify(settings.storage).faults):
        raise AeronoiseError(
            msg(
                "{file} is faulty. `aeronoise verify` lists all {count}.",
                file=faults[0].file,
                count=len(faults),
            )
        )


def alerts(settings: Settings, _: threading.Event) -> None:
    from aeronoise.results.queries import Results
    from aeronoise.station.health.alerts import send_alerts

    send_alerts(Results(settings, interim=True), process=False)


def bulletins(months: list[Month], settings: Settings, _: threading.Event) -> None:
    from aeronoise.office.documents.bulletins import issue_bulletin
    from aeronoise.results.queries import Results

    failures = []
    for month in months:
        try:
            issued = issue_bulletin(Results(settings), month)
        except AeronoiseError as error:
            failures.append(f"{month}: {error}")
        else:
            log.info("the bulletin for %s is written: %s", month, ", ".join(issued.locations))
    if failures:
        raise AeronoiseError("; ".join(failures))


def inbox(settings: Settings, stop: threading.Event) -> None:
    from aeronoise.station.inbox import Inbox

    watched = Inbox(settings, Archive(settings.storage))
    while not stop.is_set():
        with progress.computing():
            watched.sweep()
        stop.wait(SWEEP_S)


def receiver(settings: Settings, stop: threading.Event) -> None:
    from aeronoise.station.receiver import receive_tracks

    receive_tracks(settings, Archive(settings.storage), stop)
