"""Archives of any length, which repeat five days.

A plain archive holds Bogotá's real events and movement log. A full one adds heartbeats, each second's level,
weather and tracks. `python -m benchmarks.archives plain|full FIRST LAST [NETWORKS]` makes one ahead of time.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from aeronoise.results.queries import Results
from benchmarks.days import BOGOTA, DAYS, ELEVATION_M, FIRST, PLANE, POINTS, RUNWAYS, full_day, plain_day
from noisecore.archive.files import kind_of, write_files
from noisecore.records.tables import conform
from noisecore.settings import load_settings

__all__ = ["BOGOTA", "add_days", "day_records", "kept_archive", "make_archive"]

# Names the folder in which archives are kept from one run to the next.
KEPT = "BENCHMARK_ARCHIVES"
_AIRPORT = '[airport]\nicao = "SKBO"\nname = "El Dorado"\ntimezone = "America/Bogota"\n'
# Files come out as the station's upkeep leaves them: a day of tracks, five of levels, a month of events.
_FILE_ROWS = 150_000


def day_records(day: date, full: bool = False, networks: int = 1) -> dict[str, pd.DataFrame]:
    """A calendar day's records by kind. `networks` repeats the points under other names."""
    real = (day - FIRST).days % DAYS
    records = {}
    for kind, rows in (full_day if full else plain_day)(real).items():
        rows = rows.assign(time=rows["time"] + (day - FIRST - timedelta(real)))
        if "point" in rows:
            copies = [rows.assign(point=rows["point"] + "x" * n) for n in range(networks)]
            rows = pd.concat(copies, ignore_index=True)
        records[kind] = rows
    # Jittered, so as to compress fairly.
    events = records["events"]
    jitter = np.random.default_rng(day.toordinal()).integers(-3, 4, len(events)) / 10
    events = events.assign(lamax=(events["lamax"] + jitter).round(1), sel=(events["sel"] + jitter).round(2))
    return records | {"events": events}


def add_days(
    results: Results,
    first: date,
    last: date,
    networks: int = 1,
    full: bool = False,
    kinds: Iterable[str] | None = None,
) -> None:
    """Days that the archive does not hold yet: the search for repeats is skipped, to save time."""
    dates, waiting = pd.date_range(first, last), {}
    with results.archive.transaction() as transaction:
        for day in dates:
            records = day_records(day.date(), full, networks)
            for kind in kinds or records:
                parts = waiting.setdefault(kind, [])
                parts.append(records[kind])
                if day.is_month_end or day == dates[-1] or sum(map(len, parts)) >= _FILE_ROWS:
                    rows = conform(kind_of(kind), pd.concat(waiting.pop(kind), ignore_index=True))
                    received = pd.to_datetime(time.time_ns() // 1000 + rows.index, unit="us", utc=True)
                    rows = rows.assign(received=received, origin="benchmark", import_id=None)
                    transaction.written.extend(write_files(results.archive.store, kind, rows))


def configuration(full: bool, networks: int = 1) -> str:
    def at(place: complex) -> str:
        lat, lon = PLANE.to_latlon(np.array(place.real), np.array(place.imag))
        return f"lat = {lat:.6f}\nlon = {lon:.6f}\n"

    if not full:
        return _AIRPORT
    text = f"{_AIRPORT}{at(0j)}elevation_m = {ELEVATION_M}\n[web]\nport = 0\n"
    for name, start in RUNWAYS.items():
        text += f'[[runways]]\nid = "{name}"\n{at(start)}heading_deg = {int(name[:2])}0\nlength_m = 3800\n'
    for n in range(networks):
        for name, place in POINTS.items():
            text += f'[[points]]\nid = "{name}{"x" * n}"\n{at(place + 5j * n)}'
    return text


def make_archive(
    folder: Path,
    first: date,
    last: date,
    networks: int = 1,
    full: bool = False,
    kinds: Iterable[str] | None = None,
) -> Results:
    """`kinds` stores only those kinds of record."""
    folder.mkdir(parents=True)
    (folder / "aeronoise.toml").write_text(configuration(full, networks))
    results = Results(load_settings(folder / "aeronoise.toml"))
    add_days(results, first, last, networks, full, kinds)
    return results


def kept_archive(
    scratch: Path,
    first: date,
    last: date,
    networks: int = 1,
    full: bool = False,
    kinds: Iterable[str] | None = None,
) -> Results:
    """An archive in `scratch` that the caller may change. If archives are kept, it links to their files."""
    name = "-".join(["full" if full else "plain", str(first), str(last), f"x{networks}", *(kinds or [])])
    if KEPT not in os.environ:
        return make_archive(scratch / name, first, last, networks, full, kinds)
    kept = Path(os.environ[KEPT], name)
    if not kept.exists():
        unfinished = kept.with_name(f"{name}.{os.getpid()}")
        make_archive(unfinished, first, last, networks, full, kinds)
        unfinished.rename(kept)
    shutil.copytree(kept, scratch / name, copy_function=_link_or_copy)
    return Results(load_settings(scratch / name / "aeronoise.toml"))


def _link_or_copy(source: str, target: str) -> None:
    if source.endswith(".parquet") and Path(source).stat().st_dev == Path(target).parent.stat().st_dev:
        os.link(source, target)
    else:
        shutil.copy2(source, target)


if __name__ == "__main__":
    if KEPT not in os.environ:
        sys.exit(f"Set {KEPT} to the folder that is to keep the archive.")
    sort, *ends = sys.argv[1:4]
    with tempfile.TemporaryDirectory() as unused:
        kept_archive(Path(unused), *map(date.fromisoformat, ends), int((*sys.argv, 1)[4]), sort == "full")
