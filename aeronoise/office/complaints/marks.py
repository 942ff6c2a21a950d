"""What the raw records say of where a complaint came from and from whom, without giving either away."""

import secrets
from collections.abc import Callable
from typing import Any

import pandas as pd

from aeronoise.office.addresses.parsing import parse
from aeronoise.office.complaints.personal import Entry
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.complaints.places import NEAR_M, points_by_distance


class Marks:
    """Random marks that let a month's people or places be counted without knowing which they are."""

    def __init__(self, keys_of: Callable[[Entry], list[str]]) -> None:
        self._keys_of = keys_of
        self._marks: dict[tuple[Month, str], str] = {}

    def mark(self, day: pd.Timestamp, details: Entry, given: Any = None) -> str | None:
        """The given mark, else that of an earlier complaint with one of its keys. None without any key."""
        keys = [(Month.of(day), key) for key in self._keys_of(details)]
        earlier = next((self._marks[key] for key in keys if key in self._marks), None)
        mark = given if isinstance(given, str) else earlier or new_mark()
        self._marks |= dict.fromkeys(keys, mark)
        return mark if keys else None


def new_mark() -> str:
    return secrets.token_hex(6)


def place_keys(details: Entry) -> list[str]:
    """Complaints that share any of these are from one place: a house, or a position to about 10 m."""
    keys = [f"{details['lat']:.4f} {details['lon']:.4f}"] if has_position(details) else []
    if details.get("matched_address"):
        return [details["matched_address"], *keys]
    address = parse(details["address"] or "")
    if address.numbers and address.words:
        names = sorted(word for word in address.words if word != "~street")
        keys.append(" ".join([*names, *(number.key for number in address.numbers)]))
    return keys


def has_position(details: Entry) -> bool:
    return details["lat"] is not None and details["lon"] is not None


def nearest_point(settings: Settings, day: pd.Timestamp, details: Entry) -> str | None:
    if has_position(details):
        distances = points_by_distance(settings, day.date(), details["lat"], details["lon"])
        if distances:
            return next((point for point, metres in distances.items() if metres <= NEAR_M), None)
    point: str | None = details["point"]
    return point
