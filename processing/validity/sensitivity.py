"""A meter whose readings step up or down while the other points hear the same flights as before."""

import numpy as np
import pandas as pd

from noisecore.decibels import rounded
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.correlation.common.arrays import members, ranks
from processing.correlation.common.findings import Finding
from processing.doubts import Doubt
from processing.validity import downtime
from processing.validity.audibility import Flights

# Wind moves a point's levels by a few decibels for hours; it does not do this much for this long.
_STEP_DB, _LEAST_S = 6.0, 12 * 3600
_RUN_FLIGHTS, _BASELINE_FLIGHTS, _LEAST_ALIKE = 21, 500, 5
_AROUND_S, _STEP_ERROR_DB = 60, 1.0


def sensitivity_steps(flights: Flights, calibrations: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows of downtime, and their findings. A point's earliest levels count as right.

    A check passed while the step lasts (GOST 22283-88 §3.3) shows that the sound itself has changed.
    """
    drift = rounded((calibrations["measured"] - calibrations["reference"]).abs(), 2)
    passed = calibrations[drift <= flights.settings.validity.max_calibration_drift_db]
    rows, findings = [], []
    for (index, _), levels in _residuals(flights).groupby(["point", "stay"]):
        point = str(flights.points[int(str(index))])
        checks = epoch_seconds(passed.loc[passed["point"] == point, "time"])
        for start, end, step_db in _steps(levels):
            if not Spans.of([start], [end]).contains(checks).any():
                rows.append((point, Doubt.sensitivity.value, start, end, max(_STEP_ERROR_DB - step_db, 0)))
                message = msg(
                    "{point} reads {step} dB against its earlier levels while the other points do not; check "
                    "the meter with a calibrator, and import the check",
                    point=point,
                    step=f"{step_db:+g}",
                )
                findings.append(Finding(start, end, point, "sensitivity_step", step_db, message))
    return pd.DataFrame(rows, columns=downtime.COLUMNS), findings


def _residuals(flights: Flights) -> pd.DataFrame:
    """Each flyover's level over the usual one, by itself (`own`) and `against` the flight's other points."""
    rows = np.flatnonzero(flights.event_flight >= 0)
    rows = rows[~flights.runup[flights.event_flight[rows]]]
    flight, point = flights.event_flight[rows], flights.event_point[rows]
    stay = np.zeros(len(rows), dtype=np.int64)
    for name, own_rows in zip(flights.points, members(point, len(flights.points)), strict=True):
        stay[own_rows] = flights.stays(name)[flight[own_rows]]
    stand, kind = point * (stay.max(initial=0) + 1) + stay, ranks(flights.way * len(flights) + flights.type)
    level = pd.Series(flights.event_lamax[rows])
    alike = level.groupby(stand * len(flights) + kind[flight], sort=False)
    own = (level - alike.transform("median")).where(alike.transform("size") >= _LEAST_ALIKE)
    others = pd.Series(np.bincount(flight, own.notna())[flight] - 1)
    against = own - (np.bincount(flight, own.fillna(0))[flight] - own) / others.where(others > 0)
    table = {"point": point, "stay": stay, "seconds": flights.event_seconds[rows], "own": own}
    return pd.DataFrame(table).assign(against=against).dropna().sort_values("seconds")


def _steps(levels: pd.DataFrame) -> list[tuple[float, float, float]]:
    if len(levels) < 2 * _RUN_FLIGHTS:
        return []
    both = levels[["own", "against"]].to_numpy()
    baseline = np.median(both[: int(np.clip(len(levels) // 4, _RUN_FLIGHTS, _BASELINE_FLIGHTS))], axis=0)
    # A running median is dear, and cannot step unless half of a run's own levels have.
    stepped, window = np.abs(both[:, 0] - baseline[0]) >= _STEP_DB, np.ones(_RUN_FLIGHTS)
    if (2 * np.convolve(stepped, window, "same") < np.convolve(np.ones(len(both)), window, "same")).all():
        return []
    moved = pd.DataFrame(both).rolling(_RUN_FLIGHTS, center=True, min_periods=1).median() - baseline
    # The lesser of the two moves, where they agree: one point's step shows against it at the others too.
    own, against = moved.to_numpy().T
    step = np.minimum(own, against).clip(min=0) + np.maximum(own, against).clip(max=0)
    side, seconds = np.sign(step) * (np.abs(step) >= _STEP_DB / 2), levels["seconds"].to_numpy()
    found = []
    for run in np.split(np.arange(len(step)), np.flatnonzero(np.diff(side)) + 1):
        start, end = seconds[run[0]], seconds[run[-1]]
        lasting = len(run) >= _RUN_FLIGHTS and end - start >= _LEAST_S
        if lasting and abs(size := float(np.median(step[run]))) >= _STEP_DB:
            found.append((start - _AROUND_S, end + _AROUND_S, round(size, 1)))
    return found
