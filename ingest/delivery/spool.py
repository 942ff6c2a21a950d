"""Messages that the station has acknowledged and not yet archived."""

import sqlite3
import struct
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ingest.delivery import DeliveryError
from ingest.delivery.database import open_database, read_note, release_log, write_note
from noisecore.language import msg

# When it arrived in microseconds since 1970, its topic, its payload and the payload's full size.
Message = tuple[int, str, bytes, int]
# Added to the size of a message that the broker had kept, and only replays (MQTT 3.1.1 §3.3.1.3).
RETAINED = 2**31

# While the archive cannot be written, the spool takes this much and then leaves the rest to the senders.
MAX_BYTES = 2**30

_TABLES = "CREATE TABLE IF NOT EXISTS batches (id INTEGER PRIMARY KEY, count INTEGER, messages BLOB);"
_HEADER = struct.Struct("<qIII")


class Spool:
    """One thread appends, and one takes and releases."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._database = open_database(path, _TABLES)
        self._lock = threading.Lock()
        query = "SELECT total(count), total(length(messages)), coalesce(max(id), 0) FROM batches"
        self.depth, self.size, self._last_id = map(int, self._database.execute(query).fetchone())
        self._released_id = 0
        self._taken = (0, 0, 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._database.close()

    def append(self, messages: list[Message]) -> None:
        """On return the messages are on disk."""
        parts = []
        for received, topic, payload, size in messages:
            name = topic.encode()
            parts += [_HEADER.pack(received, len(name), len(payload), size), name, payload]
        packed = b"".join(parts)
        with self._lock:
            if self.size > MAX_BYTES:
                raise DeliveryError(
                    msg("{path} is full, so messages wait until the archive takes them", path=self._path)
                )
            self._write("INSERT INTO batches VALUES (?, ?, ?)", self._last_id + 1, len(messages), packed)
            self._last_id += 1
            self.depth += len(messages)
            self.size += len(packed)

    def take(self, most_bytes: int) -> list[Message]:
        """The oldest messages. They stay, and come again, until `release`."""
        blobs, size, last_id = [], 0, self._released_id
        with self._lock:
            rows = self._database.execute("SELECT id, messages FROM batches WHERE id > ?", (last_id,))
            while size < most_bytes and (row := rows.fetchone()):
                last_id = row[0]
                blobs.append(row[1])
                size += len(row[1])
            rows.close()
        messages = _unpack(b"".join(blobs))
        self._taken = (last_id, len(messages), size)
        return messages

    def release(self) -> None:
        """Forget what was last taken."""
        with self._lock:
            self._released_id, count, size = self._taken
            self.depth -= count
            self.size -= size
            # On a full disk the next release deletes these too; read again, they would only be repeats.
            with suppress(DeliveryError):
                self._write("DELETE FROM batches WHERE id <= ?", self._released_id)

    def recall(self, name: str, default: Any) -> Any:
        with self._lock:
            return read_note(self._database, name, default)

    def remember(self, name: str, value: Any) -> None:
        if self.recall(name, None) != value:
            try:
                with self._lock, self._database:
                    write_note(self._database, name, value)
            except sqlite3.Error as error:
                raise DeliveryError(
                    msg("cannot write {path}: {error}", path=self._path, error=error)
                ) from error

    def _write(self, statement: str, *values: object) -> None:
        try:
            with self._database:
                self._database.execute(statement, values)
        except sqlite3.Error as error:
            release_log(self._database)
            raise DeliveryError(msg("cannot write {path}: {error}", path=self._path, error=error)) from error


def _unpack(packed: bytes) -> list[Message]:
    messages = []
    end = 0
    while end < len(packed):
        received, topic_length, payload_length, size = _HEADER.unpack_from(packed, end)
        start = end + _HEADER.size
        middle = start + topic_length
        end = middle + payload_length
        messages.append((received, packed[start:middle].decode(), packed[middle:end], size))
    return messages
