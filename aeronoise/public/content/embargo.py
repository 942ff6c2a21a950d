"""What is withheld: the latest moments, and the flights of `[public] hidden_flights`."""

import re
from collections.abc import Iterable
from fnmatch import translate
from typing import Any

import pandas as pd

from aeronoise.results.queries import Results
from noisecore.airlines import AIRLINES
from noisecore.settings import Settings
from noisecore.vocabulary import flight_key, latin_twins
from processing.flights.tracks.building import MARGIN

# The replay is sent in windows of this length, and what is public advances by whole ones.
WINDOW_S = 600
BLANK = "…"

_NAMES = ["flight", "callsign", "registration", "icao24"]
_IATA_OF = {airline.icao: airline.iata for airline in AIRLINES}
# One word, or an airline's code and a number.
_MENTION = re.compile(r"\b\w{2,3} \d\w*|\w[\w-]*")


def public_until(settings: Settings) -> pd.Timestamp:
    """Nothing of this moment or later is shown."""
    delay = pd.Timedelta(minutes=settings.public.delay_minutes)
    return (pd.Timestamp.now("UTC") - delay).floor(f"{WINDOW_S}s")


def _plain(name: str) -> str:
    # The Russian mark in Cyrillic letters would otherwise read as PA.
    return latin_twins(re.sub(r"^РА(?=[\d*?])", "RA", re.sub(r"[^\w*?]|_", "", name.upper())))


def _spellings(name: str) -> set[str]:
    """With each number of a codeshare, by both of its airline's codes."""
    found = set()
    for part in {name, *re.split(r"[/,;]", name)}:
        key = flight_key(part)
        iata = _IATA_OF.get(key[:3]) if key[3:4].isdigit() else None
        found |= {_plain(part), key, iata + key[3:] if iata else key}
    return found - {""}


class HiddenFlights:
    """Says whether a call sign, flight number, registration or transponder address is hidden."""

    def __init__(self, listed: Iterable[str]) -> None:
        patterns = [name for name in listed if set(name) & set("*?")]
        self._keys = {key for name in listed if name not in patterns for key in _spellings(name)}
        self._pattern = re.compile("|".join(translate(_plain(name)) for name in patterns) or "(?!)")
        self._written: set[str] = set()

    @classmethod
    def between(cls, results: Results, start: pd.Timestamp, end: pd.Timestamp) -> "HiddenFlights":
        """With every other name that the records of that time give to a listed aircraft."""
        hidden = cls(listed := results.settings.public.hidden_flights)
        if not listed:
            return hidden
        rows: list[list[str]] = []
        for kind in ("tracks", "movements", "movements.repeats", "events"):
            names = results.snapshot().read(kind, start - 2 * MARGIN, end + 2 * MARGIN).filter(_NAMES)
            rows += [
                [name for name in row if isinstance(name, str)] for row in names.drop_duplicates().values
            ]
        # A transponder leads to a call sign, that to a registration, and that to a flight number.
        while fresh := [row for row in rows if any(map(hidden, row)) and not hidden._written.issuperset(row)]:
            for name in {name for row in fresh for name in row}:
                hidden._written.add(name)
                hidden._keys |= _spellings(name)
        return hidden

    def __call__(self, name: Any) -> bool:
        keys = _spellings(name) if isinstance(name, str) else ()
        return any(key in self._keys or self._pattern.match(key) for key in keys)

    def among(self, flights: pd.DataFrame) -> "pd.Series[bool]":
        return pd.Series([any(map(self, row)) for row in flights.filter(_NAMES).values], flights.index, bool)

    def blanked(self, text: str) -> str:
        """A text without them, nor the aircraft type that follows one in brackets."""

        def blank(found: re.Match[str]) -> str:
            word = found[0]
            if " " in word and not (word[:2].isupper() and self(word)):
                return " ".join(_MENTION.sub(blank, part) for part in word.split(" "))
            # Ordinary words and numbers may fit a pattern too.
            return (
                BLANK
                if (word.isupper() or re.search(r"\d[^\W\d]|[^\W\d]-?\d", word)) and self(word)
                else word
            )

        for name in sorted(self._written, key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", BLANK, text)
        return re.sub(rf"\({BLANK}, [^()]*\)", f"({BLANK})", _MENTION.sub(blank, text))
