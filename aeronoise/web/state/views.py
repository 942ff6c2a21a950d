"""The state of the archive that pages share, so that none waits while new records are processed."""

import logging
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from aeronoise.results.queries import Results
from aeronoise.web.state.caches import Kept
from noisecore.periods import Month

log = logging.getLogger(__name__)

# While the next view is made ready, one serves up to this many times its usual age.
_OVERTIME = 4
# Enough to find that nothing needs building.
_PATIENCE_S = 0.1


@dataclass(frozen=True)
class View:
    results: Results
    as_of: pd.Timestamp

    @cached_property
    def last_date(self) -> date:
        """The latest date with events, or today in an archive with none."""
        span = self.results.snapshot().span("events")
        latest, today = map(self.results.calendar.date_of, (span[1] if span else self.as_of, self.as_of))
        if (latest - today).days <= 366:
            return latest
        # A mistyped year must not become every page's date.
        past = self.results.derived.months(None, today)
        return min(past[-1].last, today) if past else latest

    def dates_of(self, month: Month) -> tuple[date, date]:
        """A month that is running ends today."""
        today = self.results.calendar.date_of(self.as_of)
        return month.first, today if month.first <= today < month.last else month.last


class Views:
    """A new `key` stands for somebody's own change, which shows at once, however long that takes."""

    def __init__(self, make: Callable[[], View], max_age_s: float) -> None:
        self.newest = Kept(make, max_age_s)
        self._oldest = pd.Timedelta(seconds=_OVERTIME * max_age_s)
        self._shown: tuple[View, Hashable] | None = None
        self._lock, self._preparing = threading.Lock(), threading.Lock()

    def ready(self, key: Hashable) -> View:
        with self._lock:
            newest, shown = self.newest.get(key), self._shown
            if not shown or shown[1] != key or abs(pd.Timestamp.now("UTC") - shown[0].as_of) >= self._oldest:
                shown = self._shown = newest, key
        if shown[0] is not newest and self._preparing.acquire(blocking=False):
            thread = threading.Thread(target=self._prepare, args=(newest, key, shown), daemon=True)
            thread.start()
            thread.join(_PATIENCE_S)
        return (self._shown or shown)[0]

    def _prepare(self, view: View, key: Hashable, replaced: tuple[View, Hashable]) -> None:
        try:
            for month in view.results.derived.months(None, view.last_date)[-2:]:
                view.results.month_findings(month.first, month.last)
        except Exception:
            # The page that needs the month names the fault.
            log.debug("A month could not be built ahead", exc_info=True)
        with self._lock:
            if self._shown is replaced:
                self._shown = view, key
        self._preparing.release()
