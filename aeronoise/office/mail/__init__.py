"""Outgoing mail: `Outbox` queues, cancels and recalls letters, and `deliver` sends those that are due."""

from aeronoise.office.mail.delivery import OutdatedError, deliver
from aeronoise.office.mail.letters import Copy, Kind, Letter, State, approver
from aeronoise.office.mail.outbox import Outbox, UnknownLetterError

__all__ = [
    "Copy",
    "Kind",
    "Letter",
    "Outbox",
    "OutdatedError",
    "State",
    "UnknownLetterError",
    "approver",
    "deliver",
]
