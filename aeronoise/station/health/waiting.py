"""Which loud events must wait for their flight data. Each is alerted once, so not before it is settled."""

from datetime import date

import pandas as pd

from aeronoise.results.queries import Results
from noisecore.settings import Settings

_LONGEST_WAIT = pd.Timedelta(minutes=5)
# A flight that could take an event from another moves within this time of that one.
_RIVAL = pd.Timedelta(minutes=1)
_COLUMNS = ["point", "time", "received", "matched_by", "slant_m", "movement_time"]


def just_arrived(events: pd.DataFrame, settings: Settings, now: pd.Timestamp) -> "pd.Series[bool]":
    """So lately that their flight data may still be on the way."""
    wait = min(_LONGEST_WAIT, pd.Timedelta(minutes=settings.schedule.process_minutes))
    return (now - events["received"]).abs() < wait


def waiting(
    exceedances: pd.DataFrame, results: Results, first: date, last: date, now: pd.Timestamp
) -> "pd.Series[bool]":
    """The exceedances that have just arrived, and that more of a track or of the log could yet change."""
    events = results.events(first, last, columns=_COLUMNS)
    events = events[just_arrived(events, results.settings, now)]
    found = exceedances.merge(events, on=["point", "time"], how="left").set_axis(exceedances.index)
    # The distance is known only once the track has gone past the point.
    passed = (found["matched_by"] == "track") & found["slant_m"].notna()
    if any(limits.aircraft for limits in results.settings.limits):
        passed &= found["operation"].notna() & found["aircraft_type"].notna()
    if span := results.snapshot().span("movements"):
        listed = (found["movement_time"] + _RIVAL <= span[1]) & (found["corrected_time"] <= span[1])
        passed |= (found["matched_by"] == "log") & listed
    named = found["matched_by"].isin(["sender", "operator"])
    return found["received"].notna() & ~named & ~(passed & (found["status"] != "unconfirmed"))
