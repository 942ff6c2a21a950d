"""How the noise and the traffic are spread over levels, hours, runways and pads."""

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.standards.gost import equivalent_level

# Aircraft and total noise are compared only if they were measured over much the same time.
_SAME_TIME = 0.95


def distribution(events: pd.DataFrame) -> pd.DataFrame:
    """Events in classes of 1 dB. A class includes its top, `up_to`, so a whole-number limit splits none."""
    classes = events[["point", "period"]].assign(up_to=np.ceil(decibels.rounded(events["lamax"])).astype(int))
    return classes.groupby(["point", "period", "up_to"]).size().rename("events").reset_index()


def hourly_profile(hours: pd.DataFrame) -> pd.DataFrame:
    """Each point's L_Aeq by clock hour. `period` is the one that holds most of the hour.

    `laeq_sure` is the part of it that the events beyond doubt make.
    """
    by_day = hours["measured_s"].where(hours["period"] == "day", 0)
    columns = ["energy", "low_energy", "measured_s", "total_energy", "total_s", "events", "by_day"]
    sums = hours.assign(by_day=by_day).groupby(["point", "hour"])[columns].sum()
    return pd.DataFrame(
        {
            "period": np.where(2 * sums["by_day"] > sums["measured_s"], "day", "night"),
            "laeq": equivalent_level(sums["energy"], sums["measured_s"]),
            "laeq_total": equivalent_level(sums["total_energy"], sums["total_s"]),
            "events": sums["events"],
            "laeq_sure": equivalent_level(sums["low_energy"], sums["measured_s"]),
        }
    ).reset_index()


def aircraft_share(sums: pd.DataFrame) -> "pd.Series[float]":
    """For each point, the share of all sound energy that came from aircraft."""
    totals = sums.groupby("point")[["energy", "measured_s", "total_energy", "total_s"]].sum()
    share = (totals["energy"] / totals["measured_s"]) / (totals["total_energy"] / totals["total_s"])
    return share.clip(upper=1).where(totals["total_s"] >= _SAME_TIME * totals["measured_s"])


def runway_use(movements: pd.DataFrame) -> pd.DataFrame:
    """Arrivals and departures by day and night, with each runway's share of that operation."""
    flights = movements[movements["operation"].isin(["arrival", "departure"])]
    counts = flights.assign(day=flights["period"] == "day", night=flights["period"] == "night")
    table = counts.groupby(["operation", "runway"], dropna=False)[["day", "night"]].sum().reset_index()
    total = table["day"] + table["night"]
    return table.assign(use_share=total / total.groupby(table["operation"]).transform("sum"))


def runups(movements: pd.DataFrame) -> pd.DataFrame:
    """Engine tests by pad and by the period in which they began. `minutes` needs every test's end."""
    tests = movements[movements["operation"] == "runup"]
    minutes = ((tests["end"] - tests["time"]).dt.total_seconds() / 60).groupby(
        [tests["pad"], tests["period"]], dropna=False
    )
    return pd.DataFrame({"tests": minutes.size(), "minutes": minutes.sum(skipna=False)}).reset_index()
