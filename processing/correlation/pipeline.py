"""The order of the work: decisions, clocks, tracks, the log, and what stays without a flight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.periods import Calendar, epoch_seconds
from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.correlation.arrays import Ints
from processing.correlation.background import Background
from processing.correlation.clocks import set_clocks_right
from processing.correlation.decisions import apply_decisions
from processing.correlation.findings import Finding, findings_table
from processing.correlation.flights import instants, link
from processing.correlation.holes import HoleFinder, hole_findings, without_flight_data
from processing.correlation.lasting import Lasting, lasts
from processing.correlation.learnt import learnt_table
from processing.correlation.matching import by_log, by_tracks, seen_passing
from processing.correlation.noises import Noises
from processing.correlation.precision import with_precision
from processing.correlation.tracks import Survey, survey
from processing.correlation.tracks.movements import with_derived
from processing.correlation.verdicts import Reason, Verdicts, described

MOVEMENTS = KINDS["movements"]
# What other systems write for a flight that they could not name.
_NO_FLIGHT = r"[\s?*_.0-]*|unk(n|nown)?|n/?a|none|null|zzzz?|н/д|нет|неизв(\.|ест[а-я]*)?|не ?опознан[а-я]*"


@dataclass(frozen=True)
class Correlated:
    """An event's `movement` is its row of `movements`; a row past the end is an aircraft that only passed.

    `unlisted` is the time in which the flight data cannot be trusted to list what flew.
    """

    events: pd.DataFrame
    movements: pd.DataFrame
    learnt: pd.DataFrame
    findings: pd.DataFrame
    unlisted: Spans


def correlate(
    events: pd.DataFrame,
    movements: pd.DataFrame,
    tracks: pd.DataFrame,
    overrides: pd.DataFrame,
    settings: Settings,
) -> Correlated:
    """Give each event its source and flight. An operator outranks the sender, then tracks, then the log."""
    events = events.assign(
        flight=events["flight"].mask(events["flight"].str.fullmatch(_NO_FLIGHT, case=False))
    )
    verdicts = Verdicts(len(events))
    verdicts.reason[events["flight"].notna().to_numpy()] = Reason.sender
    decided, findings = apply_decisions(events.reset_index(drop=True), overrides, verdicts)
    verdicts.aircraft[~verdicts.open] = (decided["source"] != "other")[~verdicts.open]
    noises = Noises.of(decided, settings)
    tracked = survey(tracks, noises, settings)
    passes = tracked.passes

    clocks = set_clocks_right(decided, noises, movements, passes, settings)
    offset_s, noises = noises.seconds - clocks.noises.seconds, clocks.noises
    logged, log_findings = with_precision(clocks.log, noises, clocks.utc_offset_s)
    listed = with_derived(logged, tracked.movements)
    flights, flight_of_pass = _with_overflights(listed, tracked)
    verdicts.flight = _named_flights(decided, noises, listed, tracked, flight_of_pass)

    background = Background.guessed(noises, epoch_seconds(listed["time"]))
    lasting = Lasting.of(listed, listed["usable"].to_numpy(), background, settings)
    by_tracks(noises, verdicts, passes, flight_of_pass, tracked.aircraft["aircraft_type"], lasting)
    ruled_out = seen_passing(noises, verdicts, passes, flight_of_pass, len(flights))
    by_log(verdicts, listed, background, lasting, ruled_out, settings)
    unlisted, gap_findings = _mark_provisional(verdicts, noises, listed, tracked, settings)

    movement_time = np.where(lasts(flights), np.nan, epoch_seconds(flights["time"]))
    verdicts.delay_s = noises.seconds - np.append(movement_time, np.nan)[verdicts.flight]
    learnt, verdicts.usual_delay_s = learnt_table(noises, verdicts, listed)
    return Correlated(
        described(decided, verdicts, flights)
        .assign(clock_offset_s=offset_s.round(), clock_doubt_s=clocks.doubt_s)
        .set_axis(events.index),
        listed[[*MOVEMENTS.names, "derived"]],
        learnt,
        findings_table([*findings, *clocks.findings, *log_findings, *gap_findings], Calendar.of(settings)),
        unlisted,
    )


def _with_overflights(listed: pd.DataFrame, tracked: Survey) -> tuple[pd.DataFrame, Ints]:
    """The movements followed by the tracked aircraft that made none, and each pass's row among them."""
    passes = tracked.passes
    callsigns = tracked.aircraft["flight"].iloc[passes.path]
    row = link(callsigns, passes.heard, listed.assign(flight=listed["callsign"]))
    passing, extra = np.unique(passes.path[row < 0], return_inverse=True)
    row[row < 0] = len(listed) + extra
    return pd.concat([listed, conform(MOVEMENTS, tracked.aircraft.iloc[passing])], ignore_index=True), row


def _named_flights(
    events: pd.DataFrame, noises: Noises, listed: pd.DataFrame, tracked: Survey, flight_of_pass: Ints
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


def _mark_provisional(
    verdicts: Verdicts, noises: Noises, listed: pd.DataFrame, tracked: Survey, settings: Settings
) -> tuple[Spans, list[Finding]]:
    """Where flight data is missing, an event that has no flight still counts as aircraft."""
    calendar, seconds = Calendar.of(settings), epoch_seconds(listed["time"])
    # Run-ups often have a log of their own, which says nothing of who flew.
    airborne = (listed["operation"] != "runup").to_numpy()
    no_data = without_flight_data(noises.seconds, seconds[airborne], calendar)
    if tracked.minutes.size and no_data.any():
        untracked = without_flight_data(noises.seconds, tracked.minutes, calendar)
        no_data &= untracked | np.isnan(noises.places[noises.point, 0])
    usable = listed["usable"].to_numpy()
    flying = usable & airborne
    matched = np.isin(verdicts.reason, (Reason.sender, Reason.log, Reason.track))
    loose = verdicts.open
    holes = Spans.of()
    if (loose & ~no_data).any():
        finder = HoleFinder(noises, matched, loose, seconds[flying], tracked.passes.heard, calendar)
        holes = finder.holes(60 * settings.correlation.hole_minutes)
    unfit = Spans.of(seconds[~usable] - 1800, seconds[~usable] + 1800, bridge_s=86400).contains(
        noises.seconds
    )
    in_hole = loose & ~no_data & holes.contains(noises.seconds)
    verdicts.reason[loose & no_data] = Reason.no_data
    verdicts.reason[in_hole] = np.where(unfit[in_hole], Reason.clock, Reason.hole)
    flown = np.r_[seconds[flying], tracked.minutes]
    return holes | ~Spans.of(flown - 3600, flown + 3600, bridge_s=57600), hole_findings(
        holes, noises.seconds[in_hole & ~unfit]
    )
