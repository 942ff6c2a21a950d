"""What a collector has read before it knows the time, kept by the monotonic clock to be stamped later."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

log = logging.getLogger(__name__)

NO_CLOCK = "no clock"

Reading = TypeVar("Reading")


class Unstamped(Generic[Reading]):
    def __init__(self, clock_is_known: Callable[[], bool], most: int) -> None:
        self._clock_is_known = clock_is_known
        self._held: deque[tuple[float, Reading]] = deque(maxlen=most)
        self._dropping = False
        self.waiting = not clock_is_known()
        if self.waiting:
            log.warning("the clock is not set; readings without a time of their own wait until it is")

    def hold(self, monotonic: float, reading: Reading) -> None:
        if len(self._held) == self._held.maxlen and not self._dropping:
            self._dropping = True
            log.warning("the clock is still not set, so the oldest readings are dropped")
        self._held.append((monotonic, reading))

    @property
    def ready(self) -> bool:
        return self.waiting and self._clock_is_known()

    def release(self, now: float) -> Iterator[tuple[float, Reading]]:
        """Each reading with its time, now that the clock has one."""
        self.waiting, offset = False, now - time.monotonic()
        log.info("the clock is set, and the readings that waited are stamped")
        held = [(monotonic + offset, reading) for monotonic, reading in self._held]
        self._held.clear()
        return iter(held)

    def __iter__(self) -> Iterator[Reading]:
        return (reading for _, reading in self._held)
