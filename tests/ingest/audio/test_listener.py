"""Live sound into the queue: its times, its faults and its clips."""

import io
import json
from datetime import UTC, datetime

import numpy as np
import pytest
import soundfile

from ingest.audio import AudioError
from ingest.audio.clock import Clock
from ingest.collector.listener import Listener
from ingest.collector.sound_pipe import Arrival
from ingest.delivery.queue import RecordQueue
from tests.sounds import chord, exposure_of_flyover, flyover, pcm, tone
from tests.support import make_settings

START = datetime(2026, 3, 1, 10, tzinfo=UTC)
T0 = START.timestamp()
AUDIO = "[collector.audio]\nrate = 8000\nfull_scale_db = 120\n"


def errors_of_clock(arrivals):
    """Each arrival is the true start of a second of sound and when it came."""
    clock, errors = Clock(), []
    for count, (true, came) in enumerate(arrivals):
        settled = clock.add([(count, true)], count + 1, came)
        errors += [origin + second - began for (second, began), origin in settled]
    assert len(errors) > len(arrivals) - 5
    return np.abs(errors)


@pytest.mark.parametrize("drift", [-500e-6, 500e-6])
def test_a_drift_of_43_s_a_day_does_not_move_the_times(drift):
    starts = T0 + np.arange(20_000) * (1 + drift)
    delays = np.random.default_rng(0).uniform(0.01, 0.1, len(starts))
    assert errors_of_clock(list(zip(starts, starts + 1 + delays, strict=True))).max() < 0.11


@pytest.mark.parametrize("catching_up", [0.01, 0.5])
def test_a_stall_of_the_pipe_does_not_move_the_times(catching_up):
    starts = T0 + np.arange(200.0)
    held = np.where(starts >= T0 + 20, T0 + 60 + catching_up * (starts - T0 - 20), 0)
    assert errors_of_clock(list(zip(starts, np.maximum(starts + 1.01, held), strict=True))).max() < 0.05


@pytest.mark.parametrize("jump_s", [0.5, 7, 3600, -30])
def test_the_times_follow_lost_samples_and_a_clock_that_is_set(jump_s):
    starts = T0 + np.arange(60.0) + jump_s * (np.arange(60) >= 20)
    assert errors_of_clock(list(zip(starts, starts + 1.01, strict=True))).max() < 0.05


def test_a_long_recording_without_a_start_is_refused():
    with pytest.raises(AudioError, match="--start"):
        errors_of_clock([(T0 + second, T0 + second / 100) for second in range(700)])


class Script:
    name, ended, now = "script", False, T0

    def __init__(self, arrivals):
        self._arrivals = list(arrivals)

    def read(self):
        arrival = self._arrivals.pop(0)
        self.now, self.ended = arrival.time, not self._arrivals
        return arrival if arrival.data else None


