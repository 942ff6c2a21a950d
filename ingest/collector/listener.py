"""Measuring a stream of sound into the durable queue."""

import logging
import math
import time
from collections.abc import Callable, Iterable
from datetime import datetime

from ingest.audio import AudioError
from ingest.audio.calibration import scale_of
from ingest.audio.clips import ClipCutter
from ingest.audio.clock import Clock
from ingest.audio.meter import Second, SoundLevelMeter
from ingest.audio.microphone import TICK_S, Microphone
from ingest.audio.pcm import ENCODINGS, Decoder, Layout
from ingest.collector.meters import NO_SAMPLES
from ingest.collector.outbox import Outbox, told_of_tones
from ingest.collector.sound_pipe import Arrival, SoundSource
from ingest.collector.unstamped import NO_CLOCK, Unstamped
from ingest.delivery.queue import RecordQueue
from ingest.detection.samples import Sample
from noisecore.clips import Clip
from noisecore.language import msg
from noisecore.records.health import SOUND_CARD
from noisecore.settings import Settings

log = logging.getLogger(__name__)

# A live stream that ends with more than this waiting for its time was not live.
LIVE_BACKLOG_S = 5
# The seconds that may wait for the clock: about 60 MB as levels, and 120 MB with their sound for clips.
MOST_UNSTAMPED, MOST_UNSTAMPED_WITH_SOUND = 12 * 3600, 3600


