"""The flights of `[public] hidden_flights`, under every name that they go by."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import translate
from typing import Any, Self

import pandas as pd

from aeronoise.results.queries import Results
from noisecore.airlines import AIRLINES
from noisecore.vocabulary import flight_key, latin_twins
from processing.flights.tracks.building import MARGIN

BLANK = "…"

_NAMES = ["flight", "callsign", "registration", "icao24"]
_NAMING = ("tracks", "movements", "movements.repeats", "events")
_IATA_OF = {airline.icao: airline.iata for airline in AIRLINES}
# One word, or an airline's code and a number.
_MENTION = re.compile(r"\b\w{2,3} \d\w*|\w[\w-]*")
_TYPE_AFTER = re.compile(rf"(?<=\({BLANK}), [^()]*(?=\))|(?<={BLANK}), [A-ZА-Я\d][\w-]*")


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
    """The listed call signs, flight numbers, registrations and transponder addresses."""

    def __init__(self, listed: Sequence[str]) -> None:
        patterns = [name for name in listed if set(name) & set("*?")]
        self._keys = {key for name in listed if name not in patterns for key in _spellings(name)}
        self._pattern = re.compile("|".join(translate(_plain(name)) for name in patterns) or "(?!)")
        # As the records write them. An aircraft is among them without its other flights being hidden.
        self._aliases: set[str] = set()

    @classmethod
    def between(cls, results: Results, start: pd.Timestamp, end: pd.Timestamp) -> Self:
        """With every other name that the records of that time give to a listed flight or aircraft."""
        hidden, snapshot = cls(listed := results.settings.public.hidden_flights), results.snapshot()
        if not listed:
            return hidden
        tables = {kind: snapshot.read(kind, start - MARGIN, end + MARGIN) for kind in _NAMING}
        names = pd.concat(table.filter(_NAMES).drop_duplicates() for table in tables.values())
        aircraft = names.filter(["registration", "icao24"]).dropna()
        hidden._hide(aircraft[hidden.among(aircraft)].to_numpy().ravel())
        hidden._hide(names.loc[hidden.among(names), "flight"])
        # A codeshare has a line of the log for each number.
        log, alike = tables["movements"], ["time", "operation", "aircraft_type", "registration"]
        hidden._hide(log.merge(log.loc[hidden.among(log), alike])["flight"])
        hidden._aliases = {name for name in names[hidden.among(names)].to_numpy().ravel() if pd.notna(name)}
        return hidden

    def _hide(self, names: Iterable[Any]) -> None:
        self._keys |= {key for name in names if isinstance(name, str) for key in _spellings(name)}

    def __call__(self, name: Any) -> bool:
        keys = _spellings(name) if isinstance(name, str) else ()
        return any(key in self._keys or self._pattern.match(key) for key in keys)

    def among(self, flights: pd.DataFrame) -> "pd.Series[bool]":
        found = pd.Series([any(map(self, row)) for row in flights.filter(_NAMES).values], flights.index, bool)
        # A piece of track without a call sign goes by the aircraft's own name.
        aliases = {alias.upper() for alias in self._aliases}
        return found | flights["flight"].str.upper().isin(aliases).to_numpy() if aliases else found

    def blanked(self, text: str) -> str:
        """A text without them, nor the aircraft type that follows one."""

        def blank(found: re.Match[str]) -> str:
            word = found[0]
            if " " in word and not (word[:2].isupper() and self(word)):
                return " ".join(_MENTION.sub(blank, part) for part in word.split(" "))
            # Ordinary words and numbers may fit a pattern too.
            named = word.isupper() or re.search(r"\d[^\W\d]|[^\W\d]-?\d", word)
            return BLANK if named and self(word) else word

        for name in sorted(self._aliases, key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", BLANK, text)
        return _TYPE_AFTER.sub("", _MENTION.sub(blank, text))
