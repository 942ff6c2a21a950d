"""The archive of raw records: immutable Parquet files, and a log that says which of them count.

The log and the store can be read without pandas, so this module imports what needs it only when it is used.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import orjson

from noisecore.archive.log import Log
from noisecore.archive.store import open_store
from noisecore.errors import ArchiveError, DamagedFileError
from noisecore.language import msg

if TYPE_CHECKING:
    import pandas as pd

    from noisecore.archive.snapshot import Snapshot
    from noisecore.archive.transaction import Added, Transaction
    from noisecore.settings.airport import Storage

FORMAT_VERSION = 2
# Format 2 adds other kinds of record, so an older archive is left as it is until it gets one of them.
FORMAT_1_KINDS = {
    *("events", "weather", "movements", "tracks", "overrides", "heartbeats", "calibrations", "outages"),
    *("refused", "imports", "withdrawals", "complaints", "complaint_steps"),
}
MARKER = "archive.json"


class Archive:
    """Any number of threads and processes may read and add at once. The first write creates it."""

    def __init__(self, storage: "Storage") -> None:
        from noisecore.archive.transaction import HashCache

        self.storage = storage
        self.store = open_store(storage)
        self.log = Log(self.store)
        self.hashes = HashCache(self.store)
        self._format = self._check_format()

    def create(self) -> None:
        """Mark the place as an archive, before anything else is written there."""
        self.require_format(1)

    def require_format(self, least: int) -> None:
        if self._format < least:
            self._format = self._check_format()
        if self._format < least:
            self.store.write(MARKER, orjson.dumps({"format": FORMAT_VERSION}))
            self._format = FORMAT_VERSION

    def snapshot(self) -> "Snapshot":
        from noisecore.archive.snapshot import Snapshot

        state = self.log.state()
        if state.lost:
            raise DamagedFileError(
                msg(
                    "{location}/{file} is missing, so records may be missing too. Run `aeronoise verify`.",
                    location=self.store.location,
                    file=min(state.lost),
                )
            )
        return Snapshot(self.store, state.files.values())

    @contextmanager
    def transaction(self, import_id: str | None = None) -> Iterator["Transaction"]:
        """Everything added in the block is stored when it ends, or nothing if it fails."""
        from noisecore.archive.snapshot import Snapshot
        from noisecore.archive.transaction import Transaction

        self.create()
        # A lost entry of the log stops the figures, but must not stop records from being stored.
        before = Snapshot(self.store, self.log.state().files.values())
        transaction = Transaction(before, self.hashes, import_id)
        try:
            yield transaction
        except BaseException:
            with suppress(ArchiveError):
                for file in transaction.written:
                    self.store.delete(file.path)
            raise
        if any(file.table.partition(".")[0] not in FORMAT_1_KINDS for file in transaction.written):
            self.require_format(2)
        if transaction.written:
            self.log.commit(transaction.written)

    def append(self, kind: str, rows: "pd.DataFrame", origin: str | None = None) -> "Added":
        with self.transaction() as transaction:
            return transaction.add(kind, rows, origin)

    def _check_format(self) -> int:
        """The format, or 0 where there is no archive yet."""
        location = self.store.location
        try:
            version = int(orjson.loads(self.store.read(MARKER))["format"])
        except FileNotFoundError:
            return 0
        except (ValueError, KeyError, TypeError):
            raise DamagedFileError(
                msg(
                    "{location}/{file} is damaged. Copy it back from a backup.",
                    location=location,
                    file=MARKER,
                )
            ) from None
        if version > FORMAT_VERSION:
            raise ArchiveError(
                msg(
                    "the archive at {location} has format {version}, but this aeronoise reads "
                    "formats up to {newest}. Nothing was changed; upgrade aeronoise.",
                    location=location,
                    version=version,
                    newest=FORMAT_VERSION,
                )
            )
        return version
