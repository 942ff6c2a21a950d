"""The receiving side as one whole: broker, subscriber, spool and writer, each judged by the work it does."""

import logging
import threading
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from typing import Self

from ingest.delivery import DeliveryError
from ingest.delivery.broker import EmbeddedBroker
from ingest.delivery.clips.receiver import ClipReceiver
from ingest.delivery.contacts import Contacts
from ingest.delivery.spool import Spool
from ingest.delivery.stall import Patience
from ingest.delivery.subscriber import Subscriber
from ingest.delivery.trouble import Trouble
from ingest.delivery.writer import Writer
from noisecore.archive import Archive
from noisecore.archive.clips import ClipStore
from noisecore.language import msg
from noisecore.settings import Settings

log = logging.getLogger(__name__)

SPOOL_FILE = "spool.sqlite"
# Three of the station's messages to itself.
BROKER_STALL_S = 35.0
# A broker whose router has died still listens, and closes each connection at once.
MOST_FAILED_LINKS = 4
# For one batch, or one attempt to connect.
THREAD_STALL_S = 300.0
MOST_HUNG_WRITERS = 2


class Intake:
    """Runs between entry and exit. On exit, all that was acknowledged is archived."""

    def __init__(self, settings: Settings, archive: Archive, contacts: Contacts) -> None:
        self.settings = settings
        self._archive = archive
        self._contacts = contacts
        self._broker_trouble = Trouble(log, "the embedded broker runs again")
        self._closing = threading.Event()
        # When each part that had stalled was last started again.
        self.restarts: dict[str, datetime] = {}
        # A part hangs that only a new process can free.
        self.stuck = False
        self._hung_writers: list[Writer] = []

    def __enter__(self) -> Self:
        folder = self.settings.storage.state_folder
        with ExitStack() as stack:
            self.spool = stack.enter_context(Spool(folder / SPOOL_FILE))
            broker = None
            if self.settings.mqtt.url is None:
                broker = EmbeddedBroker(self.settings.mqtt.port, folder)
                stack.callback(broker.stop)
                mqtt = self.settings.mqtt.model_copy(update={"port": broker.port})
                self.settings = self.settings.model_copy(update={"mqtt": mqtt})
            self._subscriber = subscriber = Subscriber(self.settings, self.spool)
            self._writer = Writer(self.settings, self._archive, self.spool, self._contacts, subscriber.send)
            clips = ClipReceiver(self.settings, ClipStore(self._archive.store), subscriber.send)
            subscriber.on_clip = stack.enter_context(clips).take
            if broker:
                subscriber.expect_own_broker()
            subscriber.start()
            stack.callback(subscriber.stop)
            self._writer.start()
            stack.callback(lambda: self._writer.stop())
            stack.callback(subscriber.stop_listening)
            if broker:
                self._start(broker)
            keeper = threading.Thread(target=self._supervise, args=[broker], name="keeper", daemon=True)
            keeper.start()
            stack.callback(keeper.join)
            stack.callback(self._closing.set)
            self._await_first_answer()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
        if self.spool.depth:
            log.warning("%d messages stay in the spool, and are archived at the next start", self.spool.depth)

    @property
    def connected(self) -> bool:
        return self._subscriber.connected and not self.stuck

    @property
    def problems(self) -> list[str]:
        stuck = msg("the station has stalled and takes no messages; restart it") if self.stuck else None
        texts = (self._broker_trouble.text, self._subscriber.problem, self._writer.trouble.text, stuck)
        return [text for text in texts if text]

    def _await_first_answer(self) -> None:
        """An outside broker that is away is waited for in the background; one that refuses us is an error."""
        subscriber, deadline = self._subscriber, time.monotonic() + 60
        while not subscriber.connected and not subscriber.trouble.text:
            if time.monotonic() > deadline:
                raise DeliveryError(msg("the broker does not answer"))
            time.sleep(0.01)
        if refusal := subscriber.refusal:
            raise refusal

    def _supervise(self, broker: EmbeddedBroker | None) -> None:
        subscriber = self._subscriber
        silence, link, writer = Patience(BROKER_STALL_S), Patience(THREAD_STALL_S), Patience(THREAD_STALL_S)
        while not self._closing.wait(0.5):
            if subscriber.held_up:
                silence.renew()
            link_hangs = link.spent(subscriber.turns)
            deaf = silence.spent(subscriber.heard) or subscriber.failures >= MOST_FAILED_LINKS
            if broker and (not broker.running or (deaf and not link_hangs)):
                self._restart_broker(broker)
                silence.renew()
            writer_hangs = writer.spent(self._writer.turns) or not self._writer.alive
            if writer_hangs and self._replace_writer():
                writer.renew()
                writer_hangs = False
            self.stuck = link_hangs or writer_hangs

    def _start(self, broker: EmbeddedBroker) -> None:
        broker.start()
        # However long it took to start, the links that failed meanwhile are not held against it.
        self._subscriber.failures = 0

    def _restart_broker(self, broker: EmbeddedBroker) -> None:
        self._broker_trouble.report(msg("the embedded broker has stopped; starting it again"))
        self.restarts["broker"] = datetime.now(UTC)
        # Stopped first, or the subscriber could connect to the old one and cease to hurry.
        broker.stop()
        self._subscriber.expect_own_broker()
        try:
            self._start(broker)
            self._broker_trouble.clear()
        except DeliveryError as error:
            self._broker_trouble.report(error)
            self._closing.wait(5)

    def _replace_writer(self) -> bool:
        self._hung_writers = [each for each in self._hung_writers if each.alive]
        if len(self._hung_writers) >= MOST_HUNG_WRITERS:
            return False
        log.warning("the archive's writer has stalled; starting another")
        self.restarts["writer"] = datetime.now(UTC)
        self._writer.abandon()
        self._hung_writers.append(self._writer)
        self._writer = Writer(self.settings, self._archive, self.spool, self._contacts, self._subscriber.send)
        self._writer.start()
        return True
