"""Checking one complaint against the records around it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from noisecore.errors import UsageError
from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings import Settings
from processing.complaints.candidates import Estimator, Position, passing_times, rank_flights
from processing.complaints.places import BESIDE_M, LISTED_M, points_by_distance
from processing.complaints.verdict import REASONS, Testimony, reason_for
from processing.complaints.watch import Watch, flights_known, watch_of
from processing.doubts import Doubt
from processing.downtime import spans_of
from processing.limits import PointLimits, limits_at, limits_for
from processing.weather import QUANTITIES, Weather

WINDOW = timedelta(minutes=10)
MAX_WINDOW = timedelta(hours=6)
POINTS_LISTED = 3


@dataclass(frozen=True)
class Question:
    """A noise heard within `window` of `at`, at an address or at a point."""

    at: pd.Timestamp
    address: Position | None = None
    point: str | None = None
    window: timedelta = WINDOW

    def __post_init__(self) -> None:
        if not timedelta(0) < self.window <= MAX_WINDOW:
            raise UsageError("the window must be above zero and at most 6 hours")

    @property
    def span(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        return self.at - self.window, self.at + self.window

    def points(self, settings: Settings) -> dict[str, float]:
        """The points to consult and their metres from the address. The first speaks for it."""
        day = Calendar.of(settings).date_of(self.at)
        named = settings.point(self.point or "")
        origin = self.address or (named and named.position_on(day))
        distances = points_by_distance(settings, day, *origin) if origin else {}
        nearest = list(distances.items())[:POINTS_LISTED]
        listed = dict(nearest[:1] + [entry for entry in nearest if entry[1] <= LISTED_M])
        return listed if self.point is None else {self.point: distances.get(self.point, np.nan)} | listed


@dataclass(frozen=True)
class Records:
    """Tables that reach some hours past both ends of the window."""

    events: pd.DataFrame
    movements: pd.DataFrame
    findings: pd.DataFrame
    heartbeats: pd.DataFrame
    downtime: pd.DataFrame
    weather: pd.DataFrame
    # Needed only where an event of the window is above its limit.
    exceedances: pd.DataFrame
    # False for a station that has never had a movement or a track: there, every event counts as aircraft.
    has_flight_data: bool


@dataclass(frozen=True)
class Finding:
    question: Question
    reason: str
    period: str
    limits: PointLimits
    # point, name, distance_m, coverage, presumed, events, lamax. The first speaks for the address.
    points: pd.DataFrame
    flights: pd.DataFrame
    # Events of the window that are not aircraft noise: point, time, lamax, duration.
    other_noises: pd.DataFrame
    weather: dict[str, float]
    # Movements at the airport within the window; None where flight data does not cover it.
    movements: int | None

    @property
    def verdict(self) -> str:
        return REASONS[self.reason]

    @property
    def limit(self) -> float:
        return self.limits.day_lamax if self.period == "day" else self.limits.night_lamax

    @property
    def witness(self) -> Mapping[Hashable, Any] | None:
        return self.points.to_dict("records")[0] if len(self.points) else None


def examine(
    question: Question, records: Records, settings: Settings, estimate: Estimator, now: pd.Timestamp
) -> Finding:
    start, end = question.span
    window = start.timestamp(), end.timestamp()
    label = Calendar.of(settings).label(pd.Series([question.at])).iloc[0]
    day, distances = label["date"].date(), question.points(settings)
    listed = {point.id: point for point in settings.points}
    positions = {point: listed[point].position_on(day) if point in listed else None for point in distances}

    named = records.events["time"][records.events["matched_by"] == "sender"]
    logged = records.movements["time"][records.movements["operation"] != "runup"]
    flown = np.r_[epoch_seconds(logged), epoch_seconds(named)]
    known = flights_known(window, flown, records.findings)
    place = question.address or next(iter(positions.values()), None)
    passing = records.movements.assign(time=passing_times(records.movements, place, settings))
    passing = passing[passing["time"].between(start, end)]
    in_window = records.events[records.events["time"].between(start, end)]
    flying = not passing.empty or bool(in_window["counted"].any())

    watches = {point: _watch(point, window, records, flying) for point in distances}
    order = _speaker_first(distances, watches, question.point)
    events = _judged(in_window, {point: distances[point] for point in order}, records, settings)
    flights = rank_flights(
        question.at, events[events["counted"]], passing, question.address, positions, estimate
    )

    speaker, testimony = next(iter(order), None), None
    if speaker is not None:
        doubt = spans_of(records.downtime, speaker, Doubt.calibration).seconds_between(np.array(window))[0]
        own = events[events["point"] == speaker]
        testimony = Testimony(distances[speaker], watches[speaker], doubt > 0, own)
    limits = limits_at(settings, speaker or "", day)
    unplaced = flying and question.address is not None
    if question.address is not None and not passing.empty:
        unplaced = any(np.isnan(estimate(question.address, row)) for row in passing.to_dict("records"))
    reason = reason_for(
        testimony,
        flights,
        address_limit=getattr(limits, f"{label['period']}_lamax"),
        flights_known=known or not (records.has_flight_data or len(named)),
        unplaced_flights=unplaced,
        window_over=end + pd.Timedelta(minutes=2) <= now,
        min_confidence=settings.validity.min_confidence,
    )
    aircraft = events[events["counted"]].groupby("point")["lamax"]
    points = pd.DataFrame(
        {
            "point": pd.array(order, dtype="str"),
            "name": pd.array(
                [listed[point].name if point in listed else None for point in order], dtype="str"
            ),
            "distance_m": np.round([distances[point] for point in order]),
            "coverage": [watches[point].coverage for point in order],
            "presumed": np.array([watches[point].presumed for point in order], dtype=bool),
            "events": aircraft.size().reindex(order, fill_value=0).to_numpy(),
            "lamax": aircraft.max().reindex(order).to_numpy(),
        }
    )
    conditions = Weather(records.weather, settings.validity).at(speaker, np.array([question.at.timestamp()]))
    return Finding(
        question,
        reason,
        label["period"],
        limits,
        points,
        flights,
        events.loc[~events["counted"], ["point", "time", "lamax", "duration"]].reset_index(drop=True),
        {name: float(conditions[name][0]) for name in QUANTITIES},
        len(passing) if known and len(logged) else None,
    )


def _watch(point: str, window: tuple[float, float], records: Records, flying: bool) -> Watch:
    heard = epoch_seconds(records.events["time"][records.events["point"] == point])
    beats = records.heartbeats[records.heartbeats["point"] == point]
    return watch_of(window, heard, beats, spans_of(records.downtime, point, Doubt.outage), flying)


def _speaker_first(distances: dict[str, float], watches: dict[str, Watch], named: str | None) -> list[str]:
    """The named or nearest point; of several that are about as near, the one that measured longest."""
    order = list(distances)
    if named is None and order:
        equals = [point for point in order if distances[point] <= distances[order[0]] + BESIDE_M]
        order.insert(0, order.pop(order.index(max(equals, key=lambda point: watches[point].coverage))))
    return order


def _judged(
    events: pd.DataFrame, distances: dict[str, float], records: Records, settings: Settings
) -> pd.DataFrame:
    """These points' events in the points' order, each with its limit and any exceedance's status."""
    events = events[events["point"].isin(list(distances))]
    events = events.assign(
        distance_m=events["point"].map(distances).astype(float).round(),
        limit=limits_for(events, "lamax", settings)["limit"] if len(events) else np.nan,
        order=events["point"].map({point: place for place, point in enumerate(distances)}),
    )
    statuses = records.exceedances[["point", "time", "status"]]
    return events.merge(statuses, how="left", on=["point", "time"]).sort_values(["order", "time"])
