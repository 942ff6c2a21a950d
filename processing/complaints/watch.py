"""What the account says of a point in a window. Minutes need closer proof than a whole day or night does."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.doubts import Doubt, marked
from processing.validity import gaps
from processing.validity.coverage import BRIDGE_S, heartbeat_seconds
from processing.validity.downtime import spans_of

Window = tuple[float, float]

# Presumed time counts only at a point that sends no heartbeats, and between two of its events. They must be
# close while aircraft are flying, and may be a night apart while none is.
BUSY_GAP_S = 2 * 3600
IDLE_GAP_S = 14 * 3600
# A point usually hears a flight if it heard this share of the others that went the same way.
USUALLY = 0.7
_WAY = ["operation", "runway", "route"]


@dataclass(frozen=True)
class Records:
    """Tables that reach some hours past both ends of the window."""

    events: pd.DataFrame
    movements: pd.DataFrame
    hours: pd.DataFrame
    gaps: pd.DataFrame
    heartbeats: pd.DataFrame
    downtime: pd.DataFrame
    weather: pd.DataFrame
    # Needed only where an event of the window is above its limit.
    exceedances: pd.DataFrame
    # False for a station that has never had a movement or a track: there, every event counts as aircraft.
    has_flight_data: bool


@dataclass(frozen=True)
class Watch:
    # The share of the window in which the point was measuring.
    coverage: float
    # No heartbeats say so; the coverage is inferred from its events.
    presumed: bool
    # Whichever of `silent`, `calibration` and `certificate` touch the window.
    doubts: Doubt


def watch_of(point: str, window: Window, records: Records, flying: bool) -> Watch:
    beats = records.heartbeats[records.heartbeats["point"] == point]
    ends = epoch_seconds(beats["time"])
    vouched = Spans.of(ends - heartbeat_seconds(beats), ends, BRIDGE_S)
    proven = _between_events(point, window, records, flying) if beats.empty else vouched
    measured = gaps.measured(records.hours, records.gaps, point) & proven
    troubles = {
        cause: spans_of(records.downtime, point, cause) for cause in Doubt.calibration | Doubt.certificate
    }
    troubles[Doubt.silent] = gaps.silent(records.gaps, point)
    doubts = marked({cause: _share(spans, window) > 0 for cause, spans in troubles.items()})
    return Watch(_share(measured, window), beats.empty, Doubt(int(doubts)))


def _between_events(point: str, window: Window, records: Records, flying: bool) -> Spans:
    heard = np.sort(epoch_seconds(records.events["corrected_time"][records.events["point"] == point]))
    if ((heard >= window[0]) & (heard <= window[1])).any():
        return Spans.of([window[0]], [window[1]])
    close = np.diff(heard) <= (BUSY_GAP_S if flying else IDLE_GAP_S)
    return Spans.of(heard[:-1][close], heard[1:][close])


def flights_listed(window: Window, records: Records) -> bool:
    """Whether the flight data covers the window, with flights on both sides to show that it has come in."""
    logged = records.movements["time"][records.movements["operation"] != "runup"]
    return _around(logged, window) and not _share(gaps.unlisted(records.gaps), window)


def flights_known(window: Window, records: Records) -> bool:
    """Where no log is kept, the flights that come with the events are all the flight data there is."""
    if (records.movements["operation"] != "runup").any():
        return flights_listed(window, records)
    named = records.events["corrected_time"][records.events["matched_by"] == "sender"]
    return _around(named, window) if len(named) else not records.has_flight_data


def missed_a_flight(point: str, window: Window, records: Records) -> bool:
    """Whether a logged flight that the point usually hears passed unheard.

    The account takes several such flights for a fault of the point; one is enough to be the resident's.
    """
    events = records.events[(records.events["point"] == point) & records.events["movement_time"].notna()]
    flights = records.movements[records.movements["operation"] != "runup"]
    if events.empty or flights.empty:
        return False
    heard_at = events.groupby(["flight", "movement_time"])["corrected_time"].min()
    flights = flights[["flight", "time", *_WAY]].join(heard_at, on=["flight", "time"])
    way = flights.groupby(_WAY, dropna=False).ngroup()
    delay = (flights["corrected_time"] - flights["time"]).dt.total_seconds()
    passing = epoch_seconds(flights["time"]) + delay.groupby(way).transform("median").fillna(0).to_numpy()
    heard, inside = delay.notna(), (passing >= window[0]) & (passing <= window[1])
    taught = gaps.measured(records.hours, records.gaps, point) - gaps.unlisted(records.gaps)
    share = (
        heard.astype(float).where(taught.contains(passing) & (heard | ~inside)).groupby(way).transform("mean")
    )
    return bool((inside & ~heard & (share >= USUALLY)).any())


def _share(spans: Spans, window: Window) -> float:
    return round(float(spans.seconds_between(np.array(window))[0] / (window[1] - window[0])), 4)


def _around(times: "pd.Series[pd.Timestamp]", window: Window) -> bool:
    seconds = epoch_seconds(times)
    return bool((seconds <= window[0]).any() and (seconds >= window[1]).any())
