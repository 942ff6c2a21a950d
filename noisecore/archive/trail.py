"""The files of the audit trail. They lie beside the log, so an entry makes no result stale.

Each machine adds to its own latest file of the month, which is replaced whole, until that is full.
"""

import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import orjson
from filelock import FileLock

from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore, Store, checksum
from noisecore.errors import ArchiveError, DamagedFileError, system_reason
from noisecore.language import msg

AUDIT = "audit"
FULL_BYTES = 2**18
_NAME = re.compile(rf"(?P<series>{AUDIT}/(?P<month>\d{{4}}-\d\d)/\w+)-(?P<number>\d{{4}})\.json")


def append(archive: Archive, entry: Mapping[str, str]) -> None:
    """`time` is the entry's, in UTC by ISO 8601."""
    archive.create()
    store, folder = archive.store, f"{AUDIT}/{entry['time'][:7]}"
    with _as_writer(archive.storage.state_folder) as writer:
        series = f"{folder}/{writer}"
        last = _series(store.list(folder)).get(series, 0)
        earlier = entries_in(store, _name(series, last)) if last else None
        # A damaged file stays as it is, for `verify` to name.
        if earlier is None or len(orjson.dumps(earlier)) >= FULL_BYTES:
            last, earlier = last + 1, []
        store.write(_name(series, last), seal({"entries": [*earlier, entry]}))


def file_names(store: Store) -> dict[str, str]:
    """Every file that there should be, with its UTC month. One that is gone leaves a gap in a series."""
    return {
        _name(series, number): series.split("/")[1]
        for series, last in sorted(_series(store.list(AUDIT)).items())
        for number in range(1, last + 1)
    }


def entries_in(store: Store, name: str) -> list[dict[str, str]] | None:
    """None if the file is damaged or missing."""
    try:
        entries: list[dict[str, str]] = read_sealed(store, name)["entries"]
    except (DamagedFileError, FileNotFoundError):
        return None
    return entries


def set_aside(store: Store, name: str, sha256: str) -> None:
    """Before a copy with this checksum takes a file's place, keep what else stands there under a new name."""
    with suppress(FileNotFoundError):
        if (found := _NAME.fullmatch(name)) and (own := checksum(content := store.read(name))) != sha256:
            store.write(_name(f"{AUDIT}/{found['month']}/{own[:12]}", 1), content)


def _series(names: Iterable[str]) -> dict[str, int]:
    """The number of the latest file of each."""
    return {found["series"]: int(found["number"]) for found in map(_NAME.fullmatch, sorted(names)) if found}


def _name(series: str, number: int) -> str:
    return f"{series}-{number:04}.json"


@contextmanager
def _as_writer(folder: Path) -> Iterator[str]:
    """The name that the processes which share this lock write under."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "audit.lock", timeout=30):
            if not (folder / "audit-writer").exists():
                FolderStore(folder).write("audit-writer", uuid.uuid4().bytes[:4])
            yield (folder / "audit-writer").read_bytes().hex() or "0"
    except OSError as error:
        raise ArchiveError(
            msg("cannot write {path}: {reason}", path=folder / "audit.lock", reason=system_reason(error))
        ) from error
