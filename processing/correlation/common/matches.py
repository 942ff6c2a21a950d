"""What was decided about each event, and its wording as columns."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from noisecore.vocabulary import airline_of
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.flights import mapped
from processing.doubts import Doubt, has


class Reason(IntEnum):
    no_flight = 0
    no_data = 1
    hole = 2
    clock = 3
    sender = 4
    log = 5
    track = 6
    runup = 7
    reassigned = 8
    excluded = 9
    unidentified = 10
    partial = 11


PROVISIONAL = (Reason.no_data, Reason.hole, Reason.clock, Reason.partial)

_MATCHED_BY = {
    Reason.sender: "sender",
    Reason.log: "log",
    Reason.runup: "log",
    Reason.track: "track",
    Reason.reassigned: "operator",
    Reason.excluded: "operator",
}
_PLAIN_WORDING = {
    Reason.no_flight: "no flight explains it",
    Reason.no_data: "no flight data for this date, so it counts as aircraft",
    Reason.hole: "a hole in the flight data, so it counts as aircraft",
    Reason.clock: "the log does not fit the events, so no flight can be named and it counts as aircraft",
    Reason.partial: "the flight data lacks many flights, and it sounds like one, so it counts as aircraft",
    Reason.unidentified: "it crossed the points like an aircraft, but the flight data lacks it",
    Reason.sender: "it came with its flight",
}
_WORDED_FROM = [
    *("flight", "operation", "pad", "runner_up", "delay_s", "usual_delay_s", "slant_m", "height_m"),
    *("reason_code", "override_by", "override_reason", "doubts"),
]


class Matches:
    """One entry for each event. `flight` and `runner_up` are rows of the table of flights, or -1.

    `confidence` is the probability that the verdict is right, flight and all. `aircraft` is the probability
    that some aircraft made the noise, whichever it was; NaN where nothing tells.
    """

    def __init__(self, count: int) -> None:
        self.reason: Ints = np.full(count, Reason.no_flight.value)
        self.flight: Ints = np.full(count, -1)
        self.runner_up: Ints = np.full(count, -1)
        self.confidence: Floats = np.ones(count)
        self.aircraft: Floats = np.full(count, np.nan)
        self.doubts: Ints = np.zeros(count, dtype=np.int64)
        self.delay_s: Floats = np.full(count, np.nan)
        self.usual_delay_s: Floats = np.full(count, np.nan)
        self.slant_m: Floats = np.full(count, np.nan)
        self.height_m: Floats = np.full(count, np.nan)
        self.speed_ms: Floats = np.full(count, np.nan)

    @property
    def open(self) -> Mask:
        """Events that nothing has explained so far."""
        return np.equal(self.reason, Reason.no_flight)

    def take(self, rows: Mask) -> "Matches":
        part = Matches(0)
        vars(part).update({name: values[rows] for name, values in vars(self).items()})
        return part

    def put(self, rows: Mask, part: "Matches") -> None:
        for name, values in vars(part).items():
            getattr(self, name)[rows] = values

    def unmatch(self, rows: Mask) -> None:
        """Take some events' flights away. Each stays as the one that came nearest."""
        self.runner_up[rows] = self.flight[rows]
        self.reason[rows], self.flight[rows] = Reason.no_flight, -1
        self.slant_m[rows] = self.height_m[rows] = self.speed_ms[rows] = np.nan


