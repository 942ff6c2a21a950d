"""Tracks from a live ADS-B receiver."""

import logging
import threading
import time
from collections import deque
from contextlib import closing
from typing import Any

import pandas as pd

from aeronoise.station import progress
from ingest.receiver import live_positions
from noisecore.archive import Archive
from noisecore.errors import ArchiveError
from noisecore.records.flights import TRACKS
from noisecore.records.tables import conform, refusals
from noisecore.settings import Settings

# An alert waits for its track.
FLUSH_S = 10.0
# While the archive cannot be written, the oldest positions beyond these are dropped.
_MAX_WAITING = 200_000

log = logging.getLogger(__name__)


def receive_tracks(
    settings: Settings, archive: Archive, stop: threading.Event, flush_s: float = FLUSH_S
) -> None:
    """Store the configured receiver's positions until `stop` is set."""
    receiver = settings.imports.receiver
    if receiver is None:
        return
    waiting: deque[dict[str, Any]] = deque(maxlen=_MAX_WAITING)

    def flush() -> None:
        if not waiting:
            return
        rows = conform(TRACKS, pd.DataFrame(list(waiting)))
        try:
            archive.append(
                "tracks", rows.drop(refusals(TRACKS, rows).index), f"sbs://{receiver.host}:{receiver.port}"
            )
        except ArchiveError as error:
            log.warning("receiver: %s", error)
        else:
            waiting.clear()

    flushed = time.monotonic()
    with closing(live_positions(receiver, stop)) as arrivals:
        for positions in arrivals:
            progress.note()
            waiting.extend(positions)
            if time.monotonic() - flushed >= flush_s:
                flush()
                flushed = time.monotonic()
    flush()
