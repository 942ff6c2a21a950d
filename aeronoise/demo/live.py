"""The demo's present: a collector at each point and a feed of flights, which send through the broker."""

import heapq
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count

import orjson
import pandas as pd

from aeronoise.demo.simulation.airport import POINTS
from aeronoise.demo.simulation.meter import TRIGGER_DB
from aeronoise.demo.simulation.sky import STRETCH_S, TRACK_STEP_S, Stretch, stretches
from ingest.collector.run import collect
from ingest.delivery import DeliveryError
from ingest.delivery.link import Endpoint, Link, LinkError, new_client_id
from ingest.delivery.queue import RecordQueue
from ingest.delivery.replay import Routed, routed
from ingest.delivery.topics import Topics
from ingest.delivery.uplink import Uplink
from noisecore.settings import Settings
from noisecore.settings.collector import Collector, Detection

log = logging.getLogger(__name__)

# The first loud flight has just been heard when the station starts, so its first processing raises an alert.
_OPENING_AGO = pd.Timedelta(seconds=210)
_PATIENCE_S = 5
_CHECK_AT_UTC_S = 0
_CALIBRATOR_DB = 94.0


def live_start(now: pd.Timestamp) -> pd.Timestamp:
    """Where the collectors take over. They catch up at once, and so know the background from the outset."""
    return now.floor(f"{STRETCH_S}s") - pd.Timedelta(seconds=STRETCH_S)


def live_settings(settings: Settings) -> Settings:
    """Quick alerts about the present, and the public site. The file, which may be copied, has neither."""
    # By day §1.4 allows the first loud flights, and a visitor would wait for hours.
    alerts = {"statuses": ("violation", "unconfirmed", "allowed"), "max_age_hours": 0.5}
    return settings.model_copy(
        update={
            "schedule": settings.schedule.model_copy(update={"process_minutes": 3}),
            "alerts": settings.alerts.model_copy(update=alerts),
            "public": settings.public.model_copy(update={"port": 0, "delay_minutes": 10}),
        }
    )


class SimulatedMeter:
    """What a collector reads in place of a serial line."""

    name = "a simulated meter"

    def __init__(self) -> None:
        self.connected, self.ended, self.live = True, False, True
        self._blocks: queue.SimpleQueue[list[bytes] | None] = queue.SimpleQueue()

    def write(self, first_s: int, levels: Iterable[float]) -> None:
        lines = []
        for second, level in enumerate(levels, first_s):
            lines.append(b"%d %.1f" % (second, level))
            if second % 86400 == _CHECK_AT_UTC_S:
                check = {"time": second, "reference": _CALIBRATOR_DB, "measured": _CALIBRATOR_DB}
                lines.append(orjson.dumps(check))
        self._blocks.put(lines)

    def switch_off(self) -> None:
        self._blocks.put(None)

    def read(self) -> list[bytes]:
        lines = self._blocks.get()
        self.ended = lines is None
        # A backlog says nothing of the meter's clock.
        self.live = len(lines or ()) <= 2 and self._blocks.empty()
        return lines or []

    def close(self) -> None:
        self.connected = False


@contextmanager
def flying(settings: Settings, start: pd.Timestamp, seed: int) -> Iterator[None]:
    """From `start` until the exit, which waits for the station's last receipts. All of it is threads."""
    stop, meters = threading.Event(), {point.id: SimulatedMeter() for point in POINTS}
    sky = stretches(start, pd.Timestamp.now("UTC").floor("s") - _OPENING_AGO, seed)
    with ExitStack() as stack:
        for point, meter in meters.items():
            _in_thread(stack, _collect, settings, point, meter)
        for meter in meters.values():
            stack.callback(meter.switch_off)
        _in_thread(stack, _show_alerts, settings, stop)
        _in_thread(stack, _feed, settings, sky, meters, stop)
        stack.callback(stop.set)
        yield


def _in_thread(stack: ExitStack, work: Callable[..., None], *arguments: object) -> None:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    stack.callback(thread.join)


def _collect(settings: Settings, point: str, meter: SimulatedMeter) -> None:
    # The threshold of the month's meters, so that the points go on hearing what they used to.
    collector = Collector(point=point, detection=Detection(threshold_db=TRIGGER_DB, min_duration_s=2))
    with suppress(DeliveryError):
        collect(
            settings.model_copy(update={"collector": collector}), threading.Event(), _PATIENCE_S, meter=meter
        )


def _feed(
    settings: Settings, sky: Iterator[Stretch], meters: dict[str, SimulatedMeter], stop: threading.Event
) -> None:
    """Let each level and record out when its time has come."""
    waiting: list[tuple[float, int, Routed]] = []
    order = count()
    with (
        RecordQueue(settings.storage.state_folder / "demo-feed.sqlite") as records,
        Uplink(settings, records) as uplink,
    ):
        for stretch in sky:
            for kind, rows in stretch.records.items():
                sent = (record for part in routed(kind, rows) for record in part)
                for due, record in zip(rows["time"], sent, strict=True):
                    heapq.heappush(waiting, (due.timestamp(), next(order), record))
            start_s, done = int(stretch.start.timestamp()), 0
            while done < STRETCH_S and not stop.wait(min(start_s + done - time.time(), 1)):
                before, done = done, max(done, min(int(time.time()) + 1 - start_s, STRETCH_S))
                for point, meter in meters.items():
                    meter.write(start_s + before, stretch.levels[point][before:done])
                # In batches, since each becomes a file of the archive.
                until, ready = start_s + done - done % TRACK_STEP_S, []
                while waiting and waiting[0][0] < until:
                    ready.append(heapq.heappop(waiting)[2])
                if ready:
                    records.put_all(ready)
            if stop.is_set():
                break
        with suppress(DeliveryError):
            uplink.drain(_PATIENCE_S)


def _show_alerts(settings: Settings, stop: threading.Event) -> None:
    """Listen to the alerts' topic, as an office's own program would."""
    while not stop.is_set():
        with suppress(LinkError), closing(Link(Endpoint(settings.mqtt), new_client_id())) as link:
            link.subscribe([Topics(settings.airport.icao).alerts], qos=1)
            while not stop.is_set():
                link.poll(0.5)
                while link.inbox:
                    log.info("Alert: %s", orjson.loads(link.inbox.pop(0).payload)["text"])
        stop.wait(1)
