"""Telling a part that has stalled from a machine that is slow."""

import time

_LONGEST_STEP_S = 2.0


class Patience:
    """How long a part may do nothing. Ask it about once a second, or more often.

    Time for which the watcher itself did not run is not counted: a machine that was frozen, asleep or
    swapping held up the part as well.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._waited_s, self._looked = 0.0, time.monotonic()
        self._mark: object = None

    def renew(self) -> None:
        self._waited_s, self._looked = 0.0, time.monotonic()

    def spent(self, mark: object = None) -> bool:
        """`mark` is anything that changes whenever the part does some work, such as a count."""
        if mark != self._mark:
            self._mark = mark
            self.renew()
        now = time.monotonic()
        self._waited_s += min(now - self._looked, _LONGEST_STEP_S)
        self._looked = now
        return self._waited_s > self.seconds
