"""The geometry of the bar charts. Across is in per cent and down in pixels, so text keeps its size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

HEIGHT = 200
_MOST_LABELS = 16


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    title: str
    link: str
    # CSS classes.
    look: str = ""
    limit: float = math.nan


@dataclass(frozen=True)
class Chart:
    bars: Sequence[Bar]
    ticks: Sequence[int]

    @classmethod
    def of_levels(cls, bars: Sequence[Bar], beside: Sequence[Bar]) -> "Chart":
        """On a scale that also fits the bars of the chart beside it."""
        values = _finite(value for bar in (*bars, *beside) for value in (bar.value, bar.limit)) or [55.0]
        low, high = 5 * math.floor(min(values) / 5 - 1), 5 * math.floor(max(values) / 5 + 1)
        step = 5 if high - low <= 35 else 10
        return cls(bars, range(low - low % step, high + step, step))

    @classmethod
    def of_counts(cls, bars: Sequence[Bar]) -> "Chart":
        most = max(_finite(bar.value for bar in bars), default=1)
        step = next(s * 10**power for power in range(12) for s in (1, 2, 5) if most <= 5 * s * 10**power)
        return cls(bars, range(0, max(math.ceil(most / step), 1) * step + 1, step))

    @property
    def slot(self) -> float:
        return 100 / max(len(self.bars), 1)

    @property
    def label_every(self) -> int:
        return math.ceil(len(self.bars) / _MOST_LABELS) or 1

    def y(self, value: float) -> float:
        return round(HEIGHT * (self.ticks[-1] - value) / (self.ticks[-1] - self.ticks[0]), 1)


def _finite(values: Iterable[float]) -> list[float]:
    return [value for value in values if math.isfinite(value)]
