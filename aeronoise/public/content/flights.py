"""The flights that anybody may see: in the replay, and near a resident who complains."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from aeronoise.office.hidden_flights import HiddenFlights
from aeronoise.public.content.embargo import WINDOW_S, public_until
from aeronoise.results.flights import FlightArchive
from aeronoise.results.queries import Results
from aeronoise.results.replay import Readings, clocks, readings
from aeronoise.web.display.replay import aircraft, levels
from processing.complaints.candidates import passing_times
from processing.complaints.check import WINDOW
from processing.flights.tracks.approach import Place, closest_approach
from processing.flights.tracks.tracks import FlightTracks
from reports.wording import Wording, missing

LINGER_S = 60
# The script follows the present once it is near. It is told that the present is this far ahead.
NEVER_LIVE_S = 86400
MOST_OFFERED = 6
_NEAR_M = 8000


@dataclass(frozen=True)
class Passing:
    """A flight with no track has no distance, and a time that is reckoned from the log."""

    flight: str
    aircraft_type: str | None
    operation: str | None
    time: pd.Timestamp
    ground_m: float
    height_m: float


@dataclass(frozen=True)
class Window:
    end: int
    aircraft: list[dict[str, Any]]
    readings: dict[str, Readings]
    mistimed: bool = False

    def for_script(self, t: Wording) -> dict[str, Any]:
        warning = t("The flight data of this time is being checked, so no aircraft is shown.")
        return {
            "now": self.end + NEVER_LIVE_S,
            "aircraft": self.aircraft,
            "points": levels(self.readings, t),
            "pending": False,
            "warnings": [warning] * self.mistimed,
        }


def public_flights(results: Results, start: pd.Timestamp, end: pd.Timestamp) -> FlightTracks:
    until = public_until(results.settings)
    if start >= until:
        start = end = until
    tracks = FlightArchive(results, hurry=True).between(start, min(end, until))
    flights = tracks.flights
    # A route that is only assumed would tell of a landing that is still withheld.
    begun = flights["start"].where(flights["track"] == "tracked", flights["time"]) < until
    edges = [start, end, *flights["start"], *flights["end"]]
    hidden = HiddenFlights.between(results, min(edges), max(edges))
    return _cut(tracks.where(begun & ~hidden.among(flights)), until)


def _cut(tracks: FlightTracks, until: pd.Timestamp) -> FlightTracks:
    """Each track ends where the aircraft was at that moment."""
    positions, last_s = tracks.positions, until.timestamp()
    before = positions.groupby("row").shift()
    crossing = (positions["seconds"] > last_s) & (before["seconds"] < last_s) & before["gap"].eq(False)
    share = (last_s - before["seconds"]) / (positions["seconds"] - before["seconds"])
    moved = {
        name: positions[name].mask(crossing, before[name] + share * (positions[name] - before[name]))
        for name in ("seconds", "lat", "lon", "height_m")
    }
    kept = positions.assign(**moved)[crossing | (positions["seconds"] <= last_s)].reset_index(drop=True)
    times = {name: tracks.flights[name].mask(tracks.flights[name] > until, until) for name in ("time", "end")}
    return FlightTracks(tracks.flights.assign(**times), kept)


def replay_window(results: Results, number: int) -> Window:
    """Windows are numbered from 1970. One that is still withheld is empty."""
    start, end = number * WINDOW_S, (number + 1) * WINDOW_S
    if end > public_until(results.settings).timestamp():
        return Window(end, [], {})
    known, listed = clocks(results, start, end), {point.id for point in results.settings.points}
    heard = readings(results, start, end, known, {})
    heard = {name: own for name, own in heard.items() if name in listed or not listed}
    if known.warnings:
        # Flights that are filed hours early would get round the delay.
        return Window(end, [], heard, mistimed=True)
    since, until = pd.to_datetime([start - LINGER_S, end + LINGER_S], unit="s", utc=True)
    flown = aircraft(public_flights(results, since, until), None)
    return Window(end, [{key: each[key] for key in each if key != "href"} for each in flown], heard)


def flights_near(results: Results, at: pd.Timestamp, place: Place | None) -> list[Passing]:
    """The nearest of those that passed within the complaint's window, in order of time."""
    if clocks(results, int(at.timestamp()), int(at.timestamp()) + 1).warnings:
        return []
    tracks, found = public_flights(results, at - 2 * WINDOW, at + 2 * WINDOW), []
    reckoned = passing_times(tracks.flights, place, results.settings)
    for row, flight in enumerate(tracks.flights.to_dict("records")):
        named = [None if missing(flight[name]) else flight[name] for name in ("aircraft_type", "operation")]
        if place and flight["track"] == "tracked":
            approach = closest_approach(tracks.where(tracks.flights.index == row), place)
            if approach is None or approach.ground_m > _NEAR_M:
                continue
            where = (approach.ground_m, approach.height_m) if approach.sure else (np.nan, np.nan)
            passed = Passing(flight["flight"], named[0], named[1], approach.time, *where)
        else:
            passed = Passing(flight["flight"], named[0], named[1], reckoned.iloc[row], np.nan, np.nan)
        if abs(passed.time - at) <= WINDOW and passed.time < public_until(results.settings):
            found.append(passed)
    # A minute off counts as a kilometre away.
    found.sort(
        key=lambda each: np.fmin(each.ground_m, _NEAR_M) / 1000 + abs(each.time - at).total_seconds() / 60
    )
    return sorted(found[:MOST_OFFERED], key=lambda each: each.time)
