"""Levels that stand out: above what a flight can account for, or above a point's other noises."""

import numpy as np
import pandas as pd

from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.traffic import WAY, numbered

_LEAST_EVENTS, _DB_PER_DECADE = 5, 22
# The top of a type's levels, and of all types' about their medians. A route's levels may have two modes.
_TOP_OF_TYPE, _TOP_OF_ROUTE = 0.95, 0.9
# Over the median and over the top by these, and that much more so than at the flight's other points.
_LEAST_DB, _OVER_TOP_DB = 7.0, 5.0
# Where no other point heard the flight, it may really have been loud; but not by this much.
_ALONE_DB = 20.0
# Every point is taken to have so many faint noises a day, or a nightly flight would be its usual noise.
_FAINT_A_DAY, _FAINT_DB, _STANDS_OUT_DB = 3, 65.0, 10.0


def too_loud(noises: NoiseEvents, flight: Ints, slant_m: Floats, flights: pd.DataFrame) -> Mask:
    """`flight` is each flyover's row of `flights`, else -1. A flight that is loud everywhere is believed."""
    rows, found = np.flatnonzero(flight >= 0), np.zeros(len(noises), dtype=bool)
    own, tracked = flight[rows], ~np.isnan(slant_m[rows])
    distance_db = _DB_PER_DECADE * np.log10(np.maximum(np.nan_to_num(slant_m[rows]), 1))
    level = pd.Series(noises.sound[0, rows] + distance_db)
    place = (numbered(flights, WAY)[own] * noises.points + noises.point[rows]) * 2 + tracked
    alike = level.groupby(place * (len(flights) + 1) + numbered(flights, ["aircraft_type"])[own], sort=False)
    typed = flights["aircraft_type"].notna().to_numpy()[own]
    median = alike.transform("median").where(typed & (alike.transform("size") >= _LEAST_EVENTS))
    excess = level - median
    # The lower of two neighbours, so that the loudest event is never its own measure.
    top = np.maximum(
        alike.transform("quantile", _TOP_OF_TYPE, interpolation="lower") - median,
        excess.groupby(place).transform("quantile", _TOP_OF_ROUTE, interpolation="lower"),
    )
    allowed = np.maximum(_LEAST_DB, top + _OVER_TOP_DB)
    of_flight = excess.groupby(own)
    others = of_flight.transform("count") - 1
    elsewhere = (of_flight.transform("sum") - excess) / others.where(others > 0)
    unexplained = np.where(others > 0, excess - elsewhere > allowed, excess > _ALONE_DB)
    found[rows] = (excess > allowed) & unexplained
    return found


def stands_out(noises: NoiseEvents, flightless: Mask) -> Mask:
    """Noises with no flight that are far louder than most such noises at their point."""
    level, found = noises.sound[0], np.zeros(len(noises), dtype=bool)
    for point in np.unique(noises.point[flightless]):
        here = noises.of_point[point]
        days = int(np.ptp(noises.seconds[here]) // 86400) + 1
        faint = np.full(_FAINT_A_DAY * days, min(level[here].min(), _FAINT_DB))
        here = here[flightless[here]]
        found[here] = level[here] >= np.median(np.r_[level[here], faint]) + _STANDS_OUT_DB
    return found
