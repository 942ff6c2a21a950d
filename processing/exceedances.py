"""Levels above their limits, and whether each is a violation (GOST 22283-88 §1.3-1.5, §2.1)."""

import numpy as np
import pandas as pd

from noisecore.decibels import exceeds, rounded
from noisecore.periods import Calendar
from noisecore.settings import Settings
from noisecore.standards import gost
from processing import flags
from processing.levels import LARGE_SHARE, with_coverage
from processing.limits import limits_for
from processing.sums import PERIOD_KEY

_EVIDENCE = [
    *("aircraft_type", "designator", "airline", "operation", "runway", "route", "registration"),
    *("source", "confidence", "wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation"),
]
EVENT_COLUMNS = [
    *PERIOD_KEY,
    *("time", "flight", "lamax", "flags", "counted", "confirmed", "supersonic", "group", "known_type"),
    *_EVIDENCE,
]
COLUMNS = [
    *PERIOD_KEY,
    *("kind", "time", "flight", "value", "limit", "status", "excess", "reason", "reason_codes"),
    *("limit_name", "coverage", *_EVIDENCE),
]
_EVENT_DOUBTS = (
    *("precipitation", "wind", "attenuation", "background", "calibration"),
    *("doubtful", "provisional", "conflict"),
)


def exceedances(events: pd.DataFrame, sums: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Both tables must hold whole weeks up to the last date wanted, since allowances are used up in order."""
    found = pd.concat([_loud_events(events, settings), _loud_periods(sums, settings)], ignore_index=True)
    found = found.sort_values(["date", "period", "time", "point"], ignore_index=True)
    found["excess"] = rounded(rounded(found["value"]) - rounded(found["limit"]))
    # What is unconfirmed uses up no allowance, or the next flight's violation would rest on it.
    open_to = found["confirmed"] & found["allowances"]
    margin = found["kind"].map(gost.SUPERSONIC_ALLOWANCE_DB).astype(float)
    supersonic = open_to & found["supersonic"] & (found["excess"] <= margin)
    week = found["date"].dt.to_period("W")
    day_of_use = found["date"].where(supersonic).groupby([found["point"], week]).rank(method="dense")
    by_1_5 = day_of_use <= gost.SUPERSONIC_DAYS_A_WEEK
    daytime = (
        (open_to & ~by_1_5 & (settings.airport.aerodrome_class != "other"))
        & (found["period"] == "day")
        & (found["source"] == "aircraft")
        & (found["excess"] <= gost.DAY_ALLOWANCE_DB)
    )
    by_1_4 = daytime & (
        daytime.groupby([found["point"], found["date"]]).cumsum() <= gost.DAY_ALLOWANCE_FLYOVERS
    )
    allowed = by_1_4 | by_1_5
    marks = {
        "day_allowance": by_1_4,
        "supersonic_allowance": by_1_5,
        "allowance_spent": (daytime | supersonic) & ~allowed,
    }
    codes = (flags.joined(marks, found.index) + "," + found["reason_codes"]).str.strip(",")
    status = np.select([~found["confirmed"], allowed], ["unconfirmed", "allowed"], "violation")
    found = found.assign(
        status=pd.array(status, dtype="str"), reason_codes=codes, reason=flags.in_words(codes)
    )
    return found[COLUMNS]


def _loud_events(events: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    events = events.join(limits_for(events, "lamax", settings))
    loud = events[events["counted"] & exceeds(events["lamax"], events["limit"])]
    doubts = {code: flags.has(loud["flags"], code) for code in _EVENT_DOUBTS}
    doubts["no_weather"] = (
        flags.has(loud["flags"], "no_weather") & settings.validity.missing_weather_invalidates
    )
    return loud.assign(
        kind="lamax",
        value=loud["lamax"],
        supersonic=loud["supersonic"] & (loud["source"] == "aircraft"),
        reason_codes=flags.joined(doubts, loud.index),
    )


def _loud_periods(sums: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    periods = with_coverage(sums, Calendar.of(settings))
    periods["laeq"] = gost.equivalent_level(periods["energy"], periods["measured_s"])
    periods = periods.join(limits_for(periods, "laeq", settings))
    loud = periods[exceeds(periods["laeq"], periods["limit"])]
    beyond_doubt = exceeds(gost.equivalent_level(loud["confirmed_energy"], loud["measured_s"]), loud["limit"])
    doubts: flags.Marks = {
        "few_measurements": loud["events"] < gost.MIN_MEASUREMENTS,
        "low_coverage": loud["low"],
        "incomplete": loud["future_s"] > 0,
        "provisional": ~beyond_doubt & (loud["provisional_events"] > 0),
        "flagged_events": ~beyond_doubt & (loud["provisional_events"] < loud["events"]),
    }
    return loud[[*PERIOD_KEY, "limit", "limit_name", "allowances", "coverage"]].assign(
        kind="laeq",
        value=loud["laeq"],
        supersonic=loud["supersonic"] > 0,
        confirmed=~flags.any_of(doubts),
        reason_codes=flags.joined(
            doubts | {"method_1": loud["auto_energy_1"] >= LARGE_SHARE * loud["energy"]}, loud.index
        ),
    )
