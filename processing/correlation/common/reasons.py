"""Why an event was given to its source: the code, and the same in words.

The words are stored in English. Each part between "; " is one whole template, so that it can be translated.
"""

from collections.abc import Callable
from enum import IntEnum
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from noisecore.altimetry import HEIGHT_CAVEATS
from noisecore.language import msg
from processing.correlation.common.arrays import Ints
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


_PLAIN_WORDING = {
    Reason.no_flight: msg("no flight explains it"),
    Reason.no_data: msg("no flight data for this date, so it counts as aircraft"),
    Reason.hole: msg("a hole in the flight data, so it counts as aircraft"),
    Reason.clock: msg("the log does not fit the events, so no flight can be named and it counts as aircraft"),
    Reason.partial: msg(
        "the flight data lacks many flights, and it sounds like one, so it counts as aircraft"
    ),
    Reason.unidentified: msg("it crossed the points like an aircraft, but the flight data lacks it"),
    Reason.sender: msg("it came with its flight"),
}
# In English, each ends with the flight.
_BY_LOG = {
    "arrival": (
        msg("{seconds} s after the arrival of {flight}"),
        msg("{seconds} s before the arrival of {flight}"),
        msg("during the arrival of {flight}"),
    ),
    "departure": (
        msg("{seconds} s after the departure of {flight}"),
        msg("{seconds} s before the departure of {flight}"),
        msg("during the departure of {flight}"),
    ),
    "holding": (
        msg("{seconds} s after the holding of {flight}"),
        msg("{seconds} s before the holding of {flight}"),
        msg("during the holding of {flight}"),
    ),
    "runup": (
        msg("{seconds} s after the runup of {flight}"),
        msg("{seconds} s before the runup of {flight}"),
        msg("during the runup of {flight}"),
    ),
}
_USUAL = (msg("usually {seconds} s after"), msg("usually {seconds} s before"))
_BY_TRACK = (
    msg("the track of {flight} passes at {slant_m} m, {height_m} m up"),
    msg("the track of {flight} passes at {slant_m} m"),
    msg("the track of {flight} passes, {height_m} m up"),
    msg("the track of {flight} passes"),
)
_BY_RUNUP = (msg("during the run-up of {flight} on pad {pad}"), msg("during the run-up of {flight}"))
_NO_FLYOVER = {
    Doubt.simultaneous: msg("heard at several points at once, so no flyover"),
    Doubt.unlike_flyover: msg("too short or too long for a flyover"),
}
_NEAREST = msg("{runner_up} comes nearest")
_REASSIGNED = msg("reassigned by {override_by}: {explanation}")
_EXCLUDED = msg("excluded by {override_by}: {explanation}")
_WORDED_FROM = [
    *("flight", "operation", "pad", "runner_up", "delay_s", "usual_delay_s", "slant_m", "height_m"),
    *("height_basis", "override_by", "override_reason", "doubts"),
]


def reasons_in_words(events: pd.DataFrame, reasons: Ints) -> "pd.Series[Any]":
    plain = pd.array([_PLAIN_WORDING.get(reason) for reason in Reason], dtype="str").take(reasons)
    worded = [pd.Series(plain, index=events.index)[~np.isin(reasons, list(_WORDING))]]
    # Under a name that ends in "reason", an operator's own words would be taken for ours and translated.
    table = events[_WORDED_FROM].rename(columns={"override_reason": "explanation"})
    for reason, wording in _WORDING.items():
        if (rows := reasons == reason).any():
            worded.append(wording(table[rows]))
    texts: pd.Series[Any] = pd.concat(worded)
    return texts


def _text(column: "pd.Series[Any]") -> Any:
    """Numbers are whole, and lose their sign. Each is formatted once."""
    if column.dtype != float:
        return pa.array(column, pa.large_string())
    codes, numbers = pd.factorize(column)
    texts = pa.array([str(abs(int(number))) for number in numbers], pa.large_string())
    return texts.take(pa.array(codes, mask=codes < 0))


def _filled(table: pd.DataFrame, *templates: str) -> Any:
    """Each row in the first template for which it has every value; null where there is none."""
    first, *others = templates
    parts = []
    for words, name, _, _ in Formatter().parse(first):
        parts += [pa.scalar(words, pa.large_string()), *([_text(table[name])] if name else [])]
    texts = _joined(parts)
    return pc.coalesce(texts, _filled(table, *others)) if others and texts.null_count else texts


def _joined(parts: list[Any], separator: str = "") -> Any:
    """One join, since each `+` would copy a whole month's text."""
    return pc.binary_join_element_wise(*parts, pa.scalar(separator, pa.large_string()))


def _series(table: pd.DataFrame, texts: Any) -> "pd.Series[Any]":
    return pd.Series(pd.array(texts, dtype="str"), index=table.index)


def _timed(seconds: float, after: str, before: str, unknown: str) -> str:
    if np.isnan(seconds):
        return unknown.format(flight="")
    return (before if seconds < 0 else after).format(seconds=abs(int(seconds)), flight="")


def _log_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    """Most events are of this kind, so the words before the flight are made once for each delay."""
    delay, delays = pd.factorize(table["delay_s"], use_na_sentinel=False)
    usual, usuals = pd.factorize(table["usual_delay_s"], use_na_sentinel=False)
    operation = pc.index_in(_text(table["operation"]), pa.array(list(_BY_LOG), pa.large_string()))
    leads = [_timed(seconds, *templates) for templates in _BY_LOG.values() for seconds in delays]
    tails = [f"; {text}" if (text := _timed(seconds, *_USUAL, unknown="")) else "" for seconds in usuals]
    lead = pa.array(leads, pa.large_string()).take(pc.add(pc.multiply(operation, len(delays)), delay))
    return _series(
        table, _joined([lead, _text(table["flight"]), pa.array(tails, pa.large_string()).take(usual)])
    )


def _track_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    caveats = pa.array(table["height_basis"].map(HEIGHT_CAVEATS).astype("str"), pa.large_string())
    passes = _filled(table, *_BY_TRACK)
    return _series(table, pc.coalesce(_joined([passes, caveats], "; "), passes))


def _unmatched_wording(table: pd.DataFrame) -> "pd.Series[Any]":
    found = [has(table["doubts"], doubt) for doubt in _NO_FLYOVER]
    texts = pa.array([*_NO_FLYOVER.values(), _PLAIN_WORDING[Reason.no_flight]], pa.large_string())
    why = texts.take(np.select(found, list(range(len(found))), len(found)))
    return _series(table, pc.coalesce(_joined([why, _filled(table, _NEAREST)], "; "), why))


def _wording_by(*templates: str) -> Callable[[pd.DataFrame], "pd.Series[Any]"]:
    return lambda table: _series(table, _filled(table, *templates))


_WORDING: dict[Reason, Callable[[pd.DataFrame], "pd.Series[Any]"]] = {
    Reason.log: _log_wording,
    Reason.track: _track_wording,
    Reason.runup: _wording_by(*_BY_RUNUP),
    Reason.no_flight: _unmatched_wording,
    Reason.reassigned: _wording_by(_REASSIGNED),
    Reason.excluded: _wording_by(_EXCLUDED),
}
