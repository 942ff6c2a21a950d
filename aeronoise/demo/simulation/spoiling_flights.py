"""What goes wrong with the movement log and the tracks."""

import numpy as np
import pandas as pd

from aeronoise.demo.simulation.airport import AIRLINES
from aeronoise.demo.simulation.spoiling_draft import SECOND, Draft
from noisecore.errors import UsageError

_MINUTE = 60 * SECOND


def cancelled_flights(draft: Draft) -> None:
    """Rows of flights that never flew, each with a loud noise just when one point would have heard it."""
    truth = draft.simulation.truth
    heard = draft.some(truth[truth["source"] == "aircraft"], 3, 10)
    times = (
        draft.start + draft.rng.uniform(0.01, 0.99, len(heard)) * (draft.end - draft.start) // SECOND * SECOND
    )
    rows = heard[["operation", "runway", "route", "aircraft_type", "airline"]].assign(
        time=pd.Series(times, heard.index).dt.as_unit("us"),
        flight=heard["airline"] + (901 + np.arange(len(heard))).astype(str),
        cancelled=pd.array([True] * len(heard), dtype="boolean"),
    )
    draft.add("movements", rows)
    draft.add_noises(
        "noise at a cancelled flight",
        heard.assign(
            time=rows["time"] + (heard["time"] - heard["movement_time"]),
            lamax=draft.rng.uniform(76, 95, len(heard)),
            duration=draft.rng.uniform(8, 30, len(heard)),
        ),
    )


def missing_flights(draft: Draft) -> None:
    """A few flights never reach the log: the same ones each day, or any by chance."""
    flights = _flights(draft)
    if draft.rng.random() < 0.5:
        numbers = draft.some(flights.drop_duplicates("flight"), 1, 6)["flight"]
        missing = flights.index[flights["flight"].isin(numbers)]
    else:
        missing = draft.some(flights, len(flights) // 50, len(flights) // 5).index
    draft.tables["movements"] = draft.tables["movements"].drop(missing)


def timetable(draft: Draft) -> None:
    """Planned times, to five minutes, stand for real ones. Half of all timetables give no runway."""
    log = draft.tables["movements"]
    planned = draft.within("movements", *draft.all_or_some_dates()) & (log["operation"] != "runup")
    mean_s = float(np.exp(draft.rng.uniform(np.log(120), np.log(1800))))
    draft.notes.append(f"mean delay {mean_s:.0f} s")
    late_s = draft.rng.exponential(mean_s, planned.sum()) - draft.rng.uniform(0, mean_s / 2)
    log.loc[planned, "time"] = (log.loc[planned, "time"] - late_s.round() * SECOND).dt.floor("5min")
    if draft.rng.random() < 0.5:
        log.loc[planned, ["runway", "route"]] = None


def log_to_the_minute(draft: Draft) -> None:
    log = draft.tables["movements"]
    for column in ("time", "end"):
        log[column] = log[column].dt.floor("min")


def day_without_log(draft: Draft) -> None:
    draft.drop("movements", draft.within("movements", *draft.dates(2)))


def sparse_receiver(draft: Draft) -> None:
    """There is no log, and the receiver sees some flights whole and the rest not at all."""
    tracks = draft.simulation.records["tracks"].sort_values(["flight", "time"])
    if tracks.empty:
        raise UsageError("a sparse receiver needs a simulation with tracks")
    start, end = draft.all_or_some_dates()
    share = draft.rng.uniform(0.08, 0.6)
    draft.notes.append(f"sees {share:.0%}")
    passes = (~(tracks.groupby("flight")["time"].diff() < 10 * _MINUTE)).cumsum().to_numpy()
    seen = (draft.rng.random(passes.max() + 1) < share)[passes]
    for kind in ("movements", "tracks"):
        draft.drop(kind, draft.within(kind, start, end))
    draft.add("tracks", tracks[seen & tracks["time"].between(start, end, inclusive="left")])


def codeshares(draft: Draft) -> None:
    """Another airline sells seats under a four-digit number, and its row repeats the operator's."""
    flights = _flights(draft)
    numbers = flights.drop_duplicates("flight")
    shared = flights[
        flights["flight"].isin(draft.some(numbers, len(numbers) // 10, len(numbers) // 2)["flight"])
    ]
    codes = [airline.code for airline in AIRLINES]
    partner = shared["airline"].map(dict(zip(codes, codes[1:] + codes[:1], strict=True))).astype("str")
    draft.add("movements", shared.assign(airline=partner, flight=partner + "4" + shared["flight"].str[3:]))


def corrected_log(draft: Draft) -> None:
    """The first log puts some flights at the time of another, which it lacks. A later one is right."""
    log, flights = draft.tables["movements"], _flights(draft).sort_values("time")
    others = flights.groupby("operation").shift(-1)
    apart = others["time"] - flights["time"]
    mistaken = apart.between(3 * _MINUTE, 30 * _MINUTE) & (others["airline"] != flights["airline"])
    moved = draft.some(flights[mistaken], 5, 30).index
    lacking = flights.index.to_series().groupby(flights["operation"]).shift(-1)[moved].astype(int)
    draft.later.append(("movements", log.copy()))
    log.loc[moved, "time"] = others.loc[moved, "time"]
    draft.tables["movements"] = log.drop(lacking.to_numpy())


def _flights(draft: Draft) -> pd.DataFrame:
    log = draft.tables["movements"]
    return log[log["operation"] != "runup"]
