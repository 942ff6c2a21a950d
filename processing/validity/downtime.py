"""Spans in which a point was out, or its meter could not be trusted. They may cross many months."""

import numpy as np
import pandas as pd

from noisecore.decibels import Floats, rounded
from noisecore.periods import ONE_DAY, Calendar, epoch_seconds
from noisecore.settings import Settings
from noisecore.settings.limits import Validity
from noisecore.spans import Spans
from processing.doubts import Doubt, has

# With no earlier check to say when the meter was last right, doubt reaches this far back.
UNCHECKED_S = 24 * 3600

COLUMNS = ["point", "cause", "start_s", "end_s", "reads_low_db"]
Row = tuple[str, int, float, float, float]


def downtime(outages: pd.DataFrame, calibrations: pd.DataFrame, rules: Validity) -> pd.DataFrame:
    """Rows of COLUMNS. `cause` is a Doubt.

    A failed check (GOST 22283-88 §3.3) casts doubt from the check before it to the next one passed.
    """
    checks = pd.DataFrame({"point": calibrations["point"], "at": epoch_seconds(calibrations["time"])})
    times = checks.groupby("point")["at"]
    drift = calibrations["measured"] - calibrations["reference"]
    failed = checks.assign(
        cause=Doubt.calibration.value,
        start_s=times.shift(1).fillna(checks["at"] - UNCHECKED_S),
        end_s=times.shift(-1).fillna(np.inf),
        reads_low_db=(-drift).clip(lower=0),
    )[rounded(drift.abs(), 2) > rules.max_calibration_drift_db]
    out = outages[["point"]].assign(
        cause=Doubt.outage.value,
        start_s=epoch_seconds(outages["time"]),
        end_s=epoch_seconds(outages["end"]),
        reads_low_db=0.0,
    )
    return pd.concat([out, failed[COLUMNS]], ignore_index=True)


def uncertified(settings: Settings) -> list[Row]:
    """From the midnight at which each meter's verification certificate (§3.4) runs out."""
    calendar, rows = Calendar.of(settings), []
    for point in settings.points:
        # An office may write 9999-12-31 for a certificate without an end.
        if point.certificate_until and 1900 < point.certificate_until.year < 2200:
            midnight = calendar.instants(pd.DatetimeIndex([point.certificate_until + ONE_DAY]))[0]
            rows.append((point.id, Doubt.certificate.value, midnight.timestamp(), np.inf, 0.0))
    return rows


def spans_of(table: pd.DataFrame, point: str, causes: Doubt) -> Spans:
    if table.empty:
        return Spans.of()
    rows = table[(table["point"] == point) & has(table["cause"], causes)]
    return Spans.of(rows["start_s"], rows["end_s"])


def reads_low_db(table: pd.DataFrame, point: str, times: Floats) -> Floats:
    """How far under the true level the meter may have read at each time."""
    error = np.zeros(len(times))
    if not table.empty:
        rows = table[(table["point"] == point) & (table["reads_low_db"] > 0)]
        for start, end, low_db in zip(rows["start_s"], rows["end_s"], rows["reads_low_db"], strict=True):
            error = np.maximum(error, low_db * ((times >= start) & (times < end)))
    return error
