"""`process`, `levels` and the bulletin against pandas, on one month to ten years."""

import shutil
import statistics
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from timeit import repeat

import pandas as pd

from aeronoise.office.complaints.checking import check_place
from aeronoise.office.user_input import parse_moment
from aeronoise.results.queries import Results
from benchmarks.archives import BOGOTA, add_days, make_archive
from benchmarks.measure import AERONOISE, Cost, compare, in_turn, median_of, run

BASELINES = Path(__file__).parent / "baselines"
ROOT = Path(__file__).parent.parent
LAST = date(2025, 12, 27)


def folder_of(results: Results) -> Path:
    return Path(results.settings.storage.path).parent


def command(results: Results, *arguments: str) -> Cost:
    return run([*AERONOISE, *arguments], folder_of(results))


def from_nothing(results: Results, *arguments: str) -> Cost:
    shutil.rmtree(folder_of(results) / "data/derived", ignore_errors=True)
    return command(results, "process", *arguments)


def count(results: Results, kind: str) -> int:
    return sum(file.rows for file in results.snapshot().files(kind))


def a_year(results: Results) -> Cost:
    script = [sys.executable, BASELINES / "nearest_movement.py", "data/raw"]
    ours, baseline = in_turn(lambda: from_nothing(results), lambda: run(script, folder_of(results)), 3)
    events, movements = count(results, "events"), count(results, "movements")
    work = f"process from nothing, {events:,} events and {movements:,} movements"
    compare(work, ours, "pandas merge_asof", baseline, "at most 10 times its time, under 1 GB")
    print(f"  with --workers 1: {from_nothing(results, '--workers', '1')}")
    return ours


def monthly_levels(results: Results) -> None:
    plan, events, paths = results.derived.plan(), 0, []
    for month in plan.months:
        paths.append("data/" + results.derived.files.locate(str(month), plan.fingerprint(month), "events")[0])
        events += int(results.periods(month.first, month.last)["events"].sum())
        if events >= 10_000_000:
            break
    script = [sys.executable, BASELINES / "monthly_levels.py", *paths]
    listing = ["levels", "--by", "month", "--to", str(month.last), "--format", "csv"]
    ours, baseline = in_turn(lambda: command(results, *listing), lambda: run(script, folder_of(results)))
    compare(
        f"levels --by month, {events:,} events",
        ours,
        "pandas",
        baseline,
        "0.2 of its time, 0.25 of its memory",
    )


def one_new_day(results: Results) -> Cost:
    days = (LAST + timedelta(n) for n in range(1, 4))

    def add_and_process() -> Cost:
        day = next(days)
        add_days(results, day, day)
        return command(results, "process")

    return median_of(add_and_process)


def complaint_check(results: Results) -> None:
    check = ["complaint", "check", "--at", "2021-06-15 10:00", "--point", "F001"]
    print(f"complaint check on ten years: {median_of(lambda: command(results, *check))} (aim: under 1 s)")
    at = parse_moment(check[3], results.calendar.timezone)
    seconds = statistics.median(repeat(lambda: check_place(results, at, None, None, "F001", None), number=1))
    print(f"  in a running process, as on the dashboard: {seconds:.2f} s")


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
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        print(f"--help: {median_of(lambda: run([*AERONOISE, '--help'], scratch), 9)} (aim: 0.3 s)")
        bogota(scratch)
        year = a_year(make_archive(scratch / "year", date(2025, 1, 1), LAST))
        growth = "at most 12 times the time, twice the memory"
        decade = make_archive(scratch / "decade", date(2016, 1, 1), LAST)
        compare("process from nothing, ten years", from_nothing(decade), "one year", year, growth)
        monthly_levels(decade)
        complaint_check(decade)
        month = make_archive(scratch / "month", LAST.replace(day=1), LAST)
        dense = make_archive(scratch / "dense", LAST.replace(day=1), LAST, networks=10)
        crowded, usual = in_turn(lambda: from_nothing(dense), lambda: from_nothing(month), 3)
        compare("process a month with ten times the points", crowded, "the usual month", usual, growth)
        compare(
            "process a new day, ten years",
            one_new_day(decade),
            "one month",
            one_new_day(month),
            "at most 1.5",
        )


if __name__ == "__main__":
    main()
