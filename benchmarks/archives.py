"""Archives of any length, made by repeating Bogotá's five real days with their movement log."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from aeronoise.results.queries import Results
from noisecore.settings import load_settings

BOGOTA = Path(__file__).resolve().parents[2] / "shared/data/bogota"
CONFIG = '[airport]\nicao = "SKBO"\nname = "El Dorado"\ntimezone = "America/Bogota"\n'
_FILES = {"events": "correlation-events.csv", "movements": "movements-seconds.csv"}
_FIRST, _DAYS = date(2022, 12, 1), 5


@cache
def _real_days(kind: str) -> list[pd.DataFrame]:
    rows = pd.read_csv(BOGOTA / _FILES[kind], parse_dates=["time"])
    days = [rows[rows["time"].dt.date == _FIRST + timedelta(day)] for day in range(_DAYS)]
    return [day.assign(time=day["time"].dt.tz_localize("America/Bogota")) for day in days]


def add_days(results: Results, first: date, last: date, networks: int = 1) -> None:
    """`networks` repeats the points under other names. Levels are jittered, so as to compress fairly."""
    random = np.random.default_rng(first.toordinal())
    dates = pd.date_range(first, last)
    with results.archive.transaction() as transaction:
        for month in dates.groupby(dates.to_period("M")).values():
            for kind in _FILES:
                rows = pd.concat([_shifted(kind, day.date()) for day in month], ignore_index=True)
                if kind == "events":
                    copies = [rows.assign(point=rows["point"] + "x" * n) for n in range(networks)]
                    rows = pd.concat(copies, ignore_index=True)
                    jitter = random.integers(-3, 4, len(rows)) / 10
                    rows = rows.assign(
                        lamax=(rows["lamax"] + jitter).round(1), sel=(rows["sel"] + jitter).round(2)
                    )
                transaction.add(kind, rows, "benchmark")


def _shifted(kind: str, day: date) -> pd.DataFrame:
    real = (day - _FIRST).days % _DAYS
    rows = _real_days(kind)[real]
    return rows.assign(time=rows["time"] + (day - _FIRST - timedelta(real)))


def make_archive(folder: Path, first: date, last: date, networks: int = 1) -> Results:
    folder.mkdir(parents=True)
    (folder / "aeronoise.toml").write_text(CONFIG)
    results = Results(load_settings(folder / "aeronoise.toml"))
    add_days(results, first, last, networks)
    return results
