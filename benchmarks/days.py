"""The five days that long archives repeat: Bogotá's real ones, plain or with all that a station records.

Bogotá publishes neither tracks nor where its points stand. So a full day keeps the real log and levels, lays
the points out by their delays, flies each movement past them, and moves each event to its flight's pass.
"""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from noisecore.geometry import Plane
from noisecore.records.seconds import history_blocks

BOGOTA = Path(__file__).resolve().parents[2] / "shared/data/bogota"
FIRST, DAYS, ZONE = date(2022, 12, 1), 5, "America/Bogota"
# Aircraft that only pass make up the number of tracks in a day.
TRACKED, POSITIONS, STEP_S = 1000, 500, 2
PLANE, ELEVATION_M = Plane(4.7, -74.15), 2548

# Places are east + i·north of the airport's middle, in metres.
RUNWAYS = {"09L": -1900 + 700j, "09R": -1900 - 700j, "27R": 1900 + 700j, "27L": 1900 - 700j}
POINTS = {
    **{"F001": 3400 - 750j, "F033": 4100 - 900j, "F018": 4600 - 1200j, "F002": 5000 - 700j},
    **{"F010": 6200 - 800j, "F034": 9500 - 1000j, "F007": 2800 + 1000j, "F021": 3800 + 600j},
    **{"F030": 4000 + 900j, "F025": 4400 + 200j, "F003": 5300 + 700j, "F023": 6200 + 650j},
    **{"F013": -1200 - 950j, "F015": 200 + 950j, "F032": -600 + 1300j, "F020": -2400 + 100j},
    **{"F019": -4600 + 100j, "F017": -4800 - 750j, "F029": -7000 + 700j, "F005": -8000 - 700j},
    **{"F024": -8000 + 1300j, "F011": -10000 + 800j},
}
_RUNWAY_OF = {
    **{"A1": "27R", "A2": "09L", "A3": "09R", "A4": "27L"},
    **{"D1": "09R", "D2": "09R", "D3": "09L", "D4": "27R"},
}
_AUDIBLE_M, _SOUND_MS, _DAY_S = 2500, 340, 86400

Records = dict[str, pd.DataFrame]


@cache
def _real(name: str) -> pd.DataFrame:
    rows = pd.read_csv(BOGOTA / name, parse_dates=["time"])
    return rows.assign(time=rows["time"].dt.tz_localize(ZONE).dt.tz_convert("UTC").dt.as_unit("us"))


def _midnight(day: int) -> pd.Timestamp:
    return pd.Timestamp(FIRST + timedelta(day), tz=ZONE).tz_convert("UTC")


def _of_day(name: str, day: int) -> pd.DataFrame:
    rows = _real(name)
    return rows[rows["time"].between(_midnight(day), _midnight(day + 1), "left")].reset_index(drop=True)


def _instants(day: int, seconds: np.ndarray) -> pd.DatetimeIndex:
    return (_midnight(day) + pd.to_timedelta(np.ravel(seconds).astype(np.int64), unit="s")).as_unit("us")


@cache
def plain_day(day: int) -> Records:
    files = {"events": "correlation-events.csv", "movements": "movements-seconds.csv"}
    return {kind: _of_day(name, day) for kind, name in files.items()}


@cache
def full_day(day: int) -> Records:
    random = np.random.default_rng(day)
    log, events = _of_day("movements-seconds.csv", day), _of_day("correlation-truth.csv", day)
    log["runway"] = log["runway"].map(_RUNWAY_OF)
    events = events[events["point"].isin(list(POINTS))]
    nearest = log.assign(row=log.index)[["time", "flight", "row"]]
    row = pd.merge_asof(
        events, nearest, on="time", by="flight", direction="nearest", tolerance=pd.Timedelta("5min")
    )["row"]
    events = events.assign(row=row.to_numpy()).dropna(subset="row").drop_duplicates(["point", "row"])
    row = events["row"].to_numpy(dtype=np.int64)
    southern = log.index.isin(row[events["point"].isin(["F013", "F017", "F005"])])
    log.loc[southern & (log["runway"] == "27R") & (log["operation"] == "departure"), "runway"] = "27L"

    seconds, places, height = _flown(log, (log["time"] - _midnight(day)).dt.total_seconds(), random)
    slant = np.hypot(np.abs(places[row] - [[POINTS[name]] for name in events["point"]]), height[row])
    closest = slant.min(axis=1)
    heard = seconds[row, slant.argmin(axis=1)] + closest / _SOUND_MS + random.normal(0, 1, len(row))
    # A noise too far from its flight stays where it was, as one of another source.
    heard = np.where(closest < _AUDIBLE_M, heard, (events["time"] - _midnight(day)).dt.total_seconds())
    events = events.drop(columns=["flight", "row"]).assign(second=heard.round().astype(np.int64))
    events = events[events["second"].between(0, _DAY_S - 1)].drop_duplicates(["point", "second"])
    return {
        "events": events.assign(time=_instants(day, events["second"])).drop(columns="second"),
        "movements": log,
        "tracks": _tracks(day, log, seconds, places, height, random),
        "weather": _weather(day, random),
        **_levels(day, events, random),
    }


