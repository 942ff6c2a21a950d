"""Bulletins, notices and protocols in the archive: each in a folder of its own, written once."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal, unique_name
from noisecore.archive.store import Store, checksum, read_checked
from noisecore.errors import DamagedFileError

FOLDERS = BULLETINS, NOTICES, PROTOCOLS = "bulletins", "notices", "protocols"
RECORD = "record.json"
# What an issue keeps for comparing and rebuilding, beside the files that people read.
KEPT = "kept"
# The checksums of those files, which may be added after the record.
SUMS = "sums"
# What was done with it, in order.
STEPS = "steps"

_DOCUMENTS = (".pdf", ".html", ".xlsx")
_INSIDE = re.compile(r"(\w+/\d{4}-\d\d/r?\d+)/(.+)")


@dataclass(frozen=True)
class Issue:
    # Such as bulletins/2022-12/r1.
    folder: str
    # Every name below the folder.
    contents: tuple[str, ...]
    record: dict[str, Any]

    @property
    def issued(self) -> datetime:
        return datetime.fromisoformat(self.record["issued"])

    @property
    def files(self) -> tuple[str, ...]:
        return tuple(name for name in self.contents if name.endswith(_DOCUMENTS) and "/" not in name)


class IssueStore:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._store = archive.store

    def issues(self, below: str) -> list[Issue]:
        """An issue exists once its record does."""
        return [
            Issue(folder, tuple(names), read_sealed(self._store, f"{folder}/{RECORD}"))
            for folder, names in folders(self._store, below).items()
            if RECORD in names
        ]

    def read(self, issue: Issue, name: str) -> bytes:
        if name not in issue.contents or not name.endswith(_DOCUMENTS):
            raise FileNotFoundError(name)
        path, sha256 = f"{issue.folder}/{name}", self.checksums(issue).get(name)
        # The first release kept no checksums of its documents.
        return read_checked(self._store, path, sha256) if sha256 else self._store.read(path)

    def checksums(self, issue: Issue) -> dict[str, str]:
        lists = (name for name in issue.contents if name.startswith(f"{SUMS}/"))
        return {
            name: sha256
            for each in lists
            for name, sha256 in read_sealed(self._store, f"{issue.folder}/{each}").items()
        }

    def location(self, issue: Issue, name: str) -> str:
        return f"{self._store.location}/{issue.folder}/{name}"

    def read_kept(self, issue: Issue, name: str) -> bytes:
        return read_checked(self._store, f"{issue.folder}/{KEPT}/{name}", issue.record[KEPT][name])

    def start(
        self, folder: str, record: dict[str, Any], kept: Mapping[str, bytes], files: Mapping[str, bytes]
    ) -> None:
        """Store a new issue. The record goes last and makes it count."""
        self._archive.create()
        for name in self._store.list(f"{folder}/{SUMS}"):
            self._store.delete(name)  # Of a run that was cut short.
        for name, content in kept.items():
            self._store.write(f"{folder}/{KEPT}/{name}", content)
        self.add(folder, files)
        checksums = {name: checksum(content) for name, content in kept.items()}
        self._store.write(f"{folder}/{RECORD}", seal(record | {KEPT: checksums}))

    def add(self, folder: str, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self._store.write(f"{folder}/{name}", content)
        if files:
            checksums = {name: checksum(content) for name, content in files.items()}
            self._store.write(f"{folder}/{SUMS}/{unique_name()}.json", seal(checksums))


def folders(store: Store, below: str) -> dict[str, list[str]]:
    """The names in each issue's folder, finished or not."""
    found = defaultdict(list)
    for match in filter(None, map(_INSIDE.fullmatch, sorted(store.list(below)))):
        found[match[1]].append(match[2])
    return dict(found)


def step_name(number: int) -> str:
    return f"{STEPS}/{number:04}.json"


def expected_files(store: Store) -> Iterator[tuple[str, str | None]]:
    """Each file that an issue should have, with its checksum, or None where it seals itself."""
    for folder, names in (each for kind in FOLDERS for each in folders(store, kind).items()):
        steps = [name for name in names if name.startswith(f"{STEPS}/")]
        if RECORD not in names and not steps:
            continue
        last = max((int(number) for name in steps for number in re.findall(r"\d+", name)), default=0)
        yield from ((f"{folder}/{step_name(number + 1)}", None) for number in range(last))
        for name in (RECORD, *(name for name in names if name.startswith(f"{SUMS}/"))):
            yield f"{folder}/{name}", None
            try:
                content = read_sealed(store, f"{folder}/{name}")
            except (DamagedFileError, FileNotFoundError):
                continue
            inside, checksums = (f"{folder}/{KEPT}", content[KEPT]) if name == RECORD else (folder, content)
            yield from ((f"{inside}/{file}", sha256) for file, sha256 in checksums.items())
