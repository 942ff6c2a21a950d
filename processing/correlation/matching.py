"""Running the matchers, and writing what they find into the verdicts."""

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.settings import Settings
from noisecore.spans import Spans
from noisecore.vocabulary import airline_of, flight_key
from processing.correlation.common.arrays import Floats, Ints, Mask, best_of
from processing.correlation.common.assignment import MOST_CERTAIN, Choice, Claims, choose
from processing.correlation.common.background import Background
from processing.correlation.common.flights import mapped
from processing.correlation.common.matches import Matches
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.plausibility import Expected
from processing.correlation.common.reasons import Reason
from processing.correlation.common.runups_and_holds import RunupsAndHolds, lasts
from processing.correlation.log import LogMatcher
from processing.correlation.log.confidence import calibrated
from processing.correlation.log.covered import without_drowned
from processing.correlation.log.leftovers import share_against_leftovers
from processing.correlation.log.precision import ROUGH_S
from processing.correlation.log.timetable import match_timetable
from processing.correlation.log.traffic import Traffic
from processing.correlation.tracks.matching import match_passes
from processing.correlation.tracks.passes import Passes
from processing.doubts import Doubt

# Tracks overrule the log at a point once they explain this share of its events during tracked hours.
_TRACKS_TRUSTED, _TRACKED_S = 0.1, 300
_UNSUPPORTED_CONFIDENCE = 0.5
# Matches likelier than this to be another airline's are left out, so that under 1 % of the rest are.
_MOST_OTHER_AIRLINE = 0.02
# Any flight of a timetable may come this late.
_LATEST_S = 1800


def by_tracks(
    noises: NoiseEvents,
    matches: Matches,
    passes: Passes,
    flight: Ints,
    types: "pd.Series[str]",
    lasting: RunupsAndHolds,
    expected: Expected | None,
) -> None:
    """`flight` is each pass's row of the flights. An event that came with its flight gets its distance."""
    named = matches.flight >= 0
    free = matches.open
    if not len(passes) or not (free | named).any():
        return
    as_lasting = lasting.of_events(len(noises))
    choice, slot = match_passes(passes, types, noises, free | named, as_lasting, expected, flight)
    chosen, second = np.append(slot, -1)[choice.pair], np.append(slot, -1)[choice.runner_up]
    found = chosen >= 0
    matches.confidence[free] = choice.confidence[free]
    matches.aircraft[free] = choice.aircraft[free]
    matches.runner_up[free] = np.where(second >= 0, flight[second], -1)[free]
    matches.reason[free & found] = Reason.track
    matches.flight[free & found] = flight[chosen[free & found]]
    found &= matches.flight == flight[chosen]
    measured = passes.measured[chosen[found]]
    matches.slant_m[found] = np.where(measured, passes.slant_m[chosen[found]], np.nan)
    matches.height_m[found] = np.where(measured, passes.height_m[chosen[found]].clip(min=0), np.nan)
    matches.height_basis[found] = np.where(measured, passes.height_basis[chosen[found]], -1)
    matches.speed_ms[found] = passes.speed_ms[chosen[found]]


def seen_passing(noises: NoiseEvents, matches: Matches, passes: Passes, flight: Ints, flights: int) -> Mask:
    """[flight, point]: a track has settled whether the point heard the flight, so the log stays out."""
    tracked = Spans.of(passes.heard - _TRACKED_S, passes.heard + _TRACKED_S).contains(noises.seconds)
    explained = np.bincount(noises.point, matches.reason == Reason.track, noises.points)
    unexplained = np.bincount(noises.point, tracked & matches.open, noises.points)
    trusted = explained > _TRACKS_TRUSTED * (explained + unexplained)
    seen = np.zeros((flights, noises.points), dtype=bool)
    # A track that passes one point whole, and neither begins nor ends near another, stayed away from that.
    settled = passes.whole | passes.measured
    seen[flight[passes.whole]] = True
    seen[flight[~settled], passes.point[~settled]] = False
    seen[flight[settled], passes.point[settled]] = True
    return seen & trusted


