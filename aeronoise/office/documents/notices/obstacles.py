"""Why a notice must not be approved, sent or upheld."""

from aeronoise.office.documents.notices.entries import alterations
from aeronoise.office.documents.notices.register import Change, Notice, Register, State
from aeronoise.office.documents.notices.standing import BY_OFFICE, Standing, holders, same_changes
from noisecore.language import joined, msg
from reports.wording.notices import NOTICE_TERMS


def obstacles(register: Register, notice: Notice) -> list[tuple[int, str]]:
    """Each with its entry's number. The register's results are frozen."""
    results, month = register.results, notice.number.month
    if notice.corrects:
        original = register.find(notice.corrects)
        changes = Standing(results, month, original.latest).changes(original)
        outdated = msg("the data has changed since it was drafted")
        return [] if notice.served or same_changes(notice.changes, changes) else [(0, outdated)]
    standing = Standing(results, month, notice.latest)
    found = [
        (change.before.number, _about(change.before.number, _cause(change)))
        for change in standing.changes(notice)
        if change.cause != BY_OFFICE
    ]
    if notice.served:
        return found
    held = holders(
        results, month, [other for other in register.around(month) if other.number != notice.number]
    )
    for number, entry in standing.now(notice.entries).items():
        for other, there in held.get(entry.identity, ()):
            if other.airline == notice.airline:
                reason = msg("it is already in {number}", number=other.number)
            elif other.served and other.entry_states[there] != State.WITHDRAWN:
                reason = msg(
                    "{number} still lays it to {airline}, so send the correction of that first",
                    number=other.number,
                    airline=other.airline,
                )
            else:
                continue
            found.append((number, _about(number, reason)))
    return sorted(found, key=lambda each: each[0])


def _about(entry: int, reason: str) -> str:
    return msg("entry {entry} ({reason})", entry=entry, reason=reason)


def _cause(change: Change) -> str:
    if change.after is None:
        return NOTICE_TERMS["correction"][change.cause]
    fields = (NOTICE_TERMS["entry_field"][name] for name in alterations(change.before, change.after))
    return msg("changed: {fields}", fields=joined(", ", fields))
