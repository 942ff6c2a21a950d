"""A violation as a notice states it, and finding it again in data that has changed."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from noisecore.decibels import rounded
from noisecore.fleet.spelling import key_of
from noisecore.periods import epoch_seconds
from noisecore.vocabulary import flight_key

NOISE = "noise"
# A clock's correction is an estimate, which more data moves by a few seconds.
SAME_MOMENT = timedelta(seconds=10)
# A flyover's maxima lie this near; a run-up's, or the places where a flight left its corridor, further.
ONE_FLYOVER, ONE_FLIGHT = timedelta(minutes=2), timedelta(minutes=30)
# A file that is imported again in another time zone moves by no more.
ZONES_APART = timedelta(hours=14)
# Heights and offsets move by a few metres with each further position and report of pressure.
SAME_PLACE_M = 10

Identity = tuple[str, str, datetime, str | None]


@dataclass(frozen=True)
class Entry:
    # Its number in the notice, from 1.
    number: int
    # NOISE, or the kind of flight rule.
    kind: str
    # The point, or the rule's name.
    place: str
    # By the point's own clock, which is what names an event.
    stored_time: datetime
    time: datetime
    flight: str | None
    airline: str | None
    operation: str | None
    # "violation", or how the rule was broken.
    status: str
    # L_Amax in dBA, or the height or offset in metres.
    value: float | None
    limit: float | None
    aircraft_type: str | None = None

    @property
    def identity(self) -> Identity:
        """Within one state of the data."""
        return self.kind, self.place, self.stored_time, self.flight


def entries_of(violations: pd.DataFrame | None, breaches: pd.DataFrame | None) -> list[Entry]:
    """Numbered in the order of the rows, the violations first."""
    found: list[Entry] = []

    def add(row: dict[Any, Any], kind: str, place: str, status: str, value: float, limit: float) -> None:
        times = (row.get("stored_time", row["time"]).to_pydatetime(), row["time"].to_pydatetime())
        flight, airline, operation, aircraft = (
            None if pd.isna(row[name]) else row[name]
            for name in ("flight", "airline", "operation", "aircraft_type")
        )
        digits = 1 if kind == NOISE else 0
        level, most = (None if pd.isna(each) else float(rounded(each, digits)) for each in (value, limit))
        found.append(
            Entry(
                len(found) + 1, kind, place, *times, flight, airline, operation, status, level, most, aircraft
            )
        )

    for row in [] if violations is None else violations.to_dict("records"):
        add(row, NOISE, row["point"], row.get("status", "violation"), row["value"], row["limit"])
    for row in [] if breaches is None else breaches.to_dict("records"):
        value = row["offset_m" if row["rule_status"] == "missed" else "height_m"]
        add(row, row["rule"], row["gate"], row["rule_status"], value, row["limit_m"])
    return found


def candidates(stated: Sequence[Entry], loud: pd.DataFrame) -> pd.DataFrame:
    """The exceedances among which `matched` looks: those of the same flights, or within a minute or two."""
    keys = {_key(entry) for entry in stated}
    flights = [name for name in loud["flight"].dropna().unique() if flight_key(name) in keys]
    minutes = {_minute(entry) + step for entry in stated for step in (-1, 0, 1)}
    near = np.isin(epoch_seconds(loud["stored_time"]) // 60, list(minutes))
    return loud[near | loud["flight"].isin(flights) | loud["flight"].isna()]


def matched(stated: Sequence[Entry], current: Sequence[Entry], rules: Collection[str]) -> dict[int, Entry]:
    """What each stated entry has become, by its number. No current one stands for two.

    `rules` are the names in use, so that a rule which was only renamed is still the same.
    """
    by_flight, by_minute = defaultdict(list), defaultdict(list)
    for index, each in enumerate(current):
        by_flight[each.kind, _key(each)].append(index)
        by_minute[each.kind, each.place, _minute(each)].append(index)
    pairs = []
    for old in stated:
        near = (index for step in (-1, 0, 1) for index in by_minute[old.kind, old.place, _minute(old) + step])
        for index in {*near, *by_flight[old.kind, _key(old)]}:
            new = current[index]
            renamed = old.kind != NOISE and old.place not in rules
            if (old.place == new.place or renamed) and (rank := _likeness(old, new)):
                pairs.append((rank, old.value != new.value, _apart(old, new), old.number, index))
    found: dict[int, Entry] = {}
    taken = set()
    for *_, number, index in sorted(pairs):
        if number not in found and index not in taken:
            found[number] = current[index]
            taken.add(index)
    return found


def alterations(old: Entry, new: Entry) -> list[str]:
    """The names of the fields that an airline would read differently."""
    slack = 0 if old.kind == NOISE else SAME_PLACE_M
    differs = {
        "time": abs(old.time - new.time) > SAME_MOMENT,
        "flight": _key(old) != _key(new),
        "aircraft_type": _contradicts(old.aircraft_type, new.aircraft_type),
        "operation": _contradicts(old.operation, new.operation),
        "status": old.status != new.status,
        "value": old.status != "forbidden"
        and old.value is not None
        and (new.value is None or abs(old.value - new.value) > slack),
        "limit": old.limit != new.limit,
    }
    return [name for name, applies in differs.items() if applies]


def _contradicts(old: str | None, new: str | None) -> bool:
    """What a notice left open needs no correction, nor does a type that is only spelt otherwise."""
    return bool(old and new and key_of(old) != key_of(new))


def _likeness(old: Entry, new: Entry) -> int | None:
    """1 for the surest sign that they are one, and None where they are two."""
    apart, one_flight = _apart(old, new), old.flight is not None and _key(old) == _key(new)
    reach = ONE_FLYOVER if old.kind == NOISE and old.operation != "runup" else ONE_FLIGHT
    signs = (
        one_flight and old.stored_time == new.stored_time,
        old.kind == NOISE and old.stored_time == new.stored_time,
        one_flight and apart <= reach,
        # A point hears one noise at a time, but two flights may break a rule at once.
        old.kind == NOISE and apart <= SAME_MOMENT,
        apart <= SAME_MOMENT and (old.value, old.operation) == (new.value, new.operation),
        one_flight and apart <= ZONES_APART and old.value == new.value,
    )
    return next((rank for rank, holds in enumerate(signs, 1) if holds), None)


def _apart(old: Entry, new: Entry) -> timedelta:
    return min(abs(old.stored_time - new.stored_time), abs(old.time - new.time))


def _key(entry: Entry) -> str | None:
    return entry.flight and flight_key(entry.flight)


def _minute(entry: Entry) -> int:
    return int(entry.stored_time.timestamp() // 60)
