"""Issued bulletins in the archive's store: bulletins/2022-12/r1/..., written once and never changed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import checksum, read_checked
from noisecore.periods import Month

FOLDER = "bulletins"
RECORD = "record.json"
# What a revision keeps for comparing and rebuilding, beside the files that people read.
KEPT = "kept"

_RECORD_PATH = re.compile(rf"{FOLDER}/(\d{{4}}-\d\d)/r(\d+)/{RECORD}")
_DOCUMENTS = (".pdf", ".html", ".xlsx")


@dataclass(frozen=True)
class Revision:
    month: Month
    number: int
    issued: datetime
    files: tuple[str, ...]
    record: dict[str, Any]

    @property
    def folder(self) -> str:
        return _folder(self.month, self.number)


def _folder(month: Month, number: int) -> str:
    return f"{FOLDER}/{month}/r{number}"


class BulletinStore:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._store = archive.store

    def revisions(self, month: Month | None = None) -> list[Revision]:
        """Oldest first. A revision exists once its record does."""
        names = sorted(self._store.list(f"{FOLDER}/{month}" if month else FOLDER))
        found = []
        for match in filter(None, map(_RECORD_PATH.fullmatch, names)):
            folder, record = match[0].removesuffix(RECORD), read_sealed(self._store, match[0])
            inside = (name.removeprefix(folder) for name in names if name.startswith(folder))
            files = tuple(name for name in inside if name.endswith(_DOCUMENTS) and "/" not in name)
            issued = datetime.fromisoformat(record["issued"])
            found.append(Revision(Month.parse(match[1]), int(match[2]), issued, files, record))
        return sorted(found, key=lambda revision: (revision.month, revision.number))

    def read(self, revision: Revision, file_name: str) -> bytes:
        if file_name not in revision.files:
            raise FileNotFoundError(file_name)
        return self._store.read(f"{revision.folder}/{file_name}")

    def location(self, revision: Revision, file_name: str) -> str:
        return f"{self._store.location}/{revision.folder}/{file_name}"

    def read_kept(self, revision: Revision, name: str) -> bytes:
        return read_checked(self._store, f"{revision.folder}/{KEPT}/{name}", revision.record[KEPT][name])

    def start(self, month: Month, number: int, record: dict[str, Any], kept: Mapping[str, bytes]) -> None:
        """Store a new revision, still without documents. The record goes last and makes it count."""
        self._archive.create()
        for name, content in kept.items():
            self._store.write(f"{_folder(month, number)}/{KEPT}/{name}", content)
        checksums = {name: checksum(content) for name, content in kept.items()}
        self._store.write(f"{_folder(month, number)}/{RECORD}", seal(record | {KEPT: checksums}))

    def add(self, month: Month, number: int, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self._store.write(f"{_folder(month, number)}/{name}", content)