class Listener:
    def __init__(
        self,
        settings: Settings,
        point: str,
        source: SoundSource,
        queue: RecordQueue,
        keep_clip: Callable[[Clip], None],
        start: datetime | None = None,
        clock: Callable[[], float] = time.time,
        clock_is_known: Callable[[], bool] = lambda: True,
    ) -> None:
        """With `start`, the samples are counted from it. Without, they are timed as they come."""
        audio = settings.collector.audio
        self._scale, finding = scale_of(audio, settings.validity.max_calibration_drift_db)
        if finding:
            log.info("%s", finding)
        self._settings, self._point, self._source, self._keep_clip = settings, point, source, keep_clip
        self._start, self._now = start, clock
        self._outbox = Outbox(point, queue, settings.collector.detection_for(point), source.name)
        self.counts, self._monitor = self._outbox.counts, self._outbox.progress.monitor
        self._microphone = Microphone(self._monitor, self._scale)
        # What an earlier run left open ended with it.
        self._microphone.pause()
        self._overlapping = self._monitor.spans.overlapping
        self._decoder = Decoder(
            Layout(audio.rate, ENCODINGS[audio.sample_format], audio.channels), audio.channel
        )
        self._clock: Clock[Second] = Clock()
        # Both wait for the header, which may give the rate.
        self._stages: tuple[SoundLevelMeter, ClipCutter] | None = None
        self._fault_due = clock() + settings.collector.no_samples_s
        self._last_came = clock()
        most = MOST_UNSTAMPED_WITH_SOUND if settings.clips.enabled else MOST_UNSTAMPED
        self._unstamped: Unstamped[Second] = Unstamped(lambda: bool(start) or clock_is_known(), most)
        # On the monotonic clock. Sound that came earlier bears a wrong time.
        self._clock_set_at = math.inf if self._unstamped.waiting else -math.inf

    def step(self) -> None:
        """Measure what has come, or wait a moment, and queue the records that are complete."""
        arrival = self._source.read()
        if self._unstamped.ready:
            self._stamp_what_waited()
        if arrival:
            self._hear(arrival)
        if self._unstamped.waiting:
            return
        now, patience_s = self._now(), self._settings.collector.no_samples_s
        # A clock that is set back must not put the fault off.
        self._fault_due = min(self._fault_due, now + max(patience_s, 60))
        if silent := not arrival and now >= self._fault_due:
            self._fault_due = now + 60
            self._pause()
        self._queue(now if silent else None)

    def current(self) -> Sample | None:
        """The newest level, unless the sound is a recording."""
        if self._unstamped.waiting:
            return Sample(time.monotonic(), 0, 0, NO_CLOCK)
        return None if self._start else self._monitor.current()

    def stop(self) -> None:
        if self._unstamped.ready:
            self._stamp_what_waited()
        if self._unstamped.waiting:
            self.counts["unstamped"] = lost = len(list(self._unstamped)) + self._clock.backlog_s
            log.warning("%d s of sound are dropped, since the clock was never set", lost)
            return
        if self._source.ended and self._clock.backlog_s > LIVE_BACKLOG_S:
            log.warning("the sound came faster than it is heard, and is dated as ending now; see --start")
        if not self._source.ended and self._clock.backlog_s > LIVE_BACKLOG_S:
            log.warning("%d s of sound are dropped, since their time is unknown", self._clock.backlog_s)
            self._clock = Clock()
        elif self._stages:
            self._time(self._stages[0].finish(), self._last_came)
        self._pause()
        self._queue()
        if self._stages:
            self._stages[1].close()
        if skipped := self._monitor.spans.overlapping - self._overlapping:
            log.warning("%.1f s of sound were skipped, as that time was already measured", skipped * TICK_S)
        if self._source.ended:
            self._judge_the_end()

    def _hear(self, arrival: Arrival) -> None:
        if self._decoder.complete:
            return
        samples = self._decoder.feed(arrival.data)
        if not len(samples):
            return
        if self._stages is None:
            rate, (_, bits), _ = self._decoder.layout
            log.info("the sound has %d samples a second; full scale is %g dB", rate, self._scale)
            live = self._start is None
            cutter = ClipCutter(self._point, self._settings.clips, rate, self._keep_clip, live)
            self._stages = SoundLevelMeter(rate, bits), cutter
        self._fault_due = self._now() + self._settings.collector.no_samples_s
        came = arrival.time
        if self._unstamped.waiting:
            came = arrival.monotonic
        elif arrival.monotonic < self._clock_set_at:
            came = arrival.monotonic + self._now() - time.monotonic()
        self._last_came = came
        self._time(self._stages[0].feed(samples), came)

    def _stamp_what_waited(self) -> None:
        self._measure(self._clock.flush())
        now, self._clock_set_at, self._clock = self._now(), time.monotonic(), Clock()
        self._last_came, self._fault_due = now, now + self._settings.collector.no_samples_s
        for origin, second in self._unstamped.release(now):
            self._measure([(second, origin)])
            self._queue()

    def _time(self, seconds: Iterable[Second], came: float) -> None:
        assert self._stages
        meter, cutter = self._stages
        complete = [cutter.shrunk(second) for second in seconds]
        if self._start:
            self._measure((second, self._start.timestamp()) for second in complete)
        else:
            self._measure(self._clock.add(complete, meter.heard_s, came))

    def _measure(self, timed: Iterable[tuple[Second, float]]) -> None:
        for second, origin in timed:
            assert self._stages
            if self._unstamped.waiting:
                self._unstamped.hold(origin, second)
                continue
            self._microphone.add(second, origin)
            self._stages[1].add(second, origin, self._scale)
            self.counts.update(seconds=1, alive=not second.dead)
        while self._microphone.warnings:
            log.warning("%s", self._microphone.warnings.pop(0))

    def _pause(self) -> None:
        self._measure(self._clock.flush())
        self._microphone.pause()

    def _queue(self, silent_at: float | None = None) -> None:
        records = told_of_tones(self._monitor.take())
        if silent_at is not None:
            fault = {"time": round(silent_at, 3), "seconds": 0, "fault": NO_SAMPLES}
            records["heartbeats"].append(fault | {"instrument": SOUND_CARD})
        if any(records.values()):
            self._outbox.store(records)
        if self._stages:
            self._stages[1].want(records["events"])
            if silent_at is not None:
                self._stages[1].flush()

    def _judge_the_end(self) -> None:
        if not self.counts["seconds"]:
            raise AudioError(msg("no sound came; check that the recorder runs, and which device it reads"))
        if not self.counts["alive"]:
            log.warning("the input was dead throughout; check the microphone, its power and the channel")
        if self._decoder.missing_bytes and not self._decoder.complete:
            self.counts["cut"] = 1
            log.warning("the sound ended %d bytes before its WAV header says", self._decoder.missing_bytes)
