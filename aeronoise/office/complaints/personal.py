"""Personal details, kept apart from the raw records so that they can be erased."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

from filelock import FileLock

from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal, unique_name

FOLDER = "personal"

# An entry has the complaint's `id`, and `details`, or a `note` or `reply` with the step's `done`.
Entry = dict[str, Any]


def _month_of(complaint_id: str) -> str:
    """A number begins with its date as YYMMDD."""
    return complaint_id[:4]


class PersonalFiles:
    """One file for each write and month. Only erasure changes a file."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._store = archive.store
        # Held while writing, so that nothing slips in behind an erasure.
        self.lock = FileLock(archive.storage.state_folder / "complaints.lock")

    def add(self, entries: Iterable[Entry]) -> None:
        by_month = defaultdict(list)
        for entry in entries:
            by_month[_month_of(entry["id"])].append(entry)
        for month, part in by_month.items():
            self._archive.create()
            self._store.write(f"{FOLDER}/{month}/{unique_name()}.json", seal({"entries": part}))

    def entries(self, ids: Collection[str] | None = None) -> list[Entry]:
        """Oldest first: those of the months of these complaints, or all."""
        return [entry for entries in self._files(ids).values() for entry in entries]

    def details(self, ids: Collection[str] | None = None) -> dict[str, Entry]:
        """The latest details of each complaint in those months."""
        return {entry["id"]: entry["details"] for entry in self.entries(ids) if "details" in entry}

    def remove(self, ids: Collection[str]) -> None:
        unwanted = set(ids)
        for name, entries in self._files(ids).items():
            kept = [entry for entry in entries if entry["id"] not in unwanted]
            if not kept:
                self._store.delete(name)
            elif len(kept) < len(entries):
                self._store.write(name, seal({"entries": kept}))

    def _files(self, ids: Collection[str] | None) -> dict[str, list[Entry]]:
        folders = [FOLDER] if ids is None else {f"{FOLDER}/{_month_of(number)}" for number in ids}
        found = {}
        for name in sorted(name for folder in folders for name in self._store.list(folder)):
            with suppress(FileNotFoundError):  # Erased since the listing.
                found[name] = read_sealed(self._store, name)["entries"]
        return found
