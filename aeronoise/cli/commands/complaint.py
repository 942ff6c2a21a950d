"""The complaint desk."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import (
    By,
    Format,
    From,
    Lang,
    Out,
    OutputFormat,
    Points,
    ScreenLang,
    To,
    open_results,
)
from aeronoise.cli.screen import warn
from aeronoise.office import audit
from noisecore.errors import UsageError
from noisecore.language import language_of_user, msg

if TYPE_CHECKING:
    from aeronoise.office.complaints import ComplaintHandler
    from aeronoise.office.complaints.checking import Check
    from aeronoise.office.complaints.erasure import Erased
    from aeronoise.results.queries import Results
    from noisecore.settings import Settings

app = typer.Typer()
complaint = typer.Typer(no_args_is_help=True, help="Register, check and answer residents' complaints.")
app.add_typer(complaint, name="complaint")


class Status(StrEnum):
    new = "new"
    checked = "checked"
    answered = "answered"
    closed = "closed"


Number = Annotated[str, typer.Argument(metavar="NUMBER", help="The complaint's number.")]
Lat = Annotated[str | None, typer.Option("--lat", metavar="DEGREES", help="Latitude of the address.")]
Lon = Annotated[str | None, typer.Option("--lon", metavar="DEGREES", help="Longitude of the address.")]
Point = Annotated[
    str | None, typer.Option("--point", metavar="ID", help="The point that stands for the address.")
]
Address = Annotated[str | None, typer.Option("--address", metavar="TEXT", help="The address in words.")]
Window = Annotated[
    str | None, typer.Option(metavar="MINUTES", help="How far to look each way: 10 at first; or 90s, 1h.")
]
_AT = typer.Option(
    "--at",
    metavar="TIME",
    help="When the noise was heard, or a span such as 02:00-03:00 after the date; "
    "airport time unless it has an offset.",
)


def _clerk(by: str | None) -> str | None:
    return by or audit.system_user() or None


@complaint.command()
def add(
    at: Annotated[str, _AT],
    lat: Lat = None,
    lon: Lon = None,
    point: Point = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="Who complained.")] = None,
    contact: Annotated[str | None, typer.Option(metavar="TEXT", help="Telephone or e-mail.")] = None,
    address: Address = None,
    text: Annotated[str | None, typer.Option(metavar="TEXT", help="The complaint itself.")] = None,
    subject: Annotated[str | None, typer.Option(metavar="TEXT", help="What it is about.")] = None,
    channel: Annotated[str | None, typer.Option(metavar="TEXT", help="How it came in.")] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The office's own number for it.")
    ] = None,
    by: By = None,
) -> None:
    """Register a complaint, check it, and print its number.

    Example: aeronoise complaint add --at "2026-03-01 23:40" --lat 55.98 --lon 37.30 --name "A. Resident"
    """
    from aeronoise.office.complaints import ComplaintHandler
    from aeronoise.office.user_input import parse_degrees, parse_heard

    results = open_results()
    desk = ComplaintHandler(results)
    moment, reach = parse_heard(at, results.settings.airport.timezone, None)
    number = desk.add(
        moment,
        _clerk(by),
        lat=parse_degrees(lat, "--lat"),
        lon=parse_degrees(lon, "--lon"),
        **{"point": point, "name": name, "contact": contact, "address": address, "text": text},
        **{"subject": subject, "channel": channel, "reference": reference},
    )
    print(number, flush=True)
    _show_outcome(number, desk.check(number, reach, _clerk(by)))
    _show_unplaced(desk, with_choices=True)


def _show_outcome(number: str, check: "Check") -> None:
    finding = check.finding
    if check.address_note:
        warn(check.address_note)
    warn(
        msg(
            "Verdict: {verdict} ({code}). Evidence: aeronoise complaint check {number}",
            verdict=finding.verdict,
            code=finding.reason,
            number=number,
        )
    )


def _show_unplaced(desk: "ComplaintHandler", with_choices: bool) -> None:
    """The choices give the address away, so a list of many complaints names only their numbers."""
    from aeronoise.office.complaints.placing import AddressError

    for number, error in desk.unplaced.items():
        why = error.args[0]
        if not with_choices and isinstance(error, AddressError) and error.match.candidates:
            why = msg("it awaits a choice of address")
        warn(msg("{number} has no position: {reason}", number=number, reason=why))
    if desk.unplaced:
        number = next(iter(desk.unplaced)) if with_choices else "NUMBER"
        warn(msg('To settle it: aeronoise complaint place {number} --address "..."', number=number))


@complaint.command()
def place(number: Number, address: Address = None, lat: Lat = None, lon: Lon = None, by: By = None) -> None:
    """Choose or correct a complaint's address, and check it there. Alone, it lists the choices.

    Example: aeronoise complaint place 260301-7QFD2S --address "Lobnya, Lesnaya 5"
    """
    from aeronoise.office.complaints import ComplaintHandler
    from aeronoise.office.user_input import parse_degrees

    results, number = open_results(), number.strip().upper()
    position = parse_degrees(lat, "--lat"), parse_degrees(lon, "--lon")
    _show_outcome(number, ComplaintHandler(results).place(number, address, *position, _clerk(by)))


@complaint.command()
def statistics(first: From = None, last: To = None, format: Format = OutputFormat.table) -> None:
    """Count each month's complaints, and the people and places that they came from.

    Example: aeronoise complaint statistics --from 2026-01-01
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.complaints.register import monthly_counts

    emit(monthly_counts(open_results(), first, last), format)


