"""The SQLite files behind a sender's queue and the station's spool."""

import logging
import sqlite3
import time
from pathlib import Path
from typing import Any

import orjson

from ingest.delivery import DeliveryError
from noisecore.errors import system_reason
from noisecore.language import msg

log = logging.getLogger(__name__)

MAX_DAMAGED_KEPT = 10
# An exclusive lock keeps out a second process, and needs no shared-memory file, which a full disk denies.
_SETUP = """
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA journal_size_limit = 8388608;
    CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value BLOB NOT NULL);
"""


def open_database(path: Path, tables: str) -> sqlite3.Connection:
    """A damaged file is set aside, because nobody may be there to mend it and new records keep coming."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            return _connect(path, tables)
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            aside = path.with_name(f"{path.name}.damaged-{time.time_ns() // 10**9}")
            for suffix in ("-wal", ""):
                if (file := Path(f"{path}{suffix}")).exists():
                    file.rename(f"{aside}{suffix}")
            log.error("%s is damaged (%s). It is kept as %s; starting an empty one.", path, error, aside.name)
            _drop_old_damaged(path)
            return _connect(path, tables)
    except sqlite3.Error as error:
        busy = getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY"
        cause = msg("another process is using it") if busy else error
        raise DeliveryError(msg("cannot open {path}: {reason}", path=path, reason=cause)) from error
    except OSError as error:
        raise DeliveryError(
            msg("cannot open {path}: {reason}", path=path, reason=system_reason(error))
        ) from error


def _drop_old_damaged(path: Path) -> None:
    """A failing card must not fill itself with these."""
    copies = [file for file in path.parent.iterdir() if file.name.startswith(f"{path.name}.damaged-")]
    for name in sorted({str(file).removesuffix("-wal") for file in copies})[:-MAX_DAMAGED_KEPT]:
        for suffix in ("-wal", ""):
            Path(f"{name}{suffix}").unlink(missing_ok=True)


def _connect(path: Path, tables: str) -> sqlite3.Connection:
    database = sqlite3.connect(path, timeout=1, check_same_thread=False)
    try:
        # The file shrinks again after a backlog. On an old file this would be a write, and need room.
        if not path.stat().st_size:
            database.execute("PRAGMA auto_vacuum = FULL")
        database.executescript(_SETUP + tables)
        (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
    except sqlite3.Error:
        database.close()
        raise
    return database


def read_note(database: sqlite3.Connection, name: str, default: Any) -> Any:
    row = database.execute("SELECT value FROM notes WHERE name = ?", (name,)).fetchone()
    return default if row is None else orjson.loads(row[0])


def write_note(database: sqlite3.Connection, name: str, value: Any) -> None:
    database.execute("REPLACE INTO notes VALUES (?, ?)", (name, orjson.dumps(value)))


def release_log(database: sqlite3.Connection) -> None:
    """After a failed write: let the next one reuse the write-ahead log instead of growing it."""
    try:
        database.execute("PRAGMA wal_checkpoint(RESTART)")
    except sqlite3.Error as error:
        log.debug("no room for a checkpoint either: %s", error)
