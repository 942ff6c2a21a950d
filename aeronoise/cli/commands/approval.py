"""Approving what leaves the office: replies and bulletins."""

from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.commands.complaint import Number, Window, complaint
from aeronoise.cli.commands.mail import open_outbox, report, signed
from aeronoise.cli.options import By, Format, Lang, OutputFormat, open_results
from aeronoise.cli.screen import say, warn
from noisecore.language import msg

if TYPE_CHECKING:
    from aeronoise.office.documents.bulletin_store import Revision
    from aeronoise.office.mail import Outbox

app = typer.Typer()
bulletins = typer.Typer(no_args_is_help=True, help="List, approve and send the issued bulletins.")
app.add_typer(bulletins, name="bulletins")

MonthArgument = Annotated[str, typer.Argument(metavar="YYYY-MM", help="The month.")]
RevisionOption = Annotated[
    int | None, typer.Option("--revision", metavar="N", help="Which revision, if the month has several.")
]


@complaint.command()
def draft(number: Number, lang: Lang = None, window: Window = None, by: By = None) -> None:
    """Print a reply for approval, and say where it would go. Nothing is sent.

    Example: aeronoise complaint draft 260301-7QFD2S --lang ru
    """
    from aeronoise.office.replies import Replies
    from aeronoise.office.user_input import parse_window

    results = open_results()
    replies, language = Replies(results), lang or results.settings.documents.languages[0]
    written = replies.draft(number, language, parse_window(window), signed(by))
    print(written.text.rstrip(), flush=True)
    if caution := replies.caution(number, written):
        warn(caution)
    if unmailed := replies.why_unmailed(written):
        warn(unmailed)
    else:
        warn(msg("Once approved, it goes to {recipient}.", recipient=written.recipient))
    command = f"aeronoise complaint approve {number.strip().upper()} --draft {written.code}"
    warn(msg("Verdict: {verdict}. To approve: {command}", verdict=written.verdict, command=command))


@complaint.command("approve")
def approve_reply(
    number: Number,
    code: Annotated[
        str | None, typer.Option("--draft", metavar="CODE", help="The draft that you read; else the last.")
    ] = None,
    by: By = None,
) -> None:
    """Approve the drafted reply, and mail it if the resident gave an e-mail address.

    Example: aeronoise complaint approve 260301-7QFD2S
    """
    from aeronoise.office.mail import deliver
    from aeronoise.office.replies import Replies

    replies = Replies(open_results())
    approved, letter = replies.approve(number, signed(by), code)
    say(msg("The reply is approved by {name}.", name=approved.by))
    if letter:
        report(deliver(replies.outbox, [letter.id], at_once=True))
    else:
        say(replies.why_unmailed(approved))


def _revision(outbox: "Outbox", month: str, number: int | None) -> "Revision":
    from aeronoise.office.documents.bulletin_approval import BulletinApprovals
    from noisecore.periods import Month

    return BulletinApprovals(outbox.archive).revision(Month.parse(month), number)


def _say_what_is_public(outbox: "Outbox", revision: "Revision") -> None:
    from aeronoise.office.documents.bulletin_approval import BulletinApprovals, revision_name
    from aeronoise.office.documents.bulletin_store import BulletinStore

    latest = BulletinStore(outbox.archive).revisions(revision.month)[-1]
    for approval in BulletinApprovals(outbox.archive).published(revision.month):
        if approval.revision.number != latest.number:
            warn(
                msg(
                    "{approved} is the month's approved bulletin; the later {latest} is not approved.",
                    approved=revision_name(approval.revision),
                    latest=revision_name(latest),
                )
            )


@bulletins.command("list")
def list_bulletins(format: Format = OutputFormat.table) -> None:
    """List every revision, with who approved it and what became of its mail.

    Example: aeronoise bulletins list
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.documents.bulletin_mail import bulletins_table

    outbox = open_outbox()
    emit(bulletins_table(outbox), format, outbox.settings.airport.timezone)


@bulletins.command()
def approve(month: MonthArgument, number: RevisionOption = None, by: By = None) -> None:
    """Approve a revision, so that it can be mailed and the public site shows it.

    Example: aeronoise bulletins approve 2022-12 --revision 2
    """
    from aeronoise.office.documents.bulletin_approval import revision_name
    from aeronoise.office.documents.bulletin_mail import approve_bulletin

    outbox = open_outbox()
    revision = _revision(outbox, month, number)
    approve_bulletin(outbox, revision, signed(by))
    say(msg("{number} is approved: {files}", number=revision_name(revision), files=", ".join(revision.files)))
    _say_what_is_public(outbox, revision)


@bulletins.command()
def withdraw(month: MonthArgument, number: RevisionOption = None, by: By = None) -> None:
    """Take a revision's approval back, and cancel its letters that have not gone.

    Example: aeronoise bulletins withdraw 2022-12 --revision 2
    """
    from aeronoise.office.documents.bulletin_approval import revision_name
    from aeronoise.office.documents.bulletin_mail import withdraw_bulletin

    outbox = open_outbox()
    revision = _revision(outbox, month, number)
    gone = withdraw_bulletin(outbox, revision, signed(by))
    say(msg("{number} is no longer approved.", number=revision_name(revision)))
    if gone:
        warn(msg("Copies that had already been sent: {count}.", count=gone))
    _say_what_is_public(outbox, revision)


@bulletins.command()
def send(month: MonthArgument) -> None:
    """Mail the month's approved revision to those in mail.bulletins_to who have not had it.

    Example: aeronoise bulletins send 2022-12
    """
    from aeronoise.office.documents.bulletin_approval import BulletinApprovals
    from aeronoise.office.documents.bulletin_mail import queue_bulletin
    from aeronoise.office.mail import deliver
    from noisecore.errors import UsageError
    from noisecore.periods import Month

    outbox, which = open_outbox(), Month.parse(month)
    if not (approved := BulletinApprovals(outbox.archive).published(which)):
        raise UsageError(
            msg("no bulletin of {month} is approved; see `aeronoise bulletins list`", month=which)
        )
    letter = queue_bulletin(outbox, approved[0].revision)
    _say_what_is_public(outbox, approved[0].revision)
    report(deliver(outbox, [letter.id]))
