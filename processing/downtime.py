"""Spans in which a point was out, or its meter was out of calibration. They may cross many months."""

import numpy as np
import pandas as pd

from noisecore.decibels import rounded
from noisecore.periods import epoch_seconds
from noisecore.settings.limits import Validity
from noisecore.spans import Spans

# With no earlier check to say when the meter was last right, doubt reaches this far back.
UNCHECKED_S = 24 * 3600


def downtime(outages: pd.DataFrame, calibrations: pd.DataFrame, rules: Validity) -> pd.DataFrame:
    """Rows of point, cause (outage or calibration), start_s and end_s.

    A failed check (GOST 22283-88 §3.3) casts doubt from the check before it to the next one passed.
    """
    checks = pd.DataFrame({"point": calibrations["point"], "at": epoch_seconds(calibrations["time"])})
    times = checks.groupby("point")["at"]
    drift = rounded((calibrations["measured"] - calibrations["reference"]).abs(), 2)
    failed = checks.assign(
        cause="calibration",
        start_s=times.shift(1).fillna(checks["at"] - UNCHECKED_S),
        end_s=times.shift(-1).fillna(np.inf),
    )[drift > rules.max_calibration_drift_db].drop(columns="at")
    out = outages[["point"]].assign(
        cause="outage", start_s=epoch_seconds(outages["time"]), end_s=epoch_seconds(outages["end"])
    )
    return pd.concat([out, failed], ignore_index=True).astype({"cause": "str"})


def spans_of(table: pd.DataFrame, point: str, cause: str) -> Spans:
    if table.empty:
        return Spans.of()
    rows = table[(table["point"] == point) & (table["cause"] == cause)]
    return Spans.of(rows["start_s"], rows["end_s"])
