"""Trying the mail settings."""

import secrets

from aeronoise.office.mail.delivery import deliver
from aeronoise.office.mail.letters import Kind, Letter, State
from aeronoise.office.mail.outbox import Outbox
from noisecore.language import msg, translated


def send_trial(outbox: Outbox, recipient: str | None, by: str | None) -> Letter:
    """A fixed text, to the sender unless another is named. It is tried once, and never left to wait."""
    settings = outbox.settings
    lang = settings.documents.languages[0]
    subject = msg("{airport}: a test of the mail", airport=settings.airport.name_in(lang))
    text = msg("aeronoise can send mail through this server. No answer is needed.")
    queued = outbox.queue(
        Kind.TEST,
        secrets.token_hex(3),
        [recipient or settings.mail.sender or ""],
        translated(subject, lang),
        translated(text, lang) + "\n",
        approved_by=by,
    )
    (letter,) = deliver(outbox, [queued.id])
    return letter if letter.state == State.SENT else outbox.cancel(letter.id, letter.reason)
