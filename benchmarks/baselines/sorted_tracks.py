"""Each month's tracks read with pyarrow, and sorted by aircraft and time."""

import sys
from pathlib import Path

import pyarrow.parquet as pq

for month in sorted(Path(sys.argv[1], "tracks").iterdir()):
    tracks = pq.read_table(month).sort_by([("icao24", "ascending"), ("time", "ascending")])
    print(month.name, len(tracks))
    del tracks