@complaint.command()
def check(
    number: Annotated[str | None, typer.Argument(metavar="[NUMBER]", help="A registered complaint.")] = None,
    at: Annotated[str | None, _AT] = None,
    lat: Lat = None,
    lon: Lon = None,
    point: Point = None,
    address: Address = None,
    window: Window = None,
    new: Annotated[bool, typer.Option("--new", help="Check every complaint that awaits a verdict.")] = False,
    format: Format = OutputFormat.table,
    lang: ScreenLang = None,
    by: By = None,
) -> None:
    """Rank the flights that could have caused a noise, and give a verdict.

    Example: aeronoise complaint check --at "2026-03-01 23:40" --lat 55.98 --lon 37.30
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.complaints import ComplaintHandler
    from aeronoise.office.complaints.checking import check_place
    from aeronoise.office.user_input import parse_degrees, parse_heard, parse_window

    if [number is not None, at is not None, new].count(True) != 1 or (
        not at and (lat or lon or point or address)
    ):
        raise UsageError(
            msg("give a complaint's NUMBER, or --at with --lat and --lon (or --address or --point), or --new")
        )
    results = open_results()
    timezone, reach = results.settings.airport.timezone, parse_window(window)
    language = lang or language_of_user()
    desk = ComplaintHandler(results)
    if number is not None:
        checked = desk.check(number, reach, _clerk(by))
        # Its distances from the points give the address away.
        audit.record_reading(results.archive, [number.strip().upper()], "check")
        _print_check(results, checked, format, language)
    elif at is not None:
        where = parse_degrees(lat, "--lat"), parse_degrees(lon, "--lon"), point
        moment, reach = parse_heard(at, timezone, reach)
        _print_check(results, check_place(results, moment, *where, reach, address), format, language)
    else:
        emit(desk.check_new(reach, _clerk(by)), format, timezone, sentences=())
    _show_unplaced(desk, with_choices=not new)


def _print_check(results: "Results", check: "Check", format: OutputFormat, lang: str) -> None:
    from aeronoise.cli.output import emit, print_json
    from reports.replies.wording import one_line, summary
    from reports.wording import Wording

    finding, timezone = check.finding, results.settings.airport.timezone
    flights = finding.flights.drop(columns="levels")
    if format == OutputFormat.json:
        print_json(check.as_json(timezone))
    elif format == OutputFormat.csv:
        # One row even with no flight, so that the verdict is there.
        rows = flights.reindex(range(max(len(flights), 1)))
        emit(rows.assign(verdict=finding.verdict, reason=finding.reason), format, timezone)
    else:
        t = Wording.of(results.settings, lang)
        if check.address_note:
            print(one_line(t(check.address_note)))
        for line in summary(t, finding, check.zone, check.zone_basis):
            print(one_line(line))
        shown = ["time", "flight", "flight_sure", "operation", "aircraft_type", "point", "lamax", "limit"]
        flights, noises = (
            rows.assign(time=rows["corrected_time"]) for rows in (flights, finding.other_noises)
        )
        flights, noises = (
            flights[[*shown, "status", "estimated_lamax", "estimated_low", "estimated_high", "approximate"]],
            noises.drop(columns="corrected_time"),
        )
        for table in (finding.points, flights, noises):
            if len(table):
                print()
                emit(table, format, timezone)


@complaint.command("list")
def list_complaints(
    first: From = None,
    last: To = None,
    points: Points = None,
    status: Annotated[Status | None, typer.Option(help="Only those with this status.")] = None,
    personal: Annotated[bool, typer.Option("--personal", help="Add names, contacts and texts.")] = False,
    format: Format = OutputFormat.table,
) -> None:
    """List complaints with their status and verdict.

    Example: aeronoise complaint list --status new --personal
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.complaints.register import listing, with_details

    results = open_results()
    table = listing(results, first, last, points, status)
    emit(with_details(results, table) if personal else table, format, results.settings.airport.timezone)


