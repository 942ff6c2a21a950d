"""The real processes of the year, their clock, and what is done to them."""

import math
import os
import sqlite3
import struct
import subprocess
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pandas as pd
import psutil
from filelock import FileLock

from aeronoise.office.documents import late_records
from aeronoise.results.queries import Results
from aeronoise.station.health.alerts import LEDGER_FILE
from aeronoise.station.jobs import ALERTS_S
from aeronoise.station.state import read_state
from benchmarks.faults import full_disk
from benchmarks.year.airport import EVENT_POINTS, LEVEL_POINT, POINTS, ZONE, between
from noisecore.archive import Archive
from noisecore.settings import load_settings
from tests.brokers import Process
from tests.support import AERONOISE, ROOT, free_port, wait_until, write_config

PATIENCE_S = 600
STATION = """lat = 50.0
lon = 8.5
[mqtt]
port = {port}
[imports]
inbox = "inbox"
settle_s = 0
[documents]
languages = ["en"]
"""
POINT = '[[points]]\nid = "{point}"\nlat = 50.0\nlon = {lon}\n'
# The release's scheduler sleeps by the real clock, and this wakes it each second.
OF_THE_RELEASE = "[schedule]\nprocess_minutes = 0.02\n"
OF_TODAY = "[retention]\ninbox_days = 40\nrefused_days = 40\n"
_REAL_FROM = time.time() - 60


def _started(process):
    try:
        return process.create_time()
    except psutil.Error:
        return math.inf


class Clock:
    """One machine's, as clock/sitecustomize.py reads it."""

    def __init__(self, file):
        self.file, self.passed_ns, self.wrong_ns = file, 0, 0
        file.write_bytes(bytes(16))

    def set(self, passed_ns, wrong_ns=0):
        self.passed_ns, self.wrong_ns = passed_ns, wrong_ns
        with self.file.open("r+b") as file:
            file.write(struct.pack("qq", passed_ns, wrong_ns))

    @property
    def now(self):
        return pd.Timestamp(time.time_ns() + self.passed_ns + self.wrong_ns, tz="UTC").floor("us")

    def command(self, code, *arguments):
        path = os.pathsep.join([str(Path(__file__).with_name("clock")), str(code)])
        return ["env", f"YEAR_CLOCK={self.file}", f"PYTHONPATH={path}", *AERONOISE, *arguments]


