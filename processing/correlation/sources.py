"""Giving events their sources: by tracks, by the log, by their sound, and by what the flight data lacks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.periods import Calendar, epoch_seconds
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.background import Background
from processing.correlation.common.findings import Finding
from processing.correlation.common.humps import WithHumps
from processing.correlation.common.matches import PROVISIONAL, Matches
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.plausibility import Expected
from processing.correlation.common.reasons import Reason
from processing.correlation.common.runups_and_holds import RunupsAndHolds, lasting_seconds, lasts
from processing.correlation.completeness.dates import (
    Dates,
    covered,
    flight_data_table,
    in_flying_hours,
    partial_dates,
    partial_findings,
)
from processing.correlation.completeness.holes import HoleFinder, hole_findings, without_flight_data
from processing.correlation.completeness.mistaken import lowered, mistaken_share
from processing.correlation.matching import by_log, by_tracks, seen_passing
from processing.correlation.sound.check import SoundCheck, count_unlisted
from processing.correlation.tracks import TrackedFlights

_AROUND_FLIGHT_S, _DAY_S = 1800, 86400


@dataclass(frozen=True)
class FlightData:
    """`flights` are the `listed` movements followed by the tracked aircraft that made none."""

    listed: pd.DataFrame
    flights: pd.DataFrame
    tracked: TrackedFlights
    flight_of_pass: Ints
    settings: Settings
    expected: Expected | None
    plainly: bool

    def airborne(self, usable: bool | None = None) -> Floats:
        """The times of flights. Run-ups often have a log of their own, which says nothing of who flew."""
        rows = self.listed["operation"] != "runup"
        return epoch_seconds(
            self.listed["time"][rows if usable is None else rows & (self.listed["usable"] == usable)]
        )

    @property
    def unusable(self) -> Spans:
        """The time for which there is only a log that does not fit the events."""
        bad, good = self.airborne(usable=False), self.airborne(usable=True)
        around = Spans.of(bad - _AROUND_FLIGHT_S, bad + _AROUND_FLIGHT_S, bridge_s=_DAY_S)
        return around - Spans.of(good - _AROUND_FLIGHT_S, good + _AROUND_FLIGHT_S)


@dataclass(frozen=True)
class Completeness:
    unlisted: Spans
    table: pd.DataFrame
    findings: list[Finding]


def identify(data: FlightData, events: pd.DataFrame, noises: NoiseEvents, matches: Matches) -> Completeness:
    """Settle the open verdicts. `events` gives each one's own duration and operation."""
    every = WithHumps.of(noises, matches)
    _match(data, every.noises, every.matches)
    every.settle(matches, ~lasts(data.flights))
    runup = np.append(data.flights["operation"] == "runup", False)[matches.flight]
    runup |= (events["operation"] == "runup").to_numpy()
    lasts_s = np.append(lasting_seconds(data.flights, data.settings), np.nan)[matches.flight]
    sound = SoundCheck.applied(matches, noises, events["duration"].to_numpy(), runup, lasts_s, data.flights)
    holes, findings = _mark_missing(data, noises, matches, sound)

    seconds, passing = noises.seconds, epoch_seconds(data.tracked.movements["time"])
    known = np.concatenate([seconds, epoch_seconds(data.listed["time"]), passing, data.tracked.minutes])
    dates = Dates.spanning(known, Calendar.of(data.settings))
    day = dates.number(seconds)
    unlisted, proven = sound.weigh_unexplained(matches, day)
    flown = np.r_[data.airborne(), data.tracked.passes.heard]
    lacking = unlisted * (proven | in_flying_hours(seconds, flown))
    logged = sound.flyovers & (matches.reason == Reason.log)
    # Tracks are timed too closely to take one aircraft for another.
    by_log = logged.sum() / max(sound.flyovers.sum(), 1)
    mistaken = mistaken_share(seconds, day, lacking * by_log, logged, data.airborne(usable=True))
    matches.confidence = lowered(matches.confidence, day, mistaken)
    # A flight that only its event names is one that the flight data lacks.
    explained = (sound.flyovers & (matches.flight >= 0)) - mistaken
    lacking += sound.flyovers - explained
    partial = partial_dates(dates, seconds, explained, lacking, mistaken)
    count_unlisted(matches, unlisted, proven, partial[day])
    assumed = matches.reason == Reason.partial
    findings += partial_findings(dates.spans(partial), seconds, explained, lacking, assumed)

    untrusted = holes | data.unusable | dates.spans(partial)
    trusted = covered(dates, data.airborne(), data.tracked.minutes) - untrusted
    unchecked = np.isin(matches.reason, PROVISIONAL) & ~assumed & ~sound.suspect
    heard = np.where(unchecked, 1, explained + lacking)
    table = flight_data_table(dates, data.listed, passing, seconds, matches, explained, heard, trusted)
    return Completeness(~trusted, table, findings)


def _match(data: FlightData, noises: NoiseEvents, matches: Matches) -> None:
    listed, passes, settings = data.listed, data.tracked.passes, data.settings
    background = Background.guessed(noises, epoch_seconds(listed["time"]))
    lasting = RunupsAndHolds.of(listed, listed["usable"].to_numpy(), background, settings)
    types = data.tracked.aircraft["aircraft_type"]
    by_tracks(noises, matches, passes, data.flight_of_pass, types, lasting, data.expected)
    ruled_out = seen_passing(noises, matches, passes, data.flight_of_pass, len(data.flights))
    by_log(matches, listed, background, lasting, ruled_out, settings, data.expected, data.plainly)


def _mark_missing(
    data: FlightData, noises: NoiseEvents, matches: Matches, sound: SoundCheck
) -> tuple[Spans, list[Finding]]:
    """Where flight data is missing or unusable, an event that has no flight still counts as aircraft."""
    calendar, tracked = Calendar.of(data.settings), data.tracked
    no_data = without_flight_data(noises.seconds, data.airborne(), calendar)
    if tracked.minutes.size and no_data.any():
        untracked = without_flight_data(noises.seconds, tracked.minutes, calendar)
        no_data &= untracked | np.isnan(noises.places[noises.point, 0])
    unusable = data.unusable.contains(noises.seconds)
    loose: Mask = matches.open & ~sound.suspect & ~matches.no_aircraft
    holes = Spans.of()
    if (loose & ~no_data & ~unusable).any():
        finder = HoleFinder(
            noises, sound.flyovers, loose, data.airborne(usable=True), tracked.passes.heard, calendar
        )
        holes = finder.holes(60 * data.settings.correlation.hole_minutes)
    for reason, rows in (
        (Reason.no_data, no_data),
        (Reason.clock, unusable),
        (Reason.hole, holes.contains(noises.seconds)),
    ):
        matches.reason[matches.open & rows] = reason
    return holes, hole_findings(holes, noises.seconds[matches.reason == Reason.hole])
