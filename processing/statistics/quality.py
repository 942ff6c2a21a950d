"""What became of each point's events, and how its meter checked out."""

import pandas as pd

from noisecore.decibels import rounded
from noisecore.settings.limits import Validity
from processing import flags

_BAD_WEATHER = "(?:precipitation|wind|attenuation)"


def event_accounts(events: pd.DataFrame) -> pd.DataFrame:
    """`recorded` is `events` + `unmatched` + `set_aside`. The other columns count among `events`."""
    counted = events["counted"].astype(bool)
    set_aside = events["excluded"].astype(bool) | flags.has(events["flags"], "outage")
    codes = {code: code for code in ("background", "calibration", "doubtful", "provisional", "no_weather")}
    terms = {
        "recorded": pd.Series(True, index=events.index),
        "events": counted,
        "unmatched": ~counted & ~set_aside,
        "set_aside": set_aside,
        **{
            f"{name}_events": counted & flags.has(events["flags"], code)
            for name, code in ({"weather": _BAD_WEATHER} | codes).items()
        },
        **{f"method_{number}_events": counted & (events["method"] == number) for number in (1, 2, 3)},
    }
    return events[["point"]].assign(**terms).groupby("point", as_index=False).sum()


def judged_checks(calibrations: pd.DataFrame, rules: Validity) -> pd.DataFrame:
    """Sensitivity checks (GOST 22283-88 §3.3) with their drift, and whether each passed."""
    drift = calibrations["measured"] - calibrations["reference"]
    return calibrations[["point", "time", "reference", "measured"]].assign(
        drift=drift, passed=rounded(drift.abs(), 2) <= rules.max_calibration_drift_db
    )
