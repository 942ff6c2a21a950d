"""A small airport's year: what flew, and what its meters and its other systems write of that."""

import numpy as np
import pandas as pd

ZONE = "Europe/Berlin"
YEAR = 2025
EVENT_POINTS, LEVEL_POINT = ("A", "B"), "C"
POINTS = (*EVENT_POINTS, LEVEL_POINT)
FLIGHTS_A_DAY = 16
HOUR, MINUTE = pd.Timedelta(hours=1), pd.Timedelta(minutes=1)
# The middle of each night in which the clocks change.
CHANGES = (pd.Timestamp(f"{YEAR}-03-30 01:00Z"), pd.Timestamp(f"{YEAR}-10-26 01:00Z"))
_DELAY_S = {"A": 45, "B": 80, "C": 60}
_LOUDNESS_DB = {"A320": 70.0, "B738": 72.0, "B744": 79.0}


def local(text):
    return pd.Timestamp(text, tz=ZONE).tz_convert("UTC")


class Airport:
    def __init__(self, start, seed):
        rng = np.random.default_rng(seed)
        days = pd.date_range(start.floor("D"), f"{YEAR + 1}-01-31 00:00Z")
        # Ten minutes apart, from morning until midnight or so.
        slots = np.concatenate([rng.choice(108, FLIGHTS_A_DAY, replace=False) for _ in days])
        times = days.repeat(FLIGHTS_A_DAY) + 5 * HOUR + pd.to_timedelta(600 * slots, "s")
        times = times.append(pd.DatetimeIndex([at + way * 30 * MINUTE for at in CHANGES for way in (-1, 1)]))
        times = times[times > start].sort_values()
        types = rng.choice(list(_LOUDNESS_DB), len(times), p=[0.5, 0.4, 0.1])
        flights = [f"DLH{100 + number % 800}" for number in range(len(times))]
        self.log = pd.DataFrame(
            {"time": times, "flight": flights, "operation": "departure", "aircraft_type": types}
        )
        loudness = self.log["aircraft_type"].map(_LOUDNESS_DB)
        self.heard = {}
        for quieter, point in enumerate(POINTS):
            lamax = (loudness - 2 * quieter + rng.normal(0, 1.5, len(times))).round(1)
            after = pd.to_timedelta(_DELAY_S[point] + rng.integers(-5, 6, len(times)), "s")
            self.heard[point] = pd.DataFrame(
                {"time": times + after, "lamax": lamax, "sel": (lamax + 9.5).round(1), "duration": 18}
            )

    def event_lines(self, point, start, end):
        events = between(self.heard[point], start, end)
        return events.to_json(orient="records", lines=True, date_format="iso") if len(events) else "", events

    def level_lines(self, start, end):
        """A mobile meter's spell: the night of a clock change, else the last hour. It prints no offset."""
        night = next((at for at in CHANGES if start < at - HOUR and at + HOUR < end), None)
        first = night - HOUR if night else max(start, end - HOUR)
        seconds = pd.date_range(first.ceil("s"), night + HOUR if night else end, freq="s", inclusive="left")
        # The detector needs some background before an event, and a quiet moment after it.
        events = between(self.heard[LEVEL_POINT], first + 12 * MINUTE, seconds[-1] - 8 * MINUTE)
        levels = 40 + np.arange(len(seconds)) * 7 % 10 / 10
        for time, lamax in zip(events["time"], events["lamax"], strict=True):
            levels = np.maximum(levels, lamax - np.abs((seconds - time).total_seconds()))
        stamps = seconds.tz_convert(ZONE).strftime("%Y-%m-%d %H:%M:%S")
        return "".join(f"{at};{level:.1f}\n" for at, level in zip(stamps, levels, strict=True)), events

    def hourly(self, start, end):
        """The weather, and the meters' own totals, which vouch for the time that the clock skips."""
        hours = pd.date_range(start.floor("h") + HOUR, end.floor("h"), freq="h")
        weather = {"wind_ms": 2, "temperature_c": 12, "humidity": 70, "precipitation": 0}
        totals = [pd.DataFrame({"point": point, "time": hours, "seconds": 3600}) for point in EVENT_POINTS]
        return {"weather": pd.DataFrame({"time": hours, **weather}), "heartbeats": pd.concat(totals)}


def between(rows, start, end):
    return rows[(rows["time"] >= start) & (rows["time"] < end)]
