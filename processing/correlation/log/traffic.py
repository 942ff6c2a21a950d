"""The movement log as arrays, and the pairs of movement and event that could belong together."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from noisecore.periods import epoch_seconds
from processing.correlation.common.arrays import Floats, Ints, Mask, pairs_within, ranks
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.order import places_in_minute

FLYING = ("arrival", "departure", "holding")
ARRIVAL, DEPARTURE, HOLDING = range(3)
WAY = ["operation", "runway", "route"]

# A log that puts free text in its route column would otherwise make tables without bound.
_MOST_CELLS = 2000
# A point with no event in a block this long may have been off, so its silence there says nothing.
_BLOCK_S = 6 * 3600


def middle_times(seconds: Floats) -> tuple[Floats, Mask]:
    """Sorted logged times, with those kept to the minute moved to its middle; and which those are."""
    whole = seconds % 60 == 0
    rounded = whole & (scipy.ndimage.uniform_filter1d(whole.astype(float), 9, mode="mirror") > 0.5)
    return seconds + 30 * rounded, rounded


def numbered(table: pd.DataFrame, columns: list[str]) -> Ints:
    """A number for each combination of values, counting from 0 in sorted order."""
    number = np.zeros(len(table), dtype=np.int64)
    for name in columns:
        codes, values = pd.factorize(table[name], sort=True)
        number = ranks(number * (len(values) + 1) + codes + 1)
    return number


def ways_of(movements: pd.DataFrame, most: int) -> tuple[Ints, pd.DataFrame]:
    """Number the ways flown: operation, runway and route. Past `most`, the rarest lose their details."""
    table = movements[WAY].reset_index(drop=True)
    for detail in ("route", "runway", None):
        way = numbered(table, WAY)
        counts = np.bincount(way)
        if len(counts) <= most or detail is None:
            break
        common = np.argsort(-counts, kind="stable")[: most // 2]
        table[detail] = table[detail].where(np.isin(way, common))
    return way, table.iloc[np.unique(way, return_index=True)[1]].reset_index(drop=True)


@dataclass(frozen=True)
class Traffic:
    """Movements in time order. `way` counts into `ways`; `type` numbers each type in each operation."""

    seconds: Floats
    rounded: Mask
    place: Ints
    way: Ints
    type: Ints
    ways: pd.DataFrame
    operation_of_way: Ints

    @classmethod
    def of(cls, movements: pd.DataFrame, points: int) -> Self:
        way, ways = ways_of(movements, max(8, _MOST_CELLS // points))
        operation = pd.Index(FLYING).get_indexer(pd.Index(ways["operation"]))
        aircraft = pd.factorize(movements["aircraft_type"], use_na_sentinel=False)[0]
        kind = pd.factorize(aircraft * len(FLYING) + operation[way])[0]
        seconds, rounded = middle_times(epoch_seconds(movements["time"]))
        return cls(seconds, rounded, places_in_minute(movements, rounded), way, kind, ways, operation)

    def __len__(self) -> int:
        return len(self.way)

    def listening(self, noises: NoiseEvents, reach_s: float) -> NDArray[np.float32]:
        """[movement, point]: 1 where the point was at work."""
        blocks, block = np.unique(self.seconds // _BLOCK_S, return_inverse=True)
        working = np.zeros((len(blocks), noises.points), dtype=np.float32)
        for margin in (-reach_s, reach_s):
            of_event = (noises.seconds + margin) // _BLOCK_S
            row = np.searchsorted(blocks, of_event).clip(max=len(blocks) - 1)
            found = blocks[row] == of_event
            working[row[found], noises.point[found]] = 1
        return working[block]

    def nearest_other(self, seconds: Floats, own: Ints, reach_s: float) -> Ints:
        """The movement nearest to each time, other than its `own`; -1 if none is within reach."""
        around = (np.searchsorted(self.seconds, seconds)[:, None] + np.arange(-2, 2)).clip(0, len(self) - 1)
        apart = np.where(around == own[:, None], np.inf, np.abs(self.seconds[around] - seconds[:, None]))
        return np.where(apart.min(axis=1) <= reach_s, around[np.arange(len(own)), apart.argmin(axis=1)], -1)


@dataclass(frozen=True)
class Pairs:
    """Candidates, sorted by movement and then point. `lag` is the event's time after the movement's."""

    movement: Ints
    event: Ints
    point: Ints
    lag: Floats
    # A factor on the odds, by the level against its prediction.
    plausibility: Floats | None = field(default=None, kw_only=True)
    implausible: Mask | None = field(default=None, kw_only=True)
    # Another, by the event's history and spectrum against those of such flights.
    timbre: Floats | None = field(default=None, kw_only=True)

    @classmethod
    def near(cls, traffic: Traffic, noises: NoiseEvents, known: Ints, free: Mask, reach_s: float) -> Self:
        """`free` events pair with every movement in reach; the others with their `known` one, if any."""
        operation = traffic.operation_of_way[traffic.way]
        before = np.where(operation == DEPARTURE, reach_s / 2, reach_s)
        after = np.where(operation == ARRIVAL, reach_s / 2, reach_s)
        rows = noises.in_order(free)
        movement, event = pairs_within(
            traffic.seconds - before, traffic.seconds + after, noises.seconds[rows]
        )
        given = np.flatnonzero(~free & (known >= 0))
        given = given[np.abs(noises.seconds[given] - traffic.seconds[known[given]]) < reach_s]
        movement, event = np.concatenate([movement, known[given]]), np.concatenate([rows[event], given])
        # Sorting numbers that end in their own place is several times quicker than a stable argsort.
        bits = len(event).bit_length()
        order = (movement * noises.points + noises.point.take(event)) << bits | np.arange(len(event))
        order.sort()
        order &= (1 << bits) - 1
        movement, event = movement[order], event[order]
        return cls(movement, event, noises.point[event], noises.seconds[event] - traffic.seconds[movement])

    @classmethod
    def joined(cls, parts: list[Self]) -> tuple[Self, Ints]:
        """Those of some points after those of others, and the order that they are put in."""
        order = np.argsort(np.concatenate([part.movement for part in parts]), kind="stable")
        names = ("movement", "event", "point", "lag")
        return cls(*(np.concatenate([getattr(part, name) for part in parts])[order] for name in names)), order

    def __len__(self) -> int:
        return len(self.event)

    def take(self, rows: Ints | slice) -> Self:
        return replace(self, **{name: each[rows] for name, each in vars(self).items() if each is not None})

    def slots(self) -> Ints:
        """A number for each pair's movement and point, counting from 0."""
        changes = (self.movement[1:] != self.movement[:-1]) | (self.point[1:] != self.point[:-1])
        return np.cumsum(np.concatenate([[False], changes]))[: len(self)]
