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
from ingest.files.values.clocks import bare_clocks, day_fractions, floats
from ingest.files.values.dates import EXCEL_DAYS, EXCEL_EPOCH, offset_seconds, readings
from noisecore.decibels import Floats

NEVER = np.iinfo(np.int64).min
SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
_UNIX_EPOCH = date(1970, 1, 1)

_PARTS = (
    r"^(?:(?P<before>.*?)[\sTt_,\xa0]+)??(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?P<after>(?:[^\d:.].*)?)$"
)
_HALF = re.compile(r"(?i)(?:(a\.? ?m|дп|утра)|(p\.? ?m|пп|дня|вечера)|(ночи))\b\.?")
# A timetable's mark of another day. With two digits, as in +01, it is an offset.
_OTHER_DAY = re.compile(
    r"(?i)\(? ?(?:([+−-]) ?1 ?(?:d|day|д|дн|день|сут|сутки)?"
    r"|след\w*\.? ?(?:д|день|дня|сут\w*)|next day)\.? ?\)?|⁺¹"
)
# A journal counts on past 24:00 until its shift ends.
_LAST_HOUR = 30 * HOUR
_FILLER = re.compile(r"(?i)(^| )(в|около|примерно|at|about)$")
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
    # Its date is the row's, with no mark of another day.
    borrowed: Mask

    @classmethod
    def empty(cls, count: int) -> "Stamps":
        return cls(np.full(count, NEVER), np.full(count, np.nan), *np.zeros((2, count), dtype=bool))


@dataclass(frozen=True)
class Parts:
    """The rows that hold a time of day, with that time taken apart from the text around it."""

    rows: Integers
    hour: Integers
    microseconds: Integers
    # The different (date, suffix) pairs, and which of them each row has.
    contexts: list[tuple[str, str]]
    codes: Integers
    # For each pair, whether the date comes from another cell.
    beside: Mask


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


def time_until(starts: Integers, ends: Integers) -> Integers:
    """From each start to an end with no date: the first such time, unless marked as the next day's."""
    since_midnight = starts % DAY
    # A start in the small hours may itself be on the next day.
    next_day = (ends >= DAY) & ((since_midnight >= 7 * HOUR) | (ends == DAY))
    return np.where(next_day, ends - since_midnight, (ends - since_midnight) % DAY)


def _iso(times: pa.Array) -> Stamps | None:
    filled = pc.if_else(pc.equal(times, ""), None, times)
    if (pc.min(pc.binary_length(filled)).as_py() or 99) < len("2026-12-20 23:05"):
        return None
    for zone, offset in ((None, np.nan), ("UTC", 0.0)):
        with suppress(pa.ArrowInvalid):
            # A failing cast is slow, so the first rows are tried alone.
            filled[:20].cast(pa.timestamp("us", zone))
            clock = filled.cast(pa.timestamp("us", zone)).cast(pa.int64()).fill_null(NEVER).to_numpy()
            return Stamps(clock.copy(), np.full(len(times), offset), *np.zeros((2, len(times)), dtype=bool))
    return None


def split(times: pa.Array, dates: pa.Array | None) -> Parts:
    if mask(pc.match_substring(times, "~")).any():
        times = pc.replace_substring_regex(times, r"(^| )~ ?", r"\1")
    found = pc.extract_regex(_with_colons(times, dates is not None), _PARTS)
    rows = np.flatnonzero(mask(found.is_valid()))
    found = found.take(rows)
    seconds = pc.replace_substring(pc.utf8_lpad(found.field("second"), 1, "0"), ",", ".").cast(pa.float64())
    minutes = found.field("minute").cast(pa.int64()).to_numpy()
    beside = "" if dates is None else pc.replace_substring(dates.take(rows), "\n", " ")
    texts, codes = distinct(
        pc.binary_join_element_wise(found.field("before"), found.field("after"), beside, "\n")
    )
    cells = [text.split("\n")[-3:] for text in texts]
    contexts = [_context(*cell) for cell in cells]
    return Parts(
        rows,
        found.field("hour").cast(pa.int64()).to_numpy(),
        minutes * 60 * SECOND + np.round(seconds.to_numpy() * SECOND).astype(np.int64),
        contexts,
        codes,
        np.array(
            [
                not (_FILLER.sub("", cell[0]) or (day and day in cell[1]))
                for cell, (day, _) in zip(cells, contexts, strict=True)
            ],
            bool,
        ),
    )


