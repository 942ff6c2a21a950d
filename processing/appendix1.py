"""GOST 22283-88 Appendix 1 beyond the daily levels: the methods side by side, and the schedule variant."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from noisecore import decibels
from noisecore.fleet import Fleet
from noisecore.periods import Calendar
from noisecore.settings.base import Name, Section
from noisecore.standards import gost

GAP_COLUMNS = ["point", "counted", "sel_1", "sel_2", "sel_3"]
FORECAST_COLUMNS = [
    *("point", "date", "counted", "flight", "designator", "operation", "runway", "route", "lamax", "exposure")
]


def method_gaps(events: pd.DataFrame) -> pd.DataFrame:
    """How far methods 1 and 2 lie above method 3 at each point, on the events that have both inputs.

    `laeq_gap_N` is the difference in L_Aeq, and `mean_gap_N` the mean difference for one event.
    """
    events = events[events["counted"]]
    table = events.groupby("point").size().to_frame("events")
    for method in (1, 2):
        both = events.dropna(subset=["sel_3", f"sel_{method}"])
        estimated, measured = both[f"sel_{method}"], both["sel_3"]
        terms = both[["point"]].assign(
            estimated=decibels.energy(estimated), measured=decibels.energy(measured), gap=estimated - measured
        )
        means = terms.groupby("point").mean().reindex(table.index)
        table[f"compared_{method}"] = terms.groupby("point").size().reindex(table.index, fill_value=0)
        table[f"laeq_gap_{method}"] = decibels.level(means["estimated"] / means["measured"])
        table[f"mean_gap_{method}"] = means["gap"]
    return table.reset_index()


class Flights(Section):
    """Operations of one type on a day of the timetable."""

    type: Name
    operation: Literal["arrival", "departure", "holding", "runup"]
    runway: Name | None = None
    route: Name | None = None
    day: float = Field(default=0, ge=0)
    night: float = Field(default=0, ge=0)


class Timetable(Section):
    flights: tuple[Flights, ...] = Field(min_length=1)


def type_means(
    timetable: Sequence[Flights], events: pd.DataFrame, movements: pd.DataFrame, fleet: Fleet
) -> pd.DataFrame:
    """For each point and line of the timetable, what was measured of such flights.

    `heard_share` is the share of them that the point heard, which stands for their choice of routes.
    A line has no means with fewer than five measurements.
    """
    points = sorted(events["point"].unique())
    dates = events.groupby("point")["date"].unique()
    events = events[events["counted"]]
    movements = movements.assign(designator=fleet.describe(movements["aircraft_type"])["designator"])
    designators = fleet.describe(pd.Series([line.type for line in timetable], dtype="str"))["designator"]
    rows = []
    for line, designator in zip(timetable, designators, strict=True):
        heard, logged = (_of_line(table, line, designator) for table in (events, movements))
        # Without a log, the flights that any point heard are all that is known to have flown.
        flown = pd.concat(
            [
                logged.groupby("date").size(),
                heard.groupby("date")["flight"].nunique(),
                heard.groupby(["date", "point"]).size().groupby("date").max(),
            ],
            axis=1,
            sort=True,
        ).max(axis=1)
        for point in points:
            own = heard[heard["point"] == point]
            flights = flown[flown.index.isin(dates[point])].sum()
            enough = len(own) >= gost.MIN_MEASUREMENTS_OF_A_TYPE
            lamax = decibels.energy_mean(own["lamax"]) if enough else np.nan
            # Weighting each duration by its energy makes K * t * 10^(0.1 L) reproduce the measured sum.
            effective = float(decibels.energy(decibels.energy_mean(own["exposure"]) - lamax))
            share = len(own) / flights if flights >= gost.MIN_MEASUREMENTS_OF_A_TYPE else np.nan
            rows.append(
                {"point": point, **line.model_dump(), "measurements": len(own), "heard_share": share}
                | {"lamax": lamax, "effective_s": effective}
            )
    columns = ["point", *Flights.model_fields, "measurements", "heard_share", "lamax", "effective_s"]
    return pd.DataFrame(rows, columns=columns).sort_values("point", kind="stable", ignore_index=True)


def _of_line(table: pd.DataFrame, line: Flights, designator: str) -> pd.DataFrame:
    fits = (table["designator"] == designator) & (table["operation"] == line.operation)
    for name, wanted in (("runway", line.runway), ("route", line.route)):
        if wanted is not None:
            fits &= table[name] == wanted
    return table[fits]


def forecast(means: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """L_Aeq by day and night at each point. `left_out` counts flights with too few measurements."""
    start, end = (clock.hour * 3600 + clock.minute * 60 for clock in (calendar.day_start, calendar.day_end))
    seconds = {"day": (end - start) % 86400, "night": (start - end) % 86400}
    rows = []
    for point, lines in means.groupby("point"):
        unknown = lines["lamax"].isna() & (lines["heard_share"] != 0)
        for period, length in seconds.items():
            heard = lines[period] * lines["heard_share"]
            laeq = gost.scheduled_level(heard, lines["effective_s"], lines["lamax"], length)
            rows.append((point, period, laeq, lines[period].sum(), lines[period][unknown].sum()))
    return pd.DataFrame(rows, columns=["point", "period", "laeq", "flights", "left_out"])
