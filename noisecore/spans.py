"""Sets of time spans, in seconds since 1970. A span includes its start and excludes its end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noisecore.decibels import Floats


@dataclass(frozen=True)
class Spans:
    """Sorted and apart from each other; build one with `of`."""

    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, starts: ArrayLike = (), ends: ArrayLike = (), bridge_s: float = 0) -> "Spans":
        """The union of any spans, closing gaps up to `bridge_s`."""
        low, high = np.asarray(starts, dtype=float), np.asarray(ends, dtype=float)
        if not (lasts := high > low).all():
            low, high = low[lasts], high[lasts]
        if not low.size:
            return cls(low, high)
        order = np.argsort(low, kind="stable")
        low, high = low[order], np.maximum.accumulate(high[order])
        gap = np.ones(len(low) + 1, dtype=bool)
        gap[1:-1] = low[1:] > high[:-1] + bridge_s
        return cls(low[gap[:-1]], high[gap[1:]])

    def __or__(self, other: "Spans") -> "Spans":
        return Spans.of(np.concatenate([self.starts, other.starts]), np.concatenate([self.ends, other.ends]))

    def __and__(self, other: "Spans") -> "Spans":
        return ~(~self | ~other)

    def lasting(self, seconds: float) -> "Spans":
        """Those at least so long."""
        kept = self.ends - self.starts >= seconds
        return Spans(self.starts[kept], self.ends[kept])

    def __invert__(self) -> "Spans":
        starts, ends = np.concatenate([[-np.inf], self.ends]), np.concatenate([self.starts, [np.inf]])
        return Spans(starts[ends > starts], ends[ends > starts])

    def __sub__(self, other: "Spans") -> "Spans":
        return ~(~self | other) if other.starts.size else self

    def contains(self, times: Floats) -> NDArray[np.bool_]:
        if not self.starts.size:
            return np.zeros(np.shape(times), dtype=bool)
        begun = np.searchsorted(self.starts, times, side="right")
        return np.asarray(times < np.concatenate([[-np.inf], self.ends]).take(begun))

    def seconds_between(self, edges: Floats) -> Floats:
        """How much of each interval between rising edges is covered."""
        inside = Spans.of(np.maximum(self.starts, edges[0]), np.minimum(self.ends, edges[-1]))
        if not inside.starts.size:
            return np.zeros(len(edges) - 1)
        lengths = inside.ends - inside.starts
        after = np.cumsum(lengths)
        knots = np.column_stack([inside.starts, inside.ends]).ravel()
        return np.diff(np.interp(edges, knots, np.column_stack([after - lengths, after]).ravel()))
