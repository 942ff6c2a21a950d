"""A notice's way from draft to answer, and a violation's evidence."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import By, Format, Lang, Out, OutputFormat, open_results, parse_date
from aeronoise.cli.screen import say, warn
from noisecore.language import msg

if TYPE_CHECKING:
    from aeronoise.office.documents.notices.handling import NoticeHandler
    from aeronoise.office.documents.notices.register import Notice
    from aeronoise.office.evidence import Package

app = typer.Typer()
notice = typer.Typer(no_args_is_help=True, help="Approve, send and follow up the notices to airlines.")
app.add_typer(notice, name="notice")


class Wanted(StrEnum):
    draft = "draft"
    approved = "approved"
    sent = "sent"
    disputed = "disputed"
    upheld = "upheld"
    withdrawn = "withdrawn"
    superseded = "superseded"
    all = "all"


Number = Annotated[str, typer.Argument(metavar="NUMBER", help="The notice's number, such as N-2022-12-001.")]
Note = Annotated[str, typer.Option("--note", "--reason", metavar="TEXT", help="A note for its history.")]
Entries = Annotated[
    list[int] | None, typer.Option("--entry", metavar="N", help="Only this entry; may be repeated.")
]
On = Annotated[
    date | None, typer.Option("--on", parser=parse_date, metavar="DATE", help="Its date, if not today.")
]


def _handler(by: str | None) -> "NoticeHandler":
    from aeronoise.office import audit
    from aeronoise.office.documents.notices.handling import NoticeHandler

    return NoticeHandler(open_results(), by or audit.actor().name)


def _report(done: "Notice") -> None:
    from aeronoise.cli.options import open_settings
    from aeronoise.office.documents import watch
    from reports.wording.notices import NOTICE_TERMS

    state = NOTICE_TERMS["notice_state"]["queued" if done.queued else done.state]
    say(msg("{number} to {airline}: {state}.", number=done.number, airline=done.airline, state=state))
    if done.state == "superseded" and not done.corrects:
        warn(msg("Run `aeronoise notices {month}` for a new draft.", month=done.number.month))
    for concern in watch.known(open_settings()):
        if concern.number in (str(done.number), done.corrects):
            warn(concern.message)


@notice.command("list")
def list_all(
    month: Annotated[str | None, typer.Argument(metavar="[YYYY-MM]", help="Only this month's.")] = None,
    airline: Annotated[str | None, typer.Option(metavar="CODE", help="Only this airline's.")] = None,
    state: Annotated[
        Wanted | None, typer.Option(help="Only those in this state; else all but the superseded.")
    ] = None,
    format: Format = OutputFormat.table,
) -> None:
    """List the notices and letters of correction, and say which need attention.

    Example: aeronoise notice list 2022-12 --state draft
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.documents import watch
    from aeronoise.office.documents.notices.listing import list_notices
    from noisecore.periods import Month

    results = open_results()
    table = list_notices(results, Month.parse(month) if month else None, airline, state)
    if format != OutputFormat.table:
        emit(table, format, results.calendar.timezone)
        return
    emit(table.drop(columns=["month", "drafted", "message"]), format, results.calendar.timezone)
    for message in dict.fromkeys(
        [*table["message"].dropna(), *(c.message for c in watch.known(results.settings))]
    ):
        warn(message)


@notice.command()
def show(number: Number, out: Out = None, lang: Lang = None, format: Format = OutputFormat.table) -> None:
    """Show a notice's entries, whether they still stand, and its history. --out gets its files.

    Example: aeronoise notice show N-2022-12-001 --out letters
    """
    from aeronoise.cli.output import emit, print_json
    from aeronoise.office.documents.notices.listing import details
    from aeronoise.office.documents.notices.register import Register
    from aeronoise.office.files import write_files
    from aeronoise.office.mail.listing import outcomes

    results = open_results()
    found, timezone = details(results, number), results.calendar.timezone
    if format == OutputFormat.json:
        print_json(found.as_json(timezone))
    elif format == OutputFormat.csv:
        emit(found.entries, format, timezone)
    else:
        _report(found.notice)
        for table in (found.entries.drop(columns="stored_time"), found.steps):
            print()
            emit(table, format, timezone)
        for sentence in (sentence for letter in found.letters for sentence in outcomes(letter)):
            say(sentence)
        for reason in found.obstacles:
            warn(msg("It does not stand as it is written: {reason}.", reason=reason))
    for path in (
        write_files(out, Register(results).files(found.notice, [lang] if lang else ())) if out else ()
    ):
        (print if format == OutputFormat.table else warn)(str(path))


