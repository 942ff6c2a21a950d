"""Whether a point was listening through a window, and whether the flights of that window are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.decibels import Floats
from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.coverage import BRIDGE_S, heartbeat_seconds

# Without heartbeats, only events on both sides show that a point was alive in between. They must be
# close while aircraft are flying, and may be a night apart while none is.
BUSY_GAP_S = 2 * 3600
IDLE_GAP_S = 14 * 3600
# Flight data speaks for a window if it has flights this near on both sides.
FLIGHT_REACH_S = 18 * 3600


@dataclass(frozen=True)
class Watch:
    # The share of the window in which the point was measuring.
    coverage: float
    # It sent no heartbeats, so the coverage is inferred from its events.
    presumed: bool


def watch_of(
    window: tuple[float, float], heard: Floats, heartbeats: pd.DataFrame, outages: Spans, flying: bool
) -> Watch:
    """One point's watch, from its events and heartbeats of the hours around the window."""
    start, end = window
    if heartbeats.empty:
        heard = np.sort(heard)
        close = np.diff(heard) <= (BUSY_GAP_S if flying else IDLE_GAP_S)
        measured = Spans.of(heard[:-1][close], heard[1:][close])
        if ((heard >= start) & (heard <= end)).any():
            measured |= Spans.of([start], [end])
    else:
        beats = epoch_seconds(heartbeats["time"])
        measured = Spans.of(beats - heartbeat_seconds(heartbeats), beats, BRIDGE_S)
    seconds = (measured - outages).seconds_between(np.array([start, end]))[0]
    return Watch(round(float(seconds / (end - start)), 4), heartbeats.empty)


def flights_known(window: tuple[float, float], flown: Floats, findings: pd.DataFrame) -> bool:
    """Whether flight data runs through the window. `flown` holds the times of known flights around it."""
    start, end = window
    holes = findings[findings["kind"] == "flight_data_hole"]
    in_hole = (epoch_seconds(holes["time"]) < end) & (epoch_seconds(holes["end"]) > start)
    before = (flown <= start) & (flown >= start - FLIGHT_REACH_S)
    after = (flown >= end) & (flown <= end + FLIGHT_REACH_S)
    return bool(before.any() and after.any() and not in_hole.any())
