"""What the matches show of each point: its usual delay and level for each way of flying, and each type."""

import numpy as np
import pandas as pd

from noisecore.frames import with_columns
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.matches import Matches
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.traffic import WAY, numbered

ALL_TYPES = "all"
_LEAST_EVENTS = 3


def learnt_table(
    noises: NoiseEvents, matches: Matches, flights: pd.DataFrame, teaches: Mask
) -> tuple[pd.DataFrame, Floats]:
    """The table, and each event's usual delay where at least three events show it."""
    timed = np.flatnonzero(teaches & ~np.isnan(matches.delay_s))
    flight, delay, lamax = matches.flight[timed], matches.delay_s[timed], noises.sound[0, timed]
    point_of_stand, points = pd.factorize(pd.Series(noises.names, dtype="str"))
    usual = np.full(len(noises), np.nan)
    parts: list[pd.DataFrame] = []
    for table in (flights.assign(aircraft_type=ALL_TYPES), flights):
        kind = numbered(table, [*WAY, "aircraft_type"])
        group, cells = pd.factorize(
            kind[flight] * len(points) + point_of_stand[noises.point[timed]], sort=True
        )
        of_cell = cells // max(len(points), 1)
        names = table[[*WAY, "aircraft_type"]].iloc[np.unique(kind, return_index=True)[1][of_cell]]
        events, flown = np.bincount(group), np.bincount(kind)[of_cell]
        (delay_s, spread_s), (level, level_spread) = _typical(delay, group), _typical(lamax, group)
        part = with_columns(
            names,
            flights=flown,
            events=events,
            heard_share=np.minimum(events / flown, 1),
            delay_s=delay_s.round(),
            spread_s=spread_s.round(1),
            lamax=level,
            lamax_spread=level_spread.round(2),
        )
        part.insert(0, "point", points.take(cells - of_cell * len(points)))
        if parts:
            part = part[part["aircraft_type"].notna()]
        else:
            usual[timed] = np.where(events >= _LEAST_EVENTS, delay_s, np.nan)[group]
        parts.append(part)
    return pd.concat(parts).sort_values(["point", *WAY], kind="stable", ignore_index=True), usual


def _typical(values: Floats, group: Ints) -> tuple[Floats, Floats]:
    """Each group's median, and the standard deviation that its quartiles imply."""
    counts = np.bincount(group)
    if not counts.size:
        return np.zeros(0), np.zeros(0)
    span = 2 * np.abs(values).max() + 1
    ordered = np.sort(group * span + values) - np.repeat(np.arange(len(counts)), counts) * span
    ranks = np.cumsum(counts) - counts + np.array([[0.25], [0.5], [0.75]]) * (counts - 1)
    low, median, high = np.interp(ranks, np.arange(len(ordered)), ordered).round(6)
    return median, np.where(counts >= _LEAST_EVENTS, (high - low) / 1.349, np.nan)
