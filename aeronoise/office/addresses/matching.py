"""Finding a typed address in the list. Whatever is not sure is a question."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Literal

import numpy as np
import pandas as pd

from aeronoise.office.addresses.parsing import Number, house_number, parse, postcode_key
from aeronoise.office.addresses.streets import Fit, Street, Streets
from aeronoise.office.addresses.words import TO_CYRILLIC, TO_LATIN, is_cyrillic, plain, sound

MOST_CANDIDATES = 20
_LABEL = attrgetter("label")
_LONGEST_TEXT, _MOST_WORDS = 500, 24


@dataclass(frozen=True)
class Address:
    # Typing the label finds this address and no other.
    label: str
    lat: float
    lon: float
    # Found by taking a word for a slip. It may instead be a street that the list lacks.
    by_slip: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Match:
    """`found` has its `address`. `several` is a question, even with one candidate: a person must choose."""

    status: Literal["found", "several", "none"]
    candidates: tuple[Address, ...] = ()
    # How many fit besides those.
    more: int = 0

    @property
    def address(self) -> Address | None:
        return self.candidates[0] if self.status == "found" else None


class AddressList:
    """Safe to share among threads."""

    def __init__(self, houses: pd.DataFrame) -> None:
        texts = houses[["town", "street", "house", "postcode"]].fillna("")
        groups = texts.groupby(["town", "street"], sort=False)
        names = list(texts[["town", "street"]].drop_duplicates().itertuples(index=False))
        numbers = groups.ngroup().to_numpy()
        order = np.argsort(numbers, kind="stable")
        self._rows = np.split(order, np.searchsorted(numbers[order], np.arange(1, len(names))))
        self._houses, self._postcodes = texts["house"].tolist(), texts["postcode"].tolist()
        self._positions = houses[["lat", "lon"]].to_numpy()
        self._labels = [", ".join(filter(None, name)) for name in names]
        self._by_label: dict[str, list[int]] = {}
        for street, label in enumerate(self._labels):
            self._by_label.setdefault(label, []).append(street)
        self._streets = Streets([Street.of(*name) for name in names])

    def __len__(self) -> int:
        return len(self._houses)

    def find(self, typed: str) -> Match:
        if labelled := self.labelled(typed):
            return Match("found", (labelled,))
        parsed = parse(typed[:_LONGEST_TEXT])
        if len(parsed.words) > _MOST_WORDS:
            return Match("none")
        fits = [self._weighed(fit, parsed.postcode) for fit in self._streets.fits(parsed)]
        cyrillic = is_cyrillic(plain(typed[:_LONGEST_TEXT]))
        rivals = sum(not fit.doubts for fit in fits)
        for doubts in sorted({fit.doubts for fit in fits}):
            exact: list[Address] = []
            akin: list[Address] = []
            for fit in fits:
                if fit.doubts == doubts:
                    same, others = self._houses_of(fit, cyrillic)
                    exact += self._addresses(fit.street, same, fit.by_slip)
                    akin += self._addresses(fit.street, () if same else others)
            # The list may lack the house in the other street that fits as well.
            if not doubts and rivals == 1 and len(exact) == 1:
                return Match("found", tuple(exact))
            if exact or akin:
                offered = [*sorted(exact, key=_LABEL), *sorted(akin, key=_LABEL)]
                return Match("several", tuple(offered[:MOST_CANDIDATES]), len(offered[MOST_CANDIDATES:]))
        return Match("none")

    def labelled(self, label: str) -> Address | None:
        """The address with exactly this label."""
        parts = label.strip()[:_LONGEST_TEXT].split(", ")
        for count in range(1, len(parts)):
            for street in self._by_label.get(", ".join(parts[:count]), ()):
                house = ", ".join(parts[count:])
                if rows := [row for row in self._rows[street] if self._houses[row] == house]:
                    return self._addresses(street, rows)[0]
        return None

    def _addresses(self, street: int, rows: Iterable[int], by_slip: bool = False) -> list[Address]:
        label = self._labels[street]
        placed = ((self._houses[row], self._positions[row].tolist()) for row in rows)
        return [Address(f"{label}, {house}", lat, lon, by_slip) for house, (lat, lon) in placed]

    def _weighed(self, fit: Fit, postcode: str) -> Fit:
        """A postcode stands for a town that is not named. A number too many speaks against the street."""
        doubts = fit.doubts + (len(fit.numbers) - len(list(filter(None, _house_and_next(fit.numbers)))))
        if postcode and not fit.has_town:
            known = {postcode_key(self._postcodes[row]) for row in self._rows[fit.street]} - {""}
            doubts += bool(known) and postcode not in known
        return replace(fit, doubts=doubts)

    def _houses_of(self, fit: Fit, cyrillic: bool) -> tuple[list[int], list[int]]:
        """The rows with the typed number, and the others that begin with the same digits."""
        typed, following = _house_and_next(fit.numbers)
        if typed is None:
            return [], []
        numbered = ((row, house_number(self._houses[row])) for row in self._rows[fit.street])
        akin = {row: number for row, number in numbered if number and number.base == typed.base}
        lettered = {r: n for r, n in akin.items() if _is_letter(typed.letter, n.letter, cyrillic)}
        building = typed.building
        if following:
            # 12-5 is a house of its own, or building 5, or flat 5 where the house has no buildings.
            if any(n.building.startswith(f"{building}-") for n in lettered.values()):
                building += f"-{following.key}"
            elif any(n.building != building and n.building.startswith(building) for n in lettered.values()):
                return [], list(akin)
        return [row for row, number in lettered.items() if number.building == building], list(akin)


def _house_and_next(numbers: tuple[Number, ...]) -> tuple[Number | None, Number | None]:
    possible = [number for number in numbers if not number.ordinal]
    if not possible:
        return None, None
    house = max(possible, key=lambda number: number.marked)
    return house, next((n for n in possible if n.at == house.at + 1 and not n.marked), None)


def _is_letter(typed: str, listed: str, cyrillic: bool) -> bool:
    """A Latin b is б, and among Russian words may be в too."""
    if typed == listed or not (typed and listed) or typed.isascii() == listed.isascii():
        return typed == listed
    if not typed.isascii():
        return typed.translate(TO_LATIN) == listed
    return sound(typed) == sound(listed) or (cyrillic and typed.translate(TO_CYRILLIC) == listed)
