"""Where letters lie: records and contents in the archive, and a ticket on this machine for each that waits.

Only the machine that holds the ticket sends a letter. So machines that share an archive need no common
lock, and a restored backup does not send again what has gone since it was made.
"""

import base64
import secrets
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from aeronoise.office.mail.letters import Content, Kind, Letter, State
from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore, Store, checksum, digest
from noisecore.errors import DamagedFileError
from noisecore.language import msg

if TYPE_CHECKING:
    from aeronoise.office.complaints.personal import PersonalFiles

RECORDS = "mail/letters"
CONTENTS = "mail/contents"
TICKETS = "outbox"

_MOST_REMEMBERED = 10_000
_LETTER = TypeAdapter(Letter)


def packed(content: Content) -> dict[str, Any]:
    files = [[name, base64.b64encode(data).decode()] for name, data in content.attachments.items()]
    # The salt keeps the checksum from confirming a guess at an erased name.
    return vars(content) | {"attachments": files, "salt": secrets.token_hex(16)}


def _mark(number: str) -> str:
    return checksum(number.encode())[:12]


def _read(store: Store, name: str) -> Letter | None:
    try:
        return _LETTER.validate_python(read_sealed(store, name))
    except FileNotFoundError:
        return None


@lru_cache(_MOST_REMEMBERED)
def _read_once(store: Store, name: str, _written: float) -> Letter | None:
    return _read(store, name)


class LetterStore:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._store = archive, archive.store
        self._local = FolderStore(archive.storage.state_folder)

    def names(self, kind: Kind | None = None, number: str | None = None) -> dict[str, str]:
        """The records' files by the letters' ids."""
        return {name.rpartition("/")[2].partition(".")[0]: name for name in self._listed(kind, number)}

    def read(self, name: str) -> Letter | None:
        return _read(self._store, name)

    def letters(self, kind: Kind | None, number: str | None) -> Iterator[Letter]:
        """A letter that is finished never changes, so a process reads its record once."""
        for name, written in self._listed(kind, number).items():
            letter = _read_once(self._store, name, written)
            if letter is None or letter.has(State.WAITING, State.FAILED):
                letter = self.read(name)
            if letter:
                yield letter

    def _listed(self, kind: Kind | None, number: str | None) -> dict[str, float]:
        """The name tells what a letter carries, to spare reading it."""
        found, mark = {}, None if number is None else _mark(number)
        for name, written in sorted(self._store.list(RECORDS).items()):
            parts = name.rpartition("/")[2].split(".")
            if len(parts) == 4 and kind in (None, parts[1]) and mark in (None, parts[2]):
                found[name] = written
        return found

    def unfinished(self, since: float) -> Iterator[Letter]:
        """Those written since then that may not be finished: only a reply's content outlasts its sending."""
        kept = self._store.list(CONTENTS)
        for name, written in self._store.list(RECORDS).items():
            letter_id = name.rpartition("/")[2].partition(".")[0]
            wanted = written >= since and (
                f".{Kind.REPLY}." in name or f"{CONTENTS}/{letter_id}.json" in kept
            )
            if wanted and (letter := self.read(name)):
                yield letter

    def add(self, letter: Letter, stored: dict[str, Any]) -> None:
        """The record goes last, and makes the letter count."""
        self._archive.create()
        self.give_ticket(letter)
        if letter.personal:
            personal = self._personal()
            with personal.lock:
                # Nothing may slip in behind an erasure.
                if letter.number in personal.details([letter.number]):
                    personal.add([{"id": letter.number, "letter": letter.id, "mail": stored}])
        else:
            self._store.write(f"{CONTENTS}/{letter.id}.json", seal(stored))
        self.save(letter)

    def save(self, letter: Letter) -> None:
        self._store.write(f"{RECORDS}/{_file(letter)}", seal(_LETTER.dump_python(letter, mode="json")))
        if not letter.has(State.WAITING, State.FAILED):
            self.drop_content(letter.id)
        if not letter.has(State.WAITING):
            self.drop_ticket(f"{TICKETS}/{_file(letter)}")

    def forget(self, letter_id: str, name: str) -> None:
        self.drop_content(letter_id)
        self._store.delete(name)

    def content(self, letter: Letter) -> Content | None:
        """None once it is erased."""
        stored = None
        if letter.personal:
            entries = self._personal().entries([letter.number])
            stored = next((entry["mail"] for entry in entries if entry.get("letter") == letter.id), None)
        else:
            with suppress(FileNotFoundError):
                stored = read_sealed(self._store, f"{CONTENTS}/{letter.id}.json")
        if stored is None:
            return None
        if digest(stored) != letter.checksum:
            raise DamagedFileError(msg("the stored letter differs from what was approved"))
        files = {name: base64.b64decode(data) for name, data in stored["attachments"]}
        return Content(tuple(stored["recipients"]), stored["subject"], stored["text"], files)

    def drop_content(self, letter_id: str) -> None:
        self._store.delete(f"{CONTENTS}/{letter_id}.json")

    def give_ticket(self, letter: Letter) -> None:
        self._local.write(f"{TICKETS}/{_file(letter)}", letter.ticket.encode())

    def drop_ticket(self, ticket: str) -> None:
        self._local.delete(ticket)

    def tickets(self) -> list[str]:
        return sorted(self._local.list(TICKETS))

    def holds(self, letter: Letter) -> bool:
        try:
            return self._local.read(f"{TICKETS}/{_file(letter)}") == letter.ticket.encode()
        except FileNotFoundError:
            return False

    def letter_of(self, ticket: str) -> Letter | None:
        """None unless it still waits to be sent from this machine."""
        letter = self.read(RECORDS + ticket.removeprefix(TICKETS))
        return letter if letter and letter.has(State.WAITING) and self.holds(letter) else None

    def _personal(self) -> "PersonalFiles":
        from aeronoise.office.complaints.personal import PersonalFiles

        return PersonalFiles(self._archive)


def new_id(now: datetime) -> str:
    return f"M{now:%y%m%d}-{secrets.token_hex(4).upper()}"


def _file(letter: Letter) -> str:
    return f"{letter.id}.{letter.kind}.{_mark(letter.number)}.json"