@notice.command()
def approve(number: Number, note: Note = "", out: Out = None, by: By = None) -> None:
    """Approve a draft, if every entry still stands. --out gets its files, without the mark of a draft.

    Example: aeronoise notice approve N-2022-12-001 --out letters
    """
    from aeronoise.office.documents.notices.register import Register
    from aeronoise.office.files import write_files

    _report(done := _handler(by).approve(number, note))
    for path in write_files(out, Register(open_results()).files(done)) if out else ():
        print(path)


@notice.command()
def send(number: Number, note: Note = "", by: By = None) -> None:
    """Mail an approved notice to the airline, if every entry still stands.

    Example: aeronoise notice send N-2022-12-001
    """
    from aeronoise.cli.commands.mail import report

    done, letter = _handler(by).send(number, note)
    _report(done)
    report([letter])


@notice.command()
def sent(
    number: Number,
    on: On = None,
    note: Note = "",
    anyway: Annotated[
        bool, typer.Option("--anyway", help="It has gone though it no longer stands; draft a correction.")
    ] = False,
    by: By = None,
) -> None:
    """Record that an approved notice went by post or by hand.

    Example: aeronoise notice sent N-2022-12-001 --on 2023-01-12 --note "registered post, 14/203"
    """
    _report(_handler(by).mark_sent(number, on, note, anyway))


@notice.command()
def dispute(number: Number, entries: Entries = None, on: On = None, note: Note = "", by: By = None) -> None:
    """Record that the airline disputes a notice, or some of its entries.

    Example: aeronoise notice dispute N-2022-12-001 --entry 3 --note "their letter 45/1: a go-around"
    """
    _report(_handler(by).dispute(number, entries or (), note, on))


@notice.command()
def uphold(number: Number, entries: Entries = None, note: Note = "", by: By = None) -> None:
    """Uphold disputed entries, if they still stand.

    Example: aeronoise notice uphold N-2022-12-001 --note "the track shows no go-around"
    """
    _report(_handler(by).uphold(number, entries or (), note))


@notice.command()
def withdraw(number: Number, entries: Entries = None, note: Note = "", by: By = None) -> None:
    """Withdraw a notice, or some of its entries, for good. One that was sent gets a letter of correction.

    Example: aeronoise notice withdraw N-2022-12-001 --entry 3 --note "ordered by the controller"
    """
    _report(_handler(by).withdraw(number, entries or (), note))


@notice.command()
def discard(number: Number, note: Note = "", by: By = None) -> None:
    """Set aside a notice that was not sent, so that its entries can be drafted again.

    Example: aeronoise notice discard N-2022-12-001 --note "wrong address"
    """
    _report(_handler(by).discard(number, note))


@notice.command("note")
def add_note(
    number: Number, text: Annotated[str, typer.Argument(metavar="TEXT", help="The note.")], by: By = None
) -> None:
    """Add a note to a notice's history.

    Example: aeronoise notice note N-2022-12-001 "the airline has confirmed receipt"
    """
    _report(_handler(by).note(number, text))


@app.command()
def evidence(
    number: Annotated[str | None, typer.Argument(metavar="[NUMBER]", help="A notice that lists it.")] = None,
    entry: Annotated[int | None, typer.Option(metavar="N", help="Its entry in that notice.")] = None,
    point: Annotated[str | None, typer.Option("--point", metavar="ID", help="Or the event's point.")] = None,
    time: Annotated[
        str | None, typer.Option("--time", "--at", metavar="TIME", help="And its time, to the second.")
    ] = None,
    out: Out = None,
    lang: Lang = None,
) -> None:
    """Write one ZIP with all the evidence of a violation, and its checksums.

    Example: aeronoise evidence N-2022-12-001 --entry 3
    """
    from aeronoise.office.evidence import entry_evidence, event_evidence
    from aeronoise.office.files import write_files
    from aeronoise.office.user_input import parse_moment
    from noisecore.errors import UsageError

    results, languages = open_results(), [lang] if lang else None
    package: Package
    if number and entry is not None and not (point or time):
        package = entry_evidence(results, number, entry, languages)
    elif point and time and not number and entry is None:
        package = event_evidence(results, point, parse_moment(time, results.calendar.timezone), languages)
    else:
        raise UsageError(msg("give a notice's NUMBER with --entry, or --point with --time"))
    for each in package.missing:
        warn(msg("Not in the archive: {what}.", what=each))
    print(*write_files(out or Path(), {package.name: package.content}))
