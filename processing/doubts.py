"""Why a figure may be other than it reads. Tables hold these as whole numbers; text is for the edge."""

from collections.abc import Callable, Mapping
from enum import IntFlag, auto
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from noisecore.language import msg


class Doubt(IntFlag):
    """A remark on an event, a level, an exceedance or a verdict. Its published code is its name."""

    # An exceedance and its allowances.
    day_allowance = auto()
    supersonic_allowance = auto()
    allowance_spent = auto()
    same_flyover = auto()
    # How an event was measured.
    precipitation = auto()
    wind = auto()
    attenuation = auto()
    no_weather = auto()
    background = auto()
    calibration = auto()
    sensitivity = auto()
    certificate = auto()
    outage = auto()
    overload = auto()
    inconsistent = auto()
    clock = auto()
    # How much of a period was measured.
    few_measurements = auto()
    low_coverage = auto()
    few_valid = auto()
    silent = auto()
    sparse = auto()
    incomplete = auto()
    unbounded = auto()
    flights_missed = auto()
    # What made an event.
    doubtful = auto()
    provisional = auto()
    imprecise_log = auto()
    unidentified = auto()
    unlike_flyover = auto()
    simultaneous = auto()
    too_loud = auto()
    may_be_aircraft = auto()
    conflict = auto()
    excluded = auto()
    # What a level rests on.
    flagged_events = auto()
    unmatched = auto()
    lacking = auto()
    method_1 = auto()
    unlike_methods = auto()
    within_bounds = auto()
    within_scatter = auto()
    uncorrected_height = auto()
    # What its history and spectrum show.
    unlike_aircraft = auto()
    two_aircraft = auto()
    cut_off = auto()


class Condition(IntFlag):
    """A condition of GOST 22283-88 §2.4 or §2.5, which may have gone unchecked for want of data."""

    precipitation = auto()
    wind = auto()
    attenuation = auto()
    background = auto()


BAD_WEATHER = Doubt.precipitation | Doubt.wind | Doubt.attenuation
MISREADING = Doubt.calibration | Doubt.sensitivity
# What was measured is the least that there was.
AT_LEAST = Doubt.overload | Doubt.cut_off
UNLIKE_ITS_SOURCE = Doubt.unlike_flyover | Doubt.simultaneous | Doubt.too_loud | Doubt.unlike_aircraft

