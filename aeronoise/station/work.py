"""The work of each job, as its child process runs it. Each imports what it needs there."""

import logging
import threading

from noisecore.archive import Archive, upkeep
from noisecore.settings import Settings

log = logging.getLogger(__name__)

SWEEP_S = 2


def process(settings: Settings, _: threading.Event) -> None:
    from aeronoise.site import Site

    Site(settings).process()


def compact(settings: Settings, _: threading.Event) -> None:
    upkeep.compact(Archive(settings.storage))


def alerts(settings: Settings, _: threading.Event) -> None:
    from aeronoise.health.alerts import send_alerts
    from aeronoise.site import Site

    send_alerts(Site(settings))


def inbox(settings: Settings, stop: threading.Event) -> None:
    from aeronoise.importing.inbox import Inbox

    watched = Inbox(settings, Archive(settings.storage))
    while not stop.is_set():
        watched.sweep()
        stop.wait(SWEEP_S)


def receiver(settings: Settings, stop: threading.Event) -> None:
    from aeronoise.importing.receiver import receive_tracks

    receive_tracks(settings, Archive(settings.storage), stop)
