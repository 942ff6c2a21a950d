"""What a person does with a notice. Each step is checked and stored under one lock."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from aeronoise.office import mail
from aeronoise.office.documents import tables, watch
from aeronoise.office.documents.notices.obstacles import obstacles
from aeronoise.office.documents.notices.register import (
    FAIR,
    Action,
    Notice,
    Register,
    State,
    Step,
    language_of,
)
from aeronoise.office.documents.numbered import Number
from aeronoise.results.queries import Results
from noisecore.archive.issued import NOTICES
from noisecore.errors import UsageError
from noisecore.language import joined, msg
from reports.notice.marks import covering_note
from reports.wording import Wording
from reports.wording.notices import NOTICE_TERMS

LONGEST_NOTE = 20_000
_SHOWN = 5


class RefusedError(UsageError):
    """The notice's state or today's data does not allow the step."""


def allowed(notice: Notice) -> list[Action]:
    """By its state alone."""
    states = set(notice.entry_states.values()) if notice.served else set()
    shelved = notice.state == State.WITHDRAWN or bool(notice.held)
    can = {
        Action.APPROVE: notice.state == State.DRAFT,
        Action.QUEUE: notice.state == State.APPROVED and not notice.queued,
        Action.SEND: notice.state == State.APPROVED,
        Action.DISPUTE: bool(states & {None, State.UPHELD}),
        Action.UPHOLD: State.DISPUTED in states,
        Action.WITHDRAW: notice.pending or bool(states - {State.WITHDRAWN}),
        Action.DISCARD: notice.pending or (shelved and not notice.served),
        Action.NOTE: True,
    }
    return [action for action, possible in can.items() if possible]


class NoticeHandler:
    """`results` must not be frozen: each step is judged by the data of its own moment."""

    def __init__(self, results: Results, by: str) -> None:
        if not by.strip():
            raise UsageError(msg("say who does this, with --by"))
        self._results, self._by, self._register = results, by.strip()[:200], Register(results)

    def approve(self, number: str, note: str = "") -> Notice:
        with self._opened(number, Action.APPROVE, note) as notice:
            self._require_standing(notice)
            sums, names = self._register.store.checksums(notice.issue), self._register.file_names(notice)
            files = {name: sums[f"{FAIR}/{name}"] for name in names if f"{FAIR}/{name}" in sums}
            settings, own = self._results.settings, notice.number
            texts = [
                covering_note(str(own), own.month, notice.corrects, settings, Wording.of(settings, lang))
                for lang in dict.fromkeys(map(language_of, files))
            ]
            subject, text = " / ".join(each[0] for each in texts), "\n\n\n".join(each[1] for each in texts)
            details = {"files": files, "subject": subject, "text": text}
            self._register.add_step(notice, Step(Action.APPROVE, self._by, note, details=details))
        return self._register.find(number)

    def queue(self, number: str, note: str = "") -> mail.Letter:
        """Put it in the outbox. It counts as sent once the mail server has taken it."""
        outbox = self._register.outbox
        with self._opened(number, Action.QUEUE, note) as notice:
            outbox.require_server()
            if not (recipients := addresses(self._results, notice)):
                raise RefusedError(
                    msg(
                        "{airline} has no address: set email in [documents.airlines.{airline}], or post "
                        "the letter and record it as sent",
                        airline=notice.airline,
                    )
                )
            # One that failed must not be retried beside the new one.
            notice = self._unsent(notice)
            self._require_standing(notice)
            approval = notice.step(Action.APPROVE)
            assert approval
            files = {
                name: file for name, file in self._register.files(notice).items() if name[-5:] != ".html"
            }
            # Before the letter, so that none can go without the notice's knowing where to look.
            self._register.add_step(notice, Step(Action.QUEUE, self._by, note))
            subject, text = approval.details["subject"], approval.details["text"]
            return outbox.queue(
                mail.Kind.NOTICE,
                str(notice.number),
                recipients,
                subject,
                text,
                files,
                approved_by=approval.by,
            )

    def send(self, number: str, note: str = "") -> tuple[Notice, mail.Letter]:
        """Queue it, and try the server at once."""
        letter = self.queue(number, note)
        (letter,) = mail.deliver(self._register.outbox, [letter.id])
        watch.check(self._results, self._register.find(number).number.month)
        return self._register.find(number), letter

    def mark_sent(self, number: str, on: date | None = None, note: str = "", anyway: bool = False) -> Notice:
        """For paper post. With `anyway`, it has gone though it no longer stands."""
        with self._opened(number, None if anyway else Action.SEND, note) as notice:
            if notice.served or not notice.step(Action.APPROVE):
                raise _not_now(notice, Action.SEND)
            if not anyway:
                self._require_standing(notice)
            day = self._day(notice, on)
            self._register.add_step(self._unsent(notice), Step(Action.SEND, self._by, note, on=day))
        return self._register.find(number)

    def dispute(
        self, number: str, entries: Sequence[int] = (), note: str = "", on: date | None = None
    ) -> Notice:
        with self._opened(number, Action.DISPUTE, note) as notice:
            chosen = _entries(notice, entries, {None, State.UPHELD})
            self._register.add_step(
                notice, Step(Action.DISPUTE, self._by, note, chosen, self._day(notice, on))
            )
        return self._register.find(number)

    def uphold(self, number: str, entries: Sequence[int] = (), note: str = "") -> Notice:
        with self._opened(number, Action.UPHOLD, note) as notice:
            chosen = _entries(notice, entries, {State.DISPUTED})
            self._require_standing(notice, chosen)
            self._register.add_step(notice, Step(Action.UPHOLD, self._by, note, chosen))
        return self._register.find(number)

    def withdraw(self, number: str, entries: Sequence[int] = (), note: str = "") -> Notice:
        """What is withdrawn enters no other notice to this airline. If it was sent, a letter is drafted."""
        with self._opened(number, Action.WITHDRAW, note) as notice:
            chosen = _entries(notice, entries, {None, State.DISPUTED, State.UPHELD})
            notice = self._register.stop_mail(notice)
            if notice.corrects and notice.served:
                raise _not_now(notice, Action.WITHDRAW)
            self._register.add_step(notice, Step(Action.WITHDRAW, self._by, note, chosen))
        return self._register.find(number)

    def discard(self, number: str, note: str = "") -> Notice:
        """Set aside one that was not sent, so that all its entries can be drafted again."""
        with self._opened(number, Action.DISCARD, note) as notice:
            self._register.add_step(self._unsent(notice), Step(Action.DISCARD, self._by, note))
        return self._register.find(number)

    def note(self, number: str, note: str) -> Notice:
        if not note.strip():
            raise UsageError(msg("the note is empty"))
        with self._opened(number, Action.NOTE, note) as notice:
            self._register.add_step(notice, Step(Action.NOTE, self._by, note))
        return self._register.find(number)

    @contextmanager
    def _opened(self, number: str, action: Action | None, note: str) -> Iterator[Notice]:
        if len(note) > LONGEST_NOTE:
            raise UsageError(msg("a note may have up to {count} characters", count=LONGEST_NOTE))
        month = Number.parse(NOTICES, number).month
        with self._register.store.lock():
            # So that a letter which the mail server has taken is on record before any later step.
            watch.check(self._results, month)
            notice = self._register.find(number)
            if action and action not in allowed(notice):
                raise _not_now(notice, action)
            yield notice
            watch.check(self._results, month)

    def _unsent(self, notice: Notice) -> Notice:
        if (notice := self._register.stop_mail(notice)).served:
            raise RefusedError(msg("the mail server has just taken {number}", number=notice.number))
        return notice

    def _require_standing(self, notice: Notice, entries: Sequence[int] = ()) -> None:
        found = obstacles(Register(self._results.whole()), notice)
        reasons = [reason for entry, reason in found if not entries or entry in entries]
        if not reasons:
            return
        more = [msg("and {count} more", count=len(reasons) - _SHOWN)] * (len(reasons) > _SHOWN)
        text = msg(
            "{number} does not stand as it is written: {reasons}. Nothing was changed.",
            number=notice.number,
            reasons=joined("; ", [*reasons[:_SHOWN], *more]),
        )
        raise RefusedError(text)

    def _day(self, notice: Notice, on: date | None) -> date:
        today, drafted = tables.today(self._results), date.fromisoformat(notice.issue.record["day"])
        if on and not min(drafted, today) <= on <= today:
            raise UsageError(
                msg(
                    "the date should be from {first}, that of the letter, to today", first=min(drafted, today)
                )
            )
        return on or today


def addresses(results: Results, notice: Notice) -> tuple[str, ...]:
    listed = results.settings.documents.airlines.get(notice.airline)
    return listed.email if listed else ()


def _not_now(notice: Notice, action: Action) -> RefusedError:
    state = NOTICE_TERMS["notice_state"]["queued" if notice.queued else notice.state]
    return RefusedError(
        msg(
            "{number} cannot be {done} now. Its state: {state}.",
            number=notice.number,
            done=NOTICE_TERMS["notice_step"][action],
            state=state,
        )
    )


def _entries(notice: Notice, wanted: Sequence[int], fit: set[State | None]) -> tuple[int, ...]:
    """Those that are named, or else all that are in a state fit for the step."""
    states = notice.entry_states
    for number in wanted:
        if number not in states:
            raise UsageError(msg("{number} has no entry {entry}", number=notice.number, entry=number))
        if states[number] not in fit:
            raise RefusedError(
                msg(
                    "that cannot be done to entry {entry} of {number}. Its state: {state}.",
                    entry=number,
                    number=notice.number,
                    state=NOTICE_TERMS["notice_state"][states[number] or notice.state],
                )
            )
    return tuple(sorted(set(wanted) or {number for number, state in states.items() if state in fit}))
