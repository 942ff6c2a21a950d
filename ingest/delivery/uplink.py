"""Sending a queue to the station, again and again until the receipt comes."""

import logging
import random
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import UTC, datetime
from typing import Self

import orjson

from ingest.delivery import DeliveryError
from ingest.delivery.batches import Batch, Tally, batches
from ingest.delivery.link import AccessError, Endpoint, Link, LinkError, new_client_id
from ingest.delivery.queue import Entry, RecordQueue
from ingest.delivery.topics import RECEIPTS, STATE, Topics
from ingest.delivery.trouble import Trouble
from noisecore.language import msg
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# What may be out without a receipt. It bounds what a broker has to hold for a station that is down.
WINDOW_RECORDS, WINDOW_BATCHES = 30_000, 200
# The time history has a window of its own, so that it never holds up an event.
HISTORY_WINDOW_RECORDS = 3_000
# What is kept of a history that nobody takes: some months, or about 100 MB. It must not fill the disk.
UNTAKEN_HISTORY_RECORDS = 150_000
# More would wait in the socket, with the keep-alive stuck behind them.
MAX_ON_THE_WIRE = 6
RESEND_S, MAX_RESEND_S = 15.0, 900.0
MAX_RECONNECT_S = 30.0

OLD_STATION = msg("the station is too old to keep the time history, which waits here until it is upgraded")
NO_RIGHT = msg("the time history gets no receipt, and waits here; enrol this point again")


