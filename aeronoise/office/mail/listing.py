"""The record of the mail, for people."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from aeronoise.office.mail.letters import Letter, State
from noisecore.language import msg
from noisecore.records.tables import TIME

_TYPES = {
    **{"id": "str", "queued": TIME, "kind": "str", "number": "str", "recipient": "str", "state": "str"},
    **{"attempts": "int64", "tried": TIME, "reason": "str", "next_attempt": TIME, "uncertain": "bool"},
    **{"approved_by": "str", "subject": "str", "message_id": "str"},
}
_OUTCOMES = {
    State.SENT: msg("{id} is sent to {recipient}."),
    State.WAITING: msg("{id} to {recipient} stays in the queue: {reason}."),
    State.FAILED: msg("{id} to {recipient} has failed: {reason}."),
    State.CANCELLED: msg("{id} to {recipient} is not sent: {reason}."),
}


def copies_table(letters: Iterable[Letter]) -> pd.DataFrame:
    """One row for each recipient of each letter."""
    rows = [
        vars(letter)
        | vars(copy)
        | {"kind": letter.kind.value, "state": copy.state.value, "next_attempt": copy.next_attempt}
        for letter in letters
        for copy in letter.copies
    ]
    return typed_table(rows, _TYPES)


def typed_table(rows: list[Any], types: dict[str, Any]) -> pd.DataFrame:
    """With its times to the second."""
    table = pd.DataFrame(rows, columns=list(types), dtype=object).astype(types)
    return table.assign(**{name: table[name].dt.floor("s") for name in types if types[name] is TIME})


def outcomes(letter: Letter) -> Iterator[str]:
    """What became of each copy, in sentences."""
    for copy in letter.copies:
        recipient, reason = copy.recipient or msg("the resident"), copy.reason or msg("it has not been tried")
        yield _OUTCOMES[copy.state].filled(id=letter.id, recipient=recipient, reason=reason)
        if copy.uncertain:
            yield msg("An attempt broke off, and the letter may have arrived all the same.")
