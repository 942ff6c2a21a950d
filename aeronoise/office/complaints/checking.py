"""Gathering the records of a complaint's few dates, and checking it against them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

import pandas as pd

from aeronoise.office.complaints.estimates import Estimator
from aeronoise.office.complaints.placing import AddressFinder
from aeronoise.results.export import json_rows
from aeronoise.results.queries import Results
from aeronoise.results.time_histories import histories_around, history_between
from noisecore.decibels import exceeds, rounded
from noisecore.errors import UsageError
from noisecore.language import joined, msg
from noisecore.periods import ONE_DAY, Month
from noisecore.records.tables import EARLIEST
from processing.complaints.check import WINDOW, Finding, Question, examine
from processing.complaints.levels import WindowLevels
from processing.complaints.watch import Records
from processing.compliance.limits import limits_for, lowest_lamax_limit
from processing.levels.time_history import TimeHistory
from processing.validity.gaps import HOUR_COLUMNS

# With neither a plan nor official contours, the zone comes from this many days of traffic.
ZONE_DAYS = 30
_AROUND = pd.Timedelta(hours=18)
_HOUR = pd.Timedelta(hours=1)
_EVENT_KEYS = ["point", "time", "corrected_time", "lamax", "limit", "flags"]
_NO_EXCEEDANCES = {"point": "str", "time": "datetime64[us, UTC]", "status": "str"}


@dataclass(frozen=True)
class Check:
    finding: Finding
    # The NIISF zone of the address (А to Г), and whether `curves` or official `contours` gave it.
    zone: str | None
    zone_basis: str
    # The house that a typed address was taken for.
    matched_address: str | None = None
    by_slip: bool = False

    @property
    def address_note(self) -> str | None:
        if self.matched_address and self.by_slip:
            return msg(
                "The list has no address spelt so. It is taken as a slip for {address}; check that.",
                address=self.matched_address,
            )
        return self.matched_address and msg(
            "The address is taken to be {address}.", address=self.matched_address
        )

    def as_json(self, timezone: str) -> dict[str, Any]:
        finding, question = self.finding, self.finding.question
        flights = json_rows(finding.flights.drop(columns="levels"), timezone)
        for flight, levels in zip(flights, finding.flights["levels"], strict=True):
            flight["levels"] = {point: float(rounded(level, 2)) for point, level in levels.items()}
        weather = pd.DataFrame([finding.weather]).astype({"precipitation": "boolean"})
        event = pd.DataFrame([finding.event or {}], columns=_EVENT_KEYS)
        return {
            "verdict": finding.verdict,
            "reason": finding.reason,
            "at": question.at.tz_convert(timezone).isoformat(),
            "window_minutes": question.window.total_seconds() / 60,
            "matched_address": self.matched_address,
            "by_slip": self.by_slip,
            "period": finding.period,
            "limit": finding.limit,
            "limits": asdict(finding.limits),
            "zone": self.zone,
            "zone_basis": self.zone_basis,
            "coverage": finding.witness["coverage"] if finding.witness else 0.0,
            "movements": finding.movements,
            "weather": json_rows(weather, timezone)[0],
            "event": json_rows(event, timezone)[0] if finding.event else None,
            "points": json_rows(finding.points, timezone),
            "flights": flights,
            "other_noises": json_rows(finding.other_noises, timezone),
            "by_calculation": finding.by_calculation,
            "calculated": json_rows(finding.calculated.flights, timezone) if finding.calculated else None,
            "time_history": finding.levels and _levels_json(finding.levels, timezone),
        }


def _levels_json(levels: WindowLevels, timezone: str) -> dict[str, Any]:
    names = ("coverage", "lamax", "time", "laeq", "background", "limit")
    figures = pd.DataFrame(
        [{"point": levels.history.point} | {name: getattr(levels, name) for name in names}]
    )
    return json_rows(figures, timezone)[0] | {"passes": json_rows(levels.passes, timezone)}


def ask(
    at: datetime,
    lat: float | None = None,
    lon: float | None = None,
    point: str | None = None,
    window: timedelta = WINDOW,
) -> Question:
    """A question that makes sense, or a UsageError that says why not."""
    if (lat is None) != (lon is None):
        raise UsageError(msg("give both lat and lon, or neither"))
    if lat is not None and lon is not None and not (abs(lat) <= 90 and abs(lon) <= 180):
        raise UsageError(
            msg("{lat}, {lon} is no place on Earth; give degrees, such as 55.97 and 37.41", lat=lat, lon=lon)
        )
    if not EARLIEST <= at <= pd.Timestamp.now("UTC") + _HOUR:
        raise UsageError(
            msg(
                "{time} is in the future or before 1980; check the date and the time zone",
                time=at.isoformat(),
            )
        )
    address = None if lat is None or lon is None else (lat, lon)
    return Question(pd.Timestamp(at).tz_convert("UTC").as_unit("us"), address, point or None, window)


def require_point(results: Results, question: Question) -> None:
    """Refuse a point that is neither listed nor heard from in the month around the question."""
    if question.point is None or results.settings.point(question.point):
        return
    span = question.at - 15 * ONE_DAY, question.at + 15 * ONE_DAY
    known = {point.id for point in results.settings.points}
    for kind in ("events", "heartbeats"):
        known |= set(results.snapshot().read(kind, *span)["point"].unique())
        if question.point in known:
            return
    parts = [msg('there is no point "{point}" in the configuration or the records', point=question.point)]
    if known:
        parts.append(msg("the points are {points}", points=", ".join(sorted(known)[:30])))
    raise UsageError(joined("; ", parts))


def check_place(
    results: Results,
    at: datetime,
    lat: float | None,
    lon: float | None,
    point: str | None,
    window: timedelta | None,
    address: str | None = None,
) -> Check:
    """Check a noise without registering a complaint. An address serves where nothing else is given."""
    house = None
    if address and lat is None and lon is None and not point:
        house = AddressFinder(results.settings, results.archive).require(address)
        lat, lon = house.lat, house.lon
    question = ask(at, lat, lon, point, WINDOW if window is None else window)
    if question.address is None and question.point is None:
        raise UsageError(msg("say where the noise was heard: give an address, lat and lon, or a point"))
    check = Checker(results).check(question)
    if not check.finding.points["coverage"].head(1).any():
        require_point(results, question)
    return replace(check, matched_address=house.label, by_slip=house.by_slip) if house else check


class Checker:
    """Checks against one snapshot. Questions in time order share the reading of their date."""

    def __init__(self, results: Results) -> None:
        self._results = results.frozen()
        self._loaded: tuple[tuple[date, date], Records] | None = None
        self._estimator = Estimator(self._results)
        self._exceedances = lru_cache(64)(self._results.exceedances)

    def check(self, question: Question) -> Check:
        finding = self.examine(question)
        if finding.event and finding.levels:
            finding = replace(finding, event_history=histories_around(self._results, [finding.event])[0])
        day = self._results.calendar.date_of(question.at)
        point = self._results.settings.point(question.point or "")
        position = question.address or (point and point.position_on(day))
        if not position:
            return Check(finding, None, "none")
        from aeronoise.office.zones.predicting import predict

        prediction = predict(self._results, day - (ZONE_DAYS - 1) * ONE_DAY, day)
        place = prediction.at(*position)
        return Check(finding, place.zone if place else None, prediction.basis)

    def examine(self, question: Question, verdict_only: bool = False) -> Finding:
        results = self._results
        first, last = dates = self._dates(question.span)
        if self._loaded is None or self._loaded[0] != dates:
            self._loaded = dates, self._read(first, last)
        records = self._loaded[1]
        events = records.events
        points = list(question.points(results.settings))
        near = events[events["corrected_time"].between(*question.span) & events["point"].isin(points)]
        loud = near[near["counted"].astype(bool) & (near["lamax"] > lowest_lamax_limit(results.settings))]
        if len(loud) and exceeds(loud["lamax"], limits_for(loud, "lamax", results.settings)["limit"]).any():
            records = replace(records, exceedances=self._exceedances(first, last, tuple(points)))

        def history_of(point: str) -> TimeHistory:
            return history_between(results, point, *question.span, events)

        now, kept = pd.Timestamp.now("UTC"), results.snapshot().files("history")
        return examine(
            question,
            records,
            results.settings,
            self._estimator(question, verdict_only),
            now,
            history_of if kept else None,
        )

    def _dates(self, span: Sequence[pd.Timestamp]) -> tuple[date, date]:
        return self._results.calendar.date_of(span[0]), self._results.calendar.date_of(span[1])

    def _read(self, first: date, last: date) -> Records:
        results, snapshot = self._results, self._results.snapshot()
        start, end = results.calendar.bounds(first, last)
        around = self._dates((start - _AROUND, end + _AROUND))
        return Records(
            events=results.events(*around),
            movements=results.movements(*around),
            hours=results.derived.table("hours", *around, columns=HOUR_COLUMNS),
            gaps=results.gaps(*around),
            heartbeats=snapshot.read("heartbeats", start, end + _HOUR),
            downtime=pd.concat(
                [results.derived.plan().task(month).downtime for month in {Month.of(first), Month.of(last)}]
            ),
            weather=snapshot.read("weather", start - 12 * _HOUR, end + 12 * _HOUR),
            exceedances=pd.DataFrame(columns=list(_NO_EXCEEDANCES)).astype(_NO_EXCEEDANCES),
            has_flight_data=bool(snapshot.files("movements") or snapshot.files("tracks")),
        )