class Uplink:
    """A point's agent names its `point`, and gets a last will. Without one, this is a replay for any."""

    def __init__(
        self, settings: Settings, queue: RecordQueue, point: str | None = None, resend_s: float = RESEND_S
    ) -> None:
        self.tally = Tally()
        # It rises for as long as the thread works, with or without a broker.
        self.turns = 0
        self._endpoint = Endpoint(settings.mqtt)
        self._topics = Topics(settings.airport.icao)
        self._queue = queue
        self._point = point
        self._resend_s = resend_s
        # New at each start, so that no old receipt can settle a reinstalled queue's record of that number.
        self._sender = new_client_id()
        self._out: dict[int, Batch] = {}
        # By whether they are of the time history.
        self._last_taken = {False: 0, True: 0}
        # None until a receipt tells. An older station would refuse the history and give no receipt.
        self._takes_history: bool | None = None
        self._history_trouble = Trouble(log, "the station takes the time history again")
        self._history_answered = False
        # Why the history is not taken while other records are. The point's state tells the station.
        self._history_waits: str | None = None
        self._live_s = settings.collector.live_s
        self._level: tuple[float, float | None, str | None] | None = None
        self._level_shown: tuple[float, float] = (0, 0)
        self._trouble = Trouble(log, f"connected to the broker at {self._endpoint}")
        self._refusal: AccessError | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="uplink", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join(5)

    @property
    def problem(self) -> str | None:
        return self._trouble.text

    def show(self, stamp: float, level: float | None, fault: str | None) -> None:
        """Offer the current level. It is sent at most once, and only if no newer one comes first."""
        self._level = (stamp, level, fault)

    def drain(
        self, patience_s: float, leave: int = 0, progress: Callable[[int], object] | None = None
    ) -> None:
        """Wait until at most `leave` records lack a receipt. Gives up after `patience_s` without one."""
        settled, since = -1, 0.0
        while True:
            done = len(self._queue) <= leave or self._only_history_is_left()
            if self.tally.settled != settled:
                settled, since = self.tally.settled, time.monotonic()
                if progress:
                    progress(settled)
            if done:
                return
            if refusal := self._refusal:
                raise refusal
            if time.monotonic() - since > patience_s:
                if self._takes_history and not self._history_answered and self._no_other_record_waits():
                    self._hold_history(NO_RIGHT)
                    return
                raise DeliveryError(
                    msg(
                        "no station answered in {patience_s} s: {reason}",
                        patience_s=f"{patience_s:g}",
                        reason=self._why_silent(),
                    )
                )
            time.sleep(0.02)

    def _only_history_is_left(self) -> bool:
        """A point's history can wait in its queue for a station that takes it."""
        return self._history_waits is not None and self._no_other_record_waits()

    def _no_other_record_waits(self) -> bool:
        return bool(self._point) and not self._queue.after(0, 1, False)

    def _why_silent(self) -> str:
        if self.problem:
            return msg(
                "{problem}. Start `aeronoise serve`, or check [mqtt] in the configuration.",
                problem=self.problem,
            )
        return msg(
            "the broker at {endpoint} sent no receipt. Check that `aeronoise serve` runs for "
            "{airport} and has disk space, and that this account may write to these topics.",
            endpoint=self._endpoint,
            airport=self._topics.icao,
        )

    def _run(self) -> None:
        pause_s = 0.1
        while not self._stop.is_set():
            began = time.monotonic()
            self.turns += 1
            try:
                self._converse()
            except Exception as error:
                self._refusal = error if isinstance(error, AccessError) else None
                self._trouble.report(error, unforeseen=not isinstance(error, LinkError))
                longest_s = min(MAX_RECONNECT_S, self._resend_s) if self._point else 1.0
                pause_s = 0.1 if time.monotonic() - began > 2 * longest_s else min(2 * pause_s, longest_s)
                # Points that lost the broker together should not all return at one instant.
                self._stop.wait(pause_s * random.uniform(0.5, 1))

    def _converse(self) -> None:
        topics, point = self._topics, self._point
        will = (topics.of(STATE, point), self._state(online=False)) if point else None
        with closing(Link(self._endpoint, self._sender, will=will)) as link:
            link.subscribe([topics.of(RECEIPTS, point or "+"), topics.of(RECEIPTS), topics.station], qos=0)
            self._refusal = None
            self._trouble.clear()
            self._start_afresh(link)
            while not self._stop.is_set():
                self.turns += 1
                self._fill_window(history=False)
                self._fill_window(history=True)
                self._send_due(link)
                self._send_level(link)
                link.poll(0.2 if point else 0.02)
                waited = self._history_waits
                self._read_answers(link)
                if point and self._history_waits != waited:
                    link.publish(topics.of(STATE, point), self._state(online=True))
            if will:
                link.publish(will[0], self._state(online=False))
                with suppress(LinkError):
                    link.wait_for(lambda: not link.unacknowledged, 2)

    def _state(self, online: bool, **more: object) -> bytes:
        waits = {"history_waits": True} if self._history_waits == NO_RIGHT else {}
        return orjson.dumps({"online": online, "sender": self._sender, **waits, **more})

    def _start_afresh(self, link: Link) -> None:
        self._takes_history = self._history_waits = None
        if self._point:
            link.publish(self._topics.of(STATE, self._point), self._state(online=True))
        for batch in self._out.values():
            batch.attempts, batch.due, batch.mid = 0, 0, None

    def _send_level(self, link: Link) -> None:
        """It goes in the point's state, which every station and every account has always taken."""
        now, (shown, when) = time.monotonic(), self._level_shown
        if self._level is None or not self._live_s or now - when < self._live_s:
            return
        stamp, level, fault = self._level
        if stamp != shown and len(link.unacknowledged) < MAX_ON_THE_WIRE:
            self._level_shown = (stamp, now)
            state = self._state(
                True, level=level and round(float(level), 1), **{"fault": fault} if fault else {}
            )
            link.publish(self._topics.of(STATE, self._point), state, qos=0)

    def _fill_window(self, history: bool) -> None:
        if history and not self._may_send_history():
            return
        out = [len(batch.entries) for batch in self._out.values() if batch.is_history == history]
        window = HISTORY_WINDOW_RECORDS if history else WINDOW_RECORDS
        room = window - sum(out)
        # Topping up a nearly full window would cut a backlog into crumbs.
        if len(out) >= WINDOW_BATCHES or room < window // 10:
            return
        if entries := self._queue.after(self._last_taken[history], room, history):
            self._last_taken[history] = entries[-1].seq
            self._out |= {batch[0].seq: Batch(batch) for batch in batches(entries)}

    def _may_send_history(self) -> bool:
        """With no other record to ask by, the history itself has to ask."""
        if self._takes_history is None:
            return all(batch.is_history for batch in self._out.values())
        return self._takes_history

    def _send_due(self, link: Link) -> None:
        now = time.monotonic()
        due = [item for item in self._out.items() if not item[1].is_history]
        if self._may_send_history():
            history = [item for item in self._out.items() if item[1].is_history]
            due += history if self._takes_history else history[:1]
        for seq, batch in due:
            wait_s = min(self._resend_s * 2 ** min(max(batch.attempts - 1, 0), 20), MAX_RESEND_S)
            if batch.mid in link.unacknowledged:
                # Still on its way over a slow link: a second copy would only slow it more.
                batch.due = now + wait_s
            elif batch.due <= now and len(link.unacknowledged) < MAX_ON_THE_WIRE:
                first = batch.entries[0]
                batch.mid = link.publish(self._topics.of(first.kind, first.point), self._envelope(seq, batch))
                batch.attempts += 1
                batch.asked &= self._takes_history is None
                batch.due = now + wait_s

    def _envelope(self, seq: int, batch: Batch) -> bytes:
        whence = {"sent": datetime.now(UTC)} if self._point else {"replay": True}
        ask = {"ask": "kinds"} if self._takes_history is None else {}
        records = orjson.Fragment(b"[%s]" % b",".join(entry.record for entry in batch.entries))
        return orjson.dumps({"sender": self._sender, "seq": seq, **whence, **ask, "records": records})

    def _read_answers(self, link: Link) -> None:
        messages, link.inbox = link.inbox, []
        settled: list[Entry] = []
        refused: list[tuple[Entry, str]] = []
        for message in messages:
            if message.topic == self._topics.station:
                self._start_afresh(link)
                continue
            try:
                receipt = orjson.loads(message.payload)
                if receipt["sender"] != self._sender:
                    continue
                entries, repeated = self._out[receipt["seq"]].entries, int(receipt["repeated"])
                faults = [(entries[each["element"] - 1], str(each["reason"])) for each in receipt["refused"]]
            except (ValueError, LookupError, TypeError):
                continue  # A second receipt for a message that was resent, or no receipt at all.
            self._note_history(self._out.pop(receipt["seq"]), receipt.get("kinds"))
            settled += entries
            refused += faults
            self.tally.count(len(entries), repeated, [reason for _, reason in faults])
        if settled:
            self._queue.settle(settled, refused)
        if refused and self._point:
            log.warning("the station refused %d records, the first because %s", len(refused), refused[0][1])

    def _note_history(self, answered: Batch, kinds: object) -> None:
        if answered.is_history or isinstance(kinds, list):
            self._takes_history = answered.is_history or "history" in str(kinds)
        elif answered.asked and self._takes_history is None:
            self._takes_history = False
        if answered.is_history:
            self._history_answered, self._history_waits = True, None
            self._history_trouble.clear()
        elif self._takes_history is False:
            self._hold_history(OLD_STATION)
        elif answered.attempts == 1 and any(b.is_history and b.attempts > 2 for b in self._out.values()):
            self._hold_history(NO_RIGHT)

    def _hold_history(self, why: str) -> None:
        self._history_waits = why
        self._history_trouble.report(why)
        if self._point and (
            dropped := self._queue.shed_history(self._last_taken[True], UNTAKEN_HISTORY_RECORDS)
        ):
            log.warning("%d old records of the time history were dropped, since nobody takes it", dropped)
