"""Numbers that cannot be in the unit that they were read in."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from aeronoise.office.importing.checks.sample import ALTITUDES, Sample, fullest_altitude
from noisecore.archive.snapshot import Snapshot
from noisecore.language import msg, msg_in

_FEWEST = 5
_EARTH_M_PER_DEGREE = 111_195
_OUT_OF_RANGE = re.compile(r"(\w+) \S+ .*\b(above|below)\b")
_LINEAR_SEL = msg("sel does not fit lamax as a level in dB; if it is an energy, choose the column in dB")
_OTHER_UNITS = {"duration": "ms", "temperature_c": "F", **dict.fromkeys(ALTITUDES, "ft")}


def _suspect(field: str, value: float, unit: str, likely: str) -> str:
    return msg(
        "{field} is about {value} {unit} as read, which is implausible here; if the file is in {likely}, "
        "it needs --unit {field}={likely}",
        field=field,
        value=f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}",
        unit=unit,
        likely=likely,
    )


def _median(values: "pd.Series[float]", fewest: int = _FEWEST) -> float:
    """NaN, which fails every comparison, if there are too few to judge."""
    return float(values.median()) if values.count() >= fewest else np.nan


def refused_for_unit(sample: Sample) -> Iterator[str]:
    """The rows that a wrong unit leaves within range are as wrong as those that it puts outside."""
    fields = [match[1] for match in map(_OUT_OF_RANGE.match, sample.reasons) if match]
    for field in ("sel", *_OTHER_UNITS):
        if fields.count(field) < max(2, sample.judged / 5):
            continue
        if field == "sel":
            yield _LINEAR_SEL
        else:
            yield msg(
                "{field} is out of range in many rows; if the file is in {likely}, every row is wrong "
                "without --unit {field}={likely}",
                field=field,
                likely=_OTHER_UNITS[field],
            )


def event_units(rows: pd.DataFrame) -> Iterator[str]:
    excess = _median(rows["sel"] - rows["lamax"], 3)
    # An excess of 35 dB takes nearly an hour at the maximum level.
    if excess < -5 or excess > 35:
        yield _LINEAR_SEL
    duration = _median(rows["duration"].where(rows["duration"] > 0), 3)
    # No sound is shorter than the time that its exposure takes at the maximum level.
    shortest = 10 ** (excess / 10) if -5 <= excess <= 35 else np.nan
    if duration > 1500 and not shortest > duration / 30:
        yield _suspect("duration", duration, msg_in("unit", "s"), "ms")
    elif duration < shortest / 5 or (np.isnan(shortest) and duration < 1.5):
        yield _suspect("duration", duration, msg_in("unit", "s"), "min")


def weather_units(rows: pd.DataFrame, latitude: float | None, snapshot: Snapshot) -> Iterator[str]:
    # A report states its own units.
    rows = rows[rows["metar"].isna()]
    if rows.empty:
        return
    start = rows["time"].iloc[0]
    known = snapshot.read("weather", start - pd.Timedelta(hours=1), start + pd.Timedelta(days=31))
    both = pd.merge_asof(
        rows.astype({"time": known["time"].dtype}),
        known[["time", "temperature_c", "wind_ms"]],
        on="time",
        suffixes=("", "_known"),
        direction="nearest",
        tolerance=pd.Timedelta(hours=1),
    )
    temperature = _median(rows["temperature_c"], 1)
    winter = rows["time"].dt.month.isin((11, 12, 1, 2, 3) if (latitude or 0) > 0 else (5, 6, 7, 8, 9))
    in_winter = _median(rows["temperature_c"][winter], 1) if abs(latitude or 0) > 44 else np.nan
    warmer = _median(both["temperature_c"] - both["temperature_c_known"])
    if temperature > 45 or _median(rows["temperature_c"], 24) > 40 or in_winter > 25 or warmer > 15:
        yield _suspect("temperature_c", temperature, "°C", "F")
    wind = _median(rows["wind_ms"])
    ratio = _median(both["wind_ms"] / both["wind_ms_known"].where(both["wind_ms_known"] >= 2), 12)
    lasting = rows["time"].iloc[-1] - start >= pd.Timedelta(days=3)
    if ratio > 1.7 or wind > (10 if lasting else 20):
        yield msg(
            "wind_ms is about {value} m/s as read, which is implausible here; if the file is in knots or "
            "km/h, it needs --unit wind_ms=kt or --unit wind_ms=km/h",
            value=f"{wind:.3g}",
        )


def track_units(rows: pd.DataFrame) -> Iterator[str]:
    """Positions give the speed, and the slope of a descent, which is near 3° at any airport."""
    altitude = fullest_altitude(rows)
    aircraft = rows["icao24"].fillna(rows["flight"])
    sparse = rows.assign(aircraft=aircraft, slot=rows["time"].dt.floor("30s")).drop_duplicates(
        ["aircraft", "slot"]
    )
    step = sparse.groupby("aircraft")[["time", "lat", "lon", altitude]].diff()
    seconds = step["time"].dt.total_seconds()
    metres = (
        _EARTH_M_PER_DEGREE
        * (step["lat"] ** 2 + (step["lon"] * np.cos(np.radians(sparse["lat"]))) ** 2) ** 0.5
    )
    flying = seconds.between(10, 120) & (metres / seconds).between(50, 350)
    ratio = _median((sparse["speed_ms"] * seconds / metres)[flying])
    speed = _median(sparse["speed_ms"])
    if ratio > 1.6 or speed > 350:
        yield _suspect("speed_ms", speed, msg_in("unit", "m/s"), "km/h" if ratio > 2.8 else "kt")
    slope = (-step[altitude] / metres)[flying]
    high = sparse[altitude] > 16_000
    if _median(slope[slope > 0.02], 10) > 0.125 or (high.sum() >= 3 and high.mean() > 0.05):
        yield _suspect(altitude, _median(sparse[altitude], 1), msg("m"), "ft")