@complaint.command()
def reply(number: Number, out: Out = None, lang: Lang = None, window: Window = None, by: By = None) -> None:
    """Print a reply in plain words and mark the complaint answered. With --out, write it as PDF and text.

    Example: aeronoise complaint reply 260301-7QFD2S --lang ru --out replies
    """
    from aeronoise.office.complaints import ComplaintHandler
    from aeronoise.office.user_input import parse_window

    results = open_results()
    language = lang or results.settings.documents.languages[0]
    answer = ComplaintHandler(results).reply(number, language, out, parse_window(window), _clerk(by))
    print("\n".join(map(str, answer.files)) or answer.reply.text.rstrip())


@complaint.command("status")
def set_status(
    number: Number,
    status: Annotated[Status, typer.Argument(help="The new status.")],
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="A note for the history.")] = None,
    by: By = None,
) -> None:
    """Set a complaint's status.

    Example: aeronoise complaint status 260301-7QFD2S closed --note "Answered by telephone"
    """
    from aeronoise.office.complaints import ComplaintHandler

    ComplaintHandler(open_results()).set_status(number, status.value, note, _clerk(by))


@complaint.command()
def history(number: Number, format: Format = OutputFormat.table) -> None:
    """List what was done with a complaint. CSV and JSON also hold the text of each reply.

    Example: aeronoise complaint history 260301-7QFD2S
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.complaints.register import find

    results = open_results()
    found = find(results, number)
    audit.record_reading(results.archive, [found.id], "history")
    steps = found.history
    emit(
        steps.drop(columns="reply") if format == OutputFormat.table else steps,
        format,
        results.settings.airport.timezone,
    )


@complaint.command()
def erase(
    who: Annotated[str, typer.Argument(help="A whole name, a telephone, an e-mail or a complaint's number.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would be erased.")] = False,
    by: By = None,
) -> None:
    """Erase a person's details, notes and replies from all their complaints, for good.

    Example: aeronoise complaint erase resident@example.org
    """
    from aeronoise.office.complaints.erasure import erase_person

    results = open_results()
    show_erased(erase_person(results, who, _clerk(by), dry_run), dry_run)
    show_left_in_inbox(results.settings)


def show_left_in_inbox(settings: "Settings") -> None:
    if settings.imports.inbox is None:
        return
    from aeronoise.station.inbox import personal_files

    for file in personal_files(settings):
        warn(
            msg(
                "{file} holds personal details in plain text. Import it if need be, then delete it.",
                file=file,
            )
        )


def show_erased(erased: "Erased", dry_run: bool) -> None:
    for line in (*erased.complaints, *erased.files):
        print(line)
    counts = msg(
        "complaints: {complaints}; reply files: {files}",
        complaints=len(erased.complaints),
        files=len(erased.files),
    )
    if dry_run:
        warn(msg("Nothing was erased. It would cover {counts}.", counts=counts))
    else:
        warn(
            msg(
                "Erased ({counts}). Earlier backups, exports and imported files still hold the details.",
                counts=counts,
            )
        )