def live(samples, lost=range(0)):
    data = pcm(samples)
    return [
        Arrival(data[16000 * second : 16000 * (second + 1)], T0 + second + 1.01)
        for second in range(len(samples) // 8000)
        if second not in lost
    ]


def heard(folder, arrivals, extra="", start=None):
    source, found = Script(arrivals), {"clips": []}
    with RecordQueue(folder / "queue.sqlite") as queue:
        settings = make_settings(AUDIO + extra)
        listener = Listener(settings, "A", source, queue, found["clips"].append, start, lambda: source.now)
        while not source.ended:
            listener.step()
        listener.stop()
        for entry in queue.after(0, 10**6):
            record = json.loads(entry.record)
            record["time"] = datetime.fromisoformat(record["time"]).timestamp() - T0
            found.setdefault(entry.kind, []).append(record)
    return found


def faults(found):
    seconds = {}
    for beat in found["heartbeats"]:
        seconds[beat.get("fault")] = seconds.get(beat.get("fault"), 0) + beat["seconds"]
    return seconds


def test_lost_sound_is_not_measured_and_the_next_event_keeps_its_time(tmp_path):
    found = heard(tmp_path, live(flyover(80, 40), lost=range(5, 7)))
    (event,) = found["events"]
    # Slow lags the sound by about its time constant.
    assert event["time"] == pytest.approx(20.9, abs=0.2)
    assert event["sel"] == pytest.approx(exposure_of_flyover(80), abs=0.1) and "overload" not in event
    assert faults(found) == pytest.approx({None: 38, "dropout": 2}, abs=0.05)
    assert {beat["instrument"] for beat in found["heartbeats"]} == {"sound card"}
    assert found["history"] and found["spectra"] and not found["clips"]


def test_the_exposure_is_the_sounds_own_and_not_that_of_slow(tmp_path):
    # Cut off at its end, Slow would lack the last second's energy: 0.8 dB.
    (event,) = heard(tmp_path, live(np.r_[chord(45, 3), chord(80, 6)]))["events"]
    assert event["sel"] == pytest.approx(80 + 10 * np.log10(6), abs=0.1)


def test_a_dead_input_and_a_silent_pipe_are_faults(tmp_path):
    found = heard(tmp_path, [*live(np.r_[chord(45, 5), np.zeros(4 * 8000)]), Arrival(b"", T0 + 200)])
    assert faults(found) == pytest.approx({None: 5, "dead input": 4, "no samples": 0}, abs=0.05)


def test_a_steady_signal_is_never_stuck(tmp_path):
    found = heard(tmp_path, live(tone(1000, 50, 50)), "[collector.detection]\nstuck_s = 10")
    assert faults(found) == pytest.approx({None: 50}, abs=0.05)


@pytest.mark.parametrize("is_tone", [True, False])
def test_only_a_pure_tone_is_a_calibrator(tmp_path, is_tone):
    found = heard(tmp_path, live(tone(1000, 93.2, 12) if is_tone else chord(93.2, 12)))
    (record,) = found["calibrations" if is_tone else "events"]
    assert record["measured" if is_tone else "lamax"] == pytest.approx(93.2, abs=0.05)
    assert ("events" in found) != is_tone


def test_a_recording_from_its_start_gives_a_clip_of_the_loud_event_alone(tmp_path):
    data = pcm(np.r_[flyover(65, 30), flyover(85, 30)])
    arrivals = [Arrival(data[at : at + 65536], T0 + 9999) for at in range(0, len(data), 65536)]
    found = heard(tmp_path, arrivals, "[clips]\nenabled = true\nmax_duration_s = 12", START)
    assert [event["time"] for event in found["events"]] == pytest.approx([15.9, 45.9], abs=0.2)
    (clip,) = found["clips"]
    clip.check()
    sound, rate = soundfile.read(io.BytesIO(clip.content))
    assert len(sound) / rate == pytest.approx((clip.end - clip.start).total_seconds(), abs=0.01)
    assert len(sound) / rate == pytest.approx(12, abs=0.01) and len(clip.content) < 60_000
    middle_s = np.average(np.arange(len(sound)) / rate, weights=sound**8)
    assert clip.start.timestamp() + middle_s - T0 == pytest.approx(45, abs=0.2)


def test_sound_from_before_the_clock_was_set_is_stamped_afterwards(tmp_path, monkeypatch):
    pressure = 0.02 * np.random.default_rng(0).normal(size=8000 * 120) / 20
    pressure[8000 * 30 : 8000 * 45] *= 50
    arrivals = live(pressure)
    right = heard(tmp_path / "right", arrivals)
    # For its first 90 s the board believes that it is 1970.
    source = Script(Arrival(data, came - T0 * (came < T0 + 90), came - T0) for data, came, _ in arrivals)
    source.now = 0
    monkeypatch.setattr("time.monotonic", lambda: source.now % T0)
    with RecordQueue(tmp_path / "queue") as queue:
        clocks = {"clock": lambda: source.now, "clock_is_known": lambda: source.now > T0}
        listener = Listener(make_settings(AUDIO), "A", source, queue, print, **clocks)
        while not source.ended:
            assert source.now > T0 or not len(queue)
            listener.step()
        listener.stop()
        found = [(entry.kind, json.loads(entry.record)) for entry in queue.after(0, 10**6)]
    (event,) = (record for kind, record in found if kind == "events")
    at = datetime.fromisoformat(event["time"]).timestamp() - T0
    assert 30 < at < 46
    assert at == pytest.approx(right["events"][0]["time"], abs=0.01)
    assert sum(record["seconds"] for kind, record in found if kind == "heartbeats") == pytest.approx(
        120, abs=0.1
    )
