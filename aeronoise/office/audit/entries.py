"""Making an entry, and knowing on whose behalf. Every command imports this, so it imports little."""

import getpass
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from typing import TYPE_CHECKING

from noisecore.errors import ArchiveError
from noisecore.language import msg
from noisecore.writes import WRITTEN

if TYPE_CHECKING:
    from noisecore.archive import Archive

# Nobody's doing: results that can be built again, a machine's working files, the trail and the marker.
_NO_CHANGE = {"derived", "local", "audit", "archive.json"}
# A longer list of numbers goes on in another entry, so that each fits a cell in Excel.
_LONGEST_SUBJECT = 30_000


class Kind(StrEnum):
    CHANGE = "change"
    # Of personal details.
    READING = "reading"
    # Signing in and out, and being refused.
    ACCESS = "access"


class Via(StrEnum):
    WEB = "web"
    TOKEN = "token"
    COMMAND = "command"
    STATION = "station"
    PUBLIC = "public"
    PYTHON = "python"


_UNRECORDED = {
    Kind.CHANGE: msg("the change was made, but the audit trail could not record it: {error}"),
    Kind.READING: msg("personal details are not shown while the audit trail cannot record that: {error}"),
    Kind.ACCESS: msg("the audit trail could not record a sign-in or a refusal: {error}"),
}


@dataclass
class Actor:
    name: str
    via: Via
    # The network address of a member of staff, never that of a resident.
    address: str = ""
    # What has entered the trail in this request or command.
    recorded: set[Kind] = field(default_factory=set)
    # The stores that it has written to, each with the top folder.
    written: set[tuple[str, str]] = field(default_factory=set)

    def changed_unrecorded(self, location: str) -> bool:
        """Whether it has changed the archive there, and no entry says so."""
        changed = {folder for place, folder in self.written if place == location} - _NO_CHANGE
        return bool(changed) and Kind.CHANGE not in self.recorded


_ACTOR: ContextVar[Actor | None] = ContextVar("actor", default=None)


def system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return ""


def actor() -> Actor:
    return _ACTOR.get() or Actor(system_user(), Via.PYTHON)


@contextmanager
def acting(name: str, via: Via, address: str = "") -> Iterator[Actor]:
    """A thread that is started inside the block does not inherit this."""
    who = Actor(name, via, address)
    outer_actor, outer_written = _ACTOR.set(who), WRITTEN.set(who.written)
    try:
        yield who
    finally:
        _ACTOR.reset(outer_actor)
        WRITTEN.reset(outer_written)


def record(
    archive: "Archive", action: str, subject: object = "", *, detail: str = "", kind: Kind = Kind.CHANGE
) -> None:
    """`action` is "noun.verb", such as "import.withdraw"."""
    from noisecore.archive.trail import append

    who = actor()
    entry = {
        "time": datetime.now(UTC).isoformat(timespec="microseconds"),
        "user": who.name,
        "via": who.via,
        "address": who.address,
        "kind": kind,
        "action": action,
        "subject": "",
        "detail": detail,
    }
    try:
        for part in textwrap.wrap(str(subject), _LONGEST_SUBJECT, break_on_hyphens=False) or [""]:
            entry["subject"] = part
            # A name from the system may hold bytes that are no text.
            append(archive, {name: text.encode(errors="replace").decode() for name, text in entry.items()})
    except ArchiveError as error:
        raise ArchiveError(_UNRECORDED[kind].filled(error=error)) from error
    who.recorded.add(kind)


def record_reading(archive: "Archive", numbers: Iterable[str], detail: str = "") -> None:
    """Before the details of these complaints are handed out."""
    if listed := " ".join(numbers):
        record(archive, "details.read", listed, detail=detail, kind=Kind.READING)
