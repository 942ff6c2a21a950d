"""Flights with their cleaned tracks. They come from raw records, so nothing here waits for a month's tables.

A date is kept once its records have stopped coming. Until then, only what new records touch is worked out.
"""

import math
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from time import monotonic
from typing import NamedTuple

import pandas as pd

from aeronoise.results.queries import Results
from aeronoise.results.staleness import FLIGHTS_PART
from noisecore.archive.files import to_frame
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.sweep import Sweep
from noisecore.errors import DamagedFileError
from noisecore.settings import Settings
from noisecore.vocabulary import flight_key
from processing.correlation.common.flights import mapped, once_each
from processing.flights.tracks.building import MARGIN, build_tracks
from processing.flights.tracks.tracks import FlightTracks
from processing.month.declared.tracks import FLIGHTS, POSITIONS
from processing.month.inputs import REACH
from processing.validity.reconciliation import reconcile

# A flight number comes back the next day, or after a turnaround; this is less than either.
SAME_FLIGHT = timedelta(minutes=30)
_RUNNING_DATES = 3
# How far from its own time a record bears on a flight. A report of pressure holds for three hours.
_BEARS = {
    **dict.fromkeys(("tracks", "movements", "movements.repeats"), MARGIN),
    "weather": MARGIN + timedelta(hours=3),
}


class _Worked(NamedTuple):
    """A running date's flights. `files` has the earliest time that each file of records bears on."""

    settings: Settings
    files: dict[str, pd.Timestamp]
    tracks: FlightTracks


# By archive and date, the latest last.
_RUNNING: dict[tuple[str, date], _Worked] = {}


def daily_tracks(results: Results, first: date | None, last: date | None) -> Iterator[FlightTracks]:
    """The flights of each date, and at least one part."""
    results.derived.months(first, last)
    days = FlightArchive(results)
    yield _nothing()
    for day in days.dates(first, last):
        yield days.read(day)


def named(flights: pd.DataFrame, flight: str) -> "pd.Series[bool]":
    """Whether each has this number or call sign, in any spelling."""
    key = flight_key(flight)
    return (mapped(flights["flight"], flight_key) == key) | (mapped(flights["callsign"], flight_key) == key)


def nearest(tracks: FlightTracks, flight: str, time: datetime) -> FlightTracks | None:
    """The flight of this name that was under way at that time, or nearest to it."""
    own = tracks.flights[named(tracks.flights, flight)]
    start, end, moved = ((own[name] - time).dt.total_seconds() for name in ("start", "end", "time"))
    outside, off = start.clip(lower=0) - end.clip(upper=0), moved.abs()
    order = pd.DataFrame({"outside": outside.where(off > 0, 0), "off": off})
    order = order[order.min(axis=1) <= SAME_FLIGHT.total_seconds()].sort_values(["outside", "off"])
    return tracks.where(tracks.flights.index == order.index[0]) if len(order) else None


def find_flight(results: Results, flight: str, time: datetime) -> FlightTracks | None:
    return FlightArchive(results).find(flight, time)


def keep_tracks(results: Results, within_s: float = math.inf) -> None:
    """Work out ahead the dates that have tracks, the latest first, so that no page has to."""
    days, until = FlightArchive(results), monotonic() + within_s
    for day in reversed(unkept_dates(results)):
        if monotonic() < until:
            days.read(day)


def keep_dates(settings: Settings, dates: list[date]) -> None:
    """A worker's share of that."""
    days = FlightArchive(Results(settings))
    for day in dates:
        days.read(day)


def unkept_dates(results: Results) -> list[date]:
    days = FlightArchive(results)
    plan = days.results.derived.plan()
    wanted = {
        f"{FLIGHTS_PART}-{day}": day for day in days.dates(None, None, ("tracks",)) if days.settled(day)
    }
    fingerprints = {part: plan.flights_fingerprint(day) for part, day in wanted.items()}
    return [wanted[part] for part in results.derived.files.missing(fingerprints)] if wanted else []


def _nothing() -> FlightTracks:
    return FlightTracks(*(to_frame(table.schema.empty_table()) for table in (FLIGHTS, POSITIONS)))


def _lull_before(time: pd.Timestamp, tracks: FlightTracks) -> pd.Timestamp:
    """The middle of a long pause between flights, so that none changes sides if its time moves a little."""
    times = tracks.flights["time"]
    edges = pd.DatetimeIndex([time - SAME_FLIGHT, *times[times.between(time - SAME_FLIGHT, time)], time])
    longest = int((edges[1:] - edges[:-1]).argmax())
    since, until = edges[longest], edges[longest + 1]
    return (since + (until - since) / 2).floor("s")


