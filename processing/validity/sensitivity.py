"""A meter whose readings step up or down while the other points hear the same flights as before."""

import numpy as np
import pandas as pd

from noisecore.decibels import rounded
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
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
    for index, name in enumerate(flights.points):
        stay[point == index] = flights.stays(name)[flight[point == index]]
    level = pd.Series(flights.event_lamax[rows])
    alike = level.groupby([point, stay, flights.way[flight], flights.type[flight]])
    own = (level - alike.transform("median")).where(alike.transform("size") >= _LEAST_ALIKE)
    of_flight = own.groupby(flight)
    others = of_flight.transform("count") - 1
    against = own - (of_flight.transform("sum") - own) / others.where(others > 0)
    table = {"point": point, "stay": stay, "seconds": flights.event_seconds[rows], "own": own}
    return pd.DataFrame(table).assign(against=against).dropna().sort_values("seconds")


def _steps(levels: pd.DataFrame) -> list[tuple[float, float, float]]:
    if len(levels) < 2 * _RUN_FLIGHTS:
        return []
    both = levels[["own", "against"]]
    baseline = both.head(int(np.clip(len(levels) // 4, _RUN_FLIGHTS, _BASELINE_FLIGHTS))).median()
    moved = both.rolling(_RUN_FLIGHTS, center=True, min_periods=1).median() - baseline
    # The lesser of the two moves, where they agree: one point's step shows against it at the others too.
    step = (moved.min(axis=1).clip(lower=0) + moved.max(axis=1).clip(upper=0)).to_numpy()
    side, seconds = np.sign(step) * (np.abs(step) >= _STEP_DB / 2), levels["seconds"].to_numpy()
    found = []
    for run in np.split(np.arange(len(step)), np.flatnonzero(np.diff(side)) + 1):
        start, end, size = seconds[run[0]], seconds[run[-1]], float(np.median(step[run]))
        if abs(size) >= _STEP_DB and len(run) >= _RUN_FLIGHTS and end - start >= _LEAST_S:
            found.append((start - _AROUND_S, end + _AROUND_S, round(size, 1)))
    return found
