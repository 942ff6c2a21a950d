"""The queue of letters, and the record of what became of each."""

import secrets
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from filelock import FileLock

from aeronoise.office import audit
from aeronoise.office.mail.letters import Content, Copy, Kind, Letter, State, approver
from aeronoise.office.mail.message import LONGEST_SUBJECT, file_name, on_the_wire, one_line
from aeronoise.office.mail.store import LetterStore, new_id, packed
from noisecore.archive import Archive
from noisecore.archive.store import checksum, digest
from noisecore.errors import AeronoiseError, ConfigError, DamagedFileError, UsageError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.mail import MOST_RECIPIENTS, mail_address

# Of each kind, so that a flood of alerts leaves room for notices.
MOST_WAITING = 1000
# The records of alerts and tests. The others stay as long as what they carried.
KEEP = timedelta(days=40)
WATCHED = timedelta(days=7)
ERASED = msg("its text was erased")
_ELSEWHERE = msg("it was queued on another machine or before a restore, and only a retry sends it from here")


class UnknownLetterError(UsageError):
    """No letter has that id."""


class Outbox:
    def __init__(self, settings: Settings, archive: Archive) -> None:
        self.settings, self.archive = settings, archive
        self.store = LetterStore(archive)

    @property
    def configured(self) -> bool:
        return self.settings.mail.host is not None

    def require_server(self) -> None:
        if not self.configured:
            raise ConfigError(msg("no mail server is configured; set host and sender in [mail]"))

    def queue(
        self,
        kind: Kind,
        number: str,
        recipients: Sequence[str],
        subject: str,
        text: str,
        attachments: Mapping[str, bytes] | None = None,
        *,
        approved_by: str | None,
        now: datetime | None = None,
    ) -> Letter:
        """Store a letter exactly as it will go, a copy to each recipient. `deliver` sends it.

        `number` is that of the notice, complaint or bulletin. While one letter with it waits, a second is
        refused. A reply's content goes among the complaint's personal details, and is erased with them.
        """
        self.require_server()
        kind, now = Kind(kind), now or datetime.now(UTC)
        if kind != Kind.ALERT:
            if not (approved_by or "").strip():
                raise UsageError(msg("{number} is not approved, so it cannot be sent", number=number))
            approved_by = approver(approved_by)
        content = self._content(kind, recipients, subject, text, attachments or {})
        stored, letter_id, personal = packed(content), new_id(now), kind == Kind.REPLY
        domain = on_the_wire(self.settings.mail.sender or "").rpartition("@")[2]
        copies = tuple(
            Copy(None if personal else recipient, f"<{letter_id}.{place}.{secrets.token_hex(4)}@{domain}>")
            for place, recipient in enumerate(content.recipients, 1)
        )
        files = {} if personal else {name: checksum(data) for name, data in content.attachments.items()}
        shown = None if personal else content.subject
        ticket = secrets.token_hex(8)
        letter = Letter(
            letter_id, kind, number, now, approved_by, shown, files, digest(stored), ticket, copies
        )
        with self.lock("queue"):
            self._require_room(letter)
            self.store.add(letter, stored)
        self.record("mail.queue", letter)
        return letter

    def letters(self, kind: Kind | None = None, number: str | None = None) -> list[Letter]:
        """Oldest first: all, those of a kind, or those that carried one notice, reply or bulletin."""
        return sorted(map(self._as_it_stands, self.store.letters(kind, number)), key=_order)

    def latest(self, kind: Kind, number: str) -> Letter | None:
        return next(reversed(self.letters(kind, number)), None)

    def unsent(self) -> list[Letter]:
        """Those that wait or have failed, and were last touched within a week."""
        found = map(self._as_it_stands, self.store.unfinished(time.time() - WATCHED.total_seconds()))
        return sorted((each for each in found if each.has(State.WAITING, State.FAILED)), key=_order)

    def letter(self, letter_id: str) -> Letter:
        name = self.store.names().get(letter_id.strip().upper())
        if not name or not (letter := self.store.read(name)):
            raise UnknownLetterError(
                msg('there is no letter "{id}"; `aeronoise mail list` has them', id=letter_id[:40])
            )
        return self._as_it_stands(letter)

    def cancel(self, letter_id: str, reason: str | None = None) -> Letter:
        """Stop the copies that have not gone. A delivery under way ends first, so look at the result."""
        with self.lock("delivery"):
            before = self.letter(letter_id)
            letter = _cancelled(before, reason or msg("it was cancelled"))
            self.store.save(letter)
        if letter != before:
            self.record("mail.cancel", letter)
        return letter

    def cancel_all(self, kind: Kind, number: str) -> list[Letter]:
        """For a notice, reply or bulletin that no longer stands. Returns the letters that had not gone."""
        unsent = [letter for letter in self.letters(kind, number) if letter.has(State.WAITING, State.FAILED)]
        return [self.cancel(letter.id) for letter in unsent]

    def retry(self, letter_id: str) -> Letter:
        """Put the copies that failed or wait at the start of their attempts, in this machine's queue."""
        self.require_server()
        with self.lock("delivery"), self.lock("queue"):
            letter = self.letter(letter_id)
            if not letter.has(State.WAITING, State.FAILED):
                raise UsageError(
                    msg("{id} was sent or cancelled, so there is nothing to retry", id=letter.id)
                )
            for copy in letter.copies:
                if copy.state in (State.WAITING, State.FAILED):
                    letter = letter.with_copy(replace(copy, state=State.WAITING, attempts=0, reason=None))
            letter = replace(letter, ticket=secrets.token_hex(8))
            self.store.give_ticket(letter)
            self.store.save(letter)
        self.record("mail.retry", letter)
        return letter

    def has_due(self, now: datetime | None = None) -> bool:
        """Cheap while nothing waits: one look into a local folder."""
        now = now or datetime.now(UTC)
        letters = map(self.store.letter_of, self.store.tickets())
        try:
            return any(letter is None or any(c.is_due(now) for c in letter.copies) for letter in letters)
        except DamagedFileError:
            return True  # The delivery sends the others, and then names it.

    def forget_old(self, now: datetime) -> None:
        for kind in (Kind.ALERT, Kind.TEST):
            for letter_id, name in self.store.names(kind).items():
                if letter_id >= new_id(now - KEEP):
                    break
                if (letter := self.store.read(name)) and not letter.has(State.WAITING):
                    self.store.forget(letter_id, name)

    def record(self, action: str, letter: Letter) -> None:
        audit.record(self.archive, action, letter.id, detail=f"{letter.kind} {letter.number}")

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Records change under "delivery", and tickets are given under "queue", taken in that order."""
        with FileLock(self.settings.storage.state_folder / f"mail-{name}.lock"):
            yield

    def _as_it_stands(self, letter: Letter) -> Letter:
        """However a reply's text came to be erased, that has cancelled it."""
        if letter.personal and letter.has(State.WAITING, State.FAILED):
            # Without the key to the personal details, the record is all that is known.
            with suppress(AeronoiseError):
                if self.store.content(letter) is None:
                    return _cancelled(letter, ERASED)
        if letter.has(State.WAITING) and not self.store.holds(letter):
            for copy in letter.copies:
                if copy.state == State.WAITING:
                    letter = letter.with_copy(replace(copy, reason=_ELSEWHERE))
        return letter

    def _content(
        self, kind: Kind, recipients: Sequence[str], subject: str, text: str, files: Mapping[str, bytes]
    ) -> Content:
        mail = self.settings.mail
        try:
            addresses = tuple({a.casefold(): a for a in map(mail_address, recipients)}.values())
        except ValueError as error:
            raise UsageError(msg("a recipient {problem}", problem=error)) from None
        if not 0 < len(addresses) <= MOST_RECIPIENTS:
            raise UsageError(msg("a letter needs from 1 to {most} recipients", most=MOST_RECIPIENTS))
        if kind == Kind.ALERT and not set(addresses) <= set(mail.alerts_to):
            raise UsageError(msg("alerts go only to mail.alerts_to"))
        # Base64 makes 57 bytes into a line of 78.
        size_mb = (len(text.encode(errors="replace")) + sum(map(len, files.values()))) * 78 / 57 / 1e6
        if size_mb > mail.max_size_mb:
            raise UsageError(
                msg(
                    "the letter would take {size} MB, and mail.max_size_mb is {limit}",
                    size=round(size_mb, 1),
                    limit=mail.max_size_mb,
                )
            )
        named: dict[str, bytes] = {}
        for name, data in files.items():
            name = file_name(name)
            while name in named:
                name = file_name(f"{len(named)}-{name}")
            named[name] = data
        whole = text.encode(errors="replace").decode()
        return Content(addresses, one_line(subject)[:LONGEST_SUBJECT].strip(), whole, named)

    def _require_room(self, letter: Letter) -> None:
        for other in self.letters(letter.kind, letter.number):
            if other.has(State.WAITING):
                raise UsageError(
                    msg("{number} already waits to be sent, as {id}", number=letter.number, id=other.id)
                )
        if sum(f".{letter.kind}." in ticket for ticket in self.store.tickets()) >= MOST_WAITING:
            raise AeronoiseError(
                msg("{count} such letters wait already; see `aeronoise mail list`", count=MOST_WAITING)
            )


def _order(letter: Letter) -> tuple[datetime, str]:
    return letter.queued, letter.id


def _cancelled(letter: Letter, reason: str) -> Letter:
    for copy in letter.copies:
        if copy.state in (State.WAITING, State.FAILED):
            letter = letter.with_copy(replace(copy, state=State.CANCELLED, reason=reason))
    return letter
