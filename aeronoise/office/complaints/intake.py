"""Storing complaints: the anonymous part as raw records, and the rest where it can be erased."""

import hashlib
import itertools
import secrets
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import orjson
import pandas as pd

from aeronoise.office.complaints.people import marks_of
from aeronoise.office.complaints.personal import Entry, PersonalFiles
from noisecore.archive import Archive
from noisecore.archive.transaction import Added
from noisecore.periods import Calendar, Month
from noisecore.records.complaints import COMPLAINTS, PERSONAL
from noisecore.settings import Settings
from processing.complaints.places import NEAR_M, points_by_distance

# Digits and letters that cannot be misread for each other, in Latin or Cyrillic.
_ALPHABET = "23456789DFGJLNQRSUVWZ"
_LENGTH = 6
_A_MONTH = pd.Timedelta(days=32)


def store_complaints(
    settings: Settings, archive: Archive, rows: pd.DataFrame, origin: str, import_id: str | None = None
) -> Added:
    """Store valid rows of INTAKE. A repeat changes nothing, and never brings erased details back."""
    return store_numbered(settings, archive, rows, origin, import_id)[0]


def store_numbered(
    settings: Settings, archive: Archive, rows: pd.DataFrame, origin: str, import_id: str | None = None
) -> tuple[Added, list[str]]:
    """The same, with each row's number."""
    if rows.empty:
        return Added(), []
    personal, calendar = PersonalFiles(archive), Calendar.of(settings)
    given = rows[list(PERSONAL)].astype(object)
    all_details: list[dict[Any, Any]] = given.where(given.notna(), None).to_dict("records")
    with personal.lock:
        snapshot, span = archive.snapshot(), (rows["time"].min() - _A_MONTH, rows["time"].max() + _A_MONTH)
        earlier, steps = snapshot.read("complaints", *span), snapshot.read("complaint_steps", *span)
        known = {row["id"]: row for row in _dated(earlier, calendar)}
        erased = set(steps.loc[steps["action"] == "erase", "id"])
        versions: dict[str, list[Entry]] = defaultdict(list)
        people = _Complainants()
        for entry in personal.entries(list(known)):
            if "details" in entry and (row := known.get(entry["id"])):
                versions[entry["id"]].append(entry["details"])
                people.mark(row["date"], entry["details"], row["complainant"])

        numbers, entries, corrected = [], [], 0
        for row, details in zip(_dated(rows[["time", "reported"]], calendar), all_details, strict=True):
            candidates = _numbers(row["time"], calendar.timezone, details)
            number = next(n for n in candidates if n not in known or known[n]["time"] == row["time"])
            if number not in erased and details not in versions[number]:
                corrected += bool(versions[number])
                versions[number].append(details)
                entries.append({"id": number, "details": details})
            if number not in known:
                point, mark = (
                    _nearest_point(settings, row["date"], details),
                    people.mark(row["date"], details),
                )
                known[number] = {**row, "id": number, "point": point, "complainant": mark}
            numbers.append(number)
        # Details go first: a crash in between leaves nothing that is listed without them.
        personal.add(entries)
        with archive.transaction(import_id) as transaction:
            anonymous = pd.DataFrame([known[number] for number in numbers], columns=COMPLAINTS.names)
            added = transaction.add("complaints", anonymous, origin)
    stored, repeated = added.stored + corrected, added.repeated - corrected
    return replace(added, stored=stored, repeated=repeated, conflicts=corrected), numbers


def drop_withdrawn(archive: Archive) -> None:
    """Delete the details of complaints that are no longer in the archive."""
    personal = PersonalFiles(archive)
    with personal.lock:
        present = set(archive.snapshot().read("complaints")["id"])
        personal.remove({entry["id"] for entry in personal.entries()} - present)


def _dated(rows: pd.DataFrame, calendar: Calendar) -> list[dict[Any, Any]]:
    return rows.join(calendar.label(rows["time"])).to_dict("records")


def _numbers(time: pd.Timestamp, timezone: str, details: Entry) -> Iterator[str]:
    """The same complaint always gets the same number; the later ones are for when that is taken.

    With the office's own reference, the other details may change.
    """
    identity = details["reference"] or [details[name] for name in PERSONAL]
    for attempt in itertools.count():
        digest = hashlib.sha256(orjson.dumps([time.isoformat(), identity, attempt])).digest()
        letters = "".join(_ALPHABET[byte % len(_ALPHABET)] for byte in digest[:_LENGTH])
        yield f"{time.tz_convert(timezone):%y%m%d}-{letters}"


def _nearest_point(settings: Settings, day: pd.Timestamp, details: Entry) -> str | None:
    if details["lat"] is not None and details["lon"] is not None:
        distances = points_by_distance(settings, day.date(), details["lat"], details["lon"])
        if distances:
            return next((point for point, metres in distances.items() if metres <= NEAR_M), None)
    point: str | None = details["point"]
    return point


class _Complainants:
    """Random marks that let a month's complainants be counted without knowing who they are."""

    def __init__(self) -> None:
        self._marks: dict[tuple[Month, str], str] = {}

    def mark(self, day: pd.Timestamp, details: Entry, given: str | None = None) -> str:
        keys = [(Month.of(day), mark) for mark in marks_of(details)]
        earlier = next((self._marks[key] for key in keys if key in self._marks), None)
        mark = given or earlier or secrets.token_hex(6)
        self._marks |= dict.fromkeys(keys, mark)
        return mark
