"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Mask, distinct, matches
from ingest.files.values.units import UNCHANGED, Conversion, conversion
from ingest.files.values.words import is_no_number
from noisecore.decibels import Floats
from noisecore.records.fields import Field

_NUMBER = re.compile(r"([+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][+-]?\d+)?) ?(.*)", re.ASCII)
_GROUPED = re.compile(r"([+-]?\d{1,3}(?:([.,' ])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
# 1,234 or 1.234: a fraction, or over a thousand.
_TWO_WAYS = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"

_ANGLE = re.compile(
    r"(?i)([nsew]?) ?(\d{1,3}(?:\.\d+)?) ?[°º]? ?(?:(?<=[°º ])([0-5]?\d(?:\.\d+)?) ?['′] ?"
    r"""(?:([0-5]?\d(?:\.\d+)?) ?(?:["″”]|''))?)? ?([nsew]?|[сю]\.? ?ш\.?|[вз]\.? ?д\.?)"""
)
_HEMISPHERES = {"lat": {"n": 1, "с": 1, "s": -1, "ю": -1}, "lon": {"e": 1, "в": 1, "w": -1, "з": -1}}

# What loggers write for a missing value: below zero, or where no reading could be so high.
_NINES = (999, 999.9, 9999, 9999.9, 99999)

_ROSES = (
    "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw",
    "с ссв св всв в вюв юв ююв ю ююз юз зюз з зсз сз ссз",
)
_COMPASS = {word: 22.5 * step for rose in _ROSES for step, word in enumerate(rose.split())}
_WORDS = {
    "wind_direction": _COMPASS | dict.fromkeys(("vrb", "calm", "штиль", "переменный"), np.nan),
    "wind_ms": {"calm": 0.0, "штиль": 0.0},
}


def two_ways(texts: pa.Array, field: Field, unit: Conversion) -> Mask:
    """The cells whose mark could as well group thousands, as both readings are within the field's range."""
    if field.high is not None and field.high < 1000 * unit.factor:
        return np.zeros(len(texts), dtype=bool)
    found = matches(texts, _TWO_WAYS)
    if found.any() and field.high is not None:
        thousands = pc.replace_substring_regex(texts.filter(found), "[.,+]", "").cast(pa.float64()).to_numpy()
        found[found] = thousands * unit.factor <= field.high
    return found


def decimal_marks(texts: pa.Array, field: Field, unit: Conversion) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    clear = texts.filter(~two_ways(texts, field, unit))
    return {mark for mark in ".," if matches(clear, rf"^[+-]?\d+[{mark}]\d+$").any()}


def parse_numbers(
    texts: pa.Array, field: Field, unit: Conversion, is_decimal: Callable[[str], bool]
) -> tuple[Floats, Mask]:
    """Values in the field's unit, and the cells that are not numbers. `is_decimal` settles a 1,234."""
    doubtful = texts.filter(two_ways(texts, field, unit)).unique().to_pylist()
    if grouped := [text for text in doubtful if not is_decimal(text)]:
        plain = pc.replace_substring_regex(texts, "[.,]", "")
        texts = pc.if_else(pc.is_in(texts, pa.array(grouped)), plain, texts)
    with suppress(pa.ArrowInvalid):
        filled = pc.if_else(pc.equal(texts, ""), None, pc.replace_substring(texts, ",", "."))
        values = filled.cast(pa.float64()).to_numpy(zero_copy_only=False)
        return _converted(values, field, unit), np.zeros(len(texts), dtype=bool)
    words, codes = distinct(texts)
    parsed = [_number(word, field, unit) for word in words]
    values = np.array([np.nan if value is None else value for value in parsed])
    return _converted(values, field, unit)[codes], np.array([value is None for value in parsed])[codes]


def _converted(values: Floats, field: Field, unit: Conversion) -> Floats:
    high = np.inf if field.high is None else (field.high - unit.shift) / unit.factor
    missing = [*(-mark for mark in _NINES), *(mark for mark in _NINES if mark > high)]
    values = np.where(np.isin(values, missing), np.nan, values)
    if unit == UNCHANGED:
        return values
    with np.errstate(over="ignore"):
        # Rounded, so that 50 °F is 10 °C and not a hair above it.
        return np.round(values * unit.factor + unit.shift, 6)


def _number(text: str, field: Field, unit: Conversion) -> float | None:
    if is_no_number(text):
        return np.nan
    text = " ".join(text.removeprefix("'").replace("−", "-").replace("–", "-").replace("’", "'").split())
    if (word := _WORDS.get(field.name, {}).get(text.casefold())) is not None:
        return word
    if field.unit == "s" and (clock := _CLOCK.fullmatch(text)):
        return (
            int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
        ) / unit.factor
    if field.name in _HEMISPHERES and (angle := _ANGLE.fullmatch(text.replace(",", "."))):
        side = (angle[1] + angle[5][:1]).casefold()
        sign = _HEMISPHERES[field.name].get(side) if side else 1
        return sign and sign * sum(float(angle[2 + step] or 0) / 60**step for step in range(3))
    found = _NUMBER.fullmatch(text)
    if not found:
        return None
    digits = found[1].strip()
    with suppress(ValueError):
        return _in_unit(float(digits.replace(",", ".")), found[2], field, unit)
    if groups := _GROUPED.fullmatch(digits):
        return _in_unit(float(f"{groups[1].replace(groups[2], '')}.{groups[3] or 0}"), found[2], field, unit)
    return None


def _in_unit(value: float, suffix: str, field: Field, unit: Conversion) -> float | None:
    """A cell may state a unit of its own, which outweighs the column's."""
    own = conversion(suffix, field.unit) if suffix else unit
    if own is None:
        return None
    return value if own == unit else (value * own.factor + own.shift - unit.shift) / unit.factor
