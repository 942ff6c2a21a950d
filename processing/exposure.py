"""Each event's sound exposure level by the three methods of GOST 22283-88 Appendix 1."""

import numpy as np
import pandas as pd

from noisecore.decibels import Floats
from noisecore.fleet import Fleet
from noisecore.settings.methods import Methods
from noisecore.standards import gost

_TYPE = ["designator", "operation"]


def with_exposures(events: pd.DataFrame, fleet: Fleet, methods: Methods) -> pd.DataFrame:
    """Add the type's class, `sel_1`, `sel_2`, and the best of the three as `exposure` with its `method`.

    An unknown type is taken as a jet and an unknown operation as a take-off, Table 2's loudest column.
    """
    types = fleet.describe(events["aircraft_type"])
    events = events.assign(
        designator=types["designator"],
        known_type=types["known"],
        engine=types["engine"],
        group=types["group"],
        supersonic=types["supersonic"],
    )
    runup = (events["source"] == "runup").to_numpy()
    duration, duration_from = _durations(events, fleet, methods)
    sel_2 = gost.exposure_from_lamax(events["lamax"], gost.effective_duration(duration, runup))
    from_table = gost.exposure_from_table(
        events["lamax"], events["engine"] == "propeller", events["operation"].isin(["arrival", "holding"])
    )
    # Table 2 describes flyovers; a run-up lasts many times longer, so its own duration is used if known.
    sel_1 = np.where(runup & ~np.isnan(sel_2), sel_2, from_table)
    sel_3 = events["sel"].to_numpy()
    method = np.select([~np.isnan(sel_3), ~np.isnan(sel_2)], [3, 2], 1)
    return events.assign(
        sel_1=sel_1,
        sel_2=sel_2,
        duration_from=duration_from,
        method=method.astype(np.int8),
        exposure=np.choose(method - 1, [sel_1, sel_2, sel_3]),
    )


def _durations(events: pd.DataFrame, fleet: Fleet, methods: Methods) -> tuple[Floats, "pd.Series[str]"]:
    """The measured duration, else the first of the configured estimates that can be made."""
    duration = np.where(events["duration"] > 0, events["duration"], np.nan)
    origin = pd.Series("measured", index=events.index, dtype="str").where(~np.isnan(duration))
    if not methods.estimate_duration:
        return duration, origin
    flyovers = events[["point", *_TYPE, "slant_m"]].assign(
        measured=np.where(events["source"] == "aircraft", duration, np.nan)
    )
    stated = _stated_durations(flyovers, fleet, methods)
    for rule in methods.estimate_duration:
        if rule == "speed":
            propeller = events["engine"] == "propeller"
            estimate = gost.duration_from_speed(events["slant_m"], events["speed_ms"], propeller)
        elif rule == "distance":
            estimate = _by_distance(flyovers, stated)
        else:
            estimate = stated["duration_s"].fillna(_mean_of_type(flyovers, ["point", *_TYPE])).to_numpy()
        usable = np.isnan(duration) & (estimate > 0) & (events["source"] == "aircraft").to_numpy()
        duration = np.where(usable, estimate, duration)
        origin = origin.mask(usable, rule)
    return duration, origin


def _stated_durations(flyovers: pd.DataFrame, fleet: Fleet, methods: Methods) -> pd.DataFrame:
    stated = pd.DataFrame(np.nan, index=flyovers.index, columns=["duration_s", "distance_m"])
    for known in methods.durations:
        designator = fleet.describe(pd.Series([known.type], dtype="str"))["designator"].iloc[0]
        rows = (flyovers["designator"] == designator) & (flyovers["operation"] == known.operation)
        stated.loc[rows, "duration_s"] = known.duration_s
        stated.loc[rows, "distance_m"] = known.distance_m or np.nan
    return stated


def _by_distance(flyovers: pd.DataFrame, stated: pd.DataFrame) -> Floats:
    slant = flyovers["slant_m"].where(flyovers["slant_m"] > 0)
    at_one_metre = flyovers.assign(measured=gost.duration_at_distance(flyovers["measured"], slant, 1))
    from_measured = gost.duration_at_distance(_mean_of_type(at_one_metre, _TYPE), 1, slant)
    from_stated = gost.duration_at_distance(stated["duration_s"], stated["distance_m"], slant)
    return np.where(np.isnan(from_stated), from_measured, from_stated)


def _mean_of_type(flyovers: pd.DataFrame, by: list[str]) -> "pd.Series[float]":
    measured = flyovers.groupby(by)["measured"]
    return measured.transform("mean").where(measured.transform("count") >= gost.MIN_MEASUREMENTS_OF_A_TYPE)
