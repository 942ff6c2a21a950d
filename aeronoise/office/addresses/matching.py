"""Finding a typed address in the list."""

import re
from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Address:
    # Typing the label finds this address and no other.
    label: str
    lat: float
    lon: float


@dataclass(frozen=True)
class Match:
    """`found` has its `address`. `several` is a question, even with one candidate: a person must choose."""

    status: Literal["found", "several", "none"]
    candidates: tuple[Address, ...] = ()

    @property
    def address(self) -> Address | None:
        return self.candidates[0] if self.status == "found" else None


class AddressList:
    """Safe to share among threads."""

    def __init__(self, houses: pd.DataFrame) -> None:
        parts = houses[["town", "street", "house"]].fillna("").itertuples(index=False)
        labels = [", ".join(filter(None, row)) for row in parts]
        self._houses = [Address(*row) for row in zip(labels, houses["lat"], houses["lon"], strict=True)]

    def __len__(self) -> int:
        return len(self._houses)

    def find(self, typed: str) -> Match:
        words = _words(typed)
        fitting = [house for house in self._houses if words and words <= _words(house.label)]
        exact = [house for house in fitting if house.label == typed]
        if len(exact or fitting) == 1:
            return Match("found", tuple(exact or fitting))
        return Match("several" if fitting else "none", tuple(fitting[:20]))


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold())) - {"д", "ул"}