def _context(before: str, after: str, beside: str) -> tuple[str, str]:
    after = " ".join(after.split())
    before = _FILLER.sub("", before)
    if not before and (found := re.fullmatch(r"(?i)([ap]m)?[ ,]*(\d+[-./ ]\w+[-./ ]\d+)", after)):
        return found[2], found[1] or ""
    beside = _TRAILING_CLOCK.sub("", beside)
    if re.fullmatch(r"\d\d?\.\d\d", before) and (near := readings(beside)):
        # 14.11 takes the year that puts it within a month of the row's date.
        day = near.get("dmy") or min(near.values())
        for year in range(day.year - 1, day.year + 2):
            if (own := readings(f"{before}.{year}").get("dmy")) and abs((own - day).days) <= 31:
                return own.isoformat(), after
    return before or beside, after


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
        (r"(?i)(^| )([01]?\d)\.?([0-5]\d) ?([ap]m)$", r"\1\2:\3 \4"),
        (r"(?i)(^| )(\d\d?) ?([ap]m|утра|дня|вечера|ночи)$", r"\1\2:00 \3"),
        (r"(?i)^([0-2]?\d)\.?([0-5]\d) ?(\(?\+1\)?|z|utc|мск|msk)$", r"\1:\2 \3"),
    ):
        texts = pc.replace_substring_regex(texts, pattern, spelling)
    if dated:
        texts = bare_clocks(texts, int(matches(times, r"\d:\d").sum()))
    return pc.replace_with_mask(times, pa.array(bare), texts)


def _read_parts(parts: Parts, date_of: Callable[[str], date | None], stamps: Stamps) -> None:
    count = len(parts.contexts)
    midnight, offset = np.full(count, NEVER), np.full(count, np.nan)
    half, marked = np.zeros(count, dtype=int), np.zeros(count, dtype=bool)
    for index, (text, suffix) in enumerate(parts.contexts):
        day = date_of(text) if text else _UNIX_EPOCH
        if found := _HALF.match(suffix):
            half[index], suffix = found.lastindex or 0, suffix[found.end() :].strip()
        days = 0
        if found := _OTHER_DAY.fullmatch(suffix):
            days, marked[index], suffix = -1 if found[1] in ("-", "−") else 1, True, ""
        stated = offset_seconds(suffix, day) if day and suffix else np.nan
        # +2 may be days as well as hours.
        if day and stated is not None and suffix.strip("()") != "+2":
            midnight[index], offset[index] = ((day - _UNIX_EPOCH).days + days) * DAY, stated
    halves, beside = half[parts.codes], parts.beside[parts.codes]
    # "11 ночи" is before midnight, and "2 ночи" after it.
    afternoon = (halves == 2) | ((halves == 3) & (parts.hour % 12 >= 9))
    hour = np.where((halves == 0) | (parts.hour > 12), parts.hour, parts.hour % 12 + 12 * afternoon)
    since_midnight = hour * HOUR + parts.microseconds
    # In a whole stamp, some programs write 24:10 for ten past midnight of the same date.
    valid = since_midnight <= np.where(beside & ~marked[parts.codes], _LAST_HOUR, DAY)
    valid &= (midnight[parts.codes] != NEVER) & (
        (halves == 0) | (parts.hour <= 12) | (afternoon & (hour < 24))
    )
    stamps.clock[parts.rows[valid]] = (midnight[parts.codes] + since_midnight)[valid]
    stamps.offset[parts.rows] = offset[parts.codes]
    dateless = np.array([not text for text, _ in parts.contexts], dtype=bool)[parts.codes]
    stamps.dateless[parts.rows] = dateless & valid
    stamps.borrowed[parts.rows] = valid & beside & ~marked[parts.codes] & (since_midnight < DAY)


def _read_counts(times: pa.Array, rows: Integers, stamps: Stamps) -> None:
    """Days since 1900 as Excel counts them, on the local clock; or a count since 1970, which is UTC."""
    texts = times.take(rows)
    values = floats(texts)
    serial = (values >= EXCEL_DAYS[0]) & (values < EXCEL_DAYS[1])
    stamps.clock[rows[serial]] = day_fractions(texts.filter(serial), (_UNIX_EPOCH - EXCEL_EPOCH).days)
    for low, high, scale in _EPOCHS:
        inside = (values >= low) & (values < high)
        stamps.clock[rows[inside]] = np.round(values[inside] * scale).astype(np.int64)
        stamps.offset[rows[inside]] = 0
