"""`levels`, `complaint check` and the dashboard's pages on one archive of ten years.

python -m benchmarks.decade [levels] [check] [pages] [--times 20] [--still] [--folder DIR]

119 months are plain: events and a movement log, at points with no position. The last is full, with positions,
tracks, each second's level, heartbeats and weather. `benchmarks/office.py` adds the office's own records.
With --folder the archive is kept, and a later run only brings it up to date.
"""

import argparse
import random
import re
import shutil
import statistics
import sys
import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from aeronoise.results.answers import FOLDER
from aeronoise.results.queries import Results
from aeronoise.results.runtime import tune_process
from benchmarks import pages
from benchmarks.archives import add_days, configuration, kept_archive
from benchmarks.days import PLANE, POINTS
from benchmarks.measure import Cost, compare, in_turn, run
from benchmarks.office import fill_office
from benchmarks.processing import BASELINES, command, folder_of
from noisecore.periods import ONE_DAY, Month
from noisecore.settings import load_settings

FULL = Month(2025, 3)
MONTHS = [FULL.shifted(back) for back in range(-119, 1)]
PLACED = date(2025, 3, 2)
DAYS = {
    "plain": pd.date_range(MONTHS[12].first, FULL.shifted(-2).last).date,
    "full": pd.date_range(PLACED + ONE_DAY, FULL.last - ONE_DAY).date,
}
PARTS = ("levels", "check", "pages")


def decade(folder: Path) -> Results:
    config = folder / "decade/aeronoise.toml"
    if is_new := not config.exists():
        results = kept_archive(folder, FULL.first, FULL.last, full=True)
        add_days(results, MONTHS[0].first, FULL.first - ONE_DAY)
        folder_of(results).rename(config.parent)
        dated = rf"\1[[points.positions]]\nsince = {PLACED}\n"
        config.write_text(re.sub(r"(\[\[points\]\]\nid = .*\n)", dated, configuration(full=True)))
    results = Results(load_settings(config))
    print(f"process: {command(results, 'process', '--whole')}", flush=True)
    if is_new:
        fill_office(results, MONTHS)
    return results


def monthly_levels(results: Results, kind: str, months: list[Month]) -> None:
    """Over as many of these months as hold ten million events."""
    plan, events, paths = results.derived.plan(), 0, {}
    for month in months:
        paths[month] = (
            "data/" + results.derived.files.locate(str(month), plan.fingerprint(month), "events")[0]
        )
        events += int(results.periods(month.first, month.last)["events"].sum())
        if events >= 10_000_000:
            break
    dates = ["--from", str(min(paths).first), "--to", str(max(paths).last)]

    def stored() -> Cost:
        return command(results, "levels", "--by", "month", *dates, "--format", "csv")

    def computed() -> Cost:
        shutil.rmtree(results.settings.storage.state_folder / FOLDER, ignore_errors=True)
        return stored()

    def by_pandas() -> Cost:
        return run([sys.executable, BASELINES / "monthly_levels.py", *paths.values()], folder_of(results))

    for name, ours in (("computed", computed), ("stored", stored)):
        cost, baseline = in_turn(ours, by_pandas, 3)
        work = f"levels --by month, {events:,} events, {kind}, {name}"
        compare(work, cost, "pandas", baseline, "0.1 of its time")


def complaint_check(results: Results, kind: str) -> None:
    draw, places = random.Random(0), {"a point": [], "an address": []}
    for _ in range(5):
        point = draw.choice(list(POINTS))
        at = f"{draw.choice(DAYS[kind])} {draw.randrange(24):02}:{draw.randrange(60):02}"
        lat, lon = PLANE.to_latlon(POINTS[point].real + 300, POINTS[point].imag + 300)
        for name, where in zip(places, (["--point", point], [f"--lat={lat}", f"--lon={lon}"]), strict=True):
            places[name].append(command(results, "complaint", "check", "--at", at, *where).seconds)
    for name, seconds in places.items():
        print(f"complaint check at {name}, {kind} dates: {statistics.median(seconds):.2f} s (target: 0.7 s)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--times", type=int, default=20)
    parser.add_argument("--still", action="store_true", help="no records arrive while pages are timed")
    parser.add_argument("--folder", type=Path)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        results = decade(options.folder or Path(scratch))
        if "levels" in options.parts:
            monthly_levels(results, "the first months", MONTHS)
            monthly_levels(results, "the last months", MONTHS[::-1])
        if "check" in options.parts:
            for kind in DAYS:
                complaint_check(results, kind)
            floor = run([sys.executable, "-c", "import pandas, pyarrow.parquet, typer"], folder_of(results))
            print(f"  importing pandas, pyarrow and typer alone: {floor.seconds:.2f} s")
        if "pages" in options.parts:
            tune_process()
            pages.measure(results, DAYS, options.times, not options.still)


if __name__ == "__main__":
    main()
