"""A month's predictions, with the correction that its measurements give to types that lack data."""

import numpy as np
import pandas as pd

from processing.correlation.common.plausibility import MOST_POINT_DB
from processing.correlation.predictions import Predictions
from processing.doubts import AT_LEAST, BAD_WEATHER, MISREADING, Doubt, has
from processing.levels.residuals.type_errors import MOST_BIAS_DB, Flyovers, numbers, type_errors

# Such an event is not its flight's usual sound, or not measured as the others are.
TEACHES_NOTHING = (
    AT_LEAST
    | BAD_WEATHER
    | MISREADING
    | Doubt.outage
    | Doubt.inconsistent
    | Doubt.excluded
    | Doubt.imprecise_log
)
LEAST_CONFIDENCE = 0.5
CORRECTIONS = ["correction_sel", "correction_lamax"]
_THRESHOLD_SHARE = 0.005
# Flights predicted this far under a point's threshold say nothing by going unheard.
_INAUDIBLE_DB = 20


def teaches(events: pd.DataFrame) -> "pd.Series[bool]":
    sure = events["confidence"] > LEAST_CONFIDENCE
    return events["predicted_lamax"].notna() & sure & ~has(events["doubts"], TEACHES_NOTHING)


def corrected(events: pd.DataFrame, predictions: Predictions) -> pd.DataFrame:
    """`events` have their validity, and the model's own levels as `predicted_sel` and `predicted_lamax`.

    Adds `error`: the error in L_Amax less the type's, where the event teaches and was not heard by luck.
    """
    sel, lamax, bias, errors = np.full((4, len(events)), np.nan)
    if (rows := np.flatnonzero(teaches(events))).size:
        table = _flyovers(events, predictions)
        way = numbers(table["stand"], table["phase"], table["way"])
        usual = table["lamax_error"].where(table["count"] > 0).groupby(way).transform("median").abs()
        misdrawn = (usual > MOST_POINT_DB) & (table["way"] >= 0)
        table["count"] *= usual.notna() & ~misdrawn
        fitted = type_errors(
            Flyovers(
                numbers(table["phase"]),
                numbers(table["phase"], table["type"]),
                numbers(table["stand"]),
                way,
                *(table[name].to_numpy(float) for name in ("count", "margin", "lamax_error", "sel_error")),
            )
        )
        predicted = np.flatnonzero(events["predicted_lamax"].notna())
        own = slice(len(predicted))
        sel[predicted], lamax[predicted], bias[predicted] = (
            values[own]
            for values in (fitted.sel, fitted.lamax, np.where(misdrawn, np.nan, fitted.threshold_bias))
        )
        of_type = pd.Series(lamax[rows])
        of_type -= of_type.groupby(events["phase"].to_numpy()[rows]).transform("mean")
        errors[rows] = (events["lamax"] - events["predicted_lamax"]).to_numpy()[rows] - of_type
    stand_in = np.where(events["predicted_lamax"].isna(), np.nan, events["stand_in"])
    sel, lamax = ((stand_in * np.nan_to_num(values)).round(1) + 0.0 for values in (sel, lamax))
    return events.drop(columns=["stand", "stand_in", "phase", "way", "type"]).assign(
        predicted_sel=(events["predicted_sel"].round(1) + sel).round(1),
        predicted_lamax=(events["predicted_lamax"].round(1) + lamax).round(1),
        correction_sel=sel,
        correction_lamax=lamax,
        threshold_bias=bias.round(1),
        error=np.where(bias <= MOST_BIAS_DB, errors, np.nan),
    )


def _flyovers(events: pd.DataFrame, predictions: Predictions) -> pd.DataFrame:
    """The events with a prediction, of which only those that teach count; then the flights unheard."""
    keys = ["stand", "phase", "way", "type"]
    threshold = events.groupby("stand")["lamax"].quantile(_THRESHOLD_SHARE, interpolation="lower")
    levels = ["lamax", "sel", "predicted_lamax", "predicted_sel"]
    own = events.loc[events["predicted_lamax"].notna(), [*keys, *levels, "confidence", "doubts"]]
    heard = own[keys].assign(
        count=teaches(own) * 1,
        margin=own["predicted_lamax"] - own["stand"].map(threshold),
        lamax_error=own["lamax"] - own["predicted_lamax"],
        sel_error=own["sel"] - own["predicted_sel"],
    )
    unheard = predictions.unheard(events, threshold - _INAUDIBLE_DB)
    unheard["margin"] = (2 * (unheard["lamax"] - unheard["stand"].map(threshold))).round() / 2
    alike = unheard.groupby([*keys, "margin"], dropna=False).size().rename("count").reset_index()
    return pd.concat([heard, alike], ignore_index=True)


def daily_errors(events: pd.DataFrame) -> pd.DataFrame:
    """The table `prediction_errors`, from events with their `date` and their `error`."""
    names = ["prediction_basis", "operation", "runway", "route"]
    events = events.loc[events["error"].notna(), ["point", "date", "error", *names]]
    if events.empty:
        return events.assign(events=0)
    sums = events.groupby(["point", "date", *names], dropna=False)["error"].agg(["size", "median"])
    return sums.set_axis(["events", "error"], axis=1).round(2).reset_index()


def with_corrections(learnt: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """The table `learnt`, with what was added to each type's predictions in each operation."""
    keys = ["operation", "aircraft_type"]
    names = ["prediction_aircraft", *CORRECTIONS]
    own = events.loc[events["predicted_lamax"].notna(), [*keys, *names]].dropna(subset=keys)
    return learnt.merge(own.drop_duplicates(keys), on=keys, how="left")
