"""A match whose level its flight cannot account for, as when a siren sounds while an aircraft passes."""

import numpy as np
import pandas as pd

from processing.correlation.arrays import Floats, Ints, Mask
from processing.correlation.log.traffic import WAY, numbered
from processing.correlation.noises import Noises

_LEAST_EVENTS, _DB_PER_DECADE = 5, 22
# Louder than usual by both of these, and that much more so than at the flight's other points.
_LEAST_DB, _SPREADS = 7.0, 3.5
# Where no other point heard the flight, it may really have been loud; but not by this much.
_ALONE_DB = 20.0


def too_loud(noises: Noises, flight: Ints, slant_m: Floats, flights: pd.DataFrame) -> Mask:
    """`flight` is each flyover's row of `flights`, else -1. A flight that is loud everywhere is believed."""
    rows, found = np.flatnonzero(flight >= 0), np.zeros(len(noises), dtype=bool)
    own, tracked = flight[rows], ~np.isnan(slant_m[rows])
    distance_db = _DB_PER_DECADE * np.log10(np.maximum(np.nan_to_num(slant_m[rows]), 1))
    level = pd.Series(noises.sound[0, rows] + distance_db)
    place = (numbered(flights, WAY)[own] * noises.points + noises.point[rows]) * 2 + tracked
    alike = level.groupby([place, numbered(flights, ["aircraft_type"])[own]])
    typed = flights["aircraft_type"].notna().to_numpy()[own]
    excess = (level - alike.transform("median")).where(typed & (alike.transform("size") >= _LEAST_EVENTS))
    spread = 1.48 * excess.abs().groupby(place).transform("median")
    allowed = np.maximum(_LEAST_DB, _SPREADS * spread)
    of_flight = excess.groupby(own)
    others = of_flight.transform("count") - 1
    elsewhere = (of_flight.transform("sum") - excess) / others.where(others > 0)
    unexplained = np.where(others > 0, excess - elsewhere > allowed, excess > _ALONE_DB)
    found[rows] = (excess > allowed) & unexplained
    return found
