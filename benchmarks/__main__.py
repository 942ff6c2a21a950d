"""`python -m benchmarks [NAME...]` runs the named benchmarks, or all, one after another."""

import os
import platform
import subprocess
import sys

import psutil

from benchmarks.archives import BOGOTA

BENCHMARKS = (
    "correlation",
    "sound",
    "verdicts",
    "zones",
    "crossings",
    "predictions",
    "maps",
    "importing",
    "ingest",
    "collector",
    "audio",
    "dashboard",
    "public",
    "flights",
    "soak",
    "year",
    "processing",
    "decade",
    "running_month",
)


def main(names: list[str]) -> int:
    if not BOGOTA.is_dir():
        sys.exit(f"The benchmarks need the real data sets in {BOGOTA.parent}.")
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.machine()}, Python {platform.python_version()}"
    )
    # An installed program runs from compiled files.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    failed = []
    for name in names or BENCHMARKS:
        print(f"\n== {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


sys.exit(main(sys.argv[1:]))
