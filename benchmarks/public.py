"""Many readers on the public site while the station takes events.

python -m benchmarks.public [--readers 200] [--seconds 60] [--pause 1] [--ramp 10]

`aeronoise serve` runs with its broker, its jobs and the site, on the simulated airport's last week. Each
reader has its own connection and, as if through a proxy, its own address, so the default limits apply. It
asks for something, waits for the whole answer, and pauses. They join over the seconds of the ramp, whose
requests count too. Nothing is warmed but the first page. A refusal or a broken connection is a failure.
Meanwhile the points send 20 events a second. All is on loopback.
"""

import argparse
import asyncio
import random
import re
import sys
import tempfile
import time
from collections import Counter
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urlencode

import httpx
import numpy as np
import orjson
import pandas as pd
import psutil

from aeronoise.demo.simulation import simulate
from aeronoise.public.content.embargo import WINDOW_S
from aeronoise.results.queries import Results
from benchmarks.dashboard import connect
from noisecore.settings import load_settings
from tests.brokers import Serve, listening
from tests.support import free_port, records

EVENTS_A_SECOND, TARGET_S, PATIENCE_S, HOUSES, WINDOWS = 20, 1, 30, 500, 6
# Of a thousand requests.
MIX = {"page": 600, "static": 230, "replay": 100, "data": 50, "address": 18, "flights": 1.5, "complaint": 0.5}


def prepare(folder, broker, port):
    now = pd.Timestamp.now("UTC")
    last = (now - pd.Timedelta(days=2)).date()
    week = simulate(last - timedelta(days=6), last, flights_per_day=100, track_days=1)
    config = folder / "aeronoise.toml"
    config.write_text(
        f'{week.config}\n[mqtt]\nport = {broker}\n[public]\nport = {port}\nproxies = ["127.0.0.1"]\n'
        'hidden_flights = ["XKS1?1"]\n',
        encoding="utf-8",
    )
    results = Results(load_settings(config))
    point = results.settings.points[0]
    houses = [
        {"id": str(n), "time": now, "street": "Sadovaya", "house": str(n), "lat": point.lat + n / 1e5}
        for n in range(1, HOUSES + 1)
    ]
    addresses = records("addresses", houses).assign(lon=point.lon)
    for kind, rows in (week.records | {"addresses": addresses}).items():
        results.archive.append(kind, rows, "benchmark")
    return config, results, last


def request_of(kind, rng, results, day):
    """A path, and the fields of a form if it is sent to."""
    noon = pd.Timestamp(f"{day} 12:00", tz=results.settings.airport.timezone)
    point, lang = rng.choice(results.settings.points).id, rng.choice(["en", "ru"])
    where = {
        "address": f"Sadovaya {rng.randint(1, HOUSES)}",
        "date": day,
        "clock": f"12:{rng.randint(10, 59)}",
    }
    pages = ["/?", f"/levels-at?point={point}&", "/zones?", "/sky?", "/reports?", "/data?", "/complain?"]
    window = int(noon.timestamp()) // WINDOW_S + rng.randrange(WINDOWS)
    static = ["site.css", "base.css", "map.js", "leaflet/leaflet-src.esm.js"]
    data = [f"{name}.{ending}" for name in ("months", f"levels-{day:%Y-%m}") for ending in ("csv", "json")]
    return {
        "page": (f"{rng.choice(pages)}lang={lang}", None),
        "static": (f"/static/{rng.choice(static)}", None),
        "replay": (f"/sky/window?lang={lang}&number={window}", None),
        "data": (f"/data/{rng.choice(data)}", None),
        "address": ("/my-address", where),
        "flights": ("/complain", where),
        "complaint": ("/complain", where | {"name": "A Reader", "consent": "yes", "step": "send"}),
    }[kind]


async def exchange(incoming, outgoing, address, path, form):
    """By hand, since an HTTP library would take more of the processor than the site does."""
    body = urlencode(form or {})
    head = [f"{'POST' if form else 'GET'} {path} HTTP/1.1", "host: 127.0.0.1", f"x-forwarded-for: {address}"]
    head += ["accept-encoding: gzip", "content-type: application/x-www-form-urlencoded"]
    outgoing.write("\r\n".join([*head, f"content-length: {len(body)}", "", body]).encode())
    answer = await incoming.readuntil(b"\r\n\r\n")
    await incoming.readexactly(int(re.search(rb"content-length: (\d+)", answer)[1]))
    return int(answer.split()[1])