def _flown(log: pd.DataFrame, on_runway: pd.Series, random: np.random.Generator) -> tuple[np.ndarray, ...]:
    """[flight, position]: second of the day, place and height. A path is laid outwards from the runway."""
    leaving = (log["operation"] == "departure").to_numpy()[:, None]
    start = np.array([[RUNWAYS[name]] for name in log["runway"]])
    ahead, away_s, count = -np.sign(start.real), np.arange(POSITIONS) * STEP_S, len(log)
    speed = np.where(leaving, np.minimum(10 + 2.2 * away_s, 80 + away_s / 10), 0)
    speed += np.where(leaving, 0, np.minimum(15 + 2 * away_s, 68 + away_s / 15))
    speed = np.minimum(speed, 130) * random.normal(1, 0.03, (count, 1))
    flown = np.cumsum(speed, axis=1) * STEP_S
    turn = random.choice([-1.6, -0.7, 0, 0.9, 1.8], (count, 1)) + random.normal(0, 0.1, (count, 1))
    turned = ((flown - random.normal(14000, 700, (count, 1))) / 8000).clip(0, 1)
    path = np.cumsum(speed * STEP_S * np.exp(1j * turn * turned), axis=1)
    places = start + ahead * np.where(leaving, path, 1700 - path)
    climb = np.where(leaving, random.normal(0.09, 0.01, (count, 1)), 0.052)
    height = (climb * (flown - np.where(leaving, 2000, 1300))).clip(0, 5000)
    seconds = on_runway.to_numpy()[:, None] + np.where(leaving, away_s - 10, 10 - away_s)

    passing = (TRACKED - count, 1)
    course = np.exp(2j * np.pi * random.random(passing))
    across = course * (220 * (away_s - away_s.mean()) + 1j * random.uniform(-40000, 40000, passing))
    return (
        np.vstack([seconds, random.integers(0, _DAY_S - away_s[-1], passing) + away_s]),
        np.vstack([places, across]),
        np.vstack([height, random.uniform(6000, 9000, passing) + 0 * away_s]),
    )


def _tracks(
    day: int,
    log: pd.DataFrame,
    seconds: np.ndarray,
    places: np.ndarray,
    height: np.ndarray,
    random: np.random.Generator,
) -> pd.DataFrame:
    names = pd.Series([*log["flight"], *(f"OVF{number}" for number in range(TRACKED - len(log)))])
    addresses = pd.Series(np.arange(TRACKED) + 0xAC000 + day * TRACKED).map("{:06x}".format)
    east, north = (part + random.normal(0, 4, places.shape) for part in (places.real, places.imag))
    lat, lon = PLANE.to_latlon(east.ravel(), north.ravel())
    tracks = {
        "time": _instants(day, seconds),
        "flight": names.array.repeat(POSITIONS),
        "icao24": addresses.array.repeat(POSITIONS),
        "lat": lat.round(5),
        "lon": lon.round(5),
        "altitude_m": (ELEVATION_M + height + random.normal(0, 2, height.shape)).round().ravel(),
        "speed_ms": (np.abs(np.gradient(places, axis=1)) / STEP_S).round().ravel(),
        "on_ground": height.ravel() == 0,
    }
    return pd.DataFrame(tracks).sort_values("time", kind="stable", ignore_index=True)


def _weather(day: int, random: np.random.Generator) -> pd.DataFrame:
    seconds = np.arange(0, _DAY_S, 1800)
    warmth = -np.cos(2 * np.pi * (seconds / _DAY_S - 0.1))
    weather = {
        "time": _instants(day, seconds),
        "wind_ms": (2.5 + 1.2 * warmth + random.normal(0, 0.8, len(seconds))).clip(0).round(1),
        "wind_direction": random.integers(6, 15, len(seconds)) * 10.0,
        "temperature_c": (14 + 5 * warmth).round(),
        "humidity": (68 - 12 * warmth).round(),
        "precipitation": random.random(len(seconds)) < 0.02,
    }
    return pd.DataFrame(weather)


def _levels(day: int, events: pd.DataFrame, random: np.random.Generator) -> Records:
    """Each second's level at each point, and the heartbeat of each minute."""
    around, history, heartbeats = np.arange(-90, 91), [], []
    for point in POINTS:
        own = events[events["point"] == point]
        drift = np.convolve(random.normal(0, 1, _DAY_S), np.hanning(12) / 2, "same")
        energy = 10 ** ((47 - 4 * np.cos(2 * np.pi * np.arange(_DAY_S) / _DAY_S - 0.8) + drift) / 10)
        # A flyover that is 10 dB down at the ends of its duration.
        shape = (1 + (10**0.4 - 1) * (2 * around / own[["duration"]].to_numpy().clip(2)) ** 2) ** -2.5
        seconds = own[["second"]].to_numpy() + around
        inside = (seconds >= 0) & (seconds < _DAY_S)
        np.add.at(energy, seconds[inside], (10 ** (own[["lamax"]].to_numpy() / 10) * shape)[inside])
        levels = 10 * np.log10(energy) + random.normal(0, 0.3, _DAY_S)
        history.append(history_blocks(point, _midnight(day), levels))
        minutes = {
            "point": point,
            "time": _instants(day, np.arange(60, _DAY_S + 1, 60)),
            "seconds": 60.0,
            "laeq": (10 * np.log10(energy.reshape(-1, 60).mean(axis=1))).round(1),
            "l90": np.percentile(levels.reshape(-1, 60), 10, axis=1).round(1),
            "queue": 0.0,
        }
        heartbeats.append(pd.DataFrame(minutes))
    return {"history": pd.concat(history), "heartbeats": pd.concat(heartbeats)}
