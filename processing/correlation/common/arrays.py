"""Array types and the few operations that every matcher needs."""

import numpy as np
from numpy.typing import NDArray

from noisecore.decibels import Floats as Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def pairs_within(low: Floats, high: Floats, times: Floats) -> tuple[Ints, Ints]:
    """Every (interval, time) with low <= time < high, as two index arrays. `times` is sorted."""
    first = np.searchsorted(times, low)
    counts = np.maximum(np.searchsorted(times, high) - first, 0)
    interval = np.repeat(np.arange(len(low)), counts)
    return interval, np.arange(len(interval)) + (first - np.cumsum(counts) + counts)[interval]


def best_of(group: Ints, score: Floats, groups: int) -> Ints:
    """For each group, the index of its first highest positive score; -1 where it has none."""
    top = np.zeros(groups)
    np.maximum.at(top, group, score)
    winners = np.flatnonzero((score == top[group]) & (score > 0))[::-1]
    best = np.full(groups, -1)
    best[group[winners]] = winners
    return best


def bell(deviation: Floats, spread: Floats | float) -> Floats:
    """The normal density."""
    density: Floats = np.exp(-0.5 * (deviation / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
    return density


def evenly(count: int, most: int) -> Ints:
    """At most `most` of the indexes below `count`, evenly spread."""
    taken = min(count, most)
    return np.arange(taken) * count // max(taken, 1)
