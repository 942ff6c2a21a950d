"""Sound on standard input, with the time at which each block of it came."""

import os
import queue
import threading
import time
from contextlib import suppress
from typing import NamedTuple, Protocol

from ingest.collector.streams import BLOCK_BYTES, POLL_S
from noisecore.language import msg

# At most 4 MB. The recorder loses sound once these and the pipe are full.
WAITING_BLOCKS = 64
# A recorder's small writes are joined, so that the blocks that may wait hold a quarter of a minute.
JOINED_S = 0.25


class Arrival(NamedTuple):
    data: bytes
    time: float
    # The same instant, for sound that comes before the clock is set.
    monotonic: float = 0.0


class SoundSource(Protocol):
    name: str
    ended: bool

    def read(self) -> Arrival | None:
        """The next bytes, or None after a short wait."""


class SoundPipe:
    name: str = msg("standard input")

    def __init__(self, descriptor: int) -> None:
        self.ended = False
        self._blocks: queue.Queue[Arrival | None] = queue.Queue(WAITING_BLOCKS)
        threading.Thread(target=self._pump, args=(descriptor,), daemon=True).start()

    def read(self) -> Arrival | None:
        try:
            block = self._blocks.get(timeout=POLL_S)
        except queue.Empty:
            return None
        self.ended = block is None
        return block

    def _pump(self, descriptor: int) -> None:
        data, came, passed = b"", (0.0, 0.0), 0.0
        with suppress(OSError):
            while block := os.read(descriptor, BLOCK_BYTES - len(data)):
                data, came = data + block, (time.time(), time.monotonic())
                if len(data) == BLOCK_BYTES or came[1] - passed >= JOINED_S:
                    self._blocks.put(Arrival(data, *came))
                    data, passed = b"", came[1]
        if data:
            self._blocks.put(Arrival(data, *came))
        self._blocks.put(None)
