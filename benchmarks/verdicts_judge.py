"""The product's claims about a week, each set against the truth.

Every function gives a row for each claim: its `measure`, whether it `failed`, and `why` if it did.
"""

import numpy as np
import pandas as pd

from benchmarks.verdicts_truth import PERIOD, tenths
from processing.doubts import Doubt, has

# A corrected clock may still be off by some part of the delay to a point.
_SAME_EVENT_S = 120


def bounds(levels: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """`width` is infinite where a bound is lacking, and empty for a period that was truly silent."""
    rows = periods.merge(
        levels[[*PERIOD, "laeq_low", "laeq_high", "notes", "doubts"]], how="left", on=PERIOD, validate="1:1"
    )
    unbounded = pd.Series(has(rows["doubts"], Doubt.unbounded), rows.index)
    low = tenths(rows["laeq_low"]).fillna(-np.inf)
    high = tenths(rows["laeq_high"]).fillna(unbounded.map({True: np.inf, False: -np.inf}))
    said = " outside " + _text(low) + " to " + _text(high) + " [" + rows["notes"].fillna("") + "]"
    outside, why = ~rows["laeq"].between(low, high), "true " + _text(rows["laeq"]) + said
    width = (high - low).where(np.isfinite(low), np.inf).where(np.isfinite(rows["laeq"]))
    return pd.concat(
        [
            _claims("bounds", rows, outside, why).assign(width=width),
            _claims("finite_bounds", rows, outside, why)[high < np.inf],
            _claims("high", rows, high == np.inf, "no upper bound"),
            _claims("physical", rows, ~rows["physical"].between(low, high), _text(rows["physical"]) + said),
            _claims("audible", rows, ~rows["physical"].between(low, high), "")[rows["physical"] > 50],
        ]
    )


def verdicts(found: pd.DataFrame, events: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """An average cannot be over a limit that no period is over, so the periods settle both."""
    key = ["point", "period"]
    counts = {
        "lamax_over": events.groupby(key)["violation"].sum(),
        "laeq_over": periods.groupby(key)["over"].sum(),
    }
    rows = found[[*key, "verdict"]].join(pd.DataFrame(counts), on=key).fillna(0)
    exceeds = rows["lamax_over"] + rows["laeq_over"] > 0
    why = rows["verdict"] + "; true violations: " + _text(rows["lamax_over"].astype(int)) + " of L_Amax, "
    why += _text(rows["laeq_over"].astype(int)) + " of L_Aeq"
    return pd.concat(
        [
            _claims("complies", rows, exceeds, why)[rows["verdict"] == "complies"],
            _claims("exceeds", rows, ~exceeds, why)[rows["verdict"] == "exceeds"],
            _claims("true_complies", rows, rows["verdict"] != "complies", why)[~exceeds],
        ]
    )


def laeq_violations(found: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    said = found.loc[found["kind"] == "laeq", [*PERIOD, "status", "reason_codes"]]
    rows = periods.merge(said, how="left", on=PERIOD)
    confirmed = rows["status"] == "violation"
    why = "true " + _text(rows["laeq"]) + ", limit " + _text(rows["limit"]) + ": " + _status(rows)
    return pd.concat(
        [
            _claims("laeq_violation", rows, ~rows["over"], why)[confirmed],
            _claims("true_laeq_violation", rows, ~confirmed, why)[rows["over"] & rows["valid"]],
        ]
    )


def lamax_violations(found: pd.DataFrame, recorded: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """`recorded` is the spoilt week's events, and `events` the true ones that aircraft made."""
    said = found[found["kind"] == "lamax"].reset_index(drop=True)
    said["event"] = _events_meant(said, recorded)
    rows = said[said["status"] == "violation"]
    true = events.reindex(rows["event"]).set_axis(rows.index)
    faults = {
        "no such event": rows["event"] < 0,
        "not an aircraft": true["source"].isna(),
        "counted twice": rows["event"].duplicated(),
        "wrong airline": rows["airline"].notna() & (rows["airline"] != true["airline"]),
        "not over the limit": true["over"].eq(False),
        "within the allowance": true["violation"].eq(False),
    }
    fault = pd.Series(np.select(list(faults.values()), list(faults), ""), rows.index, dtype="str")
    noise = rows["event"].map(recorded.groupby("event")["noise"].first()).astype("str")
    why = fault + ": " + _event(rows, "value") + ", truly " + noise.fillna(_event(true, "lamax"))
    provable = events[events["provable"]]
    answers = said.drop_duplicates("event").set_index("event").reindex(provable.index)
    missed = ~provable.index.to_series().isin(rows.loc[fault == "", "event"])
    return pd.concat(
        [
            _claims("lamax_violation", rows, fault != "", why),
            _claims("true_violation", provable, missed, _event(provable, "lamax") + ": " + _status(answers)),
        ]
    )


def _events_meant(said: pd.DataFrame, recorded: pd.DataFrame) -> pd.Series:
    """By point, level and time, whether that is the time as recorded or one corrected for the clock."""
    pairs = (
        said[["point", "time", "value"]]
        .reset_index()
        .merge(recorded, left_on=["point", "value"], right_on=["point", "lamax"], suffixes=("", "_recorded"))
    )
    apart = [
        (pairs["time"] - pairs[column]).dt.total_seconds().abs() for column in ("time_recorded", "true_time")
    ]
    nearest = pairs.assign(apart=np.minimum(*apart)).sort_values("apart").drop_duplicates("index")
    close = nearest[nearest["apart"] <= _SAME_EVENT_S]
    return close.set_index("index")["event"].reindex(said.index, fill_value=-1)


def _claims(measure: str, rows: pd.DataFrame, failed: pd.Series, why: pd.Series | str) -> pd.DataFrame:
    claims = rows.reindex(columns=PERIOD).astype({"date": "datetime64[us]"})
    return claims.assign(measure=measure, failed=failed.astype(bool), why=why)


def _text(values: pd.Series) -> pd.Series:
    return values.astype("str").fillna("-")


def _status(rows: pd.DataFrame) -> pd.Series:
    return rows["status"].fillna("not listed") + " [" + rows["reason_codes"].fillna("") + "]"


def _event(rows: pd.DataFrame, level: str) -> pd.Series:
    return _text(rows["flight"]) + " " + _text(rows[level]) + " at " + _text(rows["time"])
