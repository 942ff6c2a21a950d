"""Sending from the queue. A notice or a reply that has waited goes only if it still stands."""

from collections.abc import Collection

from aeronoise.office.documents import watch
from aeronoise.office.mail import Kind, Letter, Outbox, deliver
from aeronoise.results.queries import Results
from noisecore.errors import AeronoiseError


def deliver_checked(
    outbox: Outbox, only: Collection[str] | None = None, at_once: bool = False
) -> list[Letter]:
    """As `deliver`. What cannot be checked goes on waiting, and holds up no other letter."""
    results, doubts = Results(outbox.settings), dict[str, str]()
    with_notices = any(f".{Kind.NOTICE}." in ticket for ticket in outbox.store.tickets())
    # Beforehand, since it cancels letters, which no delivery under way allows.
    if with_notices:
        doubts = _unchecked(results)

    def check(letter: Letter) -> None:
        if letter.kind == Kind.REPLY:
            from aeronoise.office.replies import Replies

            Replies(results).require_standing(letter.number)
        elif letter.kind == Kind.NOTICE:
            for part, reason in doubts.items():
                if part in letter.number:
                    raise AeronoiseError(reason)

    letters = deliver(outbox, only, at_once=at_once, check=check)
    if with_notices:
        _unchecked(results)
    return letters


def _unchecked(results: Results) -> dict[str, str]:
    """Why notices could not be checked, by the part that their numbers have in common."""
    try:
        return {f"-{each.number}-": each.error for each in watch.check(results) if each.kind == "unchecked"}
    except AeronoiseError as error:
        return {"": str(error)}
