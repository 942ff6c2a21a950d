"""Dates and zones as text. A file has few different ones, so these work on one at a time."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from noisecore.settings.imports import DateOrder

EXCEL_EPOCH = date(1899, 12, 30)
MOSCOW = "Europe/Moscow"
# 1954 to 2118.
EXCEL_DAYS = (20_000, 80_000)

_MONTHS = (
    *("jan|янв", "feb|фев", "mar|мар", "apr|апр", "may|ма[йя]", "jun|июн"),
    *("jul|июл", "aug|авг", "sep|сен", "oct|окт", "nov|ноя", "dec|дек"),
)
_WEEKDAY = re.compile(r"\b((mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс)\b\.?")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-./ ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?", re.ASCII)
_OFFSET = re.compile(r"(?:utc|gmt|z)? ?(?:([+-]) ?(\d\d?)(?::?([0-5]\d))?)?")
_ABBREVIATIONS = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}


def readings(text: str) -> dict[DateOrder | None, date]:
    """The dates that a text can mean, by the order of its parts; under None if it shows its order."""
    text = re.sub(r"(?<=\d) ?(г\.?|года)$|(?<=\d)(st|nd|rd|th)\b| at$| в$", "", text.casefold())
    text = " ".join(_WEEKDAY.sub("", text).replace(",", " ").split())
    if found := _NUMERIC.fullmatch(text):
        first, mark, second, third = found.groups()
        if len(first) == 4:
            return _valid({None: (first, second, third)})
        orders: dict[DateOrder | None, tuple[str, str, str]] = {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
        }
        return _valid(orders | ({"ymd": (first, second, third)} if len(third) == 2 and mark == "-" else {}))
    if re.fullmatch(r"(19|20)\d{6}", text):
        return _valid({None: (text[:4], text[4:6], text[6:])})
    if re.fullmatch(r"\d{5}([. ]\d+)?", text) and EXCEL_DAYS[0] <= int(text[:5]) < EXCEL_DAYS[1]:
        return {None: EXCEL_EPOCH + timedelta(days=int(text[:5]))}
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"[0-9]+", text)
    if len(words) == 1 and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        for month, pattern in enumerate(_MONTHS, 1):
            if re.match(pattern, words[0]):
                return _valid({None: (year, str(month), day)})
    return {}


def _valid(candidates: dict[DateOrder | None, tuple[str, str, str]]) -> dict[DateOrder | None, date]:
    dates = {}
    for order, (year, month, day) in candidates.items():
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4):
                century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
                dates[order] = date(century + int(year), int(month), int(day))
    return dates


def offset_seconds(zone: str, day: date) -> float | None:
    """The offset that a time's suffix states, or None if it is no zone that is known here."""
    zone = zone.casefold().replace("−", "-").strip("() ")
    if moscow := re.fullmatch(r"(?:по )?(?:msk|мск) ?(?:([+-]) ?(\d))?", zone):
        offset = datetime.combine(day, time(12), ZoneInfo(MOSCOW)).utcoffset() or timedelta()
        return offset.seconds + int("".join(moscow.groups("0"))) * 3600
    if zone in _ABBREVIATIONS:
        return _ABBREVIATIONS[zone] * 3600
    found = _OFFSET.fullmatch(zone)
    if not zone or not found or int(found[2] or 0) > 14:
        return None
    return (-1 if found[1] == "-" else 1) * (int(found[2] or 0) * 3600 + int(found[3] or 0) * 60)
