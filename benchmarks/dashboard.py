"""How soon a published event is on the live page, with many points connected.

python -m benchmarks.dashboard [--points 500] [--seconds 120]

`aeronoise serve` runs with its embedded broker and its jobs, on an archive that already holds the last
24 hours. Each point has its own MQTT connection, and sends an event every 20 s and a heartbeat every
minute. Chromium keeps the live page open and notes when each event's link enters it. All is on loopback.
"""

import argparse
import sys
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import orjson
import paho.mqtt.client as mqtt
import pandas as pd

from noisecore.archive import Archive
from noisecore.settings import load_settings
from tests.brokers import Serve, listening
from tests.browser import chromium
from tests.support import free_port, write_config

EVENT_EVERY_S, TARGET_S, LAST_WAIT_S = 20, 5, 20

WATCH = """() => {
    window.seen = {};
    const links = () => document.querySelectorAll('a[href^="/event?"]');
    const note = () => links().forEach(a => seen[a.href] ??= Date.now());
    new MutationObserver(note).observe(document.getElementById("live"), {childList: true});
}"""


def store_a_day(config, points):
    archive, now = Archive(load_settings(config).storage), pd.Timestamp.now("UTC").floor("s")
    for kind, step, values in (("heartbeats", "1min", {"laeq": 50.0}), ("events", "10min", {"lamax": 70.0})):
        times = pd.date_range(now - pd.Timedelta(days=1), now, freq=step)
        rows = pd.MultiIndex.from_product([points, times], names=["point", "time"]).to_frame(index=False)
        archive.append(kind, rows.assign(**values), "benchmark")


def connect(port):
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port, keepalive=3600)
    while not client.is_connected():
        if client.loop_read() != mqtt.MQTT_ERR_SUCCESS:
            sys.exit("the broker refused a point")
        time.sleep(0.001)
    return client


def publish_for(seconds, clients):
    """When each (point, time) was published."""
    published, points, start = {}, list(clients), time.time()
    step = EVENT_EVERY_S / len(points)
    for turn in range(int(seconds / step)):
        time.sleep(max(0, start + turn * step - time.time()))
        point, now = points[turn % len(points)], datetime.now(UTC)
        client, topic = clients[point], f"aeronoise/v1/TEST/{point}"
        client.loop_read()
        client.publish(f"{topic}/events", orjson.dumps({"time": now, "lamax": 70, "duration": 15}), qos=1)
        published[point, now] = now.timestamp()
        if (turn // len(points) + turn % len(points)) % (60 // EVENT_EVERY_S) == 0:
            client.publish(f"{topic}/heartbeats", orjson.dumps({"time": now, "laeq": 50}), qos=1)
    return published


def measure(folder, count, seconds):
    points, broker, web = [f"P{number:03}" for number in range(count)], free_port(), free_port()
    listed = "".join(f'[[points]]\nid = "{point}"\n' for point in points)
    config = write_config(folder, f"[mqtt]\nport = {broker}\n[web]\nport = {web}\n{listed}")
    store_a_day(config, points)
    with Serve(config) as station, chromium() as browser:
        station.wait_until(lambda: listening(web), "the dashboard listens")
        clients = {point: connect(broker) for point in points}
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{web}/", timeout=120_000)
        page.evaluate(WATCH)
        published = publish_for(seconds, clients)
        time.sleep(LAST_WAIT_S)
        seen = {}
        for link, milliseconds in page.evaluate("seen").items():
            query = parse_qs(urlsplit(link).query)
            seen[query["point"][0], datetime.fromisoformat(query["time"][0])] = milliseconds / 1000
        station.terminate()
    return np.array([seen.get(event, np.inf) - sent for event, sent in published.items()])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--points", type=int, default=500)
    parser.add_argument("--seconds", type=int, default=120)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        delays = measure(Path(folder), options.points, options.seconds)
    median, p99 = np.percentile(delays, [50, 99], method="higher")
    print(
        f"{len(delays)} events from {options.points} points, {np.isinf(delays).sum()} never shown\n"
        f"  publishing to the live page: median {median:.2f} s, 99th percentile {p99:.2f} s, "
        f"longest {delays.max():.2f} s (target: 99th percentile under {TARGET_S} s)"
    )


if __name__ == "__main__":
    main()
