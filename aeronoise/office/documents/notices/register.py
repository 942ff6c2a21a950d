"""The notices in the archive, each with the state that its steps have brought it to."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from enum import StrEnum
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from aeronoise.office import audit, mail
from aeronoise.office.documents.notices.entries import Entry
from aeronoise.office.documents.numbered import Number, NumberedStore, UnknownNumberError
from aeronoise.results.queries import Results
from noisecore.archive.issued import NOTICES, STEPS, Issue, step_name
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import read_checked
from noisecore.errors import DamagedFileError
from noisecore.language import msg
from noisecore.periods import Month

# The same files without the mark of a draft. They are made with it, and handed out only after approval.
FAIR = "fair"


class State(StrEnum):
    DRAFT = "draft"
    APPROVED = "approved"
    SENT = "sent"
    DISPUTED = "disputed"
    UPHELD = "upheld"
    WITHDRAWN = "withdrawn"
    SUPERSEDED = "superseded"


class Action(StrEnum):
    APPROVE = "approve"
    QUEUE = "queue"
    SEND = "send"
    DISPUTE = "dispute"
    UPHOLD = "uphold"
    WITHDRAW = "withdraw"
    SUPERSEDE = "supersede"
    DISCARD = "discard"
    NOTE = "note"


_LEADS_TO = {Action.DISPUTE: State.DISPUTED, Action.UPHOLD: State.UPHELD, Action.WITHDRAW: State.WITHDRAWN}


@dataclass(frozen=True)
class Step:
    action: Action
    # None where the program did it.
    by: str | None
    note: str = ""
    entries: tuple[int, ...] = ()
    # The date on which it was posted, or on which the airline wrote.
    on: date | None = None
    # Of an approval, the files' checksums and the mail's text; of a sending by mail, the letter's id.
    details: dict[str, Any] = field(default_factory=dict)
    time: datetime = field(default_factory=lambda: datetime.now(UTC))


@dataclass(frozen=True)
class Change:
    """What has become of an entry: `after` is None where it no longer stands."""

    before: Entry
    after: Entry | None
    cause: str
    # The doubts or the allowance behind the cause, as codes with commas.
    codes: str = ""


ENTRIES, CHANGES, _STEP = TypeAdapter(list[Entry]), TypeAdapter(list[Change]), TypeAdapter(Step)


@dataclass(frozen=True)
class Notice:
    """A notice, or a letter of correction to one."""

    issue: Issue
    steps: tuple[Step, ...]
    # The mail that carries it, until a step records that it has gone.
    letter: mail.Letter | None = None
    corrections: tuple["Notice", ...] = ()

    @cached_property
    def number(self) -> Number:
        return Number.of(self.issue)

    @property
    def airline(self) -> str:
        return str(self.issue.record["airline"])

    @property
    def corrects(self) -> str | None:
        return self.issue.record.get("corrects")

    @cached_property
    def entries(self) -> list[Entry]:
        return ENTRIES.validate_python(self.issue.record.get("entries", []))

    @cached_property
    def changes(self) -> list[Change]:
        return CHANGES.validate_python(self.issue.record.get("changes", []))

    def step(self, *actions: Action) -> Step | None:
        return next((step for step in self.steps if step.action in actions), None)

    @property
    def served(self) -> bool:
        return bool(self.step(Action.SEND) or (self.letter and self.letter.sent))

    @property
    def queued(self) -> bool:
        return not self.served and bool(self.letter and self.letter.has(mail.State.WAITING))

    @property
    def pending(self) -> bool:
        return self.state in (State.DRAFT, State.APPROVED)

    @cached_property
    def state(self) -> State:
        states = set(self.entry_states.values())
        if self.served:
            if states == {State.WITHDRAWN}:
                return State.WITHDRAWN
            return next((each for each in (State.DISPUTED, State.UPHELD) if each in states), State.SENT)
        if self.step(Action.DISCARD, Action.SUPERSEDE):
            return State.SUPERSEDED
        if self.step(Action.WITHDRAW):
            # A letter that lists a withdrawn entry must not go, but the other entries await a new one.
            return State.SUPERSEDED if None in states else State.WITHDRAWN
        return State.APPROVED if self.step(Action.APPROVE) else State.DRAFT

    @cached_property
    def entry_states(self) -> dict[int, State | None]:
        """None for an entry to which nothing was done."""
        states: dict[int, State | None] = dict.fromkeys(entry.number for entry in self.entries)
        for step in self.steps:
            if step.action in _LEADS_TO:
                states |= dict.fromkeys(step.entries, _LEADS_TO[step.action])
        return states | dict.fromkeys(states.keys() - self.told.keys(), State.WITHDRAWN)

    @cached_property
    def latest(self) -> list[Entry]:
        """Every entry, with the figures that the airline was last given."""
        altered = {change.before.number: change.after for change in self._sent_changes if change.after}
        return [altered.get(entry.number, entry) for entry in self.entries]

    @cached_property
    def told(self) -> dict[int, Entry]:
        """Those that no sent letter has taken back."""
        gone = {change.before.number for change in self._sent_changes if change.after is None}
        return {entry.number: entry for entry in self.latest if entry.number not in gone}

    @property
    def _sent_changes(self) -> list[Change]:
        return [change for letter in self.corrections if letter.served for change in letter.changes]

    @property
    def held(self) -> list[Entry]:
        """The entries that no other notice to this airline may list."""
        if self.served or self.state == State.APPROVED:
            return self.latest
        if self.step(Action.DISCARD):
            return []
        return [entry for entry in self.entries if self.entry_states[entry.number] == State.WITHDRAWN]

    @property
    def fair(self) -> bool:
        """Whether its files are handed out without the mark of a draft."""
        return self.served or self.state == State.APPROVED


class Register:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.store = NumberedStore(results.archive, NOTICES)
        self.outbox = mail.Outbox(results.settings, results.archive)

    def months(self) -> list[Month]:
        names = self.results.archive.store.subfolders(NOTICES)
        return sorted(Month.parse(name) for name in names if re.fullmatch(r"\d{4}-\d\d", name))

    def of_month(self, month: Month) -> list[Notice]:
        """By number, with the letters of correction."""
        found = [self._loaded(issue) for issue in self.store.of_month(month)]
        letters = [each for each in found if each.corrects]
        return [
            replace(each, corrections=tuple(c for c in letters if c.corrects == str(each.number)))
            for each in found
        ]

    def around(self, month: Month) -> list[Notice]:
        """With the neighbouring months', since a corrected clock can move a violation into another."""
        return [notice for step in (-1, 0, 1) for notice in self.of_month(month.shifted(step))]

    def find(self, number: str | Number) -> Notice:
        wanted = number if isinstance(number, Number) else Number.parse(NOTICES, number)
        for notice in self.of_month(wanted.month):
            if notice.number == wanted:
                return notice
        raise UnknownNumberError(
            msg("there is no notice {number}; `aeronoise notice list` has them", number=wanted)
        )

    def add_step(self, notice: Notice, step: Step) -> Notice:
        """The notice must have been read under the lock that is still held."""
        name = f"{notice.issue.folder}/{step_name(len(notice.steps) + 1)}"
        self.results.archive.store.write(name, seal(_STEP.dump_python(step, mode="json")))
        some = 0 < len(step.entries) < len(notice.entries)
        detail = f"entries {','.join(map(str, step.entries))}" if some else ""
        audit.record(self.results.archive, f"notice.{step.action}", notice.number, detail=detail)
        return replace(notice, steps=(*notice.steps, step))

    def stop_mail(self, notice: Notice) -> Notice:
        """It may have gone meanwhile, so look at what this returns."""
        if notice.step(Action.QUEUE) and self.outbox.cancel_all(mail.Kind.NOTICE, str(notice.number)):
            return self.find(notice.number)
        return self.find(notice.number) if notice.letter else notice

    def supersede(self, notice: Notice) -> Notice:
        notice = self.stop_mail(notice)
        return notice if notice.served else self.add_step(notice, Step(Action.SUPERSEDE, None))

    def letters(self, notice: Notice) -> list[mail.Letter]:
        return self.outbox.letters(mail.Kind.NOTICE, str(notice.number)) if notice.step(Action.QUEUE) else []

    def files(self, notice: Notice, languages: Iterable[str] = ()) -> dict[str, bytes]:
        """As they are handed out now. A notice that has none of these languages gives those that it has."""
        names = self.file_names(notice)
        chosen = [name for lang in languages for name in names if language_of(name) == lang]
        return {name: self.read(notice, name) for name in chosen or names}

    def file_names(self, notice: Notice) -> list[str]:
        approval = notice.step(Action.APPROVE)
        names = approval.details["files"] if approval else notice.issue.files
        return sorted(names, key=lambda name: (language_of(name), not name.endswith(".pdf"), name))

    def read(self, notice: Notice, name: str) -> bytes:
        if name not in self.file_names(notice):
            raise UnknownNumberError(msg("{number} has no such file", number=notice.number))
        approval = notice.step(Action.APPROVE)
        if approval and notice.fair:
            path = f"{notice.issue.folder}/{FAIR}/{name}"
            return read_checked(self.results.archive.store, path, approval.details["files"][name])
        return self.store.read(notice.issue, name)

    def _loaded(self, issue: Issue) -> Notice:
        names = [name for name in issue.contents if name.startswith(f"{STEPS}/")]
        if names != [step_name(number + 1) for number in range(len(names))]:
            raise DamagedFileError(
                msg("a step of {number} is missing. Run `aeronoise verify`.", number=Number.of(issue))
            )
        store = self.results.archive.store
        steps = (_STEP.validate_python(read_sealed(store, f"{issue.folder}/{name}")) for name in names)
        notice = Notice(issue, tuple(steps))
        if notice.step(Action.SEND) or not (letters := self.letters(notice)):
            return notice
        # Not simply the latest, since the clock may have been set back.
        ranked = sorted(letters, key=lambda each: (bool(each.sent), each.has(mail.State.WAITING)))
        return replace(notice, letter=ranked[-1])


def language_of(file_name: str) -> str:
    return file_name.rpartition(".")[0].rpartition("-")[2]
