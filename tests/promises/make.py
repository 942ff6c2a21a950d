"""How release.zip and release.json were made. They stand for what users hold, so no later code remakes them.

    mkdir /tmp/release && git archive e476db8 | tar -x -C /tmp/release
    PYTHONPATH=/tmp/release python tests/promises/make.py 18831 18832     # two free ports

The release writes an invented airport's archive through its own commands. Its queue, spool and job state are
written by its own classes, as a collector with no link and a station that was killed would leave them.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
from surface import output_of, surface

import aeronoise
from aeronoise.station.state import JobState, StationState, write_state
from ingest.delivery.queue import RecordQueue
from ingest.delivery.spool import Spool
from noisecore.settings import load_settings

HERE = Path(__file__).resolve().parent
CONFIG = """\
[airport]
icao = "TEST"
name = "Test"
timezone = "Europe/Moscow"

[[points]]
id = "P1"
lat = 55.98
lon = 37.30
"""


def run(*arguments):
    return output_of("aeronoise.toml", *arguments)


def store(kind, **columns):
    pd.DataFrame(columns).to_csv(f"{kind}.csv", index=False)
    imported = aeronoise.Airport().import_file(kind, f"{kind}.csv")
    assert imported.stored == len(columns["time"])
    return imported.id


def write_archive():
    """Three dates, each with ten flyovers by day and one at night. The last night's is over the limit."""
    times = pd.to_datetime([f"2024-03-0{day} {hour}:10" for day in (4, 5, 6) for hour in (*range(8, 18), 23)])
    lamax = pd.Series([70] * 32 + [80])
    store("events", point="P1", time=times, lamax=lamax, sel=lamax + 10, duration=20)
    flights = [f"AFL{number}" for number in range(1, 34)]
    on_the_runway = times - pd.Timedelta(seconds=60)
    store("movements", time=on_the_runway, flight=flights, operation="departure", aircraft_type="A320")
    hours = pd.date_range("2024-03-04 08:00", periods=72, freq="h")
    store("weather", time=hours, wind_ms=2, temperature_c=15, humidity=70, precipitation=0)
    store("heartbeats", point="P1", time=hours, seconds=3600, laeq=56, l90=40)
    run("withdraw", store("events", point=["P1"], time=["2024-03-04 12:40"], lamax=[99]))
    run("override", "exclude", "P1", "2024-03-05T08:10:00", "--reason", "calibrator", "--by", "clerk")
    who = ("--name", "A. Resident", "--contact", "a@example.org", "--by", "clerk")
    run("complaint", "add", "--at", "2024-03-06 23:10", "--lat", "55.98", "--lon", "37.30", *who)
    run("bulletin", "2024-03", "--lang", "en", "--format", "html")


def write_undelivered():
    """Five April events: two in the spool, and four in the queue, of which one is in both."""
    events = [{"time": f"2024-04-01T10:0{n}:00+03:00", "lamax": 71 + n} for n in range(5)]
    then = datetime(2024, 4, 1, 8, tzinfo=UTC)
    with Spool(Path("data/local/spool.sqlite")) as spool:
        payload = json.dumps(events[:2]).encode()
        spool.append([(int(then.timestamp() * 1e6), "aeronoise/v1/TEST/P1/events", payload, len(payload))])
    with RecordQueue(Path("point/data/local/collector-P1.sqlite")) as queue:
        queue.put("events", "P1", events[1:])
    jobs = {"bulletin": JobState(last_run=then, last_success=then, since=then)}
    write_state(load_settings(), StationState(running=True, started=then, updated=then, spool=1, jobs=jobs))


def main():
    assert (Path(aeronoise.__file__).parent / "site.py").exists(), "this is not the release"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("aeronoise.toml").write_text(CONFIG)
        write_archive()
        release = surface(Path("aeronoise.toml"))
        release["levels"] = json.loads(run("levels", "--format", "json"))
        write_undelivered()
        # The derived tables stay: a later version must not take them for its own.
        for path in [*Path().glob("*.csv"), *Path().rglob("*.lock")]:
            path.unlink()
        shutil.make_archive(str(HERE / "release"), "zip")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        saw = subprocess.check_output([sys.executable, HERE / "script.py", *sys.argv[1:]])
        release["script"] = json.loads(saw)
    # A line for each command, route, table and row.
    text = re.sub(r"\n {3,}|\n  (?=[]}])", " ", json.dumps(release, indent=1, ensure_ascii=False))
    (HERE / "release.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