def by_log(
    matches: Matches,
    flights: pd.DataFrame,
    background: Background,
    lasting: RunupsAndHolds,
    ruled_out: Mask,
    settings: Settings,
    expected: Expected | None,
    plainly: bool,
) -> None:
    """Movements with actual times come first, then a timetable's, then run-ups and holds."""
    noises, flying, usable = background.noises, ~lasts(flights), flights["usable"].to_numpy()
    rough, as_lasting = (flights["error_s"] > ROUGH_S).to_numpy(), lasting.of_events(len(noises))
    no_flight, as_other = np.ones(len(noises)), background.as_other()
    if (rows := np.flatnonzero(usable & flying & ~rough)).size and matches.open.any():
        no_flight, as_other = _by_times(
            matches, flights, rows, noises, as_lasting, ruled_out, settings, expected, plainly
        )
    if (rows := np.flatnonzero(usable & rough)).size and matches.open.any():
        none, rate = _by_timetable(matches, flights, rows, noises, as_lasting, ruled_out)
        no_flight, as_other = no_flight * none, np.where(none < 1, rate, as_other)
    _by_lasting(matches, flights, lasting, no_flight, as_other)
    if rows.size:
        _doubt_timetable(matches, flights, rows, noises)


def _by_times(
    matches: Matches,
    flights: pd.DataFrame,
    rows: Ints,
    noises: NoiseEvents,
    as_lasting: Floats,
    ruled_out: Mask,
    settings: Settings,
    expected: Expected | None,
    plainly: bool,
) -> tuple[Floats, Floats]:
    """Returns each event's probability of being none of these flights, and the rate of noises like it."""
    free, traffic = matches.open, Traffic.of(flights.iloc[rows], noises.points)
    # Tracked aircraft that made no movement have rows past the log's end.
    movement_of_flight = np.full(len(ruled_out) + 1, -1)
    movement_of_flight[rows] = np.arange(len(rows))
    known = movement_of_flight[matches.flight]
    matcher = LogMatcher(traffic, noises, known, free, as_lasting, ruled_out[rows], settings)
    claims = matcher.run(expected and expected.take(rows), with_variants=not plainly)
    choice = choose(claims.event, claims.slot, claims.claim, claims.rival)
    choice = choice.masked(matcher.background.masking(choice.none * free, choice.pair >= 0))
    choice = without_drowned(choice, noises)
    found = _name(matches, claims, choice, rows)
    merged, second = matcher.second_flights(np.where(free, choice.pair, -1))
    matches.second_flight[merged] = rows[second]
    matches.doubts[merged] |= Doubt.two_aircraft
    alone = found[matches.runner_up[found] < 0]
    own = claims.movement[choice.pair[alone]]
    nearest = traffic.nearest_other(noises.seconds[alone], own, settings.correlation.max_delay_s)
    matches.runner_up[alone] = np.append(rows, -1)[nearest]
    taken, airline = _taken(matches, noises, ruled_out)[rows], _airlines(flights.iloc[rows])
    error_s = flights["error_s"].to_numpy()[rows]
    confidence, foreign = calibrated(matcher.setting, claims, choice, found, airline, taken, error_s)
    matches.doubts[found[foreign > _MOST_OTHER_AIRLINE]] |= Doubt.doubtful
    movement = claims.movement[choice.pair[found]]
    share = share_against_leftovers(traffic, noises, found, movement, matches.open)
    matches.doubts[found[share < 1]] |= Doubt.doubtful
    most = matcher.among_twins(movement)
    matches.confidence[found] = np.minimum(confidence, np.minimum(share, most))
    unsupported = found[matcher.unsupported(choice.pair[found])]
    for probability in (matches.confidence, matches.aircraft):
        probability[unsupported] = probability[unsupported].clip(max=_UNSUPPORTED_CONFIDENCE)
    return choice.none, matcher.as_other


