"""Watching the archive for loud events and their flight data, so that alerts need not wait for `process`."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from aeronoise.station.health.alerts import alerted
from aeronoise.station.health.waiting import just_arrived
from noisecore.archive import Archive
from noisecore.archive.files import no_rows, read_parquet, to_frame
from noisecore.archive.log import DataFile
from noisecore.archive.store import read_checked
from noisecore.decibels import exceeds
from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings import Settings
from processing.compliance.limits import limits_for, lowest_lamax_limit

# However loud the day, runs take no more than this share of the time, after a burst of so many seconds.
MOST_BUSY, BURST_S = 1 / 3, 120
_COLUMNS = ["point", "time", "lamax", "flight", "received"]
_PASS_S = 30


class Lookout:
    """`run` processes and alerts. It is called when that may settle a loud event which has no alert yet."""

    def __init__(self, settings: Settings, archive: Archive, run: Callable[[], None]) -> None:
        self._settings, self._archive, self._run = settings, archive, run
        self._seen: set[str] = set()
        self._loud = no_rows("events")[_COLUMNS].assign(alerted=False)
        self._due = False
        self._credit_s, self._credited = float(BURST_S), time.monotonic()

    def look(self, now: pd.Timestamp) -> None:
        self._due |= self._has_news(now)
        if self._due and self._credit() > 0:
            self._due, began = False, time.monotonic()
            try:
                self._run()
            finally:
                self._credit(less_s=time.monotonic() - began)
            self._loud = self._loud.assign(alerted=np.array(alerted(self._loud, self._settings), dtype=bool))

    def _credit(self, less_s: float = 0) -> float:
        now = time.monotonic()
        self._credit_s = min(BURST_S, self._credit_s + (now - self._credited) * MOST_BUSY - less_s)
        self._credited = now
        return self._credit_s

    def _has_news(self, now: pd.Timestamp) -> bool:
        snapshot, oldest = (
            self._archive.snapshot(),
            now - pd.Timedelta(hours=self._settings.alerts.max_age_hours),
        )
        events, tracks, log = (snapshot.files(kind, oldest) for kind in ("events", "tracks", "movements"))
        fresh = [self._loud_events(file, now) for file in events if file.path not in self._seen]
        unseen = [file for file in (*tracks, *log) if file.path not in self._seen]
        self._seen = {file.path for file in (*events, *tracks, *log)}
        known = self._loud
        if known.empty and not any(map(len, fresh)):
            return False
        # A merged file brings the same events again.
        loud = pd.concat([known, *filter(len, fresh)], ignore_index=True).drop_duplicates(["point", "time"])
        young, new = just_arrived(loud, self._settings, now), loud[loud.index >= len(known)]
        self._loud, unsettled = loud[young], loud[~loud["alerted"]]
        return (
            not young[unsettled.index].all()
            or bool(new["flight"].notna().any())
            or self._bear_on([*tracks, *log], new)
            or self._bear_on(unseen, unsettled)
        )

    def _bear_on(self, flight_data: list[DataFile], events: pd.DataFrame) -> bool:
        """Whether any file goes on past an event, from soon enough after it."""
        seconds = np.sort(epoch_seconds(events["time"]))
        for file in flight_data:
            reach_s = _PASS_S if file.table == "tracks" else self._settings.correlation.max_delay_s
            first, stop = np.searchsorted(seconds, [file.start / 1e6 - reach_s, file.end / 1e6], side="right")
            if stop > first:
                return True
        return False

    def _loud_events(self, file: DataFile, now: pd.Timestamp) -> pd.DataFrame:
        settings = self._settings
        rows = read_parquet(read_checked(self._archive.store, file.path, file.sha256), _COLUMNS)
        events = to_frame(rows.filter(pc.field("lamax") > lowest_lamax_limit(settings)))
        events = events[just_arrived(events, settings, now)]
        # Which limit holds for an aircraft is known only after processing.
        if len(events) and not any(limits.aircraft for limits in settings.limits):
            dated = events.join(Calendar.of(settings).label(events["time"]))
            events = events[exceeds(events["lamax"], limits_for(dated, "lamax", settings)["limit"])]
        return events.assign(alerted=False)
