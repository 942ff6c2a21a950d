"""Imports of tracks that are whole hours from every point, as readsb's are when read as local time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from noisecore.settings import Settings
from processing.correlation.clocks.lags import HOUR_S, Marks, hour_shifts
from processing.correlation.clocks.witnesses import follows
from processing.correlation.clocks.wording import tracks_finding
from processing.correlation.common.arrays import Floats, Ints, Mask, best_of
from processing.correlation.common.findings import Finding
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.runups_and_holds import lasts
from processing.correlation.tracks import TrackedFlights

_NEAR_M = 2500
# An event this close to a pass may be its sound. Those in the hours around show how often chance does that.
_HIT_S, _AROUND_S = 15, 2 * HOUR_S
# UTC taken for local time is the one error to be expected, so it needs far less evidence than any other.
_CHANCE_OF_UTC, _CHANCE_OF_OTHERS = 0.01, 1e-6


@dataclass(frozen=True)
class TrackHours:
    """`behind_s` is by import. An event's true time may be `doubt_s` later, if the tracks were right."""

    behind_s: dict[str, float]
    doubt_s: Floats
    findings: list[Finding]


def track_hours(
    tracked: TrackedFlights, noises: NoiseEvents, movements: pd.DataFrame, settings: Settings
) -> TrackHours:
    found = TrackHours({}, np.zeros(len(noises)), [])
    # Positions that came live have no import, and their times are not in question.
    passes, (imports, names) = tracked.passes, pd.factorize(tracked.aircraft["import_id"])
    passes = passes.take(np.flatnonzero((passes.slant_m < _NEAR_M) & (imports[passes.path] >= 0)))
    if not len(passes) or not len(noises):
        return found
    events, of_import = _Events(noises), imports[passes.path]
    # The points along a route hear the same flight, so only the nearest counts as evidence.
    best = best_of(passes.path, 1 / (passes.slant_m + 1), len(imports))
    nearest = np.isin(np.arange(len(passes)), best)
    hit, chance = events.hits(passes.point, passes.heard)
    hits, expected = (np.bincount(of_import, values * nearest) for values in (hit, chance))
    unheard = (_by_chance(hits, expected) > _CHANCE_OF_UTC) & (hits < np.bincount(of_import, nearest) / 2)
    for number, rows in pd.Series(of_import).groupby(of_import).indices.items():
        if not unheard[of_import[rows[0]]]:
            continue
        own, counted = passes.take(np.asarray(rows)), nearest[rows]
        middle = pd.Timestamp(np.median(own.heard), unit="s", tz=settings.airport.timezone)
        utc_offset_s = (middle.utcoffset() or pd.Timedelta(0)).total_seconds()
        shift = events.fitting_shift(own.point, own.heard, counted, utc_offset_s)
        if not shift:
            continue
        log = movements[~lasts(movements)].sort_values("time", kind="stable")
        heard, marks = np.sort(own.heard[counted]), Marks.of_log(log) if len(log) else None
        # With the log on their side, the tracks outvote the points.
        if marks and follows(heard, marks):
            continue
        in_utc = shift == utc_offset_s
        settled = in_utc or bool(marks and follows(heard + shift, marks))
        if not settled:
            during = np.abs(noises.seconds - shift - (heard[0] + heard[-1]) / 2) <= np.ptp(heard) / 2 + 600
            found.doubt_s[during] = -shift
        found.behind_s[names[int(str(number))]] = shift
        found.findings.append(tracks_finding(heard + shift, -shift, in_utc, settled))
    return found


class _Events:
    # One axis holds all points, each in an age of its own.
    _AGE_S = 1e10

    def __init__(self, noises: NoiseEvents) -> None:
        self._at = np.sort(noises.point * self._AGE_S + noises.seconds)

    def hits(self, point: Ints, seconds: Floats) -> tuple[Mask, Floats]:
        """Whether each time has an event at its point, and the chance of that for a time at random."""
        at = point * self._AGE_S + seconds
        close, around = (
            np.searchsorted(self._at, at + reach) - np.searchsorted(self._at, at - reach)
            for reach in (_HIT_S, _AROUND_S)
        )
        return close > 0, -np.expm1(-around * _HIT_S / _AROUND_S)

    def fitting_shift(self, point: Ints, heard: Floats, counted: Mask, utc_offset_s: float) -> float:
        """What makes the passes meet the events; 0 if nothing does, or if some point meets them as it is."""
        shifts = hour_shifts(utc_offset_s)
        hit, chance = self.hits(point, heard + shifts[:, None])
        hits = hit[:, counted].sum(axis=1)
        luck = _by_chance(hits, chance[:, counted].sum(axis=1))
        convincing = luck < np.where(shifts == utc_offset_s, _CHANCE_OF_UTC, _CHANCE_OF_OTHERS)
        best = int(np.argmax(hits * convincing))
        as_it_is, shifted, expected = (np.bincount(point, row) for row in (hit[0], hit[best], chance[0]))
        agrees = (as_it_is > shifted) & (_by_chance(as_it_is, expected) < _CHANCE_OF_UTC)
        return 0.0 if agrees.any() else float(shifts[best])


def _by_chance(hits: Ints | Floats, expected: Ints | Floats) -> Floats:
    """The probability of so many hits or more (Poisson)."""
    return np.where(hits > 0, scipy.special.gammainc(np.maximum(hits, 1), expected), 1.0)
