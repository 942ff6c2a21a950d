"""From the broker to the spool. A message is acknowledged only once it is on disk."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, suppress

from paho.mqtt.client import MQTTMessage

from ingest.delivery import DeliveryError
from ingest.delivery.link import AccessError, Endpoint, Link, LinkError, new_client_id
from ingest.delivery.probe import Probe
from ingest.delivery.spool import RETAINED, Message, Spool
from ingest.delivery.topics import CLIPS, MAX_MESSAGE_BYTES, RECEIPTS, Topics
from ingest.delivery.trouble import Trouble
from noisecore.language import msg
from noisecore.settings import Settings

log = logging.getLogger(__name__)

MAX_RECONNECT_S = 2.0
MAX_WAITING_RECEIPTS = 100_000
# At a stop, the broker gets this long to hand over what it holds.
LAST_CALL_S = 5.0


class Subscriber:
    def __init__(self, settings: Settings, spool: Spool) -> None:
        self.connected = False
        # Rounds of the thread, messages that the broker has handed over, and failed links in a row.
        self.turns = self.heard = self.failures = 0
        # By the spool or a fault of our own, so that the broker's silence proves nothing.
        self.held_up = False
        self.refusal: AccessError | None = None
        # Is given the point and the payload of each piece of a clip, and must return at once.
        self.on_clip: Callable[[str, bytes], None] = lambda _point, _payload: None
        self.trouble = Trouble(log, "messages are coming in again")
        self._endpoint = Endpoint(settings.mqtt)
        self._topics = Topics(settings.airport.icao)
        self._filters = self._topics.filters(settings.mqtt.points, settings.mqtt.feeds)
        self._spool = spool
        self._client_id: str = spool.recall("client_id", new_client_id())
        spool.remember("client_id", self._client_id)
        self._probe = Probe(self._topics, self._client_id)
        self._embedded = settings.mqtt.url is None
        self._hears_all = settings.mqtt.points is None
        self._outbox: deque[tuple[str, bytes]] = deque(maxlen=MAX_WAITING_RECEIPTS)
        self._unsaved: list[Message] = []
        self._last_stamp = 0
        self._last_call = float("inf")
        self._hurry_until = 0.0
        self._deaf, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="subscriber", daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def problem(self) -> str | None:
        if self.trouble.text or not self._probe.misses or self._embedded:
            return self.trouble.text
        return msg(
            "the broker at {endpoint} does not hand back the station's test message, so the station has "
            "connected anew. Check that its account may read and write {topics}; if so, restart the broker.",
            endpoint=self._endpoint,
            topics=self._topics.of("#"),
        )

    def expect_own_broker(self) -> None:
        """A new broker drops what is published before we subscribe, so try to be its first client."""
        self._hurry_until = time.monotonic() + 30

    def send(self, topic: str, payload: bytes) -> None:
        """Publish from any thread, at most once: a sender that misses its receipt asks again."""
        self._outbox.append((topic, payload))

    def stop_listening(self) -> None:
        """Spool what the broker still holds, then take nothing more. Receipts still go out."""
        self._last_call = time.monotonic() + LAST_CALL_S
        if self.connected:
            self._deaf.wait(2 * LAST_CALL_S)
        self._deaf.set()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join(5)

    def _run(self) -> None:
        pause_s = 0.0
        while not self._deaf.is_set() and not self._stop.wait(pause_s):
            began = time.monotonic()
            self.turns += 1
            try:
                # No connection is made while the disk is full, so the backlog stays with the senders.
                self._save()
                self._converse()
            except Exception as error:
                self.connected = False
                self.held_up = not isinstance(error, LinkError)
                if time.monotonic() < self._hurry_until and not self.held_up:
                    pause_s = 0.002
                    continue
                self.refusal = error if isinstance(error, AccessError) else None
                self.failures += not self.held_up
                if self._embedded and not self.held_up:
                    self.trouble.report(msg("the embedded broker does not answer, and will be started again"))
                else:
                    self.trouble.report(error, unforeseen=not isinstance(error, DeliveryError))
                steady = time.monotonic() - began > MAX_RECONNECT_S
                pause_s = 0.05 if steady else min(1.5 * pause_s + 0.05, MAX_RECONNECT_S)

    def _converse(self) -> None:
        with closing(Link(self._endpoint, self._client_id, durable=True)) as link:
            self._hurry_until = 0
            self._subscribe(link)
            self.connected, self.refusal, self.failures, self.held_up = True, None, 0, False
            self.trouble.clear()
            self._probe.start()
            while not self._deaf.is_set() and not self._stop.is_set():
                stopping = self._last_call < float("inf")
                link.poll(0.25 if stopping else 0.05)
                if not (self._take(link) and time.monotonic() < self._last_call) and stopping:
                    self._deaf.set()
                self._send_receipts(link)
                self.turns += 1
                self._probe.send_if_due(link)
                if self._probe.missed():
                    raise LinkError(msg("the broker at {endpoint} does not answer", endpoint=self._endpoint))
            self._stop.wait()
            self._send_receipts(link)
            # The broker's answer to this shows that it has read the receipts before it.
            link.subscribe(self._filters[:1], qos=1)
        self.connected = False

    def _subscribe(self, link: Link) -> None:
        link.subscribe(self._filters, qos=1)
        if not self._hears_all:
            with suppress(AccessError):
                link.subscribe([self._probe.topic], qos=0)
        # The broker remembers a session's subscriptions, also those of points given to another station.
        if stale := sorted(set(self._spool.recall("filters", [])) - set(self._filters)):
            link.unsubscribe(stale)
        self._spool.remember("filters", self._filters)
        # At once: a sender that connects to a ready station would take a late notice for a restart.
        link.publish(self._topics.station, b'{"listening":true}', qos=0)

    def _take(self, link: Link) -> bool:
        arrived, link.inbox = link.inbox, []
        self._unsaved += self._to_spool(arrived)
        proven = bool(self._unsaved)
        self._save()
        if proven:
            self.heard += 1
            self._probe.heard()
        link.acknowledge(arrived)
        return bool(arrived)

    def _to_spool(self, arrived: list[MQTTMessage]) -> list[Message]:
        own, receipts, clips = (self._topics.alerts, self._topics.station), f"/{RECEIPTS}", f"/{CLIPS}"
        # Each message gets a stamp of its own. The clock may have been set back since the last one.
        now = time.time_ns() // 1000
        first = self._last_stamp + 1 if 0 <= self._last_stamp - now < 10**6 else now
        self._last_stamp = first + len(arrived)
        messages = []
        for stamp, message in enumerate(arrived, first):
            try:
                topic = message.topic
            except UnicodeDecodeError:
                topic = self._topics.of("?")
            if topic.endswith(clips) and (point := self._topics.split(topic)[1]):
                self.on_clip(point, bytes(message.payload))
                self.heard += 1
                self._probe.heard()
            elif topic not in own and not topic.endswith(receipts):
                payload = bytes(message.payload)
                size = len(payload)
                kept = payload if size <= MAX_MESSAGE_BYTES else payload[:500]
                messages.append((stamp, topic, kept, size + RETAINED if message.retain else size))
            elif topic == self._probe.topic:
                self._probe.came_back()
                messages.append((stamp, topic, b"", 0))
        return messages

    def _save(self) -> None:
        if self._unsaved:
            self.held_up = True
            self._spool.append(self._unsaved)
            self._unsaved, self.held_up = [], False

    def _send_receipts(self, link: Link) -> None:
        while self._outbox:
            link.publish(*self._outbox.popleft(), qos=0)
