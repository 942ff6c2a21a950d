"""GOST 22283-88 Appendix 1 beyond the daily levels: the methods side by side, and the schedule variant."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from noisecore import decibels
from noisecore.fleet import Fleet
from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings.base import Name, Section
from noisecore.spans import Spans
from noisecore.standards import gost
from processing.doubts import Doubt, codes, has, marked, union
from processing.levels.account import LARGE_SHARE, over
from processing.validity import gaps

GAP_COLUMNS = ["point", "counted", "sel_1", "sel_2", "sel_3"]
FORECAST_COLUMNS = [
    *(
        "point",
        "date",
        "corrected_time",
        "movement_time",
        "flight",
        "designator",
        "operation",
        "runway",
        "route",
    ),
    *("lamax", "exposure", "possible", "confirmed", "doubts"),
]
# A point's doubts that leave aircraft out of every line of a timetable, or sway their means.
_OF_THE_POINT = Doubt.provisional | Doubt.unmatched | Doubt.sparse | Doubt.method_1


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
    timetable: Sequence[Flights],
    events: pd.DataFrame,
    movements: pd.DataFrame,
    hours: pd.DataFrame,
    unmeasured: pd.DataFrame,
    fleet: Fleet,
) -> pd.DataFrame:
    """For each point and line of the timetable, what was measured of such flights.

    The means are of the `measurements`, the confirmed events, and a line has none with fewer than five.
    `heard_share`, which stands for the flights' choice of routes, counts all that were `heard`.
    `hours` and `unmeasured` are the account's hours and gaps.
    """
    points = sorted({*events["point"], *hours["point"][hours["measured_s"] > 0]})
    measured, unlisted = {p: gaps.measured(hours, unmeasured, p) for p in points}, gaps.unlisted(unmeasured)
    events = events[events["possible"]]
    events = events.assign(flown_s=epoch_seconds(events["movement_time"].fillna(events["corrected_time"])))
    movements = movements.assign(
        designator=fleet.describe(movements["aircraft_type"])["designator"],
        flown_s=epoch_seconds(movements["time"]),
    )
    designators = fleet.describe(pd.Series([line.type for line in timetable], dtype="str"))["designator"]
    rows = []
    for line, designator in zip(timetable, designators, strict=True):
        heard, logged = (_of_line(table, line, designator) for table in (events, movements))
        for point in points:
            own = heard[heard["point"] == point]
            sound = own[own["confirmed"]]
            enough = len(sound) >= gost.MIN_MEASUREMENTS_OF_A_TYPE
            lamax = decibels.energy_mean(sound["lamax"]) if enough else np.nan
            # Weighting each duration by its energy makes K * t * 10^(0.1 L) reproduce the measured sum.
            effective = float(decibels.energy(decibels.energy_mean(sound["exposure"]) - lamax))
            # Outside the flight data, a flight may have been heard and not recognised.
            listed = measured[point] - unlisted
            has_log = len(_within(logged, listed)) >= gost.MIN_MEASUREMENTS_OF_A_TYPE
            share = _heard_share(point, heard, logged, listed if has_log else measured[point])
            rows.append(
                {"point": point, **line.model_dump(), "measurements": len(sound), "heard_share": share}
                | {"lamax": lamax, "effective_s": effective, "heard": len(own)}
            )
    columns = ["point", *Flights.model_fields, "measurements", "heard_share", "lamax", "effective_s", "heard"]
    return pd.DataFrame(rows, columns=columns).sort_values("point", kind="stable", ignore_index=True)


def _heard_share(point: str, heard: pd.DataFrame, logged: pd.DataFrame, spans: Spans) -> float:
    heard, logged = _within(heard, spans), _within(logged, spans)
    # Without a log, the flights that any point heard are all that is known to have flown.
    by_date = [
        logged.groupby("date").size(),
        heard.groupby("date")["flight"].nunique(),
        heard.groupby(["date", "point"]).size().groupby("date").max(),
    ]
    flights = pd.concat(by_date, axis=1, sort=True).max(axis=1).sum()
    enough = flights >= gost.MIN_MEASUREMENTS_OF_A_TYPE
    return float((heard["point"] == point).sum() / flights) if enough else np.nan


def _within(table: pd.DataFrame, spans: Spans) -> pd.DataFrame:
    return table[spans.contains(table["flown_s"].to_numpy())]


def _of_line(table: pd.DataFrame, line: Flights, designator: str) -> pd.DataFrame:
    fits = (table["designator"] == designator) & (table["operation"] == line.operation)
    for name, wanted in (("runway", line.runway), ("route", line.route)):
        if wanted is not None:
            fits &= table[name] == wanted
    return table[fits]


def point_doubts(events: pd.DataFrame, account: pd.DataFrame) -> "pd.Series[int]":
    """For each point, the doubts of the measurements that a forecast rests on."""
    whole = over(account, ["point"]).set_index("point")
    unidentified = whole.index.isin(events["point"][has(events["doubts"], Doubt.unidentified)])
    return whole["doubts"] & _OF_THE_POINT.value | marked({Doubt.unidentified: unidentified})


def forecast(means: pd.DataFrame, doubts: "pd.Series[int]", calendar: Calendar) -> pd.DataFrame:
    """L_Aeq by day and night at each point. `left_out` counts flights with too few measurements.

    Its doubts are the point's, `few_measurements` for flights left out, and `flagged_events` where many of
    the events behind a mean were not confirmed.
    """
    start, end = (clock.hour * 3600 + clock.minute * 60 for clock in (calendar.day_start, calendar.day_end))
    seconds = {"day": (end - start) % 86400, "night": (start - end) % 86400}
    rows = []
    for point, lines in means.groupby("point"):
        unknown = lines[["lamax", "effective_s", "heard_share"]].isna().any(axis=1) & (
            lines["heard_share"] != 0
        )
        doubted = ~unknown & (lines["heard"] - lines["measurements"] > LARGE_SHARE * lines["heard"])
        for period, length in seconds.items():
            heard = lines[period] * lines["heard_share"]
            laeq = gost.scheduled_level(heard, lines["effective_s"], lines["lamax"], length)
            own = marked({Doubt.few_measurements: unknown, Doubt.flagged_events: doubted})[lines[period] > 0]
            bits = union(own).value | doubts.get(point, 0) * lines[period].any()
            rows.append((point, period, laeq, lines[period].sum(), lines[period][unknown].sum(), bits))
    table = pd.DataFrame(rows, columns=["point", "period", "laeq", "flights", "left_out", "doubts"])
    return table.assign(notes=codes(table["doubts"]))
