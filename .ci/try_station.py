"""Run the installed station on a demo's archive: open its pages, and feed it from an installed collector.

usage: try_station.py DEMO_FOLDER COLLECTOR levels|sound
"""

import importlib
import pkgutil
import re
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np

import aeronoise
from ingest.delivery.broker import free_ports

RATE = 16_000


def fetched(port, path):
    with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}{path}", timeout=120) as response:
        return response.read().decode(errors="replace")


def open_pages(port):
    """The first page and all that its menu leads to."""
    for _ in range(600):
        with suppress(OSError):
            fetched(port, "/healthz")
            break
        time.sleep(0.2)
    paths = set(re.findall(r'href="(/[a-z-]+)"', fetched(port, "/")))
    assert len(paths) >= 4, paths
    for path in paths:
        fetched(port, path)


def flyover(form, level_at):
    """The options and the input of `collect` for two minutes with one event."""
    if form == "levels":
        return [], "".join(
            f"2020-03-01 10:{s // 60:02}:{s % 60:02},{level_at(s):.1f}\n" for s in range(120)
        ).encode()
    seconds = np.arange(120 * RATE) / RATE
    tone = 10 ** ((level_at(seconds) - 100) / 20) * np.sqrt(2) * np.sin(2000 * np.pi * seconds)
    options = ["--audio", "--rate", str(RATE), "--full-scale-db", "100", "--start", "2020-03-02 10:00:00"]
    return options, (tone * 2**15).astype("<i2").tobytes()


def main(demo, collector, form):
    mqtt, web = free_ports(2)
    text = re.sub(
        r"(?ms)^\[(mqtt|web|public|schedule)\].*?(?=^\[|\Z)", "", (demo / "aeronoise.toml").read_text()
    )
    config = demo / "tried.toml"
    config.write_text(f"{text}\n[mqtt]\nport = {mqtt}\n[web]\nport = {web}\n[schedule]\nenabled = false\n")
    airport = aeronoise.Airport(config)
    own = tomllib.loads(text)
    point = own["points"][0]["id"]
    pages = ["--web"] if form == "levels" else ["--no-web"]
    station = subprocess.Popen([sys.executable, "-m", "aeronoise", "serve", "--config", config, *pages])
    try:
        if form == "levels":
            for package in ("aeronoise", "reports", "processing", "ingest", "noisecore"):
                for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
                    importlib.import_module(module.name)
            open_pages(web)
            fetched(web, "/metrics")
        options, stream = flyover(form, lambda s: np.maximum(85 - 0.1 * (s - 70) ** 2, 45))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "aeronoise.toml").write_text(
                f'[airport]\nicao = "{own["airport"]["icao"]}"\nname = "Tried"\n'
                f'timezone = "{own["airport"]["timezone"]}"\n'
                f"[mqtt]\nport = {mqtt}\n"
            )
            command = [collector, "collect", "--point", point, "--timeout", "120", *options]
            subprocess.run(command, input=stream, cwd=folder, check=True)
    finally:
        station.terminate()
        assert station.wait(60) == 0
    day = 1 if form == "levels" else 2
    levels = airport.sql(f"SELECT lamax FROM raw_events WHERE time::DATE = '2020-03-0{day}'")["lamax"]
    assert len(levels) == 1 and abs(levels[0] - 85) < 0.5, levels


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), sys.argv[3])
