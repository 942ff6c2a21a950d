"""The queue of outgoing mail."""

from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import By, Format, OutputFormat, open_settings
from aeronoise.cli.screen import say, warn
from noisecore.errors import UsageError
from noisecore.language import msg

if TYPE_CHECKING:
    from aeronoise.office.mail import Letter, Outbox

app = typer.Typer()
mail = typer.Typer(no_args_is_help=True, help="See, send, retry and cancel outgoing letters.")
app.add_typer(mail, name="mail")

LetterId = Annotated[str, typer.Argument(metavar="ID", help="The letter's id, from `aeronoise mail list`.")]


class CopyState(StrEnum):
    waiting = "waiting"
    failed = "failed"
    sent = "sent"
    cancelled = "cancelled"


def open_outbox() -> "Outbox":
    from aeronoise.office.mail import Outbox
    from noisecore.archive import Archive

    settings = open_settings()
    return Outbox(settings, Archive(settings.storage))


def signed(by: str | None) -> str:
    from aeronoise.office import audit

    return by or audit.actor().name


def report(letters: Iterable["Letter"]) -> None:
    """Say what became of each. The command fails unless all have gone."""
    from aeronoise.office.mail import State
    from aeronoise.office.mail.listing import outcomes

    letters = list(letters)
    for letter in letters:
        for sentence in outcomes(letter):
            say(sentence)
    if any(letter.has(State.WAITING) for letter in letters):
        warn(msg("A running station tries again by itself. Without one, run `aeronoise mail send`."))
    if any(letter.state != State.SENT for letter in letters):
        raise typer.Exit(1)


@mail.command("list")
def list_letters(
    state: Annotated[CopyState | None, typer.Option(help="Only those in this state.")] = None,
    number: Annotated[
        str | None,
        typer.Option("--number", metavar="NUMBER", help="Only those with this notice, reply or bulletin."),
    ] = None,
    format: Format = OutputFormat.table,
) -> None:
    """List the letters, and what became of each for each recipient.

    Example: aeronoise mail list --state failed
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.mail.listing import copies_table

    outbox = open_outbox()
    table = copies_table(outbox.letters(number=number))
    table = table[table["state"] == state.value] if state else table
    brief = table.loc[:, :"reason"] if format == OutputFormat.table else table
    emit(brief, format, outbox.settings.airport.timezone)


@mail.command()
def send() -> None:
    """Try every waiting letter now.

    Example: aeronoise mail send
    """
    from aeronoise.office.dispatch import deliver_checked
    from aeronoise.office.mail import State

    outbox = open_outbox()
    tried = {letter.id: letter for letter in deliver_checked(outbox, at_once=True)}
    letters = {letter.id: letter for letter in outbox.letters() if letter.has(State.WAITING)} | tried
    if not letters:
        warn(msg("No letter is waiting."))
    report(letters.values())


@mail.command()
def retry(letter_id: LetterId) -> None:
    """Send a letter again to the recipients whom it has not reached.

    Example: aeronoise mail retry M260302-7F3A9C01
    """
    from aeronoise.office.dispatch import deliver_checked

    outbox = open_outbox()
    report(deliver_checked(outbox, [outbox.retry(letter_id).id]))


@mail.command()
def cancel(letter_id: LetterId) -> None:
    """Stop a letter that waits or has failed.

    Example: aeronoise mail cancel M260302-7F3A9C01
    """
    from aeronoise.office.mail import State
    from aeronoise.office.mail.listing import outcomes

    letter = open_outbox().cancel(letter_id)
    if not letter.has(State.CANCELLED):
        raise UsageError(msg("{id} has already been sent", id=letter.id))
    for sentence in outcomes(letter):
        say(sentence)


@mail.command("test")
def try_server(
    address: Annotated[
        str | None, typer.Argument(metavar="[ADDRESS]", help="Who gets it; else mail.sender.")
    ] = None,
    by: By = None,
) -> None:
    """Send a test letter, to try the settings.

    Example: aeronoise mail test me@example.org
    """
    from aeronoise.office.mail.trial import send_trial

    report([send_trial(open_outbox(), address, signed(by))])
