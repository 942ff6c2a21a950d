"""Turning what a meter says into records: one that gives levels, and one that finds its own events."""

import logging
import math
from typing import Protocol

from ingest.collector.lines import EVENT_FIELDS, Fields
from ingest.detection.monitor import Monitor, Records
from ingest.detection.samples import LONGEST_SPAN_S
from ingest.detection.tones import SHORTEST_S, WINDOW_DB
from ingest.files.formats.meter_log import MARKS, is_marked
from noisecore.language import msg
from noisecore.settings.collector import Detection

log = logging.getLogger(__name__)

NO_SAMPLES, NO_METER = "no samples", "no meter"
# A flyover's SEL is about 3 dB less than its maximum held for its duration; a tone's is the same.
TONE_SHORTFALL_DB = 0.7


class Meter(Protocol):
    def add(self, readings: list[Fields], now: float, live: bool) -> int:
        """Take readings that came together, and say how many were used. Raises ValueError if all are bad."""

    def take(self, now: float, connected: bool) -> Records:
        """The records that are complete by now."""

    def found(self) -> Records:
        """Those of them that the readings' own times are enough for."""

    def flush(self, now: float) -> None: ...


def _fault(now: float, fault: str) -> Fields:
    """Says that the point is alive and the meter is not, and claims no measured time."""
    return {"time": round(now, 3), "seconds": 0, "fault": fault}


class LevelMeter:
    def __init__(self, monitor: Monitor, no_samples_s: float, now: float) -> None:
        self._monitor = monitor
        self._no_samples_s = no_samples_s
        self._fault_due = now + no_samples_s
        self._arrived: float | None = None
        self._clock_s: float | None = None
        self._warned_coarse = False

    def add(self, readings: list[Fields], now: float, live: bool) -> int:
        spans = self._monitor.spans
        before = spans.stamp
        stamped = [reading["time"] for reading in readings if "time" in reading]
        if self._arrived is None and not stamped and len(readings) > 1:
            log.warning("skipping %d levels that piled up before the start and have no times", len(readings))
            self._arrived = now
            return 0
        arrivals = iter(self._arrival_times(len(readings) - len(stamped), now))
        for reading in readings:
            time = reading["time"] if "time" in reading else next(arrivals)
            fault = reading["fault"] if reading.get("fault") in MARKS else None
            self._monitor.add(time, reading["level"], fault, reading.get("bands"), reading.get("laeq"))
        if spans.stamp != before:
            self._fault_due = now + self._no_samples_s
        if stamped and live:
            # Any delay makes the meter's clock look slow, so the promptest line tells the most.
            ahead = round(stamped[-1] - now, 1)
            self._clock_s = ahead if self._clock_s is None else max(self._clock_s, ahead)
        if spans.gaps > max(10, spans.steps) and not self._warned_coarse:
            log.warning("levels are over %g s apart, so no event can be found in them", LONGEST_SPAN_S)
            self._warned_coarse = True
        return len(readings)

    def take(self, now: float, connected: bool) -> Records:
        # A clock that is set back must not put the fault off.
        self._fault_due = min(self._fault_due, now + max(self._no_samples_s, 60))
        overdue = now >= self._fault_due
        if overdue:
            self._monitor.flush()
        records = self._monitor.take()
        if records["heartbeats"]:
            records["heartbeats"][-1]["meter_clock_s"], self._clock_s = self._clock_s, None
        if overdue:
            records["heartbeats"].append(_fault(now, NO_SAMPLES if connected else NO_METER))
            self._fault_due = now + 60
        return records

    def found(self) -> Records:
        return self._monitor.take()

    def flush(self, now: float) -> None:
        self._monitor.flush()

    def _arrival_times(self, count: int, now: float) -> list[float]:
        """Levels without times share the time since the last ones came."""
        if not count:
            return []
        waited = 0.0 if self._arrived is None else now - self._arrived
        self._arrived = now
        if count > max(30, 1000 * waited):
            raise ValueError(
                msg("levels without times came faster than a meter measures; give each its time")
            )
        step = waited / count if 0 < waited / count <= 1.5 else min(1.0, self._monitor.spans.step)
        return [now - (count - index) * step for index in range(count)]


class EventMeter:
    """All that is known of such a meter's health is whether its line is up."""

    def __init__(self, rules: Detection, now: float) -> None:
        self._rules = rules
        self._found: Records = {"events": [], "calibrations": [], "heartbeats": []}
        self._started = self._seen = now
        self._up_since: float | None = None

    def add(self, readings: list[Fields], now: float, live: bool) -> int:
        for reading in readings:
            time = reading.get("time", round(now, 3))
            if (reference := self._calibrator(reading)) is not None:
                check = {"time": time, "reference": reference, "measured": reading["lamax"]}
                self._found["calibrations"].append(check)
            else:
                event = {name: reading[name] for name in EVENT_FIELDS if name in reading}
                for mark in event.keys() & {"overload", "cut_off"}:
                    event[mark] = is_marked(str(event[mark])) or None
                self._found["events"].append({"time": time} | event)
        return len(readings)

    def take(self, now: float, connected: bool) -> Records:
        minute = now // 60 * 60
        if not connected or not 0 <= now - self._seen < 30:
            self._report(self._seen)  # The line broke, the clock was set, or the computer slept.
        if self._seen < minute and not self._report(minute) and not connected:
            self._found["heartbeats"].append(_fault(now, NO_METER))
        if connected and self._up_since is None:
            self._up_since = minute if minute > self._seen > now - 30 else now
        self._seen = now
        return self.found()

    def found(self) -> Records:
        found, self._found = self._found, {kind: [] for kind in self._found}
        return found

    def flush(self, now: float) -> None:
        # A file of old events, piped through in a moment, is no measurement of today.
        if now - self._started >= 60:
            self._report(self._seen)

    def _report(self, until: float) -> bool:
        since, self._up_since = self._up_since, None
        if since is None or until - since < 1:
            return False
        self._found["heartbeats"].append({"time": round(until, 3), "seconds": round(until - since, 3)})
        return True

    def _calibrator(self, event: Fields) -> float | None:
        lamax, duration = event["lamax"], event.get("duration", 0)
        if duration < SHORTEST_S or "sel" not in event or "flight" in event:
            return None
        if abs(lamax + 10 * math.log10(duration) - event["sel"]) > TONE_SHORTFALL_DB:
            return None
        return next((level for level in self._rules.calibrator_db if abs(lamax - level) <= WINDOW_DB), None)
