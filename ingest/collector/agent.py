"""Reading a source into the durable queue, so that a restart loses and doubles nothing."""

import logging
import time
from collections.abc import Callable
from typing import NamedTuple

from ingest.collector.lines import Fields, LineReader, decode
from ingest.collector.meters import EventMeter, LevelMeter, Meter
from ingest.collector.outbox import Outbox, told_of_tones
from ingest.collector.streams import Source
from ingest.collector.tail import GrowingFile
from ingest.collector.unstamped import NO_CLOCK, Unstamped
from ingest.delivery.queue import RecordQueue
from ingest.detection.monitor import Records
from ingest.detection.samples import Sample
from noisecore.language import msg
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# A meter that talks nonsense ten times a second must not fill the log or the mobile link.
COMPLAINTS_A_MINUTE = 5
# Over a day of a meter that sends each second, in about 60 MB.
MOST_UNSTAMPED = 100_000
# While there is no clock, how often the state of a quiet line is noted.
_QUIET_S = 5.0


class _Arrival(NamedTuple):
    lines: list[Fields]
    live: bool
    connected: bool


class Agent:
    def __init__(
        self,
        settings: Settings,
        point: str,
        source: Source,
        queue: RecordQueue,
        clock: Callable[[], float] = time.time,
        clock_is_known: Callable[[], bool] = lambda: True,
    ) -> None:
        self._point, self._source, self._clock = point, source, clock
        self._reads = settings.collector.reads
        rules = settings.collector.detection_for(point)
        self._outbox = Outbox(point, queue, rules, source.name)
        self.counts, self._progress = self._outbox.counts, self._outbox.progress
        if isinstance(source, GrowingFile) and self._progress.position:
            source.position = self._progress.position
        self._reader = LineReader(settings.collector, settings.airport.timezone, self._progress.context)
        self._rules, self._no_samples_s = rules, settings.collector.no_samples_s
        self._meter = self._new_meter(clock())
        self._unstamped: Unstamped[_Arrival] = Unstamped(clock_is_known, MOST_UNSTAMPED)
        self._last_held = -_QUIET_S
        self._complaints = (0, 0)
        # The last readings were read as they came.
        self._prompt = False

    def step(self) -> None:
        """Read what has come, or wait a moment, and queue the records that are complete."""
        lines = self._source.read()
        if self._unstamped.ready:
            self._stamp_what_waited()
        now = self._clock()
        read, refused = [], []
        for line in filter(str.strip, map(decode, lines)):
            self.counts["lines"] += 1
            try:
                fields = self._read(line, now)
            except ValueError as error:
                refused += self._refuse(str(error), line, now)
                continue
            if fields is None:
                self.counts["remarks"] += 1
            else:
                read.append(fields)
        arrival = _Arrival(read, self._source.live, self._source.connected)
        records = self._measure(self._hold(arrival) if self._unstamped.waiting else arrival, now)
        records["events"] += refused
        if any(records.values()):
            self._store(records)

    def current(self) -> Sample | None:
        """The meter's newest reading, unless the agent is catching up on old ones."""
        if self._unstamped.waiting and not self.counts["readings"]:
            return Sample(time.monotonic(), 0, 0, NO_CLOCK)
        return self._progress.monitor.current() if self._prompt else None

    def stop(self) -> None:
        """A file can be read on from here, so an event that is under way stays open."""
        if self._unstamped.ready:
            self._stamp_what_waited()
        if lost := sum(len(arrival.lines) for arrival in self._unstamped):
            self.counts["unstamped"] = lost
            log.warning("%d readings are dropped, since the clock was never set", lost)
        now = self._clock()
        if self._reads == "events" or not isinstance(self._source, GrowingFile):
            self._meter.flush(now)
        self._store(self._take(now, self._source.connected))
        self._source.close()

    def _new_meter(self, now: float) -> Meter:
        if self._reads == "levels":
            return LevelMeter(self._progress.monitor, self._no_samples_s, now)
        return EventMeter(self._rules, now)

    def _measure(self, arrival: _Arrival, now: float) -> Records:
        readings, checks, refused = [], [], []
        for fields in arrival.lines:
            if "reference" in fields and "measured" in fields:
                check = {name: fields[name] for name in ("reference", "measured")}
                checks.append({"time": fields.get("time", now)} | check)
            else:
                readings.append(fields)
        try:
            self.counts["readings"] += self._meter.add(readings, now, arrival.live)
        except ValueError as error:
            refused = self._refuse(str(error), f"{len(readings)} lines", now, len(readings))
        self._prompt = arrival.live if readings else self._prompt
        records = self._take(now, arrival.connected)
        records["events"] += refused
        records["calibrations"] += checks
        return records

    def _hold(self, arrival: _Arrival) -> _Arrival:
        """Keep the lines that need the clock, and return those that have a time of their own."""
        untimed = [fields for fields in arrival.lines if "time" not in fields]
        if untimed or time.monotonic() - self._last_held >= _QUIET_S:
            self._last_held = time.monotonic()
            self._unstamped.hold(self._last_held, arrival._replace(lines=untimed))
        return _Arrival([fields for fields in arrival.lines if "time" in fields], False, arrival.connected)

    def _stamp_what_waited(self) -> None:
        # Levels with times were measured as they came, so the quiet between the held lines is no fault.
        measured = self._reads == "levels" and self.counts["readings"] > 0
        now = self._clock()
        held = list(self._unstamped.release(now))
        self._meter = self._new_meter(now if measured or not held else held[0][0])
        for then, arrival in held:
            if (arrival.lines or not measured) and any((records := self._measure(arrival, then)).values()):
                self._store(records)

    def _take(self, now: float, connected: bool) -> Records:
        meter = self._meter
        return told_of_tones(meter.found() if self._unstamped.waiting else meter.take(now, connected))

    def _read(self, line: str, now: float) -> Fields | None:
        fields = self._reader.read(line, now)
        if fields is None:
            return None
        if (named := str(fields.get("point", self._point)).strip()) != self._point:
            raise ValueError(
                msg(
                    "the line is of point {named}, and this collector is {point}",
                    named=named[:64],
                    point=self._point,
                )
            )
        if "time" not in fields and isinstance(self._source, GrowingFile):
            raise ValueError(
                msg("time is missing, and a line of a file may be read long after it was written")
            )
        return fields

    def _refuse(self, reason: str, content: str, now: float, lines: int = 1) -> list[Fields]:
        """What to tell the station of an unreadable line. A lost event is always told."""
        self.counts["unreadable"] += lines
        minute, made = self._complaints
        made = made + 1 if minute == now // 60 else 1
        self._complaints = (int(now // 60), made)
        if made <= COMPLAINTS_A_MINUTE:
            log.warning("cannot use %r: %s", content[:200], reason)
        elif self._reads == "levels":
            return []
        return [{"refused": reason, "content": content[:1000]}]

    def _store(self, records: Records) -> None:
        if isinstance(self._source, GrowingFile):
            self._progress.position = self._source.position
        self._outbox.store(records)