async def read(number, options, port, results, day, outcomes):
    rng, until, streams = random.Random(number), time.monotonic() + options.ramp + options.seconds, None
    address = f"10.0.{number // 250}.{number % 250}"
    await asyncio.sleep(options.ramp * number / options.readers)
    while time.monotonic() < until:
        await asyncio.sleep(rng.uniform(0, 2 * options.pause))
        kind = rng.choices(list(MIX), MIX.values())[0]
        request, began = request_of(kind, rng, results, day), time.monotonic()
        try:
            streams = streams or await asyncio.open_connection("127.0.0.1", port)
            status = await asyncio.wait_for(exchange(*streams, address, *request), PATIENCE_S)
        except (OSError, asyncio.IncompleteReadError) as error:
            streams, status = None, type(error).__name__
        outcomes.append((kind, status, time.monotonic() - began))


async def send_events(seconds, broker, settings):
    client, began, sent = connect(broker), datetime.now(UTC), set()
    for turn in range(seconds * EVENTS_A_SECOND):
        due = began + timedelta(seconds=turn / EVENTS_A_SECOND)
        await asyncio.sleep((due - datetime.now(UTC)).total_seconds())
        point = settings.points[turn % len(settings.points)].id
        topic = f"aeronoise/v1/{settings.airport.icao}/{point}/events"
        client.publish(topic, orjson.dumps({"time": due, "lamax": 66}), qos=1)
        client.loop(0)
        sent.add((point, due))
    until = time.monotonic() + 2
    while time.monotonic() < until:
        client.loop(0)
        await asyncio.sleep(0.01)
    return sent


async def crowd(options, broker, port, results, day):
    outcomes = []
    readers = (read(number, options, port, results, day, outcomes) for number in range(options.readers))
    sent, *_ = await asyncio.gather(
        send_events(options.ramp + options.seconds, broker, results.settings), *readers
    )
    return pd.DataFrame(outcomes, columns=["kind", "status", "seconds"]), sent


def measure(folder, options):
    broker, port = free_port(), free_port()
    config, results, day = prepare(folder, broker, port)
    with Serve(config, "--no-web") as station:
        first = f"http://127.0.0.1:{port}/"
        station.wait_until(lambda: listening(port), "the site listens")
        station.wait_until(lambda: httpx.get(first, timeout=60, trust_env=False).is_success, "it has figures")
        children = psutil.Process(station.process.pid).children()
        site = next(c for c in children if any(own.laddr.port == port for own in c.net_connections()))
        before, readers_before = sum(site.cpu_times()[:2]), time.process_time()
        outcomes, sent = asyncio.run(crowd(options, broker, port, results, day))
        used, readers_used = sum(site.cpu_times()[:2]) - before, time.process_time() - readers_before
        print(
            f"The site used {used:.1f} s of the processor, {1000 * used / len(outcomes):.1f} ms a request; "
            f"the readers used {readers_used:.1f} s. Load average: {psutil.getloadavg()[0]:.1f}."
        )
        station.terminate()
    stored = results.snapshot().read("events", min(moment for _, moment in sent))
    return outcomes, sent, stored


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--readers", type=int, default=200)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--pause", type=float, default=1, help="a reader's mean pause, in seconds")
    parser.add_argument("--ramp", type=int, default=10, help="seconds over which the readers join")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        outcomes, sent, stored = measure(Path(folder), options)
    failed = ~outcomes["status"].isin([200, 303])
    median, p99 = np.percentile(outcomes["seconds"].mask(failed, np.inf), [50, 99], method="higher")
    lost = len(sent - set(zip(stored["point"], stored["time"], strict=True)))
    waits = (stored["received"] - stored["time"]).dt.total_seconds()
    print(
        f"{len(outcomes)} requests from {options.readers} readers in {options.ramp + options.seconds} s, "
        f"{failed.sum()} failed {dict(Counter(outcomes['status'][failed])) or ''}\n"
        f"  median {1000 * median:.0f} ms, 99th percentile {1000 * p99:.0f} ms (target: under {TARGET_S} s)"
    )
    for kind, own in outcomes.groupby("kind")["seconds"]:
        print(f"  {kind}: {len(own)}, median {1000 * own.median():.0f} ms, longest {1000 * own.max():.0f} ms")
    print(f"{len(sent)} events sent, {lost} lost; the slowest was received after {waits.max():.2f} s")
    sys.exit(int(bool(lost or failed.any() or p99 >= TARGET_S)))


if __name__ == "__main__":
    main()
