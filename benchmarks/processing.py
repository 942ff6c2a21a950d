"""`process` and the bulletin against pandas and pyarrow, on plain archives and full ones.

python -m benchmarks.processing [ROW...] [--days N] [--times N] [--archive plain|full]

A row is `log`, `tracks`, `points`, `growth` or `bogota`. $BENCHMARK_ARCHIVES keeps archives between runs.
"""

import argparse
import shutil
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from aeronoise.results.queries import Results
from benchmarks.archives import BOGOTA, add_days, kept_archive
from benchmarks.measure import AERONOISE, Cost, compare, in_turn, median_of, run

BASELINES = Path(__file__).parent / "baselines"
ROOT = Path(__file__).parent.parent
FIRST, LAST = date(2025, 1, 1), date(2025, 12, 27)
GROWTH = "at most 12 times the time, twice the memory"
ROWS = ("log", "tracks", "points", "growth", "bogota")


def folder_of(results: Results) -> Path:
    return Path(results.settings.storage.path).parent


def command(results: Results, *arguments: str) -> Cost:
    return run([*AERONOISE, *arguments], folder_of(results))


def from_nothing(results: Results, *arguments: str) -> Cost:
    shutil.rmtree(folder_of(results) / "data/derived", ignore_errors=True)
    return command(results, "process", *arguments)


def count(results: Results, kind: str) -> int:
    return sum(file.rows for file in results.snapshot().files(kind))


def of_days(
    scratch: Path, days: int, full: bool, networks: int = 1, kinds: list[str] | None = None
) -> Results:
    """They begin on the 2nd, since the night before the 1st is of another month."""
    return kept_archive(scratch, FIRST + timedelta(1), FIRST + timedelta(days), networks, full, kinds)


def against(results: Results, script: str, name: str, target: str, times: int) -> None:
    baseline = [sys.executable, BASELINES / script, "data/raw"]
    ours, theirs = in_turn(lambda: from_nothing(results), lambda: run(baseline, folder_of(results)), times)
    held = [
        f"{rows:,} {kind}" for kind in ("events", "movements", "tracks") if (rows := count(results, kind))
    ]
    compare(f"process from nothing, {', '.join(held)}", ours, name, theirs, target)


def from_a_log(scratch: Path, full: bool, days: int | None, times: int | None) -> None:
    kinds = ["events", "movements", "heartbeats", "history", "weather"] if full else None
    results = of_days(scratch, days or 360, full, kinds=kinds)
    against(
        results, "nearest_movement.py", "pandas merge_asof", "5 times its time", times or (1 if full else 3)
    )


def with_tracks(scratch: Path, days: int | None, times: int | None) -> None:
    results, name = of_days(scratch, days or 360, full=True), "reading and sorting the tracks with pyarrow"
    against(results, "sorted_tracks.py", name, "10 times its time, under 1.5 GB", times or 1)


def more_points(scratch: Path, full: bool, days: int | None, times: int | None) -> None:
    days = min(days or 30, 30)
    usual, dense = (of_days(scratch, days, full, networks) for networks in (1, 10))
    costs = in_turn(lambda: from_nothing(dense), lambda: from_nothing(usual), times or 1)
    compare(f"process {days} days with ten times the points", costs[0], "the usual points", costs[1], GROWTH)


def growth(scratch: Path) -> None:
    starts = (date(2016, 1, 1), FIRST, LAST.replace(day=1))
    decade, year, month = (kept_archive(scratch, first, LAST) for first in starts)
    compare("process from nothing, ten years", from_nothing(decade), "one year", from_nothing(year), GROWTH)
    from_nothing(month)
    new_day = one_new_day(decade), one_new_day(month)
    compare("process a new day, ten years", new_day[0], "one month", new_day[1], "at most 1.5")


def one_new_day(results: Results) -> Cost:
    days = (LAST + timedelta(n) for n in range(1, 4))

    def add_and_process() -> Cost:
        day = next(days)
        add_days(results, day, day)
        return command(results, "process")

    return median_of(add_and_process)


def bogota(scratch: Path) -> None:
    events, workbook = BOGOTA / "events.csv.gz", scratch / "events.xlsx"
    rows = pd.read_csv(events, parse_dates=["time"])
    rows.to_excel(workbook, index=False)
    shutil.copy(ROOT / "config/bogota.toml", scratch / "aeronoise.toml")

    def whole(*options: str) -> Cost:
        shutil.rmtree(scratch / "data", ignore_errors=True)
        imported = run([*AERONOISE, "import", "events", events], scratch)
        processed = run([*AERONOISE, "process"], scratch)
        return imported + processed + run([*AERONOISE, "bulletin", "2022-12", *options], scratch)

    read = [sys.executable, "-c", "import pandas; pandas.read_excel('events.xlsx')"]
    ours, baseline = in_turn(lambda: whole("--lang", "ru"), lambda: run(read, scratch))
    compare(
        "Bogotá: import, process, bulletin in three formats", ours, "pandas.read_excel", baseline, "faster"
    )
    print(f"  in both languages: {median_of(whole)}")
    for part in ("raw/events", "derived"):
        size = sum(path.stat().st_size for path in (scratch / "data" / part).rglob("*.parquet"))
        print(f"bytes for each event in {part}: {size / len(rows):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW")
    parser.add_argument("--days", type=int, help="the archive's length: a year, and a month for `points`")
    parser.add_argument("--times", type=int, help="of how many runs to take the median")
    parser.add_argument("--archive", choices=("plain", "full"), help="only this kind")
    given = parser.parse_args()
    if unknown := set(given.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    for row in given.rows or ROWS:
        for kind in [given.archive] if given.archive else ["plain", "full"]:
            full = kind == "full"
            if (row == "tracks" and not full) or (row in ("growth", "bogota") and full):
                continue
            print(f"-- {row}, {kind} archive", flush=True)
            with tempfile.TemporaryDirectory() as name:
                scratch = Path(name)
                if row == "log":
                    from_a_log(scratch, full, given.days, given.times)
                elif row == "tracks":
                    with_tracks(scratch, given.days, given.times)
                elif row == "points":
                    more_points(scratch, full, given.days, given.times)
                elif row == "growth":
                    growth(scratch)
                else:
                    print(f"--help: {median_of(lambda: run([*AERONOISE, '--help'], ROOT), 9)} (aim: 0.3 s)")
                    bogota(scratch)


if __name__ == "__main__":
    main()
