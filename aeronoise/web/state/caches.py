"""Results that are too slow to work out for every request."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from noisecore.errors import AeronoiseError

T = TypeVar("T")
log = logging.getLogger(__name__)

# A costly value lives at least this many times its cost, so that renewing it never crowds out requests.
REST = 15


class Kept(Generic[T]):
    """A value that is made again when it is too old, or its key changes."""

    def __init__(self, make: Callable[[], T], max_age_s: float) -> None:
        self._make, self._max_age_s = make, max_age_s
        self._entry: tuple[T, float, Hashable] | None = None
        self._making = threading.Lock()
        self._failed = -float("inf")
        # Why the last try in the background failed.
        self.error: str | None = None

    def get(self, key: Hashable = None) -> T:
        with self._making:
            if self._entry is None or self._is_stale(key):
                began = time.thread_time()
                value = self._make()
                life_s = max(self._max_age_s, REST * (time.thread_time() - began))
                self._entry = value, time.monotonic() + life_s, key
                self.error = None
            return self._entry[0]

    def at_hand(self, key: Hashable = None, patience_s: float = 0) -> T | None:
        """The last value, if any, while a thread renews a stale one. Waits for that up to `patience_s`."""
        rested = time.monotonic() - self._failed > 5
        if self._is_stale(key) and rested and not self._making.locked():
            renewal = threading.Thread(target=self._renew, args=(key,), daemon=True)
            renewal.start()
            renewal.join(patience_s)
        return self._entry[0] if self._entry else None

    def _is_stale(self, key: Hashable) -> bool:
        entry = self._entry
        return entry is None or entry[2] != key or time.monotonic() > entry[1]

    def _renew(self, key: Hashable) -> None:
        try:
            self.get(key)
        except Exception as error:
            if str(error) != self.error:
                log.warning(
                    "The dashboard cannot refresh: %s", error, exc_info=not isinstance(error, AeronoiseError)
                )
            self._entry, self.error, self._failed = None, str(error), time.monotonic()


class Fragments:
    """Pieces of a page that are rendered again only when they change. With 500 points, few rows do."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Hashable, str]] = {}

    def reused(self, place: Hashable, version: Hashable, caller: Callable[[], str]) -> str:
        """For a template's `call` block."""
        kept = self._kept.get(place)
        if kept is None or kept[0] != version:
            kept = self._kept[place] = version, caller()
        return kept[1]
