"""What became of each point's events, and how its meter checked out."""

import pandas as pd

from noisecore.decibels import rounded
from noisecore.settings.limits import Validity
from processing.doubts import BAD_WEATHER, Doubt, has

_COUNTED = Doubt.background | Doubt.calibration | Doubt.doubtful | Doubt.provisional | Doubt.no_weather


def event_accounts(events: pd.DataFrame) -> pd.DataFrame:
    """`recorded` is `events` + `unmatched` + `set_aside`. The other columns count among `events`."""
    counted = events["counted"].astype(bool)
    set_aside = has(events["doubts"], Doubt.excluded | Doubt.outage)
    doubts = {"weather": BAD_WEATHER} | {str(doubt.name): doubt for doubt in _COUNTED}
    terms = {
        "recorded": pd.Series(True, index=events.index),
        "events": counted,
        "unmatched": ~counted & ~set_aside,
        "set_aside": set_aside,
        **{f"{name}_events": counted & has(events["doubts"], doubt) for name, doubt in doubts.items()},
        **{f"method_{number}_events": counted & (events["method"] == number) for number in (1, 2, 3)},
    }
    return events[["point"]].assign(**terms).groupby("point", as_index=False).sum()


def judged_checks(calibrations: pd.DataFrame, rules: Validity) -> pd.DataFrame:
    """Sensitivity checks (GOST 22283-88 §3.3) with their drift, and whether each passed."""
    drift = calibrations["measured"] - calibrations["reference"]
    return calibrations[["point", "time", "reference", "measured"]].assign(
        drift=drift, passed=rounded(drift.abs(), 2) <= rules.max_calibration_drift_db
    )
