"""A reply reaches a resident only as a clerk read and approved it. It lies with the personal details."""

import re
import secrets
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Any

import pandas as pd
from filelock import FileLock

from aeronoise.office import audit
from aeronoise.office.complaints import ComplaintHandler
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.office.complaints.register import Complaint, find
from aeronoise.office.hidden_flights import HiddenFlights
from aeronoise.office.mail import Kind, Letter, Outbox, OutdatedError, State, approver
from aeronoise.office.mail.outbox import ERASED
from aeronoise.results.queries import Results
from noisecore.archive import Archive
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg
from noisecore.settings.mail import mail_address

if TYPE_CHECKING:
    from aeronoise.office.complaints.checking import Check


@dataclass(frozen=True)
class Draft:
    # Tells this draft from any other of the complaint.
    code: str
    lang: str
    # How far the check looked each way, in minutes.
    window: float
    verdict: str
    # None where the contact has no e-mail address.
    recipient: str | None
    subject: str
    text: str


@dataclass(frozen=True)
class ApprovedReply(Draft):
    by: str
    time: datetime
    # The ids of the letters that carried earlier replies.
    earlier_letters: list[str]


class DraftChangedError(UsageError):
    """The reply would no longer read as the clerk saw it."""


def approved_reply(archive: Archive, number: str) -> ApprovedReply | None:
    """The answer that the resident may see: the last that was approved. None once it is erased."""
    if not (stored := _last(archive, number, "approved")):
        return None
    return replace(ApprovedReply(**stored), time=datetime.fromisoformat(stored["time"]))


def email_in(contact: str | None) -> str | None:
    """The first address in a contact such as "+7 900 000-00-00, a@example.org"."""
    for word in re.split(r"[\s,;:<>()\[\]«»]+", contact or ""):
        with suppress(ValueError):
            # Somebody's "ivan@mail" is a slip, though an office may have such a host.
            if "." in word.strip(".").rpartition("@")[2]:
                return mail_address(word.strip("."))
    return None


