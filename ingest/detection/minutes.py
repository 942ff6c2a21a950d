"""Total noise and measured time, minute by minute."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ingest.detection.samples import TIME_TOLERANCE_S, Sample


class Interval(NamedTuple):
    """An unbroken run of samples within one minute. With a fault, it is not measured time."""

    time: float
    seconds: float
    laeq: float | None
    l90: float | None
    fault: str | None


@dataclass
class Minutes:
    start: float = 0.0
    end: float = 0.0
    fault: str | None = None
    # The level and the span of each sample.
    parts: list[tuple[float, float]] = field(default_factory=list)
    intervals: list[Interval] = field(default_factory=list)

    def add(self, sample: Sample) -> None:
        time, span, level, fault = sample
        if self.parts and (fault != self.fault or abs(time - self.end) > TIME_TOLERANCE_S):
            self.flush()
        if not self.parts:
            self.start, self.fault = time, fault
        minute_end = (self.start + TIME_TOLERANCE_S) // 60 * 60 + 60
        self.end = min(time + span, minute_end)
        self.parts.append((level, self.end - time))
        if self.end >= minute_end - TIME_TOLERANCE_S:
            self.flush()
            if (rest := time + span - minute_end) > TIME_TOLERANCE_S:
                self.add(Sample(minute_end, rest, level, fault))

    def flush(self) -> None:
        parts, self.parts = self.parts, []
        seconds = self.end - self.start
        if not parts or seconds < 0.001:
            return
        laeq, l90 = (None, None) if self.fault else (_laeq(parts, seconds), _l90(parts, seconds))
        self.intervals.append(Interval(self.end, round(seconds, 3), laeq, l90, self.fault))


def _laeq(parts: list[tuple[float, float]], seconds: float) -> float:
    return 10 * math.log10(sum(10 ** (0.1 * level) * span for level, span in parts) / seconds)


def _l90(parts: list[tuple[float, float]], seconds: float) -> float:
    below = 0.0
    for level, span in sorted(parts):
        below += span
        if below > 0.1 * seconds + TIME_TOLERANCE_S:
            return level
    return max(parts)[0]
