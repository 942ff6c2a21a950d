"""A date or a time of day that is spread over columns."""

import re
from collections.abc import Mapping, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Rows, distinct, matches
from ingest.files.habits.captions import days_of
from noisecore.vocabulary import squashed

_PARTS = {
    "year": "year|yr|yyyy|год|гггг",
    "month": "month|mon?|месяц|мес",
    "day": "day(ofmonth)?|dy|dd|день|число(месяца)?|дд",
    "hour": "(time|время)?(hours?|hr|hh|h|часы?|чч?)",
    "minute": "(time|время)?(minutes?|min|mi|mn|mm|минут[аы]?|мин|мм)",
    "second": "(time|время)?(seconds?|sec|ss|секунд[аы]?|сек|сс)",
}


def date_parts(
    header: Sequence[str], found: Mapping[str, list[int]], first: Rows, hourly: bool
) -> dict[str, int]:
    """The column of each part. `found` are the columns of the fields, and `hourly` allows hours alone."""

    def holds_small_numbers(index: int) -> bool:
        cells = first.column(index)
        return bool(matches(cells, r"^\d\d?$").sum() > matches(cells, r"\d\D+\d|\d{3}").sum())

    parts: dict[str, int] = {}
    for part, pattern in _PARTS.items():
        fitting = [index for index, name in enumerate(header) if re.fullmatch(pattern, squashed(name))]
        if len(fitting) == 1 and (part in ("year", "month") or holds_small_numbers(fitting[0])):
            parts[part] = fitting[0]
    if len(dates := found.get("date", [])) == 1 and holds_small_numbers(dates[0]):
        parts.setdefault("day", dates[0])
    others = {name for name in ("date", "time") if set(found.get(name, ())) - set(parts.values())}
    dated = "day" in parts and "date" not in others
    timed = "hour" in parts and ("minute" in parts or hourly) and "time" not in others
    return {part: at for part, at in parts.items() if (dated if part in ("year", "month", "day") else timed)}


def joined_date(day: pa.Array, month: pa.Array, year: pa.Array) -> pa.Array:
    """ISO dates; the parts as they are where they make none. A month may hold its year: 2026-11."""

    def whole(text: str) -> str:
        day, month, year = text.split("\t")[-3:]
        if found := re.match(r"(\d{4})-(\d\d)", month):
            year, month = found.groups()
        days = days_of((".", " ")[not month.isdigit()].join((day, month, year)))
        return min(days).isoformat() if days else " / ".join(filter(None, (day, month, year))) if day else ""

    texts, codes = distinct(pc.binary_join_element_wise(day, month, year, "\t"))
    return pa.array(list(map(whole, texts)), pa.string()).take(codes)


def joined_time(hour: pa.Array, *smaller: pa.Array) -> pa.Array:
    rest = [pc.replace_substring_regex(part, r"^(\d([.,]\d+)?)$", r"0\1") for part in smaller] or ["00"]
    clock = pc.replace_substring_regex(pc.binary_join_element_wise(hour, *rest, ":"), r"(:\d\d):$", r"\1")
    return pc.if_else(pc.equal(hour, ""), "", clock)
