"""Each event to the nearest movement, then day and night L_Aeq, as a pandas user would write it."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

raw = Path(sys.argv[1])
events = pd.read_parquet(raw / "events", columns=["point", "time", "lamax", "sel"]).sort_values("time")
movements = pd.read_parquet(raw / "movements", columns=["time", "flight", "operation", "aircraft_type"])
matched = pd.merge_asof(
    events, movements.sort_values("time"), on="time", direction="nearest", tolerance=pd.Timedelta("5min")
).dropna(subset="flight")
clock = matched["time"].dt.tz_convert("America/Bogota").dt.tz_localize(None) - pd.Timedelta(hours=7)
matched["date"] = clock.dt.normalize()
matched["period"] = np.where(clock.dt.hour < 16, "day", "night")
matched["energy"] = 10 ** (matched["sel"] / 10)
table = matched.groupby(["point", "date", "period"], as_index=False).agg(
    energy=("energy", "sum"), lamax=("lamax", "max"), events=("energy", "size")
)
table["laeq"] = 10 * np.log10(table["energy"] / table["period"].map({"day": 57600, "night": 28800}))
table.to_csv(sys.stdout)