MEANINGS = {
    Doubt.day_allowance: msg("within the daytime allowance (§1.4)"),
    Doubt.supersonic_allowance: msg("within the allowance for supersonic aircraft (§1.5)"),
    Doubt.allowance_spent: msg("the allowance of §1.4 or §1.5 was already used"),
    Doubt.precipitation: msg("precipitation (§2.4)"),
    Doubt.wind: msg("wind over the limit (§2.4)"),
    Doubt.attenuation: msg("air attenuation at 8 kHz over the limit (§2.4)"),
    Doubt.no_weather: msg("no weather data"),
    Doubt.background: msg("background too close to the level (§2.5)"),
    Doubt.calibration: msg("failed calibration (§3.3)"),
    Doubt.sensitivity: msg("the meter's readings have stepped against the other points'"),
    Doubt.same_flyover: msg("a second maximum of a flyover that is already listed"),
    Doubt.within_scatter: msg("the rise is within the scatter from day to day"),
    Doubt.certificate: msg("the meter's certificate had expired (§3.4)"),
    Doubt.outage: msg("during a declared outage"),
    Doubt.overload: msg("the meter was overloaded, so the true level is higher"),
    Doubt.cut_off: msg("only part of the event was measured, so the true level may be higher"),
    Doubt.inconsistent: msg("its SEL, L_Amax and duration cannot belong to one noise"),
    Doubt.uncorrected_height: msg("its duration is estimated from an uncorrected height"),
    Doubt.clock: msg("a clock is off, and it is not known which"),
    Doubt.doubtful: msg("doubtful match to the flight"),
    Doubt.provisional: msg("no flight data, so the source is not confirmed"),
    Doubt.imprecise_log: msg("the log's times are too rough to name the flight"),
    Doubt.unidentified: msg("an aircraft that the flight data lacks"),
    Doubt.unlike_flyover: msg("too short or too long for its source"),
    Doubt.simultaneous: msg("heard at several points at once"),
    Doubt.too_loud: msg("far louder than its type here, though other points do not bear that out"),
    Doubt.unlike_aircraft: msg("it does not sound like an aircraft"),
    Doubt.two_aircraft: msg("two aircraft in one event"),
    Doubt.may_be_aircraft: msg("a noise with no flight may have been an aircraft"),
    Doubt.conflict: msg("differing versions of the event"),
    Doubt.excluded: msg("excluded by an operator"),
    Doubt.few_measurements: msg("fewer than three measurements (§2.1)"),
    Doubt.low_coverage: msg("coverage under 70 %"),
    Doubt.few_valid: msg("valid conditions for under 70 % of the time"),
    Doubt.silent: msg("the point missed flights that it usually hears"),
    Doubt.sparse: msg("far fewer events than usual, so the point may have been off"),
    Doubt.incomplete: msg("the period has not ended"),
    Doubt.unbounded: msg("nothing bounds the noise of the time that was not measured"),
    Doubt.flights_missed: msg("flights passed that the point did not measure"),
    Doubt.flagged_events: msg("within the limit without its flagged events"),
    Doubt.unmatched: msg("unmatched events hold a large share of the energy"),
    Doubt.lacking: msg("some events lack the method's input and are left out"),
    Doubt.method_1: msg("rests on method 1, which overstates modern aircraft by about 3 dB"),
    Doubt.unlike_methods: msg("the two ranges were measured by different methods"),
    Doubt.within_bounds: msg("the change is smaller than the doubt about the levels"),
}

Bits = NDArray[np.int64]
Flag = TypeVar("Flag", Doubt, Condition)


def marked(masks: Mapping[Flag, ArrayLike]) -> Bits:
    """For each row, the flags whose mask is set."""
    bits = np.zeros(np.broadcast_shapes(*map(np.shape, masks.values())), dtype=np.int64)
    for flag, mask in masks.items():
        if (rows := np.asarray(mask, dtype=bool)).any():
            bits |= rows * flag.value
    return bits


def has(bits: ArrayLike, any_of: Flag) -> NDArray[np.bool_]:
    return np.asarray((np.asarray(bits, dtype=np.int64) & any_of.value) != 0)


def union(bits: ArrayLike) -> Doubt:
    """All the doubts of some rows."""
    return Doubt(int(np.bitwise_or.reduce(np.asarray(bits, dtype=np.int64), initial=0)))


def unions(rows: pd.DataFrame, by: list[str], column: str = "doubts") -> "pd.Series[int]":
    """All the doubts of each group of rows."""
    groups = rows.groupby(by)
    bits = np.zeros(groups.ngroups, dtype=np.int64)
    np.bitwise_or.at(bits, groups.ngroup().to_numpy(), rows[column].to_numpy(dtype=np.int64))
    return pd.Series(bits, groups.size().index)


def codes(bits: "pd.Series[int]", kind: type[Doubt | Condition] = Doubt) -> "pd.Series[str]":
    """The published form: codes with commas between them."""
    return _texts(bits, lambda value: ",".join(str(flag.name) for flag in kind(value)))


def in_words(bits: "pd.Series[int]") -> "pd.Series[str]":
    return _texts(bits, lambda value: "; ".join(MEANINGS[doubt] for doubt in Doubt(value)))


def _texts(bits: "pd.Series[Any]", text: Callable[[int], str]) -> "pd.Series[str]":
    rows, values = pd.factorize(bits)
    return pd.Series(pd.array([text(int(value)) for value in values], dtype="str").take(rows), bits.index)
