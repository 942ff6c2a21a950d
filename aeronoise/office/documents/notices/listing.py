"""Notices as tables, for the command line, the API and the pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from aeronoise.office import mail
from aeronoise.office.documents import watch
from aeronoise.office.documents.notices.obstacles import obstacles
from aeronoise.office.documents.notices.register import Action, Change, Notice, Register, State
from aeronoise.office.documents.notices.standing import BY_OFFICE, Standing
from aeronoise.office.mail.listing import copies_table, outcomes
from aeronoise.results.export import json_rows
from aeronoise.results.queries import Results
from noisecore.language import joined
from noisecore.periods import Month
from noisecore.records.tables import TIME

_NOTICES = {
    **dict.fromkeys(("number", "month", "airline", "kind", "state"), "str"),
    **dict.fromkeys(("entries", "disputed", "withdrawn"), "int64"),
    "drafted": TIME,
    "sent": "datetime64[us]",
    **dict.fromkeys(("corrects", "mail", "message"), "str"),
}
_ENTRIES = {
    "entry": "int64",
    **dict.fromkeys(("kind", "place"), "str"),
    "time": TIME,
    "flight": "str",
    **dict.fromkeys(("value", "limit"), "float"),
    **dict.fromkeys(("status", "state", "change"), "str"),
    "stored_time": TIME,
}
_STEPS = {
    "time": TIME,
    "action": "str",
    "by": "str",
    "entries": "str",
    "date": "datetime64[us]",
    "note": "str",
}


@dataclass(frozen=True)
class Details:
    notice: Notice
    # By entry: what today's data makes of it, or for a letter of correction, what it says.
    changes: Mapping[int, Change]
    # Why one that has not been sent cannot go on.
    obstacles: list[str]
    concerns: list[watch.Concern]
    letters: list[mail.Letter]
    files: list[str]

    @property
    def summary(self) -> pd.DataFrame:
        return notices_table([self.notice], self.concerns)

    @property
    def entries(self) -> pd.DataFrame:
        notice, rows = self.notice, []
        for entry in notice.latest or [change.before for change in notice.changes]:
            untouched = State.SENT if notice.served else notice.state
            change = self.changes.get(entry.number)
            state = notice.entry_states.get(entry.number) or untouched
            rows.append(
                vars(entry) | {"entry": entry.number, "state": state, "change": change and change.cause}
            )
        return _table(rows, _ENTRIES)

    @property
    def steps(self) -> pd.DataFrame:
        issue = self.notice.issue
        rows = [{"time": issue.issued, "action": "draft", "by": issue.record["by"] or None}]
        for step in self.notice.steps:
            some = 0 < len(step.entries) < len(self.notice.entries)
            entries = ", ".join(map(str, step.entries)) if some else None
            rows.append(vars(step) | {"entries": entries, "date": step.on, "note": step.note or None})
        table = _table(rows, _STEPS)
        return table.assign(time=table["time"].dt.floor("s"))

    def as_json(self, timezone: str) -> dict[str, Any]:
        return json_rows(self.summary, timezone)[0] | {
            "items": json_rows(self.entries, timezone),
            "history": json_rows(self.steps, timezone),
            "obstacles": self.obstacles,
            "corrections": [str(letter.number) for letter in self.notice.corrections],
            "letters": json_rows(copies_table(self.letters), timezone),
            "files": self.files,
        }


def list_notices(
    results: Results, month: Month | None = None, airline: str | None = None, state: str | None = None
) -> pd.DataFrame:
    """Checked against the data first. The superseded come only with their own state, or "all"."""
    concerns, register = watch.check(results, month), Register(results)
    notices = [
        notice for each in ([month] if month else register.months()) for notice in register.of_month(each)
    ]
    wanted = {*State} if state == "all" else {state} if state else {*State} - {State.SUPERSEDED}
    notices = [each for each in notices if each.state in wanted]
    return notices_table(
        [n for n in notices if not airline or n.airline.casefold() == airline.casefold()], concerns
    )


def details(results: Results, number: str) -> Details:
    month = Register(results).find(number).number.month
    concerns, register = watch.check(results, month), Register(results.whole())
    notice, changes = register.find(number), list[Change]()
    if notice.corrects:
        changes = notice.changes
    elif notice.served or notice.pending:
        found = Standing(register.results, month, notice.latest).changes(notice)
        changes = [change for change in found if change.cause != BY_OFFICE]
    return Details(
        notice,
        {change.before.number: change for change in changes},
        [reason for _, reason in obstacles(register, notice)] if notice.pending else [],
        [each for each in concerns if each.number in (str(notice.number), str(month))],
        register.letters(notice),
        register.file_names(notice),
    )


def notices_table(notices: Sequence[Notice], concerns: Sequence[watch.Concern]) -> pd.DataFrame:
    about, rows = {concern.number: concern.message for concern in concerns}, []
    for notice in notices:
        states, sending = list(notice.entry_states.values()), notice.step(Action.SEND)
        letter = notice.letter if notice.state == State.APPROVED else None
        trouble = letter and joined(" ", outcomes(letter))
        rows.append(
            {
                "number": str(notice.number),
                "month": str(notice.number.month),
                "airline": notice.airline,
                "kind": "correction" if notice.corrects else "notice",
                "state": notice.state,
                "entries": len(states or notice.changes),
                "disputed": states.count(State.DISPUTED),
                "withdrawn": states.count(State.WITHDRAWN),
                "drafted": notice.issue.issued.replace(microsecond=0),
                "sent": sending and sending.on,
                "corrects": notice.corrects,
                "mail": letter.state if letter else "sent" if sending and sending.details else None,
                "message": about.get(str(notice.number), trouble),
            }
        )
    return _table(rows, _NOTICES)


def _table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=kind) for name, kind in columns.items()}
    )
