"""Storing complaints: the anonymous part as raw records, and the rest where it can be erased."""

import hashlib
import hmac
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import orjson
import pandas as pd

from aeronoise.office.complaints.known import KnownComplaints, Row
from aeronoise.office.complaints.marks import new_mark
from aeronoise.office.complaints.personal import Entry, PersonalFiles
from aeronoise.office.complaints.placing import AddressFinder, needs_matching, place_of
from noisecore.archive import Archive
from noisecore.archive.transaction import Added, Transaction
from noisecore.records.complaints import COMPLAINTS, PERSONAL, STEPS
from noisecore.settings import Settings

# Digits and letters that cannot be misread for each other, in Latin or Cyrillic.
_ALPHABET = "23456789DFGJLNQRSUVWZ"
_LENGTH = 6


@dataclass
class Taken:
    """What became of one file's rows."""

    added: Added = field(default_factory=Added)
    numbers: list[str] = field(default_factory=list)
    # The new ones whose address fits several houses, and those whose address is not in the list.
    to_choose: list[str] = field(default_factory=list)
    not_found: list[str] = field(default_factory=list)


def store_complaints(settings: Settings, archive: Archive, rows: pd.DataFrame, origin: str) -> Added:
    """Store valid rows of INTAKE. A repeat changes nothing, and never brings erased details back."""
    return store_numbered(settings, archive, rows, origin).added


def store_numbered(settings: Settings, archive: Archive, rows: pd.DataFrame, origin: str) -> Taken:
    with PersonalFiles(archive).lock, ExitStack() as until_committed, archive.transaction() as transaction:
        (taken,) = until_committed.enter_context(taking_in(settings, archive, transaction, [(origin, rows)]))
    return taken


@contextmanager
def taking_in(
    settings: Settings,
    archive: Archive,
    transaction: Transaction | None,
    files: Sequence[tuple[str, pd.DataFrame]],
    import_id: str | None = None,
) -> Iterator[list[Taken]]:
    """Add files' rows to a transaction, which the block must commit: else their details go again.

    Without a transaction nothing is written.
    """
    if not (times := [rows["time"] for _, rows in files if len(rows)]):
        yield [Taken() for _ in files]
        return
    personal = PersonalFiles(archive)
    with ExitStack() as held:
        if transaction:
            held.enter_context(personal.lock)
        secret = personal.vault.unlock() if transaction else None
        intake = _Intake(settings, archive, pd.concat(times), secret, import_id)
        taken = [intake.add(transaction, origin, rows) for origin, rows in files]
        if transaction:
            proof = ("imports", [import_id]) if import_id else (COMPLAINTS.name, intake.new)
            held.enter_context(personal.ahead_of(*proof, intake.entries))
        yield taken


def drop_withdrawn(archive: Archive, import_id: str) -> None:
    """Delete the details of complaints that are no longer in the archive, and that import's corrections."""
    personal = PersonalFiles(archive)
    with personal.lock:
        present = set(archive.snapshot().read("complaints")["id"])
        personal.remove_where(lambda entry: entry["id"] not in present or entry.get("import") == import_id)


class _Intake:
    def __init__(
        self,
        settings: Settings,
        archive: Archive,
        times: "pd.Series[Any]",
        secret: bytes | None,
        import_id: str | None,
    ) -> None:
        self._timezone, self._secret, self._import_id = settings.airport.timezone, secret, import_id
        self._known, self._finder = (
            KnownComplaints(settings, archive, times),
            AddressFinder(settings, archive),
        )
        self._versions: dict[str, list[Entry]] = defaultdict(list)
        for entry in self._known.entries:
            if "details" in entry:
                self._versions[entry["id"]].append(entry["details"])
        self.entries: list[Entry] = []
        self.new: list[str] = []

    def add(self, transaction: Transaction | None, origin: str, rows: pd.DataFrame) -> Taken:
        known, taken, steps = self._known, Taken(), []
        given = rows[list(PERSONAL)].astype(object)
        all_details: list[dict[Any, Any]] = given.where(given.notna(), None).to_dict("records")
        done = pd.Timestamp.now("UTC")
        for row, details in zip(known.dated(rows[["time", "reported"]]), all_details, strict=True):
            taken.numbers.append(number := self._number(row["time"], details))
            versions = self._versions[number]
            if number in known.states and known.states[number]["erased"]:
                continue
            if details in versions:
                if len(versions) > 1 and details == versions[-1] and self._import_id:
                    # The correction must outlive the withdrawal of the import that first brought it.
                    self.entries.append({"id": number, "details": details, "import": self._import_id})
                continue
            correction = {"import": self._import_id} if versions else {}
            entry = {"id": number, "details": details, **self._place(number, details, taken), **correction}
            filed = known.filed(row["date"], details | entry.get("place", {}))
            if number not in known.records:
                mark = known.people.mark(row["date"], details) or new_mark()
                known.records[number] = {**row, **filed, "id": number, "complainant": mark}
                self.new.append(number)
            elif versions:
                done += pd.Timedelta(1, "us")
                steps.append({"id": number, "time": row["time"], "done": done, "action": "correct", **filed})
            versions.append(details)
            self.entries.append(entry)
        if transaction:
            anonymous: list[Row] = [known.records[number] for number in taken.numbers]
            added = transaction.add(
                COMPLAINTS.name, pd.DataFrame(anonymous, columns=COMPLAINTS.names), origin
            )
            transaction.add(STEPS.name, pd.DataFrame(steps), origin)
            stored, repeated = added.stored + len(steps), added.repeated - len(steps)
            taken.added = replace(added, stored=stored, repeated=repeated, conflicts=len(steps))
        return taken

    def _place(self, number: str, details: Entry, taken: Taken) -> Entry:
        """By the list alone: an outside service is too slow to be asked while the desk is locked."""
        earlier = self._versions[number][-1:]
        unchanged = earlier and needs_matching(earlier[0]) and earlier[0]["address"] == details["address"]
        if not needs_matching(details) or not self._finder.has_list:
            return {}
        if unchanged and (placed := self._known.details.get(number, {})).get("matched_address"):
            kept = placed.keys() & {"lat", "lon", "matched_address", "matched_by", "by_slip"}
            return {"place": {name: placed[name] for name in sorted(kept)}}
        match = self._finder.in_list(details["address"])
        if match.address:
            return {"place": place_of(match.address, "list")}
        (taken.to_choose if match.candidates else taken.not_found).append(number)
        return {}

    def _number(self, time: pd.Timestamp, details: Entry) -> str:
        """The same complaint always gets the same number, also if it came before there was a key."""
        records = self._known.records

        def first_fitting(secret: bytes | None) -> str:
            numbers = _numbers(time, self._timezone, details, secret)
            return next(n for n in numbers if n not in records or records[n]["time"] == time)

        plain = first_fitting(None)
        return plain if plain in records or not self._secret else first_fitting(self._secret)


def _numbers(time: pd.Timestamp, timezone: str, details: Entry, secret: bytes | None) -> Iterator[str]:
    """The later ones are for when the first is taken. With the office's own reference, the rest may change.

    With a secret, a number cannot be used to test a guess at the details.
    """
    identity = details["reference"] or [details[name] for name in PERSONAL]
    for attempt in itertools.count():
        content = orjson.dumps([time.isoformat(), identity, attempt])
        digest = hmac.digest(secret, content, "sha256") if secret else hashlib.sha256(content).digest()
        letters = "".join(_ALPHABET[byte % len(_ALPHABET)] for byte in digest[:_LENGTH])
        yield f"{time.tz_convert(timezone):%y%m%d}-{letters}"
