"""From the spool to the archive. Receipts go out only after the archive's commit."""

import logging
import threading
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import orjson
import pandas as pd
from numpy.typing import NDArray

from ingest.delivery.columns import Table, instant
from ingest.delivery.contacts import Contacts
from ingest.delivery.live import LiveLevels
from ingest.delivery.messages import Batch, Refusal, open_messages
from ingest.delivery.refused import RefusalLedger
from ingest.delivery.spool import Message, Spool
from ingest.delivery.topics import RECEIPTS, SENT_KINDS, Topics
from ingest.delivery.trouble import Trouble
from noisecore.archive import Archive
from noisecore.errors import AeronoiseError
from noisecore.records import KINDS
from noisecore.records.delivery import REFUSED
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# A trickle is written this often, which keeps files few. A flood is written whenever this much waits.
INTERVAL_S, FLOOD_BYTES = 1.5, 2 * 2**20
MAX_BATCH_BYTES = 4 * 2**20
MAX_RETRY_S = 5.0
MAX_UNKNOWN_FIELDS = 50
STOP_WAIT_S = 90


class Writer:
    def __init__(
        self,
        settings: Settings,
        archive: Archive,
        spool: Spool,
        contacts: Contacts,
        send: Callable[[str, bytes], None],
    ) -> None:
        self.trouble = Trouble(log, "the archive is being written again")
        # It rises with every attempt, failed or not: a new writer does not mend a full disk.
        self.turns = 0
        self._abandoned = False
        self._topics = Topics(settings.airport.icao)
        self._zone = ZoneInfo(settings.airport.timezone)
        self._archive = archive
        self._spool = spool
        self._contacts = contacts
        self._send = send
        self._ledger = RefusalLedger()
        self._live = LiveLevels(settings.storage.state_folder)
        self._unknown_fields: set[str] = set()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="writer", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Archive all that is spooled. What cannot be written stays there for the next start."""
        self._stop.set()
        self._thread.join(STOP_WAIT_S)
        while not self.alive and self._spool.depth and self.flush():
            pass

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def abandon(self) -> None:
        """A thread cannot be ended. Should this one wake, it leaves the spool to its successor."""
        self._abandoned = True
        self._stop.set()

    def _run(self) -> None:
        last_written, last_size, flooded = -INTERVAL_S, 0, False
        while not self._stop.wait(0.05):
            self.turns += 1
            if self.turns % 20 == 0:
                self._contacts.not_after(datetime.now(UTC))
            size, waited_s = self._spool.size, time.monotonic() - last_written
            # When a flood pauses, its senders have filled their windows and are waiting for receipts.
            paused = size == last_size and (flooded or size >= FLOOD_BYTES // 8)
            last_size = size
            if size and (size >= FLOOD_BYTES or paused or waited_s >= INTERVAL_S):
                last_written, flooded = time.monotonic(), size >= FLOOD_BYTES // 8
                pause_s = 0.5
                while not self.flush() and not self._stop.wait(pause_s):
                    pause_s = min(2 * pause_s, MAX_RETRY_S)

    def flush(self) -> bool:
        """Archive the oldest part of the spool, and say whether that worked."""
        self.turns += 1
        try:
            taken, probes = self._spool.take(MAX_BATCH_BYTES), f"/{RECEIPTS}"
            if messages := [message for message in taken if not message[1].endswith(probes)]:
                self._write(messages)
        except Exception as error:
            self._ledger.forget()
            self.trouble.report(error, unforeseen=not isinstance(error, AeronoiseError))
            return False
        if not self._abandoned:
            self._spool.release()
        self.trouble.clear()
        return True

    def _write(self, messages: list[Message]) -> None:
        self.turns += 1
        try:
            batch = open_messages(messages, self._topics.icao)
            tables = {kind: self._check(batch, kind) for kind, found in batch.records.items() if found.values}
        except (MemoryError, ImportError, OSError):
            raise  # No fault of the messages, so they stay in the spool.
        except Exception as error:
            # No message, however strange, may block those behind it.
            if len(messages) > 1:
                self._write(messages[: len(messages) // 2])
                self._write(messages[len(messages) // 2 :])
                return
            log.exception("cannot read a message on %r", messages[0][1])
            batch, tables = open_messages([(*messages[0][:2], b"[]", 2)], self._topics.icao), {}
            batch.refusals.append(Refusal(0, None, f"unreadable: {type(error).__name__}", messages[0][2]))
        self._note_contacts(batch)
        repeats = self._store(batch, tables)
        self._send_receipts(batch, repeats)

    def _check(self, batch: Batch, kind: str) -> pd.DataFrame:
        """The valid records, under their places. The others are added to the batch's refusals."""
        values, owners = batch.records[kind].values, batch.records[kind].messages
        points = [batch.routes[owner].point for owner in owners]
        arrived = [batch.messages[owner][0] for owner in owners]
        table = Table(KINDS[kind], values, points, arrived, self._zone)
        for row, reason in table.faults.items():
            element = row - bisect_left(owners, owners[row]) + 1
            batch.refusals.append(Refusal(owners[row], element, reason, _as_sent(values[row])))
        for name in sorted(table.unknown_fields)[:MAX_UNKNOWN_FIELDS]:
            remark = f"{kind} have no field {name[:40]!r}, so it is ignored"
            if remark not in self._unknown_fields and len(self._unknown_fields) < MAX_UNKNOWN_FIELDS:
                self._unknown_fields.add(remark)
                log.warning("%s; their fields are %s", remark, ", ".join(KINDS[kind].names))
        topics = pd.Series([batch.messages[owner][1] for owner in owners], dtype="str")
        return table.rows.assign(origin=topics.iloc[table.rows.index])

    def _store(self, batch: Batch, tables: dict[str, pd.DataFrame]) -> dict[str, NDArray[np.bool_]]:
        """For each kind, which of its records the archive already had."""
        repeats = {kind: np.zeros(len(found.values), dtype=bool) for kind, found in batch.records.items()}
        if not tables and not batch.refusals:
            return repeats
        with self._archive.transaction() as transaction:
            for kind, rows in tables.items():
                repeats[kind][rows.index] = transaction.add(kind, rows).repeats
            if batch.refusals:
                transaction.add(REFUSED.name, self._ledger.rows(batch, self._archive.snapshot()), "station")
        return repeats

    def _send_receipts(self, batch: Batch, repeats: dict[str, NDArray[np.bool_]]) -> None:
        refused: dict[int, list[dict[str, Any]]] = defaultdict(list)
        for message, element, reason, _ in batch.refusals:
            if message in batch.envelopes:
                refused[message].append({"element": element, "reason": reason[:200]})
        for message, envelope in batch.envelopes.items():
            repeated = int(repeats[envelope.kind][envelope.rows.start : envelope.rows.stop].sum())
            receipt = {
                "sender": envelope.sender,
                "seq": envelope.seq,
                "stored": len(envelope.rows) - repeated - len(refused[message]),
                "repeated": repeated,
                "refused": sorted(refused[message], key=lambda each: each["element"]),
            }
            if envelope.asks_kinds:
                receipt["kinds"] = SENT_KINDS
            self._send(self._topics.of(RECEIPTS, batch.routes[message].point), orjson.dumps(receipt))

    def _note_contacts(self, batch: Batch) -> None:
        latest: dict[str, int] = {}
        for index, (_, point, _) in enumerate(batch.routes):
            if point is None:
                continue
            if index in batch.retained:
                self._contacts.expect(point)
            elif state := batch.states.get(index):
                waits = state.get("history_waits") is True
                self._contacts.state(
                    point, state["online"], state.get("sender"), _arrival(batch, index), waits
                )
                self._live.note(point, state, _arrival(batch, index))
            elif index not in batch.envelopes or not batch.envelopes[index].replay:
                latest[point] = index
        self._live.save()
        for point, index in latest.items():
            self._contacts.heard(point, _arrival(batch, index))
        # An envelope is stamped as it leaves. Of a plain publisher, only heartbeats tell the time.
        readings = {index: envelope.sent for index, envelope in batch.envelopes.items()}
        if beats := batch.records.get("heartbeats"):
            for index, beat in zip(beats.messages, beats.values, strict=True):
                if index not in batch.envelopes and isinstance(beat, dict):
                    readings[index] = beat.get("time")
        for index, reading in sorted(readings.items()):
            if reading and index not in batch.retained and (point := batch.routes[index].point):
                with suppress(ValueError):
                    self._contacts.clock(point, instant(reading, self._zone) / 1e6, _arrival(batch, index))


def _arrival(batch: Batch, index: int) -> float:
    return batch.messages[index][0] / 1e6


def _as_sent(value: Any) -> Any:
    """A sender passes on a line that it could not read as {"refused": reason, "content": line}."""
    return value.get("content", value) if isinstance(value, dict) and "refused" in value else value
