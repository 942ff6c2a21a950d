"""The verdict on a complaint. Whatever is not shown by measurement is `cannot_tell`."""

from dataclasses import dataclass

import pandas as pd

from noisecore.decibels import exceeds
from processing.complaints.places import BESIDE_M, NEAR_M
from processing.complaints.watch import Watch

# A point's trigger is usually near this level, so a flight estimated above it is no quiet one.
NOTICED_DB = 65.0

# Each reason, and the verdict that it gives.
REASONS = {
    "violation": "limit_exceeded",
    "allowed": "limit_exceeded",
    "unconfirmed": "limit_exceeded",
    "within_limits": "within_limits",
    "quiet": "no_aircraft",
    "other_noise": "no_aircraft",
    "no_point": "cannot_tell",
    "too_far": "cannot_tell",
    "too_early": "cannot_tell",
    "point_down": "cannot_tell",
    "calibration": "cannot_tell",
    "loud_unexplained": "cannot_tell",
    "estimate_above": "cannot_tell",
    "no_flight_data": "cannot_tell",
    "unexplained": "cannot_tell",
    "flight_unheard": "cannot_tell",
}


@dataclass(frozen=True)
class Testimony:
    """What is known at the point that speaks for the address."""

    distance_m: float
    watch: Watch
    # Whether a failed sensitivity check casts doubt on the window.
    miscalibrated: bool
    # Its events in the window, with `limit` and the `status` of any exceedance.
    events: pd.DataFrame


def reason_for(
    testimony: Testimony | None,
    flights: pd.DataFrame,
    *,
    address_limit: float,
    flights_known: bool,
    unplaced_flights: bool,
    window_over: bool,
    min_confidence: float,
) -> str:
    """One of REASONS. `unplaced_flights` says that flights passed whose level at the address is unknown."""
    if testimony is None:
        return "no_point"
    if testimony.distance_m > NEAR_M:
        return "too_far"
    events = testimony.events
    for status in ("violation", "allowed", "unconfirmed"):
        if (events["status"] == status).any():
            return status
    if not window_over:
        return "too_early"
    if testimony.watch.coverage < 1:
        return "point_down"
    if testimony.miscalibrated:
        return "calibration"
    doubtful = events[~events["counted"] & ~events["excluded"] & ~(events["confidence"] >= min_confidence)]
    if exceeds(doubtful["lamax"], doubtful["limit"]).any():
        return "loud_unexplained"
    away = testimony.distance_m > BESIDE_M
    if away and exceeds(flights["estimated_lamax"], address_limit).any():
        return "estimate_above"
    if events["counted"].any():
        return "within_limits"
    if not flights_known:
        return "no_flight_data"
    if not doubtful.empty:
        return "unexplained"
    heard_nearby = flights["distance_m"] <= NEAR_M
    if away and (unplaced_flights or (heard_nearby | (flights["estimated_lamax"] >= NOTICED_DB)).any()):
        return "flight_unheard"
    return "quiet" if events.empty else "other_noise"
