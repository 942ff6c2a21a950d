"""Alerts by mail, and the mail's own troubles."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import orjson

from aeronoise.office.mail import Kind, Outbox, State
from noisecore.errors import AeronoiseError
from noisecore.language import msg, msg_plural

# A quarter of an hour of failures.
STUCK_ATTEMPTS = 5


class MailTrouble(NamedTuple):
    # The same for as long as it is the same occurrence.
    key: str
    message: str
    details: dict[str, Any]


def mail_troubles(outbox: Outbox) -> Iterator[MailTrouble]:
    """Each failed letter; but one for all the failed alerts, and one for all that is stuck."""
    try:
        letters = outbox.unsent() if outbox.configured else []
    except AeronoiseError as error:
        yield MailTrouble("record", str(error), {})
        return
    failed = [(each, copy) for each in letters for copy in each.copies if copy.state == State.FAILED]
    for letter, copy in {each.id: (each, copy) for each, copy in failed if each.kind != Kind.ALERT}.values():
        text = msg(
            "the letter {id} with {number} has failed: {reason}",
            id=letter.id,
            number=letter.number,
            reason=copy.reason,
        )
        yield MailTrouble(f"{letter.id}/{letter.ticket}", text, {"letter": letter.id, "carries": letter.kind})
    for address, copy in {c.recipient: c for each, c in failed if each.kind == Kind.ALERT}.items():
        text = msg("alerts do not reach {address}: {reason}", address=address, reason=copy.reason)
        yield MailTrouble(f"alerts/{address}", text, {})
    stuck = [
        letter
        for letter in letters
        if any(copy.state == State.WAITING and copy.attempts >= STUCK_ATTEMPTS for copy in letter.copies)
    ]
    if stuck:
        text = msg_plural(
            "{count} letter waits: {reason}",
            "{count} letters wait: {reason}",
            len(stuck),
            reason=stuck[0].reason,
        )
        yield MailTrouble(f"stuck/{stuck[0].id}", text, {"waiting": len(stuck)})


def mail_alert(outbox: Outbox, body: bytes) -> None:
    """Queue an alert as the webhook gets it. None is mailed that mailing an alert could raise again."""
    alert = orjson.loads(body)
    details = alert["details"]
    if details.get("job") == "mail" or (alert["kind"] == "mail" and "letter" not in details):
        return
    if not outbox.latest(Kind.ALERT, alert["id"]):
        subject, text = f"{alert['airport']}: {alert['text']}", f"{alert['text']}\n\n{alert['time']}\n"
        outbox.queue(Kind.ALERT, alert["id"], outbox.settings.mail.alerts_to, subject, text, approved_by=None)
