"""Time cells as clock readings, each with the offset that it states, if any."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Integers, Mask, distinct, mask, matches
from ingest.files.values.dates import EXCEL_DAYS, EXCEL_EPOCH, offset_seconds
from noisecore.decibels import Floats

NEVER = np.iinfo(np.int64).min
SECOND = 1_000_000
DAY = 86_400 * SECOND
_UNIX_EPOCH = date(1970, 1, 1)

_PARTS = (
    r"^(?:(?P<before>.*?)[\sTt_,\xa0]+)??(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?P<after>(?:[^\d:.].*)?)$"
)
_HALF = re.compile(r"([ap])\.? ?m\b\.?", re.IGNORECASE)
_TRAILING_CLOCK = re.compile(r"[ T]+\d\d?:\d\d.*")
# Seconds, milliseconds, microseconds and nanoseconds since 1970, from 1979 on.
_EPOCHS = ((3e8, 1e10, 1e6), (3e11, 1e13, 1e3), (3e14, 1e16, 1.0), (3e17, 9e18, 1e-3))


@dataclass
class Stamps:
    # Microseconds since 1970 on the clock that was read; NEVER where there is no time.
    clock: Integers
    # Seconds east of UTC; NaN where the cell does not say.
    offset: Floats
    # The cell has a time of day and no date.
    dateless: Mask

    @classmethod
    def empty(cls, count: int) -> "Stamps":
        return cls(np.full(count, NEVER), np.full(count, np.nan), np.zeros(count, dtype=bool))


@dataclass(frozen=True)
class Parts:
    """The rows that hold a time of day, with that time taken apart from the text around it."""

    rows: Integers
    hour: Integers
    microseconds: Integers
    # The different (date, suffix) pairs, and which of them each row has.
    contexts: list[tuple[str, str]]
    codes: Integers


def parse_stamps(times: pa.Array, dates: pa.Array | None, date_of: Callable[[str], date | None]) -> Stamps:
    if (iso := _iso(times)) is not None:
        return iso
    stamps = Stamps.empty(len(times))
    parts = split(times, dates)
    _read_parts(parts, date_of, stamps)
    rest = np.ones(len(times), dtype=bool)
    rest[parts.rows] = False
    if rest.any():
        _read_counts(times, np.flatnonzero(rest & matches(times, r"^\d{5,19}([.,]\d+)?$")), stamps)
    return stamps


def _iso(times: pa.Array) -> Stamps | None:
    filled = pc.if_else(pc.equal(times, ""), None, times)
    if (pc.min(pc.binary_length(filled)).as_py() or 99) < len("2026-12-20 23:05"):
        return None
    for zone, offset in ((None, np.nan), ("UTC", 0.0)):
        with suppress(pa.ArrowInvalid):
            # A failing cast is slow, so the first rows are tried alone.
            filled[:20].cast(pa.timestamp("us", zone))
            clock = filled.cast(pa.timestamp("us", zone)).cast(pa.int64()).fill_null(NEVER).to_numpy()
            return Stamps(clock.copy(), np.full(len(times), offset), np.zeros(len(times), dtype=bool))
    return None


def split(times: pa.Array, dates: pa.Array | None) -> Parts:
    found = pc.extract_regex(_with_colons(times, dates is not None), _PARTS)
    rows = np.flatnonzero(mask(found.is_valid()))
    found = found.take(rows)
    seconds = pc.replace_substring(pc.utf8_lpad(found.field("second"), 1, "0"), ",", ".").cast(pa.float64())
    minutes = found.field("minute").cast(pa.int64()).to_numpy()
    beside = "" if dates is None else pc.replace_substring(dates.take(rows), "\n", " ")
    texts, codes = distinct(
        pc.binary_join_element_wise(found.field("before"), found.field("after"), beside, "\n")
    )
    return Parts(
        rows,
        found.field("hour").cast(pa.int64()).to_numpy(),
        minutes * 60 * SECOND + np.round(seconds.to_numpy() * SECOND).astype(np.int64),
        [_context(*text.split("\n")[-3:]) for text in texts],
        codes,
    )


def _context(before: str, after: str, beside: str) -> tuple[str, str]:
    after = " ".join(after.split())
    if not before and (found := re.fullmatch(r"(?i)([ap]m)?[ ,]*(\d+[-./ ]\w+[-./ ]\d+)", after)):
        return found[2], found[1] or ""
    return before or _TRAILING_CLOCK.sub("", beside), after


def _with_colons(times: pa.Array, dated: bool) -> pa.Array:
    """Respell the times of day that are written without a colon."""
    bare = ~mask(pc.match_substring(times, ":")) & matches(times, r"\d")
    if not bare.any():
        return times
    texts = times.filter(bare)
    for pattern, spelling in (
        (r"^((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)(Z|[+-]\d+)?$", r"\1 \2:\3:\4\5"),
        (r"^((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(Z|[+-]\d+)?$", r"\1 \2:\3\4"),
        (r"^(\S{6,}[ T_]+\d\d?)[.-](\d\d)[.-](\d\d)$", r"\1:\2:\3"),
        (r"^(\S{6,}[ T_]+\d\d?)[.-](\d\d)$", r"\1:\2"),
        (r"(?i)(^| )(\d\d?) ?([ap]m)$", r"\1\2:00 \3"),
    ):
        texts = pc.replace_substring_regex(texts, pattern, spelling)
    return pc.replace_with_mask(times, pa.array(bare), _bare_clocks(texts) if dated else texts)


def _bare_clocks(texts: pa.Array) -> pa.Array:
    """Beside a date: Excel's fraction of a day, 2305 or 23.05. Only a whole column can tell which."""
    fractions = matches(texts, r"^(0([.,]\d+)?|1([.,]0)?|\d([.,]\d+)?[eE]-\d+)$")
    if fractions.mean() > 0.9:
        kept = texts.filter(fractions)
        microseconds = _day_fractions(kept, 0)
        whole, fraction = np.divmod(microseconds, SECOND)
        clocks = [
            f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}.{f:06}" for s, f in zip(whole, fraction, strict=True)
        ]
        return pc.replace_with_mask(texts, pa.array(fractions), pa.array(clocks, pa.string()))
    for pattern, spelling in (
        (r"^([0-2]?\d)[.-]([0-5]\d)[.-]([0-5]\d)$", r"\1:\2:\3"),
        (r"^([0-2]?\d)[.-]?([0-5]\d)$", r"\1:\2"),
        (r"^([0-2]?\d)([0-5]\d)([0-5]\d)$", r"\1:\2:\3"),
    ):
        if matches(texts, pattern).mean() > 0.9:
            return pc.replace_substring_regex(texts, pattern, spelling)
    return texts


