"""The files of the audit trail. They lie beside the log, so an entry makes no result stale.

Each machine adds to its own latest file of the month, which is replaced whole, until that is full.
"""

import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore
from noisecore.errors import ArchiveError, DamagedFileError, system_reason
from noisecore.language import msg

if TYPE_CHECKING:
    from noisecore.archive import Archive

AUDIT = "audit"
ENTRIES_IN_A_FILE = 1000
_NAME = re.compile(rf"({AUDIT}/\d{{4}}-\d\d/\w+)-(\d+)\.json")


def append(archive: "Archive", entry: Mapping[str, str]) -> None:
    archive.create()
    store, folder = archive.store, f"{AUDIT}/{entry['time'][:7]}"
    with _as_writer(archive.storage.state_folder) as writer:
        series = f"{folder}/{writer}"
        found = filter(None, map(_NAME.fullmatch, store.list(folder)))
        last = max((int(name[2]) for name in found if name[1] == series), default=0)
        try:
            earlier = read_sealed(store, _name(series, last))["entries"] if last else None
        except DamagedFileError:
            earlier = None  # It stays as it is, for `verify` to name.
        if earlier is None or len(earlier) >= ENTRIES_IN_A_FILE:
            last, earlier = last + 1, []
        store.write(_name(series, last), seal({"entries": [*earlier, entry]}))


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
