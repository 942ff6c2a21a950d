"""Helpers for tests in every folder."""

import os
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from aeronoise.results.queries import Results
from ingest.delivery.broker import free_ports
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings, load_settings
from noisecore.settings.base import parse

ROOT = Path(__file__).resolve().parent.parent
AERONOISE = [sys.executable, "-m", "aeronoise"]


def unavailable(reason):
    """Skip on a developer's machine; fail in CI, where everything must be present."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def real_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        unavailable(f"the real data set ../shared/data/{name} is absent")
    return path


def config_text(extra="", timezone="Europe/Moscow"):
    """`extra` follows the [airport] table, so it may start with more of that table's keys."""
    return f'[airport]\nicao = "TEST"\nname = "Test"\ntimezone = "{timezone}"\n{extra}\n'


def write_config(folder, extra="", timezone="Europe/Moscow"):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "aeronoise.toml"
    path.write_text(config_text(extra, timezone), encoding="utf-8")
    return path


def make_settings(extra="", timezone="Europe/Moscow", folder=Path("/nonexistent")):
    return parse(tomllib.loads(config_text(extra, timezone)), Settings, folder / "aeronoise.toml")


def records(kind, rows, timezone="Europe/Moscow"):
    """A typed table from dicts. A time without an offset is in `timezone`."""
    frame = pd.DataFrame(rows)
    for field in KINDS[kind].fields:
        if field.type == "time" and field.name in frame:
            frame[field.name] = _instants(frame[field.name], timezone)
    return conform(KINDS[kind], frame)


def _instants(values, timezone):
    if values.dtype.kind != "M":
        stamps = [pd.Timestamp(value) for value in values]
        if any(stamp.tzinfo for stamp in stamps):
            local = [stamp if stamp.tzinfo else stamp.tz_localize(timezone) for stamp in stamps]
            return pd.to_datetime(local, utc=True)
        values = stamps
    times = pd.DatetimeIndex(values)
    return (times if times.tz else times.tz_localize(timezone)).tz_convert("UTC")


def run_process(*arguments, **options):
    """Run the command in a process of its own. The `cli` fixture is far quicker where that will do."""
    return subprocess.run([*AERONOISE, *map(str, arguments)], capture_output=True, text=True, **options)


def free_port():
    return free_ports(1)[0]


def wait_until(condition, what, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"gave up waiting until {what}")
        time.sleep(0.1)
    return result


def stop_clock(monkeypatch, instant):
    """Fix the present that figures are computed for, so that no test depends on the hour it runs at."""
    monkeypatch.setattr(pd.Timestamp, "now", lambda tz=None: pd.Timestamp(instant).tz_convert(tz))


def make_results(folder, extra="", timezone="Europe/Moscow", **kinds):
    """A site with its configuration file in `folder`, holding the given rows of each kind."""
    results = Results(load_settings(write_config(folder, extra, timezone)))
    for kind, rows in kinds.items():
        results.archive.append(kind, records(kind, rows, timezone), "test")
    return results


def flyover(time, lamax=80.0, **fields):
    """An event that arrives with its flight."""
    flight = {"flight": "AFL1", "operation": "departure", "aircraft_type": "A320"}
    return {"point": "A", "time": time, "lamax": lamax, **flight, **fields}


def shared_case(name):
    path = ROOT.parent / "shared" / "cases" / name
    if not path.exists():
        unavailable(f"the case ../shared/cases/{name} is absent")
    return path
