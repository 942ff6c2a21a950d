"""A year in minutes: `aeronoise serve` and three collectors, on a clock that skips from day to day.

python -m benchmarks.year [--release FOLDER] [--keep FOLDER] [--seed 1]

The first release runs until May. Its code comes from the repository's history, or from --release.
story.py says what happens when, and checks.py what must hold. Linux only.
"""

import argparse
import io
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from aeronoise.office.documents import late_records
from aeronoise.results.queries import Results
from benchmarks.year import checks, story
from benchmarks.year.airport import YEAR, Airport
from benchmarks.year.network import Network
from noisecore.periods import Month
from tests.support import ROOT

RELEASE = "e476db8"


def unpacked_release(folder):
    content = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(content)) as files:
        files.extractall(folder, filter="data")
    return folder


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release", type=Path, help="the release's code, unpacked")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the archive and the logs")
    parser.add_argument("--seed", type=int, default=1)
    options, began, notes = parser.parse_args(), time.monotonic(), []
    with tempfile.TemporaryDirectory() as scratch:
        release = (options.release or unpacked_release(Path(scratch, "release"))).resolve()
        folder = (options.keep or Path(scratch, "year")).resolve()
        folder.mkdir(parents=True)
        with Network(folder, Airport(story.START, options.seed), story.START, release) as network:
            used = story.live(network, story.WHOLE)
            print(
                "month    code       MB  open files  local files  recent files  most files of an older month"
            )
            for each in used:
                print(
                    f"{each.month}  {'today' if each.upgraded else 'release':7} {each.megabytes:5.0f}"
                    f"{each.descriptors:12}{each.local_files:13}{each.recent_files:14}{each.files_of_a_month:30}",
                    flush=True,
                )
            faults = [*checks.growth_faults(used), *checks.record_faults(network)]
        if network.revised != [f"{YEAR}-05"]:
            faults.append(f"only May's log was late, but the office was told of {network.revised}")
        faults += (each.message for each in late_records.outdated(Results(network.settings)))
        faults += checks.bulletin_faults(network, [Month(YEAR, number) for number in range(1, 13)], notes)
    for note in notes:
        print(f"Under today's code, {note}")
    for fault in faults:
        print(f"FAULT: {fault}")
    print(f"{len(faults)} faults, {time.monotonic() - began:.0f} s")
    return 1 if faults else 0


sys.exit(main())
