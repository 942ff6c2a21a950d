"""Arithmetic on levels. A missing level is NaN, and silence has no level."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Decibels = Floats


def energy(level: ArrayLike) -> Floats:
    """Relative energy 10^(0.1 L)."""
    return np.asarray(10.0 ** (0.1 * np.asarray(level, dtype=float)))


def level(energy: ArrayLike) -> Decibels:
    """10 lg of a relative energy; NaN where there is none."""
    values = np.asarray(energy, dtype=float)
    return np.asarray(10 * np.log10(np.where(values > 0, values, np.nan)))


def energy_sum(levels: ArrayLike) -> float:
    """Level of several sounds together, ignoring missing ones."""
    return float(level(np.nansum(energy(levels))))


def energy_mean(levels: ArrayLike) -> float:
    """Energy average of the levels that are present."""
    count = np.count_nonzero(~np.isnan(np.asarray(levels, dtype=float)))
    return float(level(np.nansum(energy(levels)) / count)) if count else np.nan


def rounded(values: ArrayLike, digits: int = 1) -> Floats:
    """Round halves up, as an acoustician does: 85.05 is 85.1, whatever its binary form."""
    scale = 10.0**digits
    return np.asarray(np.floor(np.asarray(values, dtype=float) * scale + 0.5 + 1e-9) / scale)


def exceeds(value: ArrayLike, limit: ArrayLike) -> NDArray[np.bool_]:
    """Whether a value is above its limit, both taken to 0.1 dB."""
    return np.asarray(rounded(value) > rounded(limit))