def _read_parts(parts: Parts, date_of: Callable[[str], date | None], stamps: Stamps) -> None:
    count = len(parts.contexts)
    midnight, offset, noon = np.full(count, NEVER), np.full(count, np.nan), np.full(count, -1)
    for index, (text, suffix) in enumerate(parts.contexts):
        day = date_of(text) if text else _UNIX_EPOCH
        if half := _HALF.match(suffix):
            noon[index], suffix = 12 * (half[1] in "pP"), suffix[half.end() :].strip()
        stated = offset_seconds(suffix, day) if day and suffix else np.nan
        if day and stated is not None:
            midnight[index], offset[index] = (day - _UNIX_EPOCH).days * DAY, stated
    half_day = noon[parts.codes]
    hour = np.where(half_day < 0, parts.hour, parts.hour % 12 + half_day)
    since_midnight = hour * 3600 * SECOND + parts.microseconds
    valid = (midnight[parts.codes] != NEVER) & (since_midnight <= DAY) & ((half_day < 0) | (parts.hour <= 12))
    stamps.clock[parts.rows[valid]] = (midnight[parts.codes] + since_midnight)[valid]
    stamps.offset[parts.rows] = offset[parts.codes]
    dateless = np.array([not text for text, _ in parts.contexts], dtype=bool)[parts.codes]
    stamps.dateless[parts.rows] = dateless & valid


def _read_counts(times: pa.Array, rows: Integers, stamps: Stamps) -> None:
    """Days since 1900 as Excel counts them, on the local clock; or a count since 1970, which is UTC."""
    texts = times.take(rows)
    values = _floats(texts)
    serial = (values >= EXCEL_DAYS[0]) & (values < EXCEL_DAYS[1])
    stamps.clock[rows[serial]] = _day_fractions(texts.filter(serial), (_UNIX_EPOCH - EXCEL_EPOCH).days)
    for low, high, scale in _EPOCHS:
        inside = (values >= low) & (values < high)
        stamps.clock[rows[inside]] = np.round(values[inside] * scale).astype(np.int64)
        stamps.offset[rows[inside]] = 0


def _day_fractions(texts: pa.Array, origin: int) -> Integers:
    """Days as microseconds: a whole second if the digits given allow it, or else a millisecond."""
    seconds = (_floats(texts) - origin) * 86_400
    digits = pc.utf8_length(pc.replace_substring_regex(texts, r"^\d+[.,]?", "")).to_numpy()
    whole = np.abs(seconds - np.round(seconds)) <= 43_200 * 10.0**-digits + 1e-4
    return np.round(np.where(whole, np.round(seconds), seconds) * 1000).astype(np.int64) * 1000


def _floats(texts: pa.Array) -> Floats:
    return np.asarray(pc.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy())
