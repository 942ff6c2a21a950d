"""How well each day's movement log fits the events."""

import numpy as np
import pandas as pd

from processing.correlation.arrays import Ints, Mask
from processing.correlation.clocks.lags import DOUBTFUL
from processing.correlation.clocks.log_hours import SAMPLE_MOVEMENTS, LogLags, days_of, runs
from processing.correlation.findings import Finding
from processing.correlation.noises import Noises

_JUDGED_MOVEMENTS = 40


def with_precision(
    log: pd.DataFrame, noises: Noises, utc_offset_s: float
) -> tuple[pd.DataFrame, list[Finding]]:
    """The log with `usable`, and `error_s`: the scatter of its day's times, NaN if unknown."""
    wrong, findings = _unfitting(log, noises, utc_offset_s)
    return log.assign(usable=~wrong, error_s=np.nan), findings


def _unfitting(movements: pd.DataFrame, noises: Noises, utc_offset_s: float) -> tuple[Mask, list[Finding]]:
    """The movements of days whose events follow them no more than chance would have it."""
    wrong = np.zeros(len(movements), dtype=bool)
    if movements.empty or not len(noises):
        return wrong, []
    log, unshifted = LogLags.of(movements, noises), np.zeros(1)
    busy: list[Ints] = []
    quiet: list[Ints] = []
    for rows in days_of(log.seconds, np.zeros(len(movements), dtype=np.int64), utc_offset_s):
        events = np.diff(np.searchsorted(log.event_seconds, log.seconds[rows[[0, -1]]]))[0]
        if events >= 0.7 * len(rows):
            (busy if len(rows) >= _JUDGED_MOVEMENTS else quiet).append(rows)
    together = [np.concatenate(quiet)] if sum(len(rows) for rows in quiet) >= _JUDGED_MOVEMENTS else []
    for rows in busy + together:
        if all(log.fit(rows, unshifted, most)[1][0] < DOUBTFUL for most in (SAMPLE_MOVEMENTS, len(rows))):
            wrong[rows] = log.flying[rows]
    message = "the movement log does not fit the events, so it was not used; check its dates and its clock"
    return wrong, [
        Finding(run[0], run[-1], None, "log_mismatch", len(run), message) for run in runs(log.seconds[wrong])
    ]
