"""Flags on events (GOST 22283-88 §2.4, §2.5, §3.3). Nothing is deleted."""

import numpy as np
import pandas as pd

from noisecore.decibels import rounded
from noisecore.periods import epoch_seconds
from noisecore.settings.limits import Validity
from processing import flags
from processing.downtime import spans_of
from processing.weather import QUANTITIES, Weather


def with_validity(
    events: pd.DataFrame, weather: Weather, downtime: pd.DataFrame, rules: Validity
) -> pd.DataFrame:
    """Add the weather, `flags`, and three verdicts on each event.

    `counted`: it is aircraft noise and enters L_Aeq. `valid`: it was measured in the conditions of the
    standard. `confirmed`: it is valid, and there is no doubt about its level or its flight.
    """
    times = epoch_seconds(events["time"])
    conditions = {name: np.full(len(events), np.nan) for name in (*QUANTITIES, "attenuation")}
    down = {cause: np.zeros(len(events), dtype=bool) for cause in ("calibration", "outage")}
    for point, rows in events.groupby("point").indices.items():
        for name, values in weather.at(str(point), times[rows]).items():
            conditions[name][rows] = values
        for cause, mask in down.items():
            mask[rows] = spans_of(downtime, str(point), cause).contains(times[rows])
    aircraft = (events["source"] != "other").to_numpy()
    masked = rounded(events["lamax"] - events["background"]) < rules.min_background_margin_db
    doubts: flags.Marks = {
        "doubtful": aircraft & ~events["provisional"] & (events["confidence"] < rules.min_confidence),
        "provisional": events["provisional"],
        # An operator who has ruled on the event has seen its versions.
        "conflict": events["conflict"] & (events["matched_by"] != "operator"),
    }
    marks: flags.Marks = {**weather.flags(conditions), "background": masked, **down, **doubts}
    counted = aircraft & ~events["excluded"].to_numpy() & ~down["outage"]
    valid = ~(weather.rules_out(conditions) | masked | down["calibration"] | down["outage"])
    return events.assign(
        **conditions,
        flags=flags.joined(marks | {"excluded": events["excluded"]}, events.index),
        counted=counted,
        valid=valid,
        confirmed=counted & valid & ~flags.any_of(doubts),
    ).astype({"precipitation": "boolean"})
