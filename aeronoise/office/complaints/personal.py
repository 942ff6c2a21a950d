"""Personal details, kept apart from the raw records so that they can be encrypted and erased."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from aeronoise.office.complaints.keys import Key
from aeronoise.office.complaints.vault import FOLDER, Vault
from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal, unique_name
from noisecore.archive.store import FolderStore
from noisecore.errors import AeronoiseError

# In the local state: the files that were written ahead of their records.
_AHEAD = "complaints-ahead.json"

# An entry has the complaint's `id`, and `details`, a `place`, or what goes with a step or a letter.
Entry = dict[str, Any]


def _month_of(complaint_id: str) -> str:
    """A number begins with its date as YYMMDD."""
    return complaint_id[:4]


def latest_details(entries: Iterable[Entry]) -> dict[str, Entry]:
    """Each complaint's details. If its address was matched, they have that position and `matched_address`."""
    details: dict[str, Entry] = {}
    places: dict[tuple[str, Any], Entry] = {}
    for entry in entries:
        if "details" in entry:
            details[entry["id"]] = entry["details"]
        if "place" in entry:
            places[entry["id"], _whereabouts(details.get(entry["id"], {}))] = entry["place"]
    return {
        number: {**given, "matched_address": None, **places.get((number, _whereabouts(given)), {})}
        for number, given in details.items()
    }


def _whereabouts(details: Entry) -> tuple[Any, ...]:
    """A match holds only as long as no correction changes these."""
    return tuple(details.get(name) for name in ("address", "lat", "lon", "point"))


class PersonalFiles:
    """One file for each write and month. Only erasure and a new key change a file."""

    def __init__(self, archive: Archive, old_key: Key | None = None) -> None:
        from filelock import FileLock

        self._archive, self._local = archive, FolderStore(archive.storage.state_folder)
        self.vault = Vault(archive, old_key)
        # Held while writing, so that nothing slips in behind an erasure.
        self.lock = FileLock(archive.storage.state_folder / "complaints.lock", is_singleton=True)

    def add(self, entries: Iterable[Entry]) -> None:
        with self.lock:
            self._write(self._named(entries))

    @contextmanager
    def ahead_of(self, kind: str, ids: Collection[str], entries: Iterable[Entry]) -> Iterator[None]:
        """Write entries that stay only if the block commits the records of `kind` with these ids.

        After a kill, whoever next reads or writes personal details on this machine deletes them first.
        """
        with self.lock:
            files = self._named(entries)
            self._settle()
            if files:
                self._local.write(_AHEAD, seal({"kind": kind, "ids": list(ids), "files": list(files)}))
            try:
                self._write(files)
                yield
            except BaseException:
                with suppress(AeronoiseError):
                    self._settle()
                raise
            self._local.delete(_AHEAD)

    def entries(self, ids: Collection[str] | None = None) -> list[Entry]:
        """Oldest first: those of the months of these complaints, or all."""
        return [entry for entries in self._files(ids).values() for entry in entries]

    def details(self, ids: Collection[str] | None = None) -> dict[str, Entry]:
        """The latest details of each complaint in those months."""
        return latest_details(self.entries(ids))

    def remove(self, ids: Collection[str]) -> None:
        unwanted = set(ids)
        self.remove_where(lambda entry: entry["id"] in unwanted, ids)

    def remove_where(self, unwanted: Callable[[Entry], bool], ids: Collection[str] | None = None) -> None:
        with self.lock:
            files = self._files(ids)
            self.vault.unlock()
            self.vault.drop_unfinished()
            for name, entries in files.items():
                kept = [entry for entry in entries if not unwanted(entry)]
                if not kept:
                    self._archive.store.delete(name)
                elif len(kept) < len(entries):
                    self.vault.write(name, {"entries": kept})

    def encrypt(self) -> int:
        """Put all files under the configured key. If it is interrupted, it can be run again."""
        with self.lock:
            self._settle()
            self.vault.drop_unfinished()
            return self.vault.encrypt_all()

    def _named(self, entries: Iterable[Entry]) -> dict[str, list[Entry]]:
        by_month = defaultdict(list)
        for entry in entries:
            by_month[f"{FOLDER}/{_month_of(entry['id'])}"].append(entry)
        return {self._next_name(folder): part for folder, part in by_month.items()}

    def _next_name(self, folder: str) -> str:
        """Names give the order of the entries, also after the clock was set back."""
        stamp, _, rest = unique_name().partition("-")
        stamps = (name.rpartition("/")[2].partition("-")[0] for name in self.vault.names(folder))
        latest = max((int(each, 16) for each in stamps if len(each) == 16), default=0)
        return f"{folder}/{max(int(stamp, 16), latest + 1):016x}-{rest}.json"

    def _write(self, files: dict[str, list[Entry]]) -> None:
        if files:
            self.vault.unlock()
        for name, entries in files.items():
            self.vault.write(name, {"entries": entries})

    def _settle(self) -> None:
        """Delete what was written ahead of records that never came."""
        if not (self._local.root / _AHEAD).exists():
            return
        with self.lock, suppress(FileNotFoundError):
            ahead = read_sealed(self._local, _AHEAD)
            if not set(ahead["ids"]) <= set(self._archive.snapshot().read(ahead["kind"])["id"]):
                for name in ahead["files"]:
                    self._archive.store.delete(name)
                self.vault.drop_unfinished()
            self._local.delete(_AHEAD)

    def _files(self, ids: Collection[str] | None) -> dict[str, list[Entry]]:
        self._settle()
        folders = [FOLDER] if ids is None else {f"{FOLDER}/{_month_of(number)}" for number in ids}
        found = {}
        for name in sorted(name for folder in folders for name in self.vault.names(folder)):
            with suppress(FileNotFoundError):  # Erased since the listing.
                found[name] = self.vault.read(name)["entries"]
        return found
