"""The flights that could have caused a complaint, likeliest first."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from noisecore.geometry import airport_plane, distance_m
from noisecore.records.tables import TIME
from noisecore.settings import Settings
from noisecore.vocabulary import flight_key
from processing.complaints.places import NEAR_M

Position = tuple[float, float]
Row = Mapping[Hashable, Any]
# A flight's L_Amax at a position by the zoning curves; NaN where they cannot say.
Estimator = Callable[[Position, Row], float]

# People give the time roughly: a flight a minute further off must be this much louder to rank first.
DB_A_MINUTE = 2.0
# A flight that no point heard is listed if its estimate at the address reaches this.
AUDIBLE_DB = 55.0
SPEED_MS = 80.0
# Events of one flight number further apart than this belong to two movements.
ONE_FLIGHT = pd.Timedelta(minutes=10)
# Events with no flight, at two points, are taken for one aircraft within this.
ONE_NOISE = pd.Timedelta(seconds=45)

_DESCRIPTION = ("flight", "operation", "aircraft_type", "airline", "runway", "route")
COLUMNS: dict[str, Any] = {
    "time": TIME,
    **dict.fromkeys((*_DESCRIPTION, "source", "point"), "str"),
    **dict.fromkeys(("distance_m", "lamax", "limit"), "float64"),
    **dict.fromkeys(("status", "flags"), "str"),
    **dict.fromkeys(("estimated_lamax", "slant_m", "height_m", "confidence"), "float64"),
    "corrected_time": TIME,
    # False where the reading may not be this flight's.
    "flight_sure": "bool",
    # Its L_Amax at each of the points that heard it.
    "levels": "object",
}


def passing_times(movements: pd.DataFrame, place: Position | None, settings: Settings) -> "pd.Series[Any]":
    """About when each movement passed a place: before it landed, or after it took off."""
    plane = airport_plane(settings)
    metres = float(distance_m(plane.lat, plane.lon, *place)) if plane and place else 0.0
    direction = movements["operation"].map({"arrival": -1.0, "departure": 1.0}).astype(float).fillna(0)
    return movements["time"] + pd.to_timedelta((direction * metres / SPEED_MS).round(), unit="s")


def rank_flights(
    at: pd.Timestamp,
    heard: pd.DataFrame,
    passing: pd.DataFrame,
    address: Position | None,
    positions: Mapping[str, Position | None],
    estimate: Estimator,
) -> pd.DataFrame:
    """One row for each flight, with its reading at the first point that heard it.

    `heard` is the window's aircraft events, the point that speaks for the address first, and `passing`
    its movements. An estimate is the reading, moved by the curves' difference between the two places;
    that cancels most of their error in the aircraft's loudness. Failing that, it is the curves alone.
    """
    rows: list[dict[Hashable, Any]] = []
    for event in _keyed(heard):
        if same := next((row for row in rows if _same_flight(event, row)), None):
            same["levels"].setdefault(event["point"], event["lamax"])
            continue
        level, position = estimate(address, event) if address else np.nan, positions[event["point"]]
        if (
            np.isfinite(level)
            and position
            and event["distance_m"] <= NEAR_M
            and np.isfinite(there := estimate(position, event))
        ):
            level += event["lamax"] - there
        rows.append(event | {"estimated_lamax": level, "levels": {event["point"]: event["lamax"]}})
    for movement in _keyed(passing.assign(corrected_time=passing["time"])):
        if address and not any(_same_flight(movement, row) for row in rows):
            level = estimate(address, movement)
            if level >= AUDIBLE_DB:
                described: Row = {
                    name: movement[name] for name in ("time", "corrected_time", "key", *_DESCRIPTION)
                }
                rows.append({**described, "estimated_lamax": level, "flight_sure": True, "levels": {}})
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    # A far point's reading ranks as if the sound spread from it as from a small source.
    spread = 20 * np.log10((table["distance_m"].fillna(0) / 500).clip(lower=1))
    minutes = (table["corrected_time"] - at).dt.total_seconds().abs() / 60
    score = table["estimated_lamax"].fillna(table["lamax"] - spread) - DB_A_MINUTE * minutes
    return table.loc[score.sort_values(ascending=False, kind="stable").index].reset_index(drop=True)


def _same_flight(one: Row, other: Row) -> bool:
    """Two events at one point stay apart, since either may be the one over the limit."""
    if one["key"] != other["key"] or ("point" in one and one["point"] == other.get("point")):
        return False
    return bool(
        abs(one["corrected_time"] - other["corrected_time"]) <= (ONE_FLIGHT if one["key"] else ONE_NOISE)
    )


def _keyed(table: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """Rows with the `key` of their flight number; empty where they have none."""
    rows = table[table.columns.intersection(list(COLUMNS))].to_dict("records")
    return [row | {"key": flight_key(row["flight"]) if pd.notna(row["flight"]) else ""} for row in rows]
