"""Sending what is due. Each attempt is on record before it starts, so a kill loses no letter."""

from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

from aeronoise.office.mail.letters import MOST_ATTEMPTS, Content, Copy, Kind, Letter, State
from aeronoise.office.mail.message import compose
from aeronoise.office.mail.outbox import ERASED, Outbox
from aeronoise.office.mail.smtp import BrokenOffError, Connection, RefusedError, ServerError
from noisecore.errors import AeronoiseError, DamagedFileError
from noisecore.language import msg

_INTERRUPTED = msg("an attempt began and has not ended")
_ACTIONS = {State.SENT: "mail.send", State.FAILED: "mail.fail", State.CANCELLED: "mail.cancel"}


class OutdatedError(AeronoiseError):
    """What the letter says no longer holds."""


def deliver(
    outbox: Outbox,
    only: Collection[str] | None = None,
    now: datetime | None = None,
    at_once: bool = False,
    check: Callable[[Letter], None] = lambda _: None,
) -> list[Letter]:
    """Try the letters that are due, or `only` those with these ids, and return them as they then stand.

    `at_once` does not wait out the pause after a failure. The server's failures are recorded, not raised.
    `check` sees each letter before its attempt: OutdatedError fails it, and any other error puts it off.
    """
    outbox.require_server()
    tried, damage = [], None
    with outbox.lock("delivery"), closing(Connection(outbox.settings.mail)) as connection:
        courier = _Courier(outbox, connection, now)
        waiting = []
        with outbox.lock("queue"):
            for ticket in outbox.store.tickets():
                try:
                    if letter := outbox.store.letter_of(ticket):
                        waiting.append(letter)
                    else:
                        outbox.store.drop_ticket(ticket)
                except DamagedFileError as error:
                    damage = error
        for letter in sorted(waiting, key=lambda letter: letter.queued):
            if only is None or letter.id in only:
                moment = now or datetime.now(UTC)
                due = [c for c in letter.copies if c.state == State.WAITING and (at_once or c.is_due(moment))]
                if due:
                    tried.append(courier.carry(letter, due, check))
        if only is None:
            outbox.forget_old(now or datetime.now(UTC))
    if only is not None:
        # Another process may have been first.
        return [outbox.letter(letter_id) for letter_id in only]
    if damage:
        raise damage
    return tried


class _Courier:
    def __init__(self, outbox: Outbox, connection: Connection, now: datetime | None) -> None:
        self._outbox, self._connection, self._now = outbox, connection, now
        # Once the server is out of reach, the other letters do not each wait to find that out.
        self._outage: ServerError | None = None

    def carry(self, letter: Letter, due: list[Copy], check: Callable[[Letter], None]) -> Letter:
        store = self._outbox.store
        fault: AeronoiseError | None = None
        try:
            content = store.content(letter)
        except AeronoiseError as error:
            content, fault = None, error
        if content and not self._outage:
            fault = _objection(check, letter)
        for copy in due:
            attempt = replace(copy, attempts=copy.attempts + 1, tried=self._now or datetime.now(UTC))
            if failure := fault or (self._outage if content else None):
                outcome = _failed(attempt, failure)
            elif content is None:
                outcome = replace(copy, state=State.CANCELLED, reason=ERASED)
            else:
                store.save(letter.with_copy(replace(attempt, reason=_INTERRUPTED, uncertain=True)))
                outcome = self._send(letter, content, attempt)
            letter = letter.with_copy(outcome)
            store.save(letter)
            if outcome.state != State.WAITING:
                self._outbox.record(_ACTIONS[outcome.state], letter)
        return letter

    def _send(self, letter: Letter, content: Content, copy: Copy) -> Copy:
        recipient = content.recipients[[c.message_id for c in letter.copies].index(copy.message_id)]
        mail, automatic = self._outbox.settings.mail, letter.kind == Kind.ALERT
        message = compose(mail, content, recipient, copy.message_id, letter.queued, automatic)
        try:
            self._connection.send(recipient, message, letter.personal)
        except BrokenOffError as error:
            return _failed(replace(copy, uncertain=True), error)
        except AeronoiseError as error:
            if isinstance(error, ServerError):
                self._outage = error
            return _failed(copy, error)
        return replace(copy, state=State.SENT, reason=None)


def _objection(check: Callable[[Letter], None], letter: Letter) -> AeronoiseError | None:
    try:
        check(letter)
    except OutdatedError as error:
        return error
    except AeronoiseError as error:
        return AeronoiseError(msg("it could not be checked against the data: {error}", error=error))
    return None


def _failed(copy: Copy, error: AeronoiseError) -> Copy:
    if isinstance(error, RefusedError | DamagedFileError | OutdatedError):
        return replace(copy, state=State.FAILED, reason=str(error))
    if copy.attempts >= MOST_ATTEMPTS:
        reason = msg(
            "given up after {attempts} attempts: {reason}", attempts=copy.attempts, reason=str(error)
        )
        return replace(copy, state=State.FAILED, reason=reason)
    return replace(copy, reason=str(error))
