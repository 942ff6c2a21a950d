"""Which limit holds for a point, a date and an aircraft (GOST 22283-88 §1.3, Appendix 3)."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from noisecore.fleet import Fleet
from noisecore.settings import Settings
from noisecore.settings.limits import AircraftLimit, LimitSet, LimitValues
from noisecore.standards import gost

Kind = Literal["lamax", "laeq"]

TABLE_1 = LimitSet(name=gost.NAME)


@dataclass(frozen=True)
class PointLimits:
    day_laeq: float
    night_laeq: float
    day_lamax: float
    night_lamax: float
    name: str
    source: str | None
    # Whether any of the four is the point's own rather than the set's.
    own: bool


def limit_set_on(settings: Settings, day: date) -> LimitSet:
    in_force = [limits for limits in settings.limits if limits.since <= day]
    return max(in_force, key=lambda limits: limits.since, default=TABLE_1)


def limits_at(settings: Settings, point: str, day: date) -> PointLimits:
    """Each limit from the most specific place: the set's entry for the point, the point, the set, Table 1."""
    limit_set = limit_set_on(settings, day)
    listed = settings.point(point)
    own = _given(listed.limits if listed else None) | _given(limit_set.points.get(point))
    values = gost.TABLE_1 | _given(limit_set) | own
    return PointLimits(**values, name=limit_set.name, source=limit_set.source, own=bool(own))


def lowest_lamax_limit(settings: Settings) -> float:
    """No event at or below this level can exceed any limit."""
    holders: list[LimitValues | AircraftLimit] = [point.limits for point in settings.points]
    for limit_set in settings.limits:
        holders += [limit_set, *limit_set.points.values(), *limit_set.aircraft]
    given = [value for holder in holders for value in (holder.day_lamax, holder.night_lamax)]
    return min([gost.TABLE_1["night_lamax"], *(value for value in given if value is not None)])


def _given(values: LimitValues | None) -> dict[str, float]:
    return {key: value for key in gost.TABLE_1 if (value := getattr(values, key, None)) is not None}


def limits_for(rows: pd.DataFrame, kind: Kind, settings: Settings) -> pd.DataFrame:
    """`limit`, `limit_name` and whether `allowances` apply, for rows with point, date and period.

    For L_Amax, rows are events and also have designator, group and operation.
    """
    sets = sorted({date.min: TABLE_1, **{s.since: s for s in settings.limits}}.items())
    starts = np.array([since for since, _ in sets], dtype="datetime64[D]")
    set_of_row = np.searchsorted(starts, rows["date"].to_numpy(dtype="datetime64[D]"), side="right") - 1
    by_day = (rows["period"] == "day").to_numpy()
    point_of_row, points = pd.factorize(rows["point"])
    table = [[limits_at(settings, point, since) for point in points] for since, _ in sets]
    day, night = (
        np.array([[getattr(cell, f"{period}_{kind}") for cell in row] for row in table], dtype=float)
        for period in ("day", "night")
    )
    limit = np.where(by_day, day[set_of_row, point_of_row], night[set_of_row, point_of_row])
    allowances = np.array([limit_set.allowances for _, limit_set in sets])[set_of_row]
    for index, (_, limit_set) in enumerate(sets if kind == "lamax" else ()):
        # In reverse, so that the first entry to fit an event has the last word.
        for entry in reversed(limit_set.aircraft):
            own = np.where(by_day, *np.array([entry.day_lamax, entry.night_lamax], dtype=float))
            fits = (set_of_row == index) & _fits(rows, entry, Fleet(settings.fleet)) & ~np.isnan(own)
            limit[fits] = own[fits]
            allowances[fits] = False
    names = pd.array([limit_set.name for _, limit_set in sets], dtype="str").take(set_of_row)
    return pd.DataFrame({"limit": limit, "limit_name": names, "allowances": allowances}, index=rows.index)


def _fits(events: pd.DataFrame, entry: AircraftLimit, fleet: Fleet) -> np.ndarray:
    designators = fleet.describe(pd.Series(entry.types, dtype="str"))["designator"]
    # An unknown type's group is an assumption, and no ground for a limit.
    fits = events["designator"].isin(designators) | (
        events["group"].isin(entry.groups) & events["known_type"]
    )
    if entry.points:
        fits &= events["point"].isin(entry.points)
    if entry.operation:
        fits &= events["operation"] == entry.operation
    return fits.to_numpy()
