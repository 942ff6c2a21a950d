"""What each point measured at each of its positions, and what flew while it was measuring."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from noisecore.periods import ONE_DAY, epoch_seconds
from noisecore.settings.points import Point
from noisecore.standards import niisf
from processing.levels import levels
from processing.zones.airfield import Source
from processing.zones.assessment import Reading, Term
from processing.zones.model import Model, Usage
from processing.zones.notes import Note, note, note_on
from processing.zones.traffic import Flown, planned

HOUR_COLUMNS = ["point", "start", "end", "date", "period", "measured_s"]


@dataclass(frozen=True)
class Stay:
    """A point's dates at one position. A `moved` point is not where its configured readings were taken."""

    point: str
    first: date
    last: date
    position: tuple[float, float] | None
    moved: bool = False

    def given(self, source: Source) -> float | None:
        return None if self.moved else source.readings.get(self.point)

    def holds(self, rows: pd.DataFrame) -> "pd.Series[bool]":
        dated = rows["date"].between(pd.Timestamp(self.first), pd.Timestamp(self.last))
        return dated & (rows["point"] == self.point)

    def reading(self, model: Model, source: Source) -> Reading | None:
        if (given := self.given(source)) is not None:
            return Reading(given)
        if self.position is None or (found := model.reading(source, *self.position)) is None:
            return None
        assert model.airfield.plane is not None
        x, y = model.airfield.plane.to_xy([self.position[0]], [self.position[1]])
        return Reading(float(model.expected(source, x, y)[0]), found.origin, found.position, found.level)


@dataclass(frozen=True)
class Observed:
    """`measured` holds the row of `levels` for each period."""

    stay: Stay
    measured: dict[str, dict[Any, Any]]
    usage: Usage

    def terms(self, model: Model) -> list[Term]:
        duties = model.duties(self.usage)
        readings = {source: self.stay.reading(model, source) for source in dict(duties)}
        return [Term(duty, reading) for source, duty in duties if (reading := readings[source])]


@dataclass(frozen=True)
class Survey:
    observed: list[Observed]
    notes: list[Note]


def stays_of(point: Point, first: date, last: date) -> Iterator[Stay]:
    moves = sorted({p.since for p in point.positions if first < p.since <= last})
    home = point.position_on(date.min)
    if home is None and len(point.positions) == 1:
        home = point.position_on(date.max)
    for start, end in zip([first, *moves], [*(move - ONE_DAY for move in moves), last], strict=True):
        position = point.position_on(start)
        yield Stay(point.id, start, end, position, position is not None and position != home)


def survey(
    model: Model,
    sums: pd.DataFrame,
    hours: pd.DataFrame,
    flown: Flown | None,
    dates: tuple[date | None, date | None],
    points: Sequence[str],
) -> Survey:
    """`sums` and `hours` are the archive's tables for the range. Without `flown`, the plan is the traffic."""
    settings = model.settings
    if sums.empty and not all(dates):
        return Survey([], [note("no_measurements")])
    first, last = dates[0] or sums["date"].min().date(), dates[1] or sums["date"].max().date()
    stays = []
    for name in sorted({*(points or [point.id for point in settings.points]), *sums["point"].unique()}):
        point = settings.point(name)
        own = list(stays_of(point, first, last)) if point else [Stay(name, first, last, None)]
        stays += [stay for stay in own if stay.holds(sums).any()] or own[-1:]

    rows: dict[tuple[str, date, date, str], dict[Any, Any]] = {}
    for start, end in dict.fromkeys((stay.first, stay.last) for stay in stays):
        inside = sums[sums["date"].between(pd.Timestamp(start), pd.Timestamp(end))]
        table = levels(inside, settings, sorted({stay.point for stay in stays}), start, end, by="all")
        rows |= {(row["point"], start, end, row["period"]): row for row in table.to_dict("records")}

    plan, observed, by_plan = planned(model), [], []
    for stay in stays:
        usage, known = _while_measuring(model, flown, hours[stay.holds(hours)]) if flown else ({}, ())
        if plan and (unknown := set(niisf.PERIODS) - set(known)):
            usage |= {key: loads for key, loads in plan.items() if key[1] in unknown}
            by_plan.append(stay.point)
        measured = {period: rows[stay.point, stay.first, stay.last, period] for period in niisf.PERIODS}
        observed.append(Observed(stay, measured, usage))

    named = {name for source in model.airfield.sources for name in source.readings}
    notes = [] if points else note_on("strange_points", sorted(named - {stay.point for stay in stays}))
    if flown is None or flown.flight_dates.empty:
        return Survey(observed, [note("plan_traffic" if plan else "no_traffic"), *notes])
    unlogged = hours["date"][(hours["measured_s"] > 0) & ~hours["date"].isin(flown.flight_dates)].nunique()
    notes += flown.notes + note_on("plan_at", by_plan)
    return Survey(observed, notes + ([note("unlogged_dates", unlogged)] if unlogged else []))


def _while_measuring(model: Model, flown: Flown, hours: pd.DataFrame) -> tuple[Usage, tuple[str, ...]]:
    """Flights per period, counting each by the share of its hour that the point measured."""
    hours = hours[hours["date"].isin(flown.flight_dates) & (hours["measured_s"] > 0)].sort_values("start")
    if hours.empty or not flown.on_routes:
        return {}, ()
    starts, ends = epoch_seconds(hours["start"]), epoch_seconds(hours["end"])
    seconds = hours.groupby("period")["measured_s"].sum()
    periods = hours["period"].map(seconds / pd.Series(model.hours) / 3600)
    weights = (hours["measured_s"] / (ends - starts) / periods).to_numpy()
    slot = np.searchsorted(starts, flown.seconds, side="right") - 1
    inside = (slot >= 0) & (flown.seconds < ends[slot])
    return flown.usage(np.where(inside, weights[slot], 0)), tuple(map(str, seconds.index))


def measured_figures(observed: Observed) -> dict[tuple[str, str], float]:
    columns = {"laeq": "laeq", "lamax": "lamax", "runup_laeq": "laeq_runup"}
    return {
        (period, figure): float(observed.measured[period][column])
        for period in niisf.PERIODS
        for figure, column in columns.items()
    }
