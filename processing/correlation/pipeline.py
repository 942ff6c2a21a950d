"""The order of the work: decisions, clocks, tracks, the log, the sound, and what stays without a flight."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from noisecore.frames import release_memory
from noisecore.language import msg
from noisecore.periods import Calendar, epoch_seconds
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.correlation.clocks import set_clocks_right
from processing.correlation.clocks.track_hours import track_hours
from processing.correlation.common.arrays import Ints, Mask
from processing.correlation.common.findings import Finding, findings_table
from processing.correlation.common.flights import instants, link
from processing.correlation.common.matches import Matches, described
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.reasons import Reason
from processing.correlation.common.runups_and_holds import during_runups, lasts
from processing.correlation.decisions import apply_decisions
from processing.correlation.hearing.evidence import keep_drowned, keep_possible, other_odds
from processing.correlation.hearing.histories import Acoustics
from processing.correlation.hearing.learning import COLUMNS, Cases, judge
from processing.correlation.learnt import learnt_table
from processing.correlation.log.precision import with_precision
from processing.correlation.predictions import Predictions, with_types
from processing.correlation.senders import NAMES_CANCELLED, doubt_senders
from processing.correlation.sources import Completeness, FlightData, identify
from processing.correlation.tracks import TrackedFlights, tracked_flights, with_overflights
from processing.correlation.tracks.heights import height_findings
from processing.correlation.tracks.movements import with_derived
from processing.correlation.tracks.pieces import TrackRecords

MOVEMENTS = KINDS["movements"]
_PLAIN = msg(
    "Learning failed in its arithmetic. Events were matched without their spectra and histories, and without "
    "telling a route's variants apart, so more matches may be in doubt."
)
# What other systems write for a flight that they could not name.
_NO_FLIGHT = r"[\s?*_.0-]*|unk(n|nown)?|n/?a|none|null|zzzz?|н/д|нет|неизв(\.|ест[а-я]*)?|не ?опознан[а-я]*"


@dataclass(frozen=True)
class Correlated:
    """An event's `movement` is its row of `movements`; a row past the end is an aircraft that only passed.

    `unlisted` is the time in which the flight data cannot be trusted to list what flew, and `flight_data`
    tells for each date how complete it is.
    """

    events: pd.DataFrame
    movements: pd.DataFrame
    learnt: pd.DataFrame
    findings: pd.DataFrame
    unlisted: Spans
    flight_data: pd.DataFrame
    learnt_sound: pd.DataFrame
    predictions: Predictions


def correlate(
    events: pd.DataFrame,
    movements: pd.DataFrame,
    tracks: TrackRecords,
    overrides: pd.DataFrame,
    settings: Settings,
    weather: pd.DataFrame | None = None,
    acoustics: Acoustics | None = None,
) -> Correlated:
    """Give each event its source and flight. An operator outranks the sender, then tracks, then the log.

    Events may have the column `names_cancelled`, which reconciliation adds. Where learning fails in its
    arithmetic, the work is done again without the parts that need linear algebra, and a finding says so.
    """
    given = (events, movements, tracks, overrides, settings, weather)
    with suppress(np.linalg.LinAlgError, ArithmeticError):
        return _correlated(*given, acoustics, plainly=False)
    return _correlated(*given, None, plainly=True)


def _correlated(
    events: pd.DataFrame,
    movements: pd.DataFrame,
    tracks: TrackRecords,
    overrides: pd.DataFrame,
    settings: Settings,
    weather: pd.DataFrame | None,
    acoustics: Acoustics | None,
    plainly: bool,
) -> Correlated:
    cancelled = np.asarray(events.get(NAMES_CANCELLED, False), dtype=bool)
    events = events.drop(columns=NAMES_CANCELLED, errors="ignore").assign(
        flight=events["flight"].mask(events["flight"].str.fullmatch(_NO_FLIGHT, case=False))
    )
    matches = Matches(len(events))
    named = events["flight"].notna().to_numpy()
    matches.reason[named], matches.aircraft[named] = Reason.sender, 1
    decided, findings = apply_decisions(events.reset_index(drop=True), overrides, matches)
    noises = NoiseEvents.of(decided, settings)
    tracked = tracked_flights(tracks, noises, settings, weather)
    hours = track_hours(tracked, noises, movements, settings)
    if hours.behind_s:
        tracked = tracked_flights(tracks, noises, settings, weather, hours.behind_s)

    clocks = set_clocks_right(decided, noises, movements, tracked.passes, settings)
    offset_s, noises = noises.seconds - clocks.noises.seconds, clocks.noises
    reach_s = settings.correlation.max_delay_s
    logged, log_findings = with_precision(clocks.log, noises, clocks.utc_offset_s, reach_s)
    listed = with_derived(logged, tracked.movements)
    flights, flight_of_pass = with_overflights(listed, tracked)
    matches.flight = _named_flights(decided, noises, listed, tracked, flight_of_pass)

    typed = with_types(flights, matches.flight, decided["aircraft_type"])
    predictions = Predictions.of(typed, tracked, flight_of_pass, noises.places, settings)
    # The positions take most of the memory, and have served.
    tracked = replace(tracked, flown=[])
    release_memory()
    data = FlightData(listed, flights, tracked, flight_of_pass, settings, predictions.expected, plainly)
    excluded = decided["excluded"].to_numpy()
    if acoustics is None:
        completeness = _identify_around_decisions(data, decided, noises, matches)
        learnt_sound = pd.DataFrame(columns=COLUMNS)
    else:
        completeness, learnt_sound = _identify_with_sound(data, decided, noises, matches, acoustics)
    doubt_senders(matches, decided, noises, listed, cancelled, reach_s)

    movement_time = np.where(lasts(flights), np.nan, epoch_seconds(flights["time"]))
    matches.delay_s = noises.seconds - np.append(movement_time, np.nan)[matches.flight]
    learnt, matches.usual_delay_s = learnt_table(noises, matches, listed, ~excluded)
    findings += [*clocks.findings, *log_findings, *completeness.findings, *hours.findings]
    findings += height_findings(noises.seconds, matches.height_basis, settings)
    if plainly and len(noises):
        findings.append(
            Finding(noises.seconds.min(), noises.seconds.max(), None, "learning_failed", np.nan, _PLAIN)
        )
    doubt_s = np.where(clocks.doubt_s != 0, clocks.doubt_s, hours.doubt_s)
    table = described(decided, matches, flights)
    return Correlated(
        table.join(predictions.of_events(table, noises))
        .assign(clock_offset_s=offset_s.round(), clock_doubt_s=doubt_s)
        .set_axis(events.index),
        listed[[*MOVEMENTS.names, "derived"]],
        learnt,
        findings_table(findings, Calendar.of(settings)),
        completeness.unlisted,
        completeness.table,
        learnt_sound,
        predictions,
    )


def _identify_with_sound(
    data: FlightData, events: pd.DataFrame, noises: NoiseEvents, matches: Matches, acoustics: Acoustics
) -> tuple[Completeness, pd.DataFrame]:
    """Once without the histories, which gives the cases to learn from, and again with what they teach."""
    deaf = matches.take(np.ones(len(noises), dtype=bool))
    _identify_around_decisions(data, events, noises, deaf)
    # A run-up sounds like no flyover, so sound says nothing where one may be heard.
    runup = during_runups(data.listed, noises, data.settings) | (events["operation"] == "runup").to_numpy()
    learnt = judge(acoustics, Cases.of(deaf, runup), matches, noises.point)
    matches.no_aircraft &= ~runup
    humps = np.where(runup[:, None, None], np.nan, acoustics.humps)
    noises = replace(
        noises,
        other_odds=other_odds(matches, runup),
        timbre=acoustics.timbre,
        humps=humps,
        span_s=acoustics.span_s,
    )
    completeness = _identify_around_decisions(data, events, noises, matches)
    keep_drowned(matches, deaf, noises)
    keep_possible(matches, deaf)
    return completeness, learnt


def _identify_around_decisions(
    data: FlightData, events: pd.DataFrame, noises: NoiseEvents, matches: Matches
) -> Completeness:
    """What an operator set aside teaches nothing and takes no flight from another event."""
    excluded, kept = events["excluded"].to_numpy(), (events["source"] != "other").to_numpy()

    def identified(rows: Mask) -> tuple[Matches, Completeness]:
        part, own = matches.take(rows), events.loc[rows, ["duration", "operation"]]
        return part, identify(data, own, noises.take(rows), part)

    if kept.all():
        return identify(data, events[["duration", "operation"]], noises, matches)
    if excluded.any():
        # A run of its own shows what each excluded event would have been.
        matches.put(excluded, identified(kept | excluded)[0].take(excluded[kept | excluded]))
    part, completeness = identified(kept)
    matches.put(kept, part)
    if excluded.any():
        slot = matches.flight * noises.points + noises.point
        once = np.append(~lasts(data.flights), False)[matches.flight] & (matches.reason != Reason.sender)
        matches.unmatch(excluded & once & np.isin(slot, slot[kept]))
        matches.reason[excluded] = Reason.excluded
    return completeness


def _named_flights(
    events: pd.DataFrame,
    noises: NoiseEvents,
    listed: pd.DataFrame,
    tracked: TrackedFlights,
    flight_of_pass: Ints,
) -> Ints:
    """The row of each flight that the sender or the operator names: a movement's, else a passing track's."""
    row = link(events["flight"], noises.seconds, listed, events["operation"])
    unlisted = np.flatnonzero((row < 0) & events["flight"].notna().to_numpy())
    if unlisted.size and len(passes := tracked.passes):
        callsigns = tracked.aircraft["flight"].iloc[passes.path].reset_index(drop=True)
        passing = conform(MOVEMENTS, pd.DataFrame({"flight": callsigns, "time": instants(passes.heard)}))
        found = link(events["flight"].iloc[unlisted], noises.seconds[unlisted], passing)
        row[unlisted] = np.append(flight_of_pass, -1)[found]
    return row
