"""The stages in a row: readings in, records out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ingest.detection.events import Detector
from ingest.detection.minutes import Minutes
from ingest.detection.samples import Sample, Screen, Spans
from ingest.detection.tones import Tones
from noisecore.settings.collector import Detection

# Records by kind. Their times are seconds since 1970.
Records = dict[str, list[dict[str, Any]]]

# One quiet reading for this long ends the event before it, whether or not it turns out to be stuck.
SETTLED_S = 20.0


@dataclass
class Monitor:
    rules: Detection
    spans: Spans = field(default_factory=Spans)
    screen: Screen = field(default_factory=Screen)
    tones: Tones = field(default_factory=Tones)
    minutes: Minutes = field(default_factory=Minutes)
    detector: Detector = field(default_factory=Detector)

    def add(self, time: float, level: float, fault: str | None = None) -> None:
        """Take a finite level in dBA and the start of its span, in seconds since 1970."""
        self._screen(self.spans.add(time, level, fault))

    def flush(self) -> None:
        """Close all that is open, because the readings have ended or paused."""
        self._screen(self.spans.flush())
        for sample in self.screen.flush():
            self._measure(self.tones.add(sample, self.rules))
        self._measure(self.tones.flush())
        self.minutes.flush()
        self.detector.flush(self.rules)

    def take(self) -> Records:
        """The records completed since the last call."""
        return {
            "events": _drain(self.detector.events),
            "calibrations": _drain(self.tones.checks),
            "heartbeats": _drain(self.minutes.intervals),
        }

    def _screen(self, samples: Iterable[Sample]) -> None:
        for sample in samples:
            for screened in self.screen.add(sample, self.rules):
                self._measure(self.tones.add(screened, self.rules))
            settled = self.screen.held and self.screen.repeated_s > max(SETTLED_S, self.rules.bridge_s)
            if settled and sample.level < self.detector.background.threshold(self.rules):
                self._measure(self.tones.flush())
                if self.detector.loud_until is not None:
                    self.detector.flush(self.rules)

    def _measure(self, samples: Iterable[Sample]) -> None:
        for sample in samples:
            self.minutes.add(sample)
            self.detector.add(sample, self.rules)


def _drain(found: list[Any]) -> list[dict[str, Any]]:
    records = [{name: _rounded(name, value) for name, value in item._asdict().items()} for item in found]
    found.clear()
    return records


def _rounded(name: str, value: object) -> object:
    return round(value, 3 if name in ("time", "seconds") else 2) if isinstance(value, float) else value
