"""The fictional airport's configuration file."""

import json
from typing import Any

import numpy as np
import pandas as pd

from aeronoise.demo.simulation import airport

HEADING = "# A fictional airport. Every record in its archive is simulated."


def configuration(
    timezone: str, movements: pd.DataFrame, days: int, routes: tuple[airport.Airway, ...]
) -> str:
    """TOML. Each route's plan is the average day of `movements`, which has a `period` column."""
    tables = [
        HEADING,
        _table(
            "[airport]",
            icao=airport.ICAO,
            name=airport.NAME_EN,
            name_ru=airport.NAME_RU,
            timezone=timezone,
            **_place(0, 0),
            elevation_m=airport.ELEVATION_M,
            aerodrome_class="1",
        ),
    ]
    for airline in airport.AIRLINES:
        names = f'name = {{ ru = "{airline.name_ru}", en = "{airline.name_en}" }}'
        tables.append(f"[documents.airlines.{airline.code}]\n{names}")
    for point in airport.POINTS:
        called = {"name": point.name_en, "name_ru": point.name_ru}
        equipment = {"instrument": "simulated", "microphone_height_m": 1.5}
        place = _place(point.along_m, point.left_m)
        tables.append(_table("[[points]]", id=point.id, **called, **place, **equipment))
    for runway in sorted({route.runway for route in routes}):
        facing, left_m = airport.RUNWAYS[runway]
        threshold = _place(-facing * airport.RUNWAY_M / 2, left_m)
        heading = airport.HEADING_DEG + (0 if facing > 0 else 180)
        tables.append(
            _table("[[runways]]", id=runway, **threshold, heading_deg=heading, length_m=airport.RUNWAY_M)
        )
    for route in routes:
        table = _table("[[routes]]", name=route.name, operation=route.operation, runway=route.runway)
        plan = _plan(movements[movements["route"] == route.name], days)
        tables.append(table + _list("path", _path(route)) + _list("traffic", plan))
    tables.append(_table("[[pads]]", name=airport.PAD, **_place(*airport.PAD_PLACE), heading_deg=200))
    return "\n\n".join(tables) + "\n"


def _table(header: str, **values: Any) -> str:
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items())
    return "\n".join([header, *lines])


def _list(key: str, items: list[str]) -> str:
    return f"\n{key} = [\n" + "".join(f"    {item},\n" for item in items) + "]" if items else ""


def _place(along_m: float, left_m: float) -> dict[str, float]:
    lat, lon = airport.to_latlon(along_m, left_m)
    return {"lat": round(float(lat), 6), "lon": round(float(lon), 6)}


def _path(route: airport.Airway) -> list[str]:
    if not route.turn_deg:
        return []
    turn_m = airport.TURN_RADIUS_M * np.radians(abs(route.turn_deg))
    corners = [*(route.turn_at_m + np.linspace(0, turn_m, 7)), 30_000]
    flown, along, left = airport.ground_track(route)
    places = zip(np.interp(corners, flown, along), np.interp(corners, flown, left), strict=True)
    return [str(list(_place(*place).values())) for place in places]


def _plan(flights: pd.DataFrame, days: int) -> list[str]:
    lines = []
    for kind, rows in flights.groupby("aircraft_type"):
        day, night = ((rows["period"] == period).sum() / days for period in ("day", "night"))
        lines.append(f'{{ type = "{kind!s}", day = {day:.2f}, night = {night:.2f} }}')
    return lines
