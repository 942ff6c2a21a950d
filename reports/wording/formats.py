"""Numbers and dates in a language: signs and names from CLDR, the order of words from the catalogue."""

from datetime import date
from functools import cache, lru_cache

from babel import Locale, UnknownLocaleError
from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from noisecore.language import ENGLISH, msg_in, translated

# Patterns of Unicode TR35.
DATE_PATTERNS = {
    "month": msg_in("date pattern", "LLLL y"),
    "short_month": msg_in("date pattern", "LLL\u00a0y"),
    "long_date": msg_in("date pattern", "d\u00a0MMMM y"),
    "day_and_month": msg_in("date pattern", "d\u00a0MMMM"),
    "short_date": msg_in("date pattern", "d\u00a0MMM"),
    "weekday": msg_in("date pattern", "EEE"),
    "date": msg_in("date pattern", "yyyy-MM-dd"),
}


@cache
def locale_of(lang: str) -> Locale:
    try:
        return Locale.parse(lang)
    except (UnknownLocaleError, ValueError):
        return Locale(ENGLISH)


@cache
def separators(lang: str) -> dict[int, str]:
    """For `str.translate`, from a number as Python writes it."""
    locale = locale_of(lang)
    return {ord(","): get_group_symbol(locale), ord("."): get_decimal_symbol(locale)}


@lru_cache(maxsize=8192)
def written_date(form: str, year: int, month: int, day: int, lang: str) -> str:
    pattern = translated(DATE_PATTERNS[form], lang)
    return format_date(date(year, month, day), pattern, locale_of(lang))
