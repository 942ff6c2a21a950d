"""A letter's record, which holds nothing personal, and its content, which may."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Self

from noisecore.errors import UsageError
from noisecore.language import msg

FIRST_WAIT = timedelta(minutes=1)
LONGEST_WAIT = timedelta(hours=1)
# About three days. Counting attempts, not hours, keeps a wrong clock from giving a letter up.
MOST_ATTEMPTS = 78


class Kind(StrEnum):
    NOTICE = "notice"
    REPLY = "reply"
    BULLETIN = "bulletin"
    ALERT = "alert"
    TEST = "test"


class State(StrEnum):
    """A letter has the first of these that any of its copies has."""

    WAITING = "waiting"
    FAILED = "failed"
    SENT = "sent"
    CANCELLED = "cancelled"


def approver(name: str | None) -> str:
    """Only a person approves: not nobody, and not a script's token."""
    name = " ".join((name or "").split())
    if not name:
        raise UsageError(msg("an approval needs the name of who gives it"))
    if name.startswith("token:"):
        raise UsageError(msg("an approval takes a person's login, not a token"))
    return name


@dataclass(frozen=True)
class Content:
    recipients: tuple[str, ...]
    subject: str
    text: str
    attachments: Mapping[str, bytes]


@dataclass(frozen=True)
class Copy:
    """What became of a letter for one recipient."""

    # None for a resident.
    recipient: str | None
    message_id: str
    state: State = State.WAITING
    attempts: int = 0
    # The last attempt; for a sent copy, when the server took it.
    tried: datetime | None = None
    reason: str | None = None
    # An attempt broke off when the server may already have had the letter.
    uncertain: bool = False

    @property
    def next_attempt(self) -> datetime | None:
        if self.state != State.WAITING or not self.attempts or self.tried is None:
            return None
        return self.tried + min(FIRST_WAIT * (1 << min(self.attempts - 1, 10)), LONGEST_WAIT)

    def is_due(self, now: datetime) -> bool:
        if self.tried is None or self.next_attempt is None:
            return self.state == State.WAITING
        # An attempt in the future means that the clock was set back.
        return not self.tried <= now < self.next_attempt


@dataclass(frozen=True)
class Letter:
    id: str
    kind: Kind
    # That of the notice, complaint or bulletin that it carries.
    number: str
    queued: datetime
    approved_by: str | None
    # None for a resident.
    subject: str | None
    # The SHA-256 of each attachment, by its name; empty for a resident.
    files: dict[str, str]
    # That of the stored content, so that only what was approved can go.
    checksum: str
    # Names the one machine's queue that may send it.
    ticket: str
    copies: tuple[Copy, ...]

    @property
    def personal(self) -> bool:
        return self.kind == Kind.REPLY

    @property
    def state(self) -> State:
        return next(state for state in State if self.has(state))

    @property
    def sent(self) -> datetime | None:
        """When the server first took a copy."""
        return min((c.tried for c in self.copies if c.state == State.SENT and c.tried), default=None)

    @property
    def reason(self) -> str | None:
        """Why it waits, failed or was cancelled."""
        return next((copy.reason for copy in self.copies if copy.state == self.state and copy.reason), None)

    def has(self, *states: State) -> bool:
        return any(copy.state in states for copy in self.copies)

    def with_copy(self, new: Copy) -> Self:
        return replace(self, copies=tuple(new if c.message_id == new.message_id else c for c in self.copies))
