"""Running the matchers, and writing what they find into the verdicts."""

import numpy as np
import pandas as pd

from noisecore.settings import Settings
from noisecore.spans import Spans
from processing.correlation.arrays import Floats, Ints, Mask, best_of
from processing.correlation.assignment import MOST_CERTAIN, chances, choose
from processing.correlation.background import Background
from processing.correlation.lasting import Lasting, lasts
from processing.correlation.log import LogMatcher
from processing.correlation.log.traffic import Traffic
from processing.correlation.noises import Noises
from processing.correlation.tracks.matching import match_passes
from processing.correlation.tracks.passes import Passes
from processing.correlation.verdicts import Reason, Verdicts

# Tracks overrule the log at a point once they explain this share of its events during tracked hours.
_TRACKS_TRUSTED, _TRACKED_S = 0.1, 300
_UNSUPPORTED_CONFIDENCE = 0.5


def by_tracks(
    noises: Noises,
    verdicts: Verdicts,
    passes: Passes,
    flight: Ints,
    types: "pd.Series[str]",
    lasting: Lasting,
) -> None:
    """`flight` is each pass's row of the flights. An event that came with its flight gets its distance."""
    named = verdicts.flight >= 0
    free = verdicts.open
    if not len(passes) or not (free | named).any():
        return
    choice, slot = match_passes(passes, types, noises, free | named, lasting.of_events(len(noises)))
    chosen, second = np.append(slot, -1)[choice.pair], np.append(slot, -1)[choice.runner_up]
    found = chosen >= 0
    verdicts.confidence[free] = choice.confidence[free]
    verdicts.aircraft[free] = choice.aircraft[free]
    verdicts.runner_up[free] = np.where(second >= 0, flight[second], -1)[free]
    verdicts.reason[free & found] = Reason.track
    verdicts.flight[free & found] = flight[chosen[free & found]]
    found &= verdicts.flight == flight[chosen]
    measured = passes.measured[chosen[found]]
    verdicts.slant_m[found] = np.where(measured, passes.slant_m[chosen[found]], np.nan)
    verdicts.height_m[found] = np.where(measured, passes.height_m[chosen[found]].clip(min=0), np.nan)
    verdicts.speed_ms[found] = passes.speed_ms[chosen[found]]


def seen_passing(noises: Noises, verdicts: Verdicts, passes: Passes, flight: Ints, flights: int) -> Mask:
    """[flight, point]: a track has settled whether the point heard the flight, so the log stays out."""
    tracked = Spans.of(passes.heard - _TRACKED_S, passes.heard + _TRACKED_S).contains(noises.seconds)
    explained = np.bincount(noises.point, verdicts.reason == Reason.track, noises.points)
    unexplained = np.bincount(noises.point, tracked & verdicts.open, noises.points)
    trusted = explained > _TRACKS_TRUSTED * (explained + unexplained)
    seen = np.zeros((flights, noises.points), dtype=bool)
    # A track that passes one point whole, and neither begins nor ends near another, stayed away from that.
    settled = passes.whole | passes.measured
    seen[flight[passes.whole]] = True
    seen[flight[~settled], passes.point[~settled]] = False
    seen[flight[settled], passes.point[settled]] = True
    return seen & trusted


def by_log(
    verdicts: Verdicts,
    flights: pd.DataFrame,
    background: Background,
    lasting: Lasting,
    ruled_out: Mask,
    settings: Settings,
) -> None:
    noises, free = background.noises, verdicts.open
    rows = np.flatnonzero(flights["usable"].to_numpy() & ~lasts(flights))
    no_flight, as_other = np.ones(len(noises)), background.as_other()
    if rows.size and free.any():
        movement_of_flight = np.full(len(flights) + 1, -1)
        movement_of_flight[rows] = np.arange(len(rows))
        traffic = Traffic.of(flights.iloc[rows], noises.points)
        matcher = LogMatcher(
            traffic,
            noises,
            movement_of_flight[verdicts.flight],
            free,
            lasting.of_events(len(noises)),
            ruled_out[rows],
            settings,
        )
        claims = matcher.run()
        choice = choose(claims.event, claims.slot, claims.claim, claims.rival)
        flight = np.append(rows[claims.movement], -1)
        found, rivalled = free & (choice.pair >= 0), free & (choice.runner_up >= 0)
        verdicts.reason[found], verdicts.flight[found] = Reason.log, flight[choice.pair[found]]
        verdicts.runner_up[rivalled] = flight[choice.runner_up[rivalled]]
        alone = np.flatnonzero(found & (verdicts.runner_up < 0))
        own = claims.movement[choice.pair[alone]]
        nearest = traffic.nearest_other(noises.seconds[alone], own, settings.correlation.max_delay_s)
        verdicts.runner_up[alone] = np.append(rows, -1)[nearest]
        most = np.where(matcher.unsupported(choice.pair[found]), _UNSUPPORTED_CONFIDENCE, 1)
        verdicts.confidence[found] = np.minimum(choice.confidence[found], most)
        verdicts.aircraft[found] = np.minimum(choice.aircraft[found], most)
        no_flight, as_other = chances(claims.event, claims.claim, claims.rival)[1], matcher.as_other
    _by_lasting(verdicts, flights, lasting, no_flight, as_other)


def _by_lasting(
    verdicts: Verdicts, flights: pd.DataFrame, lasting: Lasting, no_flight: Floats, as_other: Floats
) -> None:
    free = verdicts.open
    # Tracks may have left a doubt that the log knows nothing of.
    no_flight = np.minimum(no_flight, verdicts.confidence / MOST_CERTAIN) * free
    chance = lasting.chances(no_flight, as_other)
    other = no_flight - np.bincount(lasting.event, chance, len(free))
    verdicts.confidence[free] = MOST_CERTAIN * other[free]
    verdicts.aircraft[free] = 1 - other[free]
    best = best_of(lasting.event, chance, len(free))
    rows = np.flatnonzero(free & (best >= 0))
    rows = rows[no_flight[rows] > 2 * other[rows]]
    verdicts.flight[rows] = lasting.movement[best[rows]]
    is_runup = (flights["operation"] == "runup").to_numpy()[verdicts.flight[rows]]
    verdicts.reason[rows] = np.where(is_runup, Reason.runup, Reason.log)
    verdicts.confidence[rows] = MOST_CERTAIN * chance[best[rows]]
