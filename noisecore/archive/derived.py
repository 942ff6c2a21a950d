"""Tables computed from raw records, filed under a fingerprint of all that they depend on.

The same inputs give the same name, so a stale table is never found, and building twice does no harm.
"""

import time
from collections.abc import Callable, Collection, Mapping
from datetime import date

import pyarrow as pa

from noisecore.archive.files import read_parquet, to_parquet
from noisecore.archive.log import read_sealed, seal, unique_name
from noisecore.archive.store import Store, checksum, read_checked

FOLDER = "derived"
# A superseded table stays this long, for readers that have just looked it up.
GRACE_S = 300
# A file dated further ahead than this was written under a wrong clock.
_SKEW_S = 3600


class Derived:
    def __init__(self, store: Store) -> None:
        self._store = store

    def write(self, part: str, fingerprint: str, tables: Mapping[str, pa.Table]) -> None:
        manifest = {}
        for name, table in tables.items():
            content = to_parquet(table)
            path = f"{FOLDER}/{part}/{fingerprint}.{name}.{unique_name()}.parquet"
            self._store.write(path, content)
            manifest[name] = {"path": path, "sha256": checksum(content)}
        self._store.write(_manifest(part, fingerprint), seal(manifest))

    def missing(self, wanted: Mapping[str, str]) -> list[str]:
        """The parts that have not been built under their fingerprint."""
        present = self._store.list(f"{FOLDER}/{next(iter(wanted))}" if len(wanted) == 1 else FOLDER)
        return [part for part, fingerprint in wanted.items() if _manifest(part, fingerprint) not in present]

    def builds(self, part: str) -> dict[str, float]:
        """Each fingerprint under which a part has been built, with the time."""
        listing = self._dated(f"{FOLDER}/{part}")
        return {_place(name)[1]: written for name, written in listing.items() if name.endswith(".json")}

    def latest(self, part: str) -> str | None:
        """The fingerprint under which a part was built last, stale or not."""
        builds = self.builds(part)
        return max(builds, key=builds.__getitem__, default=None)

    def locate(self, part: str, fingerprint: str, table: str) -> tuple[str, str]:
        """A table's path and checksum. Raises FileNotFoundError or DamagedFileError."""
        entry = read_sealed(self._store, _manifest(part, fingerprint))[table]
        return entry["path"], entry["sha256"]

    def read(
        self,
        part: str,
        fingerprint: str,
        table: str,
        columns: list[str] | None = None,
        dates: tuple[date, date] | None = None,
    ) -> pa.Table:
        """With `dates`, at least the rows from the first to the last."""
        content = read_checked(self._store, *self.locate(part, fingerprint, table))
        return read_parquet(content, columns, dates)

    def tidy(
        self, needed: Mapping[str, Collection[str]], obsolete: Callable[[str], bool], grace_s: float
    ) -> None:
        """Delete the builds that a later one superseded a while ago, unless their fingerprints are `needed`.

        Of an `obsolete` part, the last build goes too.
        """
        listing = self._dated(FOLDER)
        settled: dict[str, tuple[float, str]] = {}
        for name, written in listing.items():
            if name.endswith(".json") and written <= time.time() - grace_s:
                part, fingerprint = _place(name)
                settled[part] = max((written, fingerprint), settled.get(part, (written, "")))
        for name, written in listing.items():
            part, fingerprint = _place(name)
            if part in settled and fingerprint not in needed.get(part, ()):
                since, last = settled[part]
                if (written < since and fingerprint != last) or obsolete(part):
                    self._store.delete(name)

    def _dated(self, folder: str) -> dict[str, float]:
        """Files from the future count as older than all others, in their own order."""
        listing, latest = self._store.list(folder), time.time() + _SKEW_S
        last = max(listing.values(), default=0)
        return {name: written - last if written > latest else written for name, written in listing.items()}


def _place(name: str) -> tuple[str, str]:
    """A file's part and fingerprint."""
    return name.split("/")[1], name.rsplit("/", 1)[1].partition(".")[0]


def _manifest(part: str, fingerprint: str) -> str:
    return f"{FOLDER}/{part}/{fingerprint}.json"