def described(events: pd.DataFrame, matches: Matches, flights: pd.DataFrame) -> pd.DataFrame:
    """The events with their flights. What an event itself says of its flight comes first."""

    def of_flight(name: str, rows: Ints = matches.flight) -> "pd.Series[Any]":
        return pd.Series(flights[name].array.take(rows, allow_fill=True), index=events.index)

    def by_reason(texts: dict[Reason, str]) -> "pd.Series[Any]":
        table = pd.array([texts.get(reason) for reason in Reason], dtype="str")
        return pd.Series(table.take(matches.reason), index=events.index)

    own = {name: events[name].fillna(of_flight(name)) for name in ("flight", "operation", "aircraft_type")}
    provisional = np.isin(matches.reason, PROVISIONAL)
    is_runup = (own["operation"] == "runup").to_numpy()
    is_aircraft = own["flight"].notna().to_numpy() | provisional | (matches.reason == Reason.unidentified)
    source = pd.array(["other", "aircraft", "runup"], dtype="str").take(np.where(is_runup, 2, is_aircraft))
    table = events.assign(
        **own,
        source=events["source"].fillna(pd.Series(source, index=events.index)),
        matched_by=by_reason(_MATCHED_BY),
        airline=of_flight("airline").fillna(mapped(own["flight"], airline_of)),
        **{name: of_flight(name) for name in ("runway", "route", "pad", "registration")},
        movement=matches.flight,
        movement_time=of_flight("time"),
        movement_end=of_flight("end"),
        aircraft_chance=matches.aircraft.round(4),
        doubts=matches.doubts,
        confidence=np.where(provisional, np.nan, matches.confidence.round(4)),
        runner_up=of_flight("flight", np.where(provisional, -1, matches.runner_up)),
        reason_code=by_reason({reason: reason.name for reason in Reason}),
        delay_s=matches.delay_s.round(),
        usual_delay_s=matches.usual_delay_s.round(),
        slant_m=matches.slant_m.round(),
        height_m=matches.height_m.round(),
        speed_ms=matches.speed_ms.round(1),
        provisional=provisional,
        excluded=matches.reason == Reason.excluded,
    )
    reasons = [by_reason(_PLAIN_WORDING)[~np.isin(matches.reason, list(_WORDING))]]
    for code, wording in _WORDING.items():
        if (rows := matches.reason == code).any():
            reasons.append(wording(table.loc[rows, _WORDED_FROM]))
    return table.assign(reason=pd.concat(reasons))


def _phrases(numbers: "pd.Series[Any]", positive: str, negative: str = "") -> "pd.Series[Any]":
    """Each whole number in its pattern, and empty text where there is none."""
    codes, values = pd.factorize(numbers)
    texts = [(negative if value < 0 and negative else positive).format(abs(int(value))) for value in values]
    return pd.Series(pd.array([*texts, ""], dtype="str").take(codes), index=numbers.index)


def _log_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    delay = _phrases(table["delay_s"], "{} s after the ", "{} s before the ").replace("", "during the ")
    usual = _phrases(table["usual_delay_s"], "; usually {} s after", "; usually {} s before")
    # One join, since each `+` would copy a whole month's text.
    parts = [pa.array(part) for part in (delay, table["operation"] + " of ", table["flight"], usual)]
    joined = pc.binary_join_element_wise(*parts, pa.scalar("", pa.large_string()))
    return pd.Series(pd.array(joined, dtype="str"), index=table.index)


def _track_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    height = _phrases(table["height_m"], ", {} m up")
    return "the track of " + table["flight"] + " passes" + _phrases(table["slant_m"], " at {} m") + height


def _runup_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    return "during the run-up of " + table["flight"] + (" on pad " + table["pad"]).fillna("")


def _unmatched_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    why = np.select(
        [has(table["doubts"], Doubt.simultaneous), has(table["doubts"], Doubt.unlike_flyover)],
        ["heard at several points at once, so no flyover", "too short or too long for a flyover"],
        _PLAIN_WORDING[Reason.no_flight],
    )
    return pd.Series(why, index=table.index, dtype="str") + (
        "; " + table["runner_up"] + " comes nearest"
    ).fillna("")


def _decision_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    return table["reason_code"] + " by " + table["override_by"] + ": " + table["override_reason"]


_WORDING = {
    Reason.log: _log_wording,
    Reason.track: _track_wording,
    Reason.runup: _runup_wording,
    Reason.no_flight: _unmatched_wording,
    Reason.reassigned: _decision_wording,
    Reason.excluded: _decision_wording,
}
