"""Marks on an event, a level or an exceedance, kept as codes with commas between them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Marks = dict[str, ArrayLike]

MEANINGS = {
    "precipitation": "precipitation (§2.4)",
    "wind": "wind over the limit (§2.4)",
    "attenuation": "air attenuation at 8 kHz over the limit (§2.4)",
    "background": "background too close to the level (§2.5)",
    "calibration": "failed calibration (§3.3)",
    "no_weather": "no weather data",
    "doubtful": "doubtful match to the flight",
    "provisional": "no flight data, so the source is not confirmed",
    "conflict": "differing versions of the event",
    "outage": "during a declared outage",
    "excluded": "excluded by an operator",
    "low_coverage": "coverage under 70 %",
    "sparse": "far fewer events than usual, so the point may have been off",
    "incomplete": "the period has not ended",
    "unmatched": "unmatched events hold a large share of the energy",
    "lacking": "some events lack the method's input and are left out",
    "method_1": "rests on method 1, which overstates modern aircraft by about 3 dB",
    "few_measurements": "fewer than three measurements (§2.1)",
    "flagged_events": "within the limit without its flagged events",
    "day_allowance": "within the daytime allowance (§1.4)",
    "allowance_spent": "the allowance of §1.4 or §1.5 was already used",
    "supersonic_allowance": "within the allowance for supersonic aircraft (§1.5)",
}


def joined(marks: Mapping[str, ArrayLike], index: "pd.Index[Any]") -> "pd.Series[str]":
    """For each row, the codes whose mask is set; empty text if none is."""
    bits = np.zeros(len(index), dtype=np.int64)
    for place, mask in enumerate(marks.values()):
        bits |= np.asarray(mask, dtype=np.int64) << place
    rows, combinations = pd.factorize(bits)
    texts = [",".join(code for place, code in enumerate(marks) if c >> place & 1) for c in combinations]
    return pd.Series(pd.array(texts, dtype="str").take(rows), index=index)


def any_of(marks: Marks) -> NDArray[np.bool_]:
    return np.asarray(np.logical_or.reduce([np.asarray(mask) for mask in marks.values()]))


def has(codes: "pd.Series[str]", code: str) -> "pd.Series[bool]":
    return codes.isin([text for text in codes.dropna().unique() if code in text.split(",")])


def in_words(codes: "pd.Series[str]") -> "pd.Series[str]":
    words = {text: "; ".join(MEANINGS[code] for code in text.split(",") if code) for text in codes.unique()}
    return codes.map(words).astype("str")
