"""The collector from start to stop."""

import logging
import sys
import threading
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import quote

from ingest.audio import AudioError
from ingest.collector.agent import Agent
from ingest.collector.sound_pipe import SoundPipe
from ingest.collector.streams import Pipe, SerialLine, Source, TcpLine
from ingest.collector.tail import GrowingFile
from ingest.delivery import DeliveryError
from ingest.delivery.clips.sender import ClipSender
from ingest.delivery.clock import BootClock
from ingest.delivery.lifeline import take_input
from ingest.delivery.queue import RecordQueue
from ingest.delivery.stall import Patience
from ingest.delivery.systemd import Watchdog, notify
from ingest.delivery.topics import fits_a_topic
from ingest.delivery.uplink import Uplink
from ingest.detection.samples import OVERLOAD
from noisecore.errors import UsageError
from noisecore.language import msg, msg_plural
from noisecore.settings import Settings
from noisecore.settings.collector import Collector

if TYPE_CHECKING:
    from ingest.collector.listener import Listener

log = logging.getLogger(__name__)

# Longer than an attempt to connect over the slowest link, and the pause after it.
UPLINK_STALL_S = 300.0


class Outcome(NamedTuple):
    summary: str
    # The input ended, and some or all of it was of no use.
    failed: bool


def open_source(settings: Collector) -> Source:
    if settings.file is not None:
        if settings.file.is_dir():
            raise UsageError(
                msg('{file} is a folder; name a file, or a pattern such as "logs/*.csv"', file=settings.file)
            )
        return GrowingFile(settings.file.absolute())
    if settings.tcp is not None:
        return TcpLine(settings.tcp)
    if settings.serial is not None:
        return SerialLine(settings.serial, settings.baud)
    return Pipe(_standard_input())


def sound_pipe(settings: Collector) -> SoundPipe:
    if settings.file or settings.tcp or settings.serial:
        raise UsageError(msg("sound is read from standard input only; for a file, use `import audio`"))
    if sys.stdin.isatty():
        raise UsageError(
            msg("pipe the sound in, as in: arecord -f S16_LE -r 48000 | aeronoise collect --audio")
        )
    return SoundPipe(_standard_input())


def _standard_input() -> int:
    return take_input() if sys.platform == "win32" else sys.stdin.fileno()


def _last_written(queue: Path) -> float:
    written = 0.0
    for path in (queue, Path(f"{queue}-wal")):
        with suppress(OSError):
            written = max(written, path.stat().st_mtime)
    return written


def point_of(settings: Settings) -> str:
    """The configured point, else the only one that is listed."""
    point = settings.collector.point
    if point is None and len(settings.points) == 1:
        return settings.points[0].id
    if point is None:
        raise UsageError(msg("say which point this is, with --point or with point = ... in [collector]"))
    if not fits_a_topic(point):
        raise UsageError(
            msg("the point {point} must have 1 to 64 characters, and none of /, + and #", point=repr(point))
        )
    return point


def collect(
    settings: Settings,
    stop: threading.Event,
    patience_s: float,
    retry_refused: bool = False,
    start: datetime | None = None,
    meter: Source | None = None,
) -> Outcome:
    """Run until stopped, or until the input ends and the station has it all.

    `start` is the time of the first sample, if the input is recorded sound.
    `meter` is read in place of the configured source.
    """
    point = point_of(settings)
    hears = settings.collector.reads == "audio"
    # Before the filters are loaded, or the recorder would find the pipe full.
    source = sound_pipe(settings.collector) if hears else meter or open_source(settings.collector)
    path = settings.storage.state_folder / f"collector-{quote(point, safe='')}.sqlite"
    clock = BootClock(settings.collector.clock_wait_minutes * 60, _last_written(path))
    with RecordQueue(path) as queue, Uplink(settings, queue, point=point) as uplink, ExitStack() as stack:
        if retry_refused:
            log.info("%d refused records are queued again", queue.retry_refused())
        agent: Agent | Listener
        clips = None
        if isinstance(source, SoundPipe):
            from ingest.collector import listener

            clips = stack.enter_context(ClipSender(settings, point, queue))
            agent = listener.Listener(
                settings, point, source, queue, clips.add, start, clock_is_known=clock.known
            )
        else:
            agent = Agent(settings, point, source, queue, clock_is_known=clock.known)
        log.info("collecting %s of %s from %s", settings.collector.reads, point, source.name)
        notify("READY=1")
        watchdog, sending = Watchdog(), Patience(UPLINK_STALL_S)
        try:
            while not stop.is_set() and not source.ended:
                agent.step()
                if not sending.spent(uplink.turns):
                    watchdog.feed()
                if now := agent.current():
                    uplink.show(now.time, now.level if now.fault in (None, OVERLOAD) else None, now.fault)
        except AudioError:
            agent.stop()
            raise
        notify("STOPPING=1")
        agent.stop()
        if source.ended:
            try:
                uplink.drain(patience_s)
            except DeliveryError as error:
                raise DeliveryError(
                    msg_plural(
                        "{error} {count} record stays queued for the next start.",
                        "{error} {count} records stay queued for the next start.",
                        len(queue),
                        error=error,
                    )
                ) from None
            if clips:
                clips.drain(patience_s)
        counts, refused, queued = agent.counts, uplink.tally.refused, len(queue)
    found = {
        "events": msg_plural("{count} event", "{count} events", counts["events"]),
        "heartbeats": msg_plural("{count} heartbeat", "{count} heartbeats", counts["heartbeats"]),
        "checks": msg_plural(
            "{count} calibration check", "{count} calibration checks", counts["calibrations"]
        ),
    }
    if hears:
        summary = msg(
            "{events}, {heartbeats} and {checks} from {seconds} s of sound. "
            "Records: {refused} refused, {queued} still queued.",
            **found,
            seconds=counts["seconds"],
            refused=refused,
            queued=queued,
        )
        return Outcome(
            summary,
            source.ended and bool(refused or counts["cut"] or counts["unstamped"] or not counts["alive"]),
        )
    summary = msg(
        "{events}, {heartbeats} and {checks} from {readings}. "
        "Lines: {unreadable} unreadable, {remarks} headings or remarks. "
        "Records: {refused} refused, {queued} still queued.",
        **found,
        readings=msg_plural("{count} reading", "{count} readings", counts["readings"]),
        unreadable=counts["unreadable"],
        remarks=counts["remarks"],
        refused=refused,
        queued=queued,
    )
    nothing_read = counts["lines"] > 1 and not counts["readings"] + counts["calibrations"]
    return Outcome(
        summary, source.ended and bool(refused or counts["unreadable"] or counts["unstamped"] or nothing_read)
    )
