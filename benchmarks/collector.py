"""The collector's memory and speed, over 3 hours of levels and over 30: python -m benchmarks.collector"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from aeronoise.results.queries import Results
from aeronoise.station.service import Station
from benchmarks.measure import AERONOISE, run
from noisecore.settings import load_settings

CONFIG = '[airport]\nicao = "TEST"\nname = "Test"\ntimezone = "UTC"\n[mqtt]\nport = {}\n'
FLYOVER_EVERY_S = 180


def write_levels(path: Path, hours: int) -> int:
    seconds = np.arange(hours * 3600)
    flyovers = 85 - 0.05 * (seconds % FLYOVER_EVERY_S - FLYOVER_EVERY_S / 2) ** 2
    levels = np.maximum(flyovers, 42) + np.random.default_rng(0).normal(0, 1, len(seconds))
    times = pd.Timestamp("2025-03-01") + pd.to_timedelta(seconds, "s")
    pd.DataFrame({"time": times, "level": levels.round(1)}).to_csv(path, index=False)
    return len(seconds)


def main() -> None:
    for hours in (3, 30):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            config = folder / "aeronoise.toml"
            config.write_text(CONFIG.format(0))
            samples = write_levels(folder / "levels.csv", hours)
            with Station(load_settings(config), jobs=False) as station:
                config.write_text(CONFIG.format(station.settings.mqtt.port))
                cost = run(
                    ["sh", "-c", 'exec "$@" < levels.csv', "sh", *AERONOISE, "collect", "--point", "A"],
                    folder,
                )
            events = len(Results(station.settings).records("events"))
            print(
                f"collect, {hours} h at 1 Hz: {cost}, {samples / cost.seconds:.0f} levels/s, "
                f"{events} of {samples // FLYOVER_EVERY_S} flyovers stored"
            )


if __name__ == "__main__":
    main()