def _by_timetable(
    matches: Matches,
    flights: pd.DataFrame,
    rows: Ints,
    noises: NoiseEvents,
    as_lasting: Floats,
    ruled_out: Mask,
) -> tuple[Floats, Floats]:
    timetable, taken = flights.iloc[rows], _taken(matches, noises, ruled_out)
    traffic = Traffic.of(timetable, noises.points)
    error_s, early_s = timetable["error_s"].to_numpy(), timetable["early_s"].to_numpy()
    claims, as_other = match_timetable(
        traffic, error_s, early_s, noises, matches.open, as_lasting, taken[rows]
    )
    choice = choose(claims.event, claims.slot, claims.claim, claims.rival)
    matches.doubts[_name(matches, claims, choice, rows)] |= Doubt.imprecise_log
    return choice.none, as_other


def _taken(matches: Matches, noises: NoiseEvents, ruled_out: Mask) -> Mask:
    """[flight, point]: the flight has its event there, or is known to have none."""
    taken, named = ruled_out.copy(), matches.flight >= 0
    taken[matches.flight[named], noises.point[named]] = True
    return taken


def _airlines(flights: pd.DataFrame) -> Ints:
    """A number for each airline. A flight of no known airline stands for itself."""
    names = flights["airline"].fillna(mapped(flights["flight"], airline_of)).fillna(flights["flight"])
    return pd.factorize(names, use_na_sentinel=False)[0]


def _name(matches: Matches, claims: Claims, choice: Choice, rows: Ints) -> Ints:
    """Give open events to the movements at `rows` of the flights. Returns the events that found one."""
    flight, free = np.append(rows[claims.movement], -1), matches.open
    found, rivalled = np.flatnonzero(free & (choice.pair >= 0)), free & (choice.runner_up >= 0)
    matches.reason[found], matches.flight[found] = Reason.log, flight[choice.pair[found]]
    matches.runner_up[rivalled] = flight[choice.runner_up[rivalled]]
    matches.confidence[found], matches.aircraft[found] = choice.confidence[found], choice.aircraft[found]
    return found


def _doubt_timetable(matches: Matches, flights: pd.DataFrame, rows: Ints, noises: NoiseEvents) -> None:
    """A log that cannot name a flight cannot rule one out either, unless tracks do the work at the point."""
    timetable, tracked = flights.iloc[rows], matches.reason == Reason.track
    due = epoch_seconds(timetable["time"]) + timetable["early_s"].to_numpy()
    reach = _LATEST_S + 4 * timetable["error_s"].to_numpy()
    near = Spans.of(due - reach, due + reach).contains(noises.seconds)
    stand = np.unique(
        noises.seconds[near] // 86400 * noises.points + noises.point[near], return_inverse=True
    )[1]
    near[near] = (2 * np.bincount(stand, tracked[near]) < np.bincount(stand))[stand]
    loose = near & matches.open
    matches.reason[loose] = Reason.clock
    # A track with another call sign was joined to its line of the log by time alone.
    renamed = mapped(timetable["callsign"], flight_key) != mapped(timetable["flight"], flight_key)
    guessed = tracked & np.isin(matches.flight, rows[renamed.to_numpy()])
    matches.confidence[guessed] = matches.confidence[guessed].clip(max=_UNSUPPORTED_CONFIDENCE)
    matches.doubts[loose | guessed] |= Doubt.imprecise_log


def _by_lasting(
    matches: Matches, flights: pd.DataFrame, lasting: RunupsAndHolds, no_flight: Floats, as_other: Floats
) -> None:
    free = matches.open
    # Tracks may have left a doubt that the log knows nothing of.
    no_flight = np.minimum(no_flight, matches.confidence / MOST_CERTAIN) * free
    chance = lasting.chances(no_flight, as_other)
    other = no_flight - np.bincount(lasting.event, chance, len(free))
    matches.confidence[free] = MOST_CERTAIN * other[free]
    matches.aircraft[free] = 1 - other[free]
    best = best_of(lasting.event, chance, len(free))
    rows = np.flatnonzero(free & (best >= 0))
    rows = rows[no_flight[rows] > 2 * other[rows]]
    matches.flight[rows] = lasting.movement[best[rows]]
    is_runup = (flights["operation"] == "runup").to_numpy()[matches.flight[rows]]
    matches.reason[rows] = np.where(is_runup, Reason.runup, Reason.log)
    matches.confidence[rows] = MOST_CERTAIN * chance[best[rows]]
