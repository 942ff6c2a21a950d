"""Reading Bogotá's events in several forms, and importing a file many times their size."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.archives import BOGOTA
from benchmarks.measure import AERONOISE, run
from ingest.files import open_table
from noisecore.records.measurements import EVENTS
from noisecore.settings import Settings, load_settings

CONFIG = '[airport]\nicao = "SKBO"\nname = "El Dorado"\ntimezone = "America/Bogota"\n'


def russian_csv(events: pd.DataFrame, path: Path) -> None:
    table = events.assign(date=events["time"].dt.strftime("%d.%m.%Y"), time=events["time"].dt.time)
    names = {"point": "Пункт", "date": "Дата", "time": "Время", "lamax": "LAmax, дБА", "flight": "Рейс"}
    table.rename(columns=names).to_csv(path, sep=";", decimal=",", encoding="cp1251", index=False)


FORMS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "events.csv.gz": lambda events, path: events.to_csv(path, index=False),
    "russian.csv": russian_csv,
    "events.parquet": lambda events, path: events.to_parquet(path),
    "events.jsonl": lambda events, path: events.to_json(
        path, orient="records", lines=True, date_format="iso"
    ),
    "events.xlsx": lambda events, path: events.to_excel(path, index=False),
}


def reading_seconds(path: Path, settings: Settings, rows: int) -> float:
    start = time.process_time()
    read = sum(len(batch.rows) for batch in open_table(path, EVENTS, settings).batches())
    if read != rows:
        raise SystemExit(f"{path.name} gave {read} rows of {rows}")
    return time.process_time() - start


def main(folder: Path) -> None:
    (folder / "aeronoise.toml").write_text(CONFIG)
    settings = load_settings(folder / "aeronoise.toml")
    events = pd.read_csv(BOGOTA / "events.csv.gz", parse_dates=["time"])
    for name, save in FORMS.items():
        save(events, folder / name)
        seconds = min(reading_seconds(folder / name, settings, len(events)) for _ in range(2))
        print(f"Reading and checking {len(events)} events, {name}: {seconds:.2f} s of CPU", flush=True)
    for copies in (6, 60):
        with (folder / "large.csv").open("w") as file:
            for copy in range(copies):
                earlier = events.assign(time=events["time"] - pd.Timedelta(days=15 * (copies * 2 - copy)))
                earlier.to_csv(file, index=False, header=not copy)
        cost = run([*AERONOISE, "import", "events", "large.csv"], folder)
        print(f"`import` of {copies * len(events)} events from CSV, whole process: {cost}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
