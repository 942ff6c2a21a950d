"""The newest events, straight from the raw files, so that they show without waiting for processing."""

import threading
from dataclasses import dataclass

import pandas as pd
import pyarrow.compute as pc

from noisecore.archive import Archive
from noisecore.archive.files import read_files

KEPT_A_POINT = 30
_LOOK_BACK = pd.Timedelta(hours=48)


@dataclass(frozen=True)
class Latest:
    # Each point's last events, newest first.
    events: pd.DataFrame
    # Rises whenever they may have changed.
    version: int


class LatestEvents:
    """Files never change, so each look reads only those that are new since the last."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._seen: set[str] = set()
        self._latest = Latest(read_files(archive.store, "events", []), 0)
        self._lock = threading.Lock()

    def look(self) -> Latest:
        with self._lock:
            snapshot = self._archive.snapshot()
            span = snapshot.span("events")
            now = pd.Timestamp.now("UTC")
            since = (min(span[1], now) if span else now) - _LOOK_BACK
            files = snapshot.files("events", since)
            paths = {file.path for file in files}
            if paths != self._seen:
                # A file that has gone was merged into another or withdrawn: start afresh.
                afresh = not self._seen <= paths
                unread = [file for file in files if afresh or file.path not in self._seen]
                rows = read_files(snapshot.store, "events", unread, pc.field("time") >= since)
                rows = rows if afresh else pd.concat([self._latest.events, rows])
                rows = rows.sort_values(["time", "received"], ascending=False).drop_duplicates(
                    ["point", "time"]
                )
                kept = rows.groupby("point").head(KEPT_A_POINT).reset_index(drop=True)
                self._seen, self._latest = paths, Latest(kept, self._latest.version + 1)
            return self._latest
