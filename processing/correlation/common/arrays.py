"""Array types and the few operations that every matcher needs."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from noisecore.decibels import Floats as Floats

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Numbers up to this are quicker counted than hashed.
_FEW_NUMBERS = 100_000


def pairs_within(low: Floats, high: Floats, times: Floats) -> tuple[Ints, Ints]:
    """Every (interval, time) with low <= time < high, as two index arrays. `times` is sorted."""
    first = np.searchsorted(times, low)
    counts = np.maximum(np.searchsorted(times, high) - first, 0)
    interval = np.repeat(np.arange(len(low)), counts)
    time = np.repeat(first - np.cumsum(counts) + counts, counts)
    time += np.arange(len(time))
    return interval, time


def chunks(count: int, size: int = 30_000) -> list[slice]:
    """At least one. Working a chunk at a time bounds the memory, and keeps it in the processor's cache."""
    return [slice(first, first + size) for first in range(0, max(count, 1), size)]


def by_group(group: Ints) -> Ints:
    """The stable order of some small numbers, none negative. Sixteen-bit keys sort in linear time."""
    return np.argsort(group.astype(np.min_scalar_type(group.max(initial=0))), kind="stable")


def ranks(numbers: Ints) -> Ints:
    """The place of each among the distinct ones. None is negative."""
    if numbers.max(initial=0) > _FEW_NUMBERS:
        return pd.factorize(numbers, sort=True)[0]
    return (np.cumsum(np.bincount(numbers) > 0) - 1).take(numbers)


def members(group: Ints, groups: int) -> list[Ints]:
    """The rows of each group, in their order."""
    return np.split(by_group(group), np.cumsum(np.bincount(group, minlength=groups))[:-1])[:groups]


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
