"""The station's memory under a steady stream that is far above any airport's.

python -m benchmarks.soak [--minutes 6] [--rate 500]

`aeronoise serve` runs whole: embedded broker, dashboard, and jobs that process and merge what arrives.
"""

import argparse
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.ingest import make_events, singles
from benchmarks.measure import resident_megabytes
from noisecore.archive import Archive
from noisecore.settings import load_settings
from tests.brokers import Serve, publish
from tests.support import free_port, write_config


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=int, default=6)
    parser.add_argument("--rate", type=int, default=500, help="events a second, one to a message")
    options = parser.parse_args()
    rate, messages = options.rate, singles(make_events(60 * options.minutes * options.rate))
    tables = f"[mqtt]\nport = {free_port()}\n[web]\nport = {free_port()}\n[schedule]\nprocess_minutes = 1\n"
    with tempfile.TemporaryDirectory() as folder:
        config = write_config(Path(folder), tables)
        settings = load_settings(config)
        with Serve(config) as station:
            process, start, whole = psutil.Process(station.process.pid), time.monotonic(), 0.0
            for second in range(1, 60 * options.minutes + 1):
                publish(settings, *messages[(second - 1) * rate : second * rate])
                time.sleep(max(0, start + second - time.monotonic()))
                whole = max(whole, resident_megabytes(process))
                if second % 60 == 0:
                    own = process.memory_info().rss / 2**20
                    print(
                        f"minute {second // 60}: station {own:.0f} MB, with its children up to {whole:.0f} MB"
                    )
                    whole = 0
            station.terminate()
        stored = sum(file.rows for file in Archive(settings.storage).snapshot().files("events"))
    print(f"{len(messages):,} events sent, {stored:,} stored")


if __name__ == "__main__":
    main()
