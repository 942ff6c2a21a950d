"""Making an entry, and knowing on whose behalf."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum

from noisecore.archive import Archive
from noisecore.archive.trail import append

_LONGEST_TEXT = 2000


class Kind(StrEnum):
    CHANGE = "change"
    # Of personal details.
    READING = "reading"
    LOGIN = "login"


class Via(StrEnum):
    WEB = "web"
    TOKEN = "token"
    COMMAND = "command"
    STATION = "station"
    PUBLIC = "public"
    PYTHON = "python"


@dataclass
class Actor:
    name: str
    via: Via
    # The network address of a member of staff, never that of a resident.
    address: str = ""
    # What has entered the trail in this request or command.
    recorded: set[Kind] = field(default_factory=set)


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
    token = _ACTOR.set(who)
    try:
        yield who
    finally:
        _ACTOR.reset(token)


def record(
    archive: Archive, action: str, subject: object = "", *, detail: str = "", kind: Kind = Kind.CHANGE
) -> None:
    """`action` is "noun.verb", such as "import.withdraw"."""
    who = actor()
    entry = {
        "time": datetime.now(UTC).isoformat(timespec="microseconds"),
        "user": who.name,
        "via": who.via,
        "address": who.address,
        "kind": kind,
        "action": action,
        "subject": str(subject),
        "detail": detail[:_LONGEST_TEXT],
    }
    append(archive, entry)
    who.recorded.add(kind)
