"""Which language a reader wants, of those that have a catalogue."""

import re
from typing import TYPE_CHECKING, Literal

from babel import Locale, UnknownLocaleError
from starlette.requests import Request

from noisecore.language import ENGLISH, languages
from noisecore.settings.web import Web

LANGUAGE_COOKIE = "aeronoise_lang"

if TYPE_CHECKING:
    Language = str
else:
    Language = Literal[languages()]

_WISH = re.compile(r"\s*([a-z]+)[\w-]*\s*(?:;\s*q=(\d(?:\.\d*)?))?\s*")


def language_of(request: Request, web: Web) -> str:
    """The address's, else the one chosen earlier, else the configuration's, else the browser's."""
    chosen = [request.query_params.get("lang"), request.cookies.get(LANGUAGE_COOKIE), web.language]
    wishes = [*chosen, *_accepted(request.headers.get("accept-language", ""))]
    return next((lang for lang in wishes if lang and lang in languages()), ENGLISH)


def _accepted(header: str) -> list[str]:
    """The most wanted first, without their regions (RFC 9110, 12.5.4)."""
    wishes = filter(None, map(_WISH.fullmatch, header.lower().split(",")))
    weighed = [(wish[1], float(wish[2] or 1)) for wish in wishes]
    return [lang for lang, weight in sorted(weighed, key=lambda wish: -wish[1]) if weight]


def language_name(code: str, lang: str) -> str:
    """What readers of `lang` call that language."""
    try:
        return Locale.parse(code).get_display_name(lang) or code
    except (UnknownLocaleError, ValueError):
        return code
