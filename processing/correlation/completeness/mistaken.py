"""Aircraft that the log lacks and that were taken for flights that it has."""

import numpy as np

from processing.correlation.common.arrays import Floats, Ints, Mask

# A logged flight can take an unlisted aircraft's noise within about this span of time.
_TAKES_S, _MOST_HIDDEN = 140, 7
_TRAFFIC_S = 1800
# A complete log shows up to this share too, and confidence already allows for it.
_USUAL_SHARE, _MOST_SHARE = 0.02, 0.6


def mistaken_share(seconds: Floats, day: Ints, unlisted: Floats, by_log: Mask, logged: Floats) -> Floats:
    """For each event matched `by_log`, the share of its date's matches that are unlisted aircraft.

    The busier the `logged` times, the more of them hide behind each one that is left unexplained.
    """
    before, through = np.searchsorted(np.sort(logged), [seconds - _TRAFFIC_S, seconds + _TRAFFIC_S])
    hidden = np.minimum(np.expm1((through - before) * _TAKES_S / (2 * _TRAFFIC_S)), _MOST_HIDDEN)
    share = np.bincount(day, unlisted * hidden) / np.maximum(np.bincount(day, by_log), 1)
    mistaken: Floats = by_log * (share - _USUAL_SHARE).clip(0, _MOST_SHARE)[day]
    return mistaken


def lowered(confidence: Floats, day: Ints, mistaken: Floats) -> Floats:
    """Raise the odds against a date's matches by one factor, until that share more of them are wrong."""
    rows = np.flatnonzero(mistaken > 0)
    sure, day = confidence[rows], day[rows]
    wanted = np.bincount(day, sure * (1 - mistaken[rows]))
    low, high = np.zeros(len(wanted)), np.full(len(wanted), 8.0)
    result = confidence.copy()
    for _ in range(12):
        log_factor = (low + high) / 2
        result[rows] = sure / (sure + (1 - sure) * np.exp(log_factor)[day])
        too_sure = np.bincount(day, result[rows]) > wanted
        low, high = np.where(too_sure, log_factor, low), np.where(too_sure, high, log_factor)
    return result
