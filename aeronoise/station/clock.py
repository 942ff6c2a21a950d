"""Doubting a clock that has jumped ahead, before anything is issued or deleted by it."""

import logging
import time
from datetime import UTC, datetime, timedelta

from aeronoise.station.state import ClockDoubt, StationState, read_state
from ingest.delivery.clock import STEP_S, boot_time, uptime_s
from ingest.delivery.contacts import Contacts
from noisecore.archive import Archive
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# A jump that no point confirms or denies is believed after this long.
PATIENCE_S = 24 * 3600
# After a stop of over a day, or what looks like one, the points get this long to tell their time.
LONG_STOP_S, START_PATIENCE_S = 24 * 3600, 150
_DENIAL_LASTS_S = 1800


class ClockWatch:
    def __init__(self, before: StationState, contacts: Contacts) -> None:
        self._contacts = contacts
        self._boot_time, self._ahead_s = boot_time(), 0.0
        self._denials = contacts.denials
        self._since = self._until = 0.0
        stopped_s = time.time() - before.updated.timestamp() if before.updated else 0
        if before.clock and before.clock.ahead_s:
            self._doubt(before.clock.ahead_s + min(stopped_s, 0), PATIENCE_S)
        elif stopped_s > LONG_STOP_S and before.points:
            self._doubt(stopped_s, START_PATIENCE_S)

    @property
    def doubt(self) -> ClockDoubt:
        return ClockDoubt(self._boot_time, self._ahead_s)

    def look(self) -> None:
        step_s = boot_time() - self._boot_time
        if abs(step_s) > STEP_S:
            log.warning("the station's clock was set by %+.0f s", step_s)
            self._boot_time += step_s
            self._doubt(self._ahead_s + step_s, PATIENCE_S)
        elif abs(step_s) > 1:
            self._boot_time += step_s
        if not self._ahead_s:
            return
        if self._contacts.denials != self._denials:
            self._denials = self._contacts.denials
            self._until = max(self._until, uptime_s() + _DENIAL_LASTS_S)
        if self._contacts.confirmed >= self._since or uptime_s() >= self._until:
            self._ahead_s = 0.0

    def _doubt(self, ahead_s: float, patience_s: float) -> None:
        self._ahead_s = ahead_s if ahead_s > STEP_S else 0.0
        self._since, self._until = time.time(), uptime_s() + patience_s


def sure_time(settings: Settings, archive: Archive, now: datetime | None = None) -> datetime:
    """The latest time that has surely come: `now`, unless a running station doubts its clock.

    Use it to decide that a month has ended or that a term has run out.
    """
    now, state = now or datetime.now(UTC), read_state(settings)
    if not state.running or state.clock is None:
        return now
    # The station may not have noticed yet.
    ahead_s = state.clock.ahead_s + boot_time() - state.clock.boot_time
    if ahead_s <= STEP_S:
        return now
    # Points stamp these by clocks of their own.
    snapshot = archive.snapshot()
    newest = max((file.end for kind in ("events", "heartbeats") for file in snapshot.files(kind)), default=0)
    return min(now, max(now - timedelta(seconds=ahead_s), datetime.fromtimestamp(newest / 1e6, UTC)))
