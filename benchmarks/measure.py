"""Wall time and peak memory of whole commands."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

AERONOISE = [sys.executable, "-m", "aeronoise"]
Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __add__(self, later: "Cost") -> "Cost":
        return Cost(self.seconds + later.seconds, max(self.megabytes, later.megabytes))

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def resident_megabytes(process: psutil.Process) -> float:
    """Of a process and its children together. The libraries that they share are counted once."""
    sizes = []
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                sizes.append(member.memory_info())
    shared = [getattr(size, "shared", 0) for size in sizes]
    return (sum(size.rss for size in sizes) - sum(shared) + max(shared, default=0)) / 2**20


def run(command: Command, cwd: Path) -> Cost:
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = psutil.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL, stderr=errors)
        ended, peak = threading.Event(), [0.0]

        def watch() -> None:
            while not ended.wait(0.05):
                peak[0] = max(peak[0], resident_megabytes(process))

        watcher = threading.Thread(target=watch)
        watcher.start()
        _, status = os.waitpid(process.pid, 0)
        seconds = time.perf_counter() - start
        ended.set()
        watcher.join()
        if status:
            errors.seek(0)
            raise SystemExit(f"{command} failed:\n{errors.read().decode()}")
    return Cost(seconds, peak[0])


def median_of(measure: Callable[[], Cost], times: int = 3) -> Cost:
    return _median([measure() for _ in range(times)])


def in_turn(ours: Callable[[], Cost], baseline: Callable[[], Cost], times: int = 5) -> tuple[Cost, Cost]:
    """The two medians. Taking turns lets a slow spell of the machine fall on both."""
    own, others = zip(*((ours(), baseline()) for _ in range(times)), strict=True)
    return _median(own), _median(others)


def _median(costs: Sequence[Cost]) -> Cost:
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def compare(work: str, ours: Cost, baseline_name: str, baseline: Cost, target: str) -> None:
    print(
        f"{work}: {ours}\n  {baseline_name}: {baseline}\n"
        f"  {ours.seconds / baseline.seconds:.2f} of its time, "
        f"{ours.megabytes / baseline.megabytes:.2f} of its "
        f"memory (target: {target})",
        flush=True,
    )