class Replies:
    def __init__(self, results: Results) -> None:
        self._results, self._desk = results, ComplaintHandler(results)
        self.outbox = Outbox(results.settings, results.archive)

    def draft(self, number: str, lang: str, window: timedelta | None = None, by: str | None = None) -> Draft:
        """Check the complaint afresh, and keep the reply for approval. Nothing is sent or shown."""
        complaint, archive = find(self._results, number), self._results.archive
        draft, _ = self._written(complaint, lang, window, by)
        personal = PersonalFiles(archive)
        with personal.lock:
            last = self.last_draft(complaint.id)
            if last and last == replace(draft, code=last.code):
                draft = last
            elif complaint.id in personal.details([complaint.id]):
                personal.add([{"id": complaint.id, "draft": asdict(draft)}])
        audit.record(archive, "reply.draft", complaint.id, kind=audit.Kind.READING)
        return draft

    def last_draft(self, number: str) -> Draft | None:
        stored = _last(self._results.archive, number, "draft")
        return Draft(**stored) if stored else None

    def approve(
        self, number: str, by: str | None, code: str | None = None
    ) -> tuple[ApprovedReply, Letter | None]:
        """Approve the last draft, which must have `code` if that is given, and queue it if it can go.

        Doing it twice sends one letter. Raises DraftChangedError if today's data would give another reply.
        """
        by, archive = approver(by), self._results.archive
        with FileLock(archive.storage.state_folder / "replies.lock"):
            complaint = find(self._results, number)
            self._desk.question(complaint)
            if not (draft := self.last_draft(complaint.id)):
                raise UsageError(
                    msg(
                        "{number} has no draft; write one with `aeronoise complaint draft`",
                        number=complaint.id,
                    )
                )
            if code not in (None, draft.code):
                raise DraftChangedError(msg("another draft has been written since, so read that one first"))
            approved = approved_reply(archive, complaint.id)
            letter = self.letter(complaint.id, approved) if approved and approved.code == draft.code else None
            if approved and letter and letter.state == State.SENT:
                return approved, letter
            fresh, check = self._written(complaint, draft.lang, timedelta(minutes=draft.window), by)
            _require_same(draft, fresh)
            if approved and letter and letter.state != State.CANCELLED:
                return approved, letter
            if not approved or approved.code != draft.code:
                self.outbox.cancel_all(Kind.REPLY, complaint.id)
                earlier = [letter.id for letter in self.outbox.letters(Kind.REPLY, complaint.id)]
                approved = ApprovedReply(
                    **asdict(draft), by=by, time=datetime.now(UTC), earlier_letters=earlier
                )
                stored = asdict(approved) | {"time": approved.time.isoformat()}
                kept = {"reply": draft.text, "approved": stored}
                self._desk.answered(complaint, check, by, kept)
                audit.record(archive, "reply.approve", complaint.id, detail=draft.verdict)
            if not (draft.recipient and self.outbox.configured):
                return approved, None
            return approved, self.outbox.queue(
                Kind.REPLY, complaint.id, [draft.recipient], draft.subject, draft.text, approved_by=by
            )

    def caution(self, number: str, draft: Draft) -> str | None:
        """What the clerk should know before approving it."""
        if not self._results.settings.public.hidden_flights:
            return None
        heard, reach = find(self._results, number).time, pd.Timedelta(minutes=draft.window)
        if (
            HiddenFlights.between(self._results, heard - reach, heard + reach).blanked(draft.text)
            == draft.text
        ):
            return None
        return msg(
            "This reply names a flight that is listed in hidden_flights. The public site leaves its name "
            "out, but a letter gives it."
        )

    def why_unmailed(self, draft: Draft) -> str | None:
        if not draft.recipient:
            return msg("The contact has no e-mail address, so the reply is not mailed.")
        return None if self.outbox.configured else msg("No mail server is configured, so nothing is sent.")

    def letter(self, number: str, approved: ApprovedReply) -> Letter | None:
        """The letter that carries this reply, if it was mailed."""
        own = [
            each
            for each in self.outbox.letters(Kind.REPLY, number)
            if each.id not in approved.earlier_letters
        ]
        return max(own, key=lambda letter: (letter.state != State.CANCELLED, letter.queued), default=None)

    def require_standing(self, number: str) -> None:
        """Raises OutdatedError unless today's data gives the approved reply."""
        try:
            if not (approved := approved_reply(self._results.archive, number)):
                raise OutdatedError(ERASED)
            window = timedelta(minutes=approved.window)
            fresh, _ = self._written(find(self._results, number), approved.lang, window, None)
        except UsageError:
            # Its words may quote the address.
            raise AeronoiseError(msg("`aeronoise complaint draft` says why")) from None
        if (fresh.verdict, fresh.recipient, fresh.text) != (
            approved.verdict,
            approved.recipient,
            approved.text,
        ):
            raise OutdatedError(
                msg("the reply's verdict or text has changed since its approval, so draft it again")
            )

    def _written(
        self, complaint: Complaint, lang: str, window: timedelta | None, by: str | None
    ) -> tuple[Draft, "Check"]:
        reply, check = self._desk.written(complaint, lang, window, by)
        minutes = check.finding.question.window.total_seconds() / 60
        recipient, subject = email_in(complaint.details["contact"]), f"{reply.subject} ({complaint.id})"
        draft = Draft(
            secrets.token_hex(4), lang, minutes, check.finding.verdict, recipient, subject, reply.text
        )
        return draft, check


def _require_same(draft: Draft, fresh: Draft) -> None:
    if fresh.verdict != draft.verdict:
        raise DraftChangedError(
            msg(
                "the verdict was {before} in the draft and is now {after}, so nothing was approved. "
                "Write a new draft and read it.",
                before=draft.verdict,
                after=fresh.verdict,
            )
        )
    if replace(fresh, code=draft.code) != draft:
        raise DraftChangedError(
            msg(
                "the reply's figures, wording or recipient have changed since the draft, so nothing was "
                "approved. Write a new draft and read it."
            )
        )


def _last(archive: Archive, number: str, key: str) -> dict[str, Any] | None:
    entries = PersonalFiles(archive).entries([number])
    found = [entry[key] for entry in entries if entry["id"] == number and key in entry]
    return found[-1] if found else None