class FlightArchive:
    """The flights of one snapshot. It remembers the dates that it read last.

    In a `hurry`, a date that has not been kept yet is worked out only for the span asked for.
    """

    def __init__(self, results: Results, hurry: bool = False) -> None:
        self.results, self._hurry = results.frozen(), hurry
        self._plan = self.results.derived.plan()
        self._tracks = Sweep(self._plan.snapshot, "tracks")
        self._kept = lru_cache(3)(self._stored)

    def between(self, start: datetime, end: datetime) -> FlightTracks:
        since, until = pd.Timestamp(start) - MARGIN, pd.Timestamp(end) + MARGIN
        dates = self.dates(self.results.calendar.date_of(since), self.results.calendar.date_of(until))
        parts = [self.read(day, since, until) for day in dates] or [_nothing()]
        return FlightTracks.joined(
            [each.where((each.flights["end"] >= start) & (each.flights["start"] <= end)) for each in parts]
        )

    def find(self, flight: str, time: datetime) -> FlightTracks | None:
        return nearest(self.between(time - SAME_FLIGHT, time + SAME_FLIGHT), flight, time)

    def dates(
        self, first: date | None, last: date | None, kinds: tuple[str, ...] = ("tracks", "movements")
    ) -> list[date]:
        low, high = first or date.min, last or date.max
        return [day for day in self._plan.dates_with(*kinds) if low <= day <= high]

    def settled(self, day: date) -> bool:
        """Fingerprints go by UTC days, so a date rests once all those that it touches are over."""
        return (self.results.calendar.bounds(day, day)[1] + MARGIN).ceil("D") <= pd.Timestamp.now("UTC")

    def read(
        self, day: date, since: pd.Timestamp | None = None, until: pd.Timestamp | None = None
    ) -> FlightTracks:
        """At least those of the date's flights whose time lies in the span."""
        start, end = self.results.calendar.bounds(day, day)
        fingerprint = self._plan.flights_fingerprint(day)
        unkept = self._hurry and self.results.derived.files.missing({f"{FLIGHTS_PART}-{day}": fingerprint})
        if self.settled(day) and not unkept:
            return self._kept(day)
        settings, files = self.results.settings, self._files(start, end)
        key, parts, changed = (str(settings.storage.path), day), [], start
        if (known := _RUNNING.get(key)) and known.settings == settings:
            either = known.files | files
            changed = min((either[path] for path in known.files.keys() ^ files.keys()), default=end)
            if changed >= min(end, until or end):
                return known.tracks
            changed = max(start, _lull_before(changed, known.tracks))
            parts = [known.tracks.where(known.tracks.flights["time"] < changed)]
        if since and until:
            return self._built(max(start, since), min(end, until))
        whole = FlightTracks.joined([*parts, self._built(changed, end)])
        _RUNNING.pop(key, None)
        _RUNNING[key] = _Worked(settings, files, whole)
        for old in list(_RUNNING)[:-_RUNNING_DATES]:
            _RUNNING.pop(old, None)
        return whole

    def _files(self, start: pd.Timestamp, end: pd.Timestamp) -> dict[str, pd.Timestamp]:
        return {
            file.path: pd.Timestamp(file.start, unit="us", tz="UTC") - reach
            for kind, reach in _BEARS.items()
            for file in self._plan.snapshot.files(kind, start - reach, end + reach)
        }

    def _stored(self, day: date) -> FlightTracks:
        files, part = self.results.derived.files, f"{FLIGHTS_PART}-{day}"
        fingerprint = self._plan.flights_fingerprint(day)
        try:
            stored = (files.read(part, fingerprint, table.name) for table in (FLIGHTS, POSITIONS))
            return FlightTracks(*map(to_frame, stored))
        except (FileNotFoundError, DamagedFileError):
            built = self._built(*self.results.calendar.bounds(day, day))
        tables = {
            "flights": FLIGHTS.to_arrow(built.flights),
            "positions": POSITIONS.to_arrow(built.positions),
        }
        files.write(part, fingerprint, tables)
        return built

    def _built(self, start: pd.Timestamp, end: pd.Timestamp) -> FlightTracks:
        snapshot, settings, span = self._plan.snapshot, self.results.settings, (start - MARGIN, end + MARGIN)
        tracks, log = self._tracks.read(*span), snapshot.read("movements", *span)
        if len(log):
            no_events, no_decisions = map(Snapshot(snapshot.store, ()).read, ("events", "overrides"))
            repeats = snapshot.read("movements.repeats", *span)
            log = once_each(reconcile(no_events, log, no_decisions, settings, repeats).movements)
        elif tracks.empty:
            return _nothing()
        before, after = REACH["weather"]
        found = build_tracks(tracks, log, snapshot.read("weather", start - before, end + after), settings)
        found = found.where(found.flights["time"].between(start, end, inclusive="left"))
        return FlightTracks(
            to_frame(FLIGHTS.to_arrow(found.flights)), to_frame(POSITIONS.to_arrow(found.positions))
        )
