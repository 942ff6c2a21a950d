"""Ingest through mosquitto, beside subscribers that store nothing.

python -m benchmarks.ingest [--events 100000] [--runs 3] [--tls]

Every receiver is timed alike. It subscribes at QoS 1 and is paused; the whole load is queued at the
broker; the clock runs from its resumption until it has every event. For the station, that is until the
last one is validated and committed to Parquet. So no publisher competes for the processor, and no
start-up is counted. The last row instead times collectors, broker and station together.
"""

import argparse
import random
import signal
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import orjson
import psutil

from ingest.delivery.batches import BATCH_BYTES
from ingest.delivery.queue import RecordQueue
from ingest.delivery.uplink import Uplink
from noisecore.archive import Archive
from noisecore.settings import load_settings
from tests.brokers import Mosquitto, Process, Serve, program, publish
from tests.support import wait_until, write_config

POINTS = [f"F{number:03}" for number in range(20)]
FILTER = "aeronoise/v1/TEST/+/events"
WITHOUT_TLS = dict.fromkeys(("certfile", "keyfile", "tls_version"), "")

BARE_PAHO = """
import os, sys
import paho.mqtt.client as mqtt
port, user, password, left, topic, *ca = sys.argv[1:]
left = int(left)
def on_message(client, userdata, message):
    global left
    left -= 1
    if not left:
        os._exit(0)
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.username_pw_set(user, password)
if ca:
    client.tls_set(*ca)
client.on_connect = lambda client, *_: client.subscribe(topic, 1)
client.on_message = on_message
client.connect("127.0.0.1", int(port), 600)
client.loop_forever()
"""


def make_events(count):
    rng, start = random.Random(1), datetime(2026, 3, 1, tzinfo=UTC)
    events = []
    for number in range(count):
        lamax, duration = rng.randint(550, 950) / 10, rng.randint(50, 600) / 10
        time = (start + timedelta(seconds=5 * number)).isoformat()
        event = {"time": time, "lamax": lamax, "duration": duration, "sel": round(lamax + 9, 1)}
        events.append((rng.choice(POINTS), event))
    return events


def singles(events):
    return [(f"{point}/events", orjson.dumps(event)) for point, event in events]


def arrays(events):
    """Envelopes of the size that a collector makes, each of which gets a receipt."""
    size = BATCH_BYTES // (len(orjson.dumps(events[0][1])) + 1)
    own = {point: [event for owner, event in events if owner == point] for point in POINTS}
    return [
        (
            f"{point}/events",
            orjson.dumps({"sender": point, "seq": seq, "records": own[point][seq : seq + size]}),
        )
        for seq in range(0, len(events), size)
        for point in POINTS
        if seq < len(own[point])
    ]


class Rig:
    def __init__(self, folder, tls, stack):
        self.folder, self.stack = folder, stack
        changes = {"log_dest": "log_dest stderr\nlog_type subscribe"} | ({} if tls else WITHOUT_TLS)
        self.broker = Mosquitto(folder / "broker", changes)
        self.config = write_config(
            folder, f"{self.broker.enrol('main', 'station')}[schedule]\nenabled = false"
        )
        self.settings = load_settings(self.config)
        self.user, self.ca = self.settings.mqtt.username, self.settings.mqtt.ca_file
        self.password = self.settings.mqtt.password_file.read_text().strip()
        self.archive = Archive(self.settings.storage)
        self.peak_mb = 0
        stack.enter_context(self.broker)

    def paho(self, events):
        login = [self.broker.port, self.user, self.password, len(events), FILTER, *filter(None, [self.ca])]
        return self._baseline([sys.executable, "-c", BARE_PAHO, *login], events)

    def mosquitto_sub(self, events):
        login = ["-h", "127.0.0.1", "-p", self.broker.port, "-u", self.user, "-P", self.password, "-k", 600]
        tls = ["--cafile", self.ca] if self.ca else []
        command = [program("mosquitto_sub"), *login, *tls, "-q", 1, "-t", FILTER, "-C", len(events)]
        return self._baseline(command, events)

    def station_singles(self, events):
        return self._timed(self._station(), singles(events), lambda: self._archived() == len(events))

    def station_arrays(self, events):
        return self._timed(self._station(), arrays(events), lambda: self._archived() == len(events))

    def end_to_end(self, events):
        station, uplinks = self._station(), []
        for point in POINTS:
            queue = self.stack.enter_context(RecordQueue(self.folder / f"{point}.sqlite"))
            queue.put("events", point, [event for owner, event in events if owner == point])
            uplinks.append(Uplink(self.settings, queue, point))
        began = time.perf_counter()
        for uplink in [self.stack.enter_context(uplink) for uplink in uplinks]:
            uplink.drain(120)
        seconds = time.perf_counter() - began
        self._note_memory(station)
        return seconds

    def _station(self):
        return self.stack.enter_context(Serve(self.config, "--no-web"))

    def _archived(self):
        return sum(file.rows for file in self.archive.snapshot().files("events"))

    def _baseline(self, command, events):
        receiver = self.stack.enter_context(Process(command, self.folder / "received"))
        wait_until(lambda: FILTER in self.broker.output, "the baseline has subscribed")
        return self._timed(receiver, singles(events), lambda: receiver.process.poll() == 0)

    def _timed(self, receiver, messages, done):
        receiver.process.send_signal(signal.SIGSTOP)
        publish(self.settings, *messages)
        began = time.perf_counter()
        receiver.process.send_signal(signal.SIGCONT)
        while not done():
            assert time.perf_counter() - began < 300, receiver.output[-2000:]
            self._note_memory(receiver)
            time.sleep(0.01)
        return time.perf_counter() - began

    def _note_memory(self, receiver):
        self.peak_mb = max(self.peak_mb, psutil.Process(receiver.process.pid).memory_info().rss / 2**20)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--events", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=3, help="the median of these is printed")
    parser.add_argument("--tls", action="store_true", help="for the baselines and the station alike")
    options = parser.parse_args()
    events = make_events(options.events)
    rows = {
        Rig.paho: ("bare paho, one event a message", None, ""),
        Rig.station_singles: ("station, one event a message", Rig.paho, "0.75"),
        Rig.mosquitto_sub: ("mosquitto_sub, one event a message", None, ""),
        Rig.station_arrays: ("station, a backlog in arrays", Rig.mosquitto_sub, "over 1"),
        Rig.end_to_end: (f"{len(POINTS)} queues to their last receipt", Rig.mosquitto_sub, "none"),
    }
    rates, peaks = {case: [] for case in rows}, {}
    for _ in range(options.runs):
        for case in rows:
            with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
                rig = Rig(Path(folder), options.tls, stack)
                rates[case].append(len(events) / case(rig, events))
                peaks[case] = max(peaks.get(case, 0), rig.peak_mb)
    for case, (name, baseline, target) in rows.items():
        rate = statistics.median(rates[case])
        ratio = (
            f"  {rate / statistics.median(rates[baseline]):.2f} of baseline (target: {target})"
            if baseline
            else ""
        )
        print(f"{name:36} {rate:9,.0f} events/s {peaks[case]:5.0f} MB{ratio}")


if __name__ == "__main__":
    main()
