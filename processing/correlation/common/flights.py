"""Finding a named flight among the movements."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.records.fields import OPERATIONS
from noisecore.vocabulary import flight_key
from processing.correlation.common.arrays import Floats, Ints

# A flight number comes back the next day, or after a turnaround; this is less than either.
LINK_S = 1800.0
SAME_MOVEMENT_S = 90


def mapped(names: "pd.Series[Any]", function: Callable[[str], str | None]) -> "pd.Series[Any]":
    """Apply a function once to each distinct text."""
    codes, values = pd.factorize(names)
    results = pd.array([function(value) for value in values.tolist()], dtype="str")
    return pd.Series(results.take(codes, allow_fill=True), index=names.index)


def link(
    names: "pd.Series[Any]",
    seconds: Floats,
    movements: pd.DataFrame,
    operations: "pd.Series[Any] | None" = None,
) -> Ints:
    """The row of each named flight's nearest movement, of the same operation where one is given; or -1."""
    rows = np.full(len(names), -1)
    if names.isna().all() or movements.empty:
        return rows
    codes, distinct = pd.factorize(pd.concat([names, movements["flight"]]))
    keys = np.append(pd.factorize(mapped(pd.Series(distinct), flight_key))[0], -1)[codes]
    operations = pd.Series(index=names.index, dtype="str") if operations is None else operations
    kinds = pd.factorize(pd.concat([operations, movements["operation"]]))[0]
    start = epoch_seconds(movements["time"])
    end = np.fmax(start, epoch_seconds(movements["end"]))
    table = pd.DataFrame({"key": keys, "kind": kinds, "at": np.concatenate([seconds, start])})
    asked = table[: len(names)].loc[lambda rows: rows["key"] >= 0].sort_values("at")
    known = table[len(names) :].assign(row=np.arange(len(movements)))
    known = pd.concat([known, known.assign(at=end)[end > start]]).sort_values("at")
    for part, by in ((asked[asked["kind"] >= 0], ["key", "kind"]), (asked[asked["kind"] < 0], ["key"])):
        found = pd.merge_asof(part, known, on="at", by=by, direction="nearest")
        rows[part.index] = found["row"].fillna(-1).to_numpy(dtype=np.int64)
    return np.where(np.maximum(start[rows] - seconds, seconds - end[rows]) <= LINK_S, rows, -1)


def instants(seconds: Floats) -> "pd.Series[Any]":
    """Seconds since 1970 as times, to the whole second."""
    stamps = np.round(seconds).astype(np.int64).astype("datetime64[s]").astype("datetime64[us]")
    return pd.Series(pd.DatetimeIndex(stamps, tz="UTC"))


def once_each(movements: pd.DataFrame) -> pd.DataFrame:
    """By time, without second copies of a movement, such as SU12 beside AFL12. The later arrival is kept."""
    table = movements.sort_values("time", kind="stable", ignore_index=True)
    key = pd.factorize(mapped(table["flight"], flight_key))[0] * len(OPERATIONS)
    key += pd.factorize(table["operation"])[0]
    order = np.argsort(key, kind="stable")
    repeats = (np.diff(key[order]) == 0) & (np.diff(epoch_seconds(table["time"])[order]) < SAME_MOVEMENT_S)
    if not repeats.any():
        return table
    table = table.iloc[order].assign(same=np.cumsum(np.concatenate([[False], ~repeats])))
    if "received" in table:
        table = table.sort_values("received", kind="stable")
    return table.groupby("same").last().sort_values("time", kind="stable", ignore_index=True)
