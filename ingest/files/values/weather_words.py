"""Wind direction and present weather in words, Russian and English."""

import re
import unicodedata
from contextlib import suppress

import numpy as np
import pyarrow as pa

from ingest.files.grid import distinct
from noisecore.decibels import Floats

_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_SIDES = {
    "N": "north|север[а-я]*",
    "S": "south|ю[гж][а-я]*",
    "E": "east|восто[а-я]*",
    "W": "west|запад[а-я]*",
}
_LETTERS = str.maketrans("СЮВЗ", "NSEW", "- .")
_LEAD_IN = re.compile(r"^(?:ветер,? (?:дующий с )?|wind (?:blowing )?from the )")
_NO_DIRECTION = re.compile(r"штиль|безветрие|тихо|перем|неуст|calm|variable|vrb")

# Code figures 20 to 29 of WMO table 4677: it fell in the hour before, or may have.
_JUST_ENDED = re.compile(
    r"неливнев|not falling as shower|с осадками или без|with or without precipitation"
    r"|^(?:ливневый\(ые\) дождь\(и\)|ливневый снег или ливневый дождь и снег|ливневый град,? или дождь и град"
    r"|shower\(s\) of (?:rain|snow,? or of rain and snow|hail,? or of rain and hail))(?:\.|$)"
)
# Phrases that name precipitation which is not falling here.
_NOT_FALLING = re.compile(
    r"(?:in the vicinity|вблизи|в окрестност\w+|поблизости)[^,]*"
    r"|(?:precipitation within sight|осадки,? в поле зрения).*"
    r"|(?:поземок|низовая \(метель, буря\)),? снег|(?:снежн\w+ )?(?:низовая метель|поземок)"
    r"|(?:blowing|drifting),? snow(?: or sand)?"
    r"|(?:no|without) precipitation|без осадков|осадков нет|нет осадков"
)
_FALLING = re.compile(
    r"дожд|морос|сне[гж]|лив[ен]|\bград|круп[аыо]|осадк|ледяные (?:иглы|кристаллы)|алмазная пыль"
    r"|rain|drizzle|snow|shower|hail|pellets|precipitation|ice crystals|diamond dust"
)
_OTHER_WEATHER = re.compile(
    r"туман|дым|мгла|пыл|пес[окч]|обла[кч]|неба|гроз|шквал|молни|зарниц|смерч|пепел|видимост"
    r"|fog|mist|haze|smoke|dust|sand|cloud|sky|thunder|squall|lightning|tornado|\bash|visibility"
)


def compass_degrees(text: str) -> float | None:
    """From one of 16 points; None for a calm or a variable wind. Raises ValueError for other words."""
    words = _LEAD_IN.sub("", _plain(text))
    if not words or _NO_DIRECTION.match(words):
        return None
    for letter, side in _SIDES.items():
        words = re.sub(side, letter, words)
    return _POINTS.index(words.upper().translate(_LETTERS)) * 22.5 or 360.0


def in_degrees(directions: pa.Array) -> pa.Array:
    """Cells with their compass points as numbers, and all else as it was."""
    texts, positions = distinct(directions)
    for index, text in enumerate(texts):
        if text[:1].isalpha():
            with suppress(ValueError):
                texts[index] = str(compass_degrees(text) or "")
    return pa.array(texts, pa.string()).take(positions)


def split_winds(winds: pa.Array) -> tuple[pa.Array, Floats]:
    """Cells such as "SW 9" as their speeds, and their directions in degrees. Other cells stay as they are."""
    texts, positions = distinct(winds)
    degrees = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        if found := re.fullmatch(r"([^\W\d]\D*?)[ ,]+(\d.*)", text):
            with suppress(ValueError):
                degrees[index], texts[index] = compass_degrees(found[1]) or np.nan, found[2]
    return pa.array(texts, pa.string()).take(positions), degrees[positions]


def is_precipitation(text: str) -> bool | None:
    """Whether present weather has any; None if it leaves that open. Raises ValueError for other words."""
    words = _plain(text)
    if _JUST_ENDED.search(words):
        return None
    rest = _NOT_FALLING.sub("", words)
    if _FALLING.search(rest):
        return True
    if rest != words or _OTHER_WEATHER.search(rest):
        return False
    raise ValueError(text)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().replace("ё", "е").split())