class Network(ExitStack):
    """`release` is the folder of the released code, which then runs until `upgrade`."""

    def __init__(self, folder, airport, start, release=None):
        super().__init__()
        self.folder, self.airport, self.release = folder, airport, release
        self.clock, self.station_clock = Clock(folder / "clock"), Clock(folder / "station-clock")
        self._port, self._code = free_port(), release or ROOT
        self.measured_until = self._logged_until = self._hourly_until = start
        self.sent, self._filed = {point: [] for point in POINTS}, Counter()
        self._configure()
        self.settings = load_settings(self.config)
        self.archive = Archive(self.settings.storage)
        self.skip_to(start)
        self.processes, self.revised, self.of_the_release = {}, [], {}
        for point in POINTS:
            write_config(folder / point, f"[mqtt]\nport = {self._port}\n", ZONE)
            (folder / point / "meter.txt").touch()

    def __enter__(self):
        super().__enter__()
        self.callback(lambda: [process.kill() for process in self.processes.values()])
        return self

    def start(self, *names):
        self._date_files()
        for name in names or ("station", *POINTS):
            if name == "station":
                command = self.station_clock.command(self._code, "serve", "--no-web")
            else:
                reads = ["--events"] if name in EVENT_POINTS else []
                arguments = ["collect", "--point", name, "--file", "meter.txt", *reads]
                command = self.clock.command(self._code, *arguments)
            began = self.station_clock.now
            self.processes[name] = Process(command, self.folder / f"{name}.log", self.folder / name)
            self.processes[name].start()
            if name == "station":
                self._wait(lambda began=began: (self.state.started or began) > began, "the station is up")

    def restart(self, *names, kill=False):
        for name in names or (*POINTS, "station"):
            process = self.processes[name]
            if kill:
                process.kill()
            else:
                assert process.terminate() == 0, process.output
            del self.processes[name]
        self._configure()
        self.start(*names)

    def upgrade(self):
        self._code = ROOT
        self.restart()

    def skip_to(self, moment, station_wrong=None):
        self._date_files()
        passed_ns = moment.value - time.time_ns()
        self._skipped_to, self._skipped_at = moment + (station_wrong or pd.Timedelta(0)), time.time()
        self.clock.set(passed_ns)
        self.station_clock.set(passed_ns, station_wrong.value if station_wrong else 0)

    def measure(self):
        """The meters write what they have heard since the last call."""
        start, self.measured_until = self.measured_until, self.clock.now.floor("min")
        for point in POINTS:
            if point == LEVEL_POINT:
                lines, events = self.airport.level_lines(start, self.measured_until)
            else:
                lines, events = self.airport.event_lines(point, start, self.measured_until)
                lines += '{"time": "the day before yesterday", "lamax": 70}\n'
            with (self.folder / point / "meter.txt").open("a") as meter:
                meter.write(lines)
            self.sent[point].append(events)

    def file_reports(self, log=True):
        """Into the inbox go the hourly tables, and the log as far as it has not gone yet."""
        now = self.measured_until
        tables, self._hourly_until = self.airport.hourly(self._hourly_until, now), now
        if log:
            tables["movements"], self._logged_until = between(self.airport.log, self._logged_until, now), now
        for kind, rows in tables.items():
            if len(rows):
                self._filed[kind] += len(rows)
                draft = self.folder / "draft.csv"
                draft.write_text(rows.to_csv(index=False) + "not a time,0,0,0\n" * (kind == "weather"))
                (self.settings.imports.inbox / kind).mkdir(parents=True, exist_ok=True)
                draft.rename(self.settings.imports.inbox / kind / f"{now:%Y%m%d-%H%M}.csv")

    def measure_with_full_disks(self):
        """At the station and at one point, for long enough that both fail to write."""
        struck = [self.processes[name] for name in ("station", EVENT_POINTS[0])]
        self._wait(lambda: getattr(self.state.points.get(EVENT_POINTS[0]), "online", None), "the point is up")
        before = self._rows("events")
        with full_disk(struck[0]), full_disk(struck[1]):
            self.measure()
            time.sleep(4)
            assert self._rows("events") == before, "the disk was not full"

    def wait_until_told(self):
        """Of an outdated bulletin, by an alert."""
        ledger = self.settings.storage.state_folder / LEDGER_FILE

        def told():
            with FileLock(ledger.with_suffix(".lock")), closing(sqlite3.connect(ledger)) as alerts:
                return alerts.execute("SELECT key FROM known WHERE key LIKE 'bulletin/%'").fetchall()

        results = Results(self.settings)
        self._wait(lambda: late_records.outdated(results), "a bulletin is found outdated")
        self.skip_to(self.clock.now + pd.Timedelta(seconds=ALERTS_S))
        self._wait(told, "the office has its alert")

    def revise(self):
        """The clerk runs the command that the alert names."""
        for each in late_records.outdated(Results(self.settings)):
            self.revised.append(each.month)
            command = self.clock.command(self._code, "bulletin", each.month)
            subprocess.run(command, cwd=self.config.parent, check=True, capture_output=True)

    def wait_for_records(self):
        wanted = {"events": sum(len(rows) for parts in self.sent.values() for rows in parts), **self._filed}
        self._wait(lambda: all(self._rows(kind) >= rows for kind, rows in wanted.items()), f"{wanted} are in")

    def wait_for_jobs(self, *names):
        """Until each has had a run that began after the last skip."""

        def done():
            jobs, now = self.state.jobs, self.station_clock.now
            runs = [jobs[name].last_run if name in jobs else None for name in names]
            return all(run and self._skipped_to <= run <= now for run in runs)

        self._wait(done, f"the jobs {names} have run")

    @property
    def state(self):
        return read_state(self.settings)

    @property
    def upgraded(self):
        return self._code == ROOT

    def use(self):
        """The megabytes and open files of what stays running: the station, its services, the collectors."""
        roots = [psutil.Process(process.process.pid) for process in self.processes.values()]
        children = (child for root in roots for child in root.children())
        lasting = [child for child in children if _started(child) < self._skipped_at - 2]
        megabytes = descriptors = 0
        for process in [*roots, *lasting]:
            with suppress(psutil.Error):
                memory = process.memory_info()
                megabytes += (memory.rss - memory.shared) / 2**20
                descriptors += process.num_fds()
        return megabytes, descriptors

    def _rows(self, kind):
        return sum(file.rows for file in self.archive.snapshot().files(kind))

    def _configure(self):
        points = (POINT.format(point=point, lon=8.55 + n / 50) for n, point in enumerate(POINTS))
        text = STATION.format(port=self._port) + "".join(points)
        text += OF_TODAY if self.upgraded else OF_THE_RELEASE
        self.config = write_config(self.folder / "station", text, ZONE)

    def _date_files(self):
        """Those that were written in place, and so by the real clock."""
        for path in self.folder.glob("*/**/*"):
            with suppress(FileNotFoundError):
                if (written := path.stat().st_mtime_ns) > _REAL_FROM * 1e9:
                    os.utime(path, ns=(written + self.clock.passed_ns,) * 2)

    def _wait(self, condition, what):
        def met():
            for name, process in self.processes.items():
                assert process.process.poll() is None, f"{name} has ended:\n{process.output[-3000:]}"
            time.sleep(0.2)
            return condition()

        wait_until(met, f"{what}, on {self.clock.now:%Y-%m-%d}", PATIENCE_S)
