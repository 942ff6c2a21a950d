"""Recognising a calibrator's tone (GOST 22283-88 §3.3), so that it counts as no noise."""

import statistics
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from ingest.detection.samples import CALIBRATION, LONGEST_SPAN_S, Sample
from noisecore.settings.collector import Detection

# A tone lies this near the calibrator's level, ...
WINDOW_DB = 3.0
# ... starts abruptly, unlike the top of a slow flyover, ...
ONSET_S, ONSET_DB = 5.0, 10.0
# ... and is steadier than any sound outdoors.
STEADY_DB, STEADY_SHARE, SHORTEST_S = 0.2, 0.7, 8.0
# Fitting and removing the calibrator is loud too, and a slow meter takes 12 s to fall by 50 dB.
GUARD_S = 15.0
LONGEST_HELD_S = 300.0


class Check(NamedTuple):
    time: float
    reference: float
    measured: float


@dataclass
class Tones:
    """Passes samples on after a short delay, with those of a tone and its handling marked."""

    delayed: deque[Sample] = field(default_factory=deque)
    # Consecutive samples near one calibrator's level.
    run: list[Sample] = field(default_factory=list)
    reference: float = 0.0
    tone_end: float = 0.0
    checks: list[Check] = field(default_factory=list)

    def add(self, sample: Sample, rules: Detection) -> list[Sample]:
        if self.run and not self._continues(sample):
            self._judge_run()
        if self.run:
            self.run.append(sample)
            return []
        for reference in rules.calibrator_db:
            if abs(sample.level - reference) <= WINDOW_DB and sample.fault is None:
                self.run, self.reference = [sample], reference
                return []
        self._delay(sample)
        done = []
        while not 0 <= sample.time - self.delayed[0].time <= GUARD_S:
            done.append(self.delayed.popleft())
        return done

    def flush(self) -> list[Sample]:
        if self.run:
            self._judge_run()
        done = list(self.delayed)
        self.delayed.clear()
        return done

    def _continues(self, sample: Sample) -> bool:
        return (
            abs(sample.level - self.reference) <= WINDOW_DB
            and sample.fault is None
            and 0 < sample.time - self.run[-1].time <= LONGEST_SPAN_S
            and sample.time - self.run[0].time < LONGEST_HELD_S
        )

    def _judge_run(self) -> None:
        run, self.run = self.run, []
        start, end = run[0].time, run[-1].end
        measured = statistics.median(sample.level for sample in run)
        steady_s = sum(sample.span for sample in run if abs(sample.level - measured) <= STEADY_DB + 1e-9)
        steady = steady_s >= max(SHORTEST_S, STEADY_SHARE * (end - start))
        if steady and self._is_abrupt(start, measured) and not self._is_untouched(start):
            self.checks.append(Check(start, self.reference, measured))
            self.tone_end = end
            self.delayed = deque(
                sample._replace(fault=CALIBRATION) if 0 < start - sample.time <= GUARD_S else sample
                for sample in self.delayed
            )
            self.delayed += [sample._replace(fault=CALIBRATION) for sample in run]
        else:
            for sample in run:
                self._delay(sample)

    def _is_abrupt(self, start: float, measured: float) -> bool:
        before = [s.level for s in self.delayed if s.fault is None and 0 < start - s.time <= ONSET_S]
        return not before or min(before) <= measured - ONSET_DB

    def _is_untouched(self, start: float) -> bool:
        """Nobody fits a calibrator without moving the reading. A pulse out of one value is a test signal."""
        before = [s.level for s in self.delayed if 0 < start - s.time <= GUARD_S]
        return len(before) > 1 and len(set(before)) == 1

    def _delay(self, sample: Sample) -> None:
        handling = 0 <= sample.time - self.tone_end < GUARD_S
        self.delayed.append(sample._replace(fault=CALIBRATION) if handling else sample)
