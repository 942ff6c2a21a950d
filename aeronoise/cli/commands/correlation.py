"""What correlation learnt and found, and an operator's say over it."""

import getpass
from enum import StrEnum
from typing import Annotated

import typer

from aeronoise.cli.options import By, Format, From, OutputFormat, Points, To, open_listing, open_results
from aeronoise.cli.screen import say, warn
from noisecore.errors import UsageError
from noisecore.language import msg

app = typer.Typer()
override = typer.Typer(no_args_is_help=True, help="Reassign or exclude an event, with a reason, on record.")
app.add_typer(override, name="override")


class Source(StrEnum):
    aircraft = "aircraft"
    runup = "runup"
    other = "other"


Point = Annotated[str, typer.Argument(metavar="POINT", help="The event's point.")]
Time = Annotated[
    str,
    typer.Argument(metavar="TIME", help="The event's time as listed; airport time unless it has an offset."),
]
Reason = Annotated[
    str, typer.Option("--reason", metavar="TEXT", help="Why; it is shown with the event and kept.")
]


def _decide(
    action: str,
    point: str,
    time: str,
    reason: str,
    by: str | None,
    flight: str | None = None,
    source: str | None = None,
) -> None:
    from aeronoise.office.overrides import decide
    from aeronoise.office.user_input import parse_moment

    try:
        author = by or getpass.getuser()
    except (KeyError, OSError):
        raise UsageError(msg("say who decides, with --by")) from None
    results = open_results()
    moment = parse_moment(time, results.calendar.timezone)
    if warning := decide(results, point, moment, action, reason, author, flight, source):
        warn(msg("Warning: {problem}.", problem=warning))
    say(
        msg(
            "Recorded: {action} for the event of {point} at {time}.",
            action=action,
            point=point,
            time=moment.isoformat(),
        )
    )


@override.command()
def reassign(
    point: Point,
    time: Time,
    reason: Reason,
    flight: Annotated[
        str | None, typer.Option(metavar="FLIGHT", help="The flight that made the noise.")
    ] = None,
    source: Annotated[Source | None, typer.Option(help="What made the noise, if no flight is named.")] = None,
    by: By = None,
) -> None:
    """Give an event to another flight or source.

    Example: aeronoise override reassign F001 2022-12-01T05:02:34 --flight AVA006 --reason "radar replay"
    """
    _decide("reassign", point, time, reason, by, flight, source and source.value)


@override.command()
def exclude(point: Point, time: Time, reason: Reason, by: By = None) -> None:
    """Leave an event out of every level and exceedance. It stays in the listing.

    Example: aeronoise override exclude F001 2022-12-01T05:02:34 --reason "calibrator on the microphone"
    """
    _decide("exclude", point, time, reason, by)


@override.command()
def undo(point: Point, time: Time, reason: Reason, by: By = None) -> None:
    """Hand an event back to automatic matching.

    Example: aeronoise override undo F001 2022-12-01T05:02:34 --reason "wrong event"
    """
    _decide("undo", point, time, reason, by)


@override.command()
def history(
    first: From = None, last: To = None, points: Points = None, format: Format = OutputFormat.table
) -> None:
    """List every decision on the events of some dates, undone ones included.

    Example: aeronoise override history --point F001
    """
    from aeronoise.cli.output import emit
    from aeronoise.office import overrides

    results = open_results()
    # These reasons are the operators' own words.
    emit(overrides.history(results, first, last, points), format, results.calendar.timezone, sentences=())


@app.command()
def learnt(
    first: From = None,
    last: To = None,
    points: Points = None,
    by_type: Annotated[bool, typer.Option("--by-type", help="A row for each aircraft type.")] = False,
    sound: Annotated[
        bool, typer.Option("--sound", help="What was learnt of the sound of aircraft instead.")
    ] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Show each point's usual delay and level by operation, runway and route, month by month.

    Example: aeronoise learnt --point F001 --by-type
    """
    from aeronoise.cli.output import emit
    from processing.correlation.learnt import ALL_TYPES

    results = open_listing(first, last)
    of_sound = results.derived.table("learnt_sound", first, last)
    if sound:
        emit(of_sound, format, results.calendar.timezone)
        return
    for row in of_sound[of_sound["basis"] == "history"].itertuples():
        warn(msg("Sound in {month}: {reason}.", month=row.month, reason=row.message))
    table = results.learnt(first, last, points)
    table = table[(table["aircraft_type"] != ALL_TYPES) == by_type]
    emit(table[["month", *table.columns.drop("month")]], format, results.calendar.timezone)


@app.command()
def findings(
    first: From = None, last: To = None, points: Points = None, format: Format = OutputFormat.table
) -> None:
    """List clocks that are off, logs that are shifted, and holes in the flight data.

    Example: aeronoise findings --from 2022-12-01
    """
    from aeronoise.cli.output import emit
    from processing.correlation.common.findings import Finding

    results = open_listing(first, last)
    emit(results.findings(first, last, points)[list(Finding._fields)], format, results.calendar.timezone)


@app.command("flight-data")
def flight_data(first: From = None, last: To = None, format: Format = OutputFormat.table) -> None:
    """Show how precise and how complete each date's log and tracks are.

    Example: aeronoise flight-data --from 2022-12-01
    """
    from aeronoise.cli.output import emit

    emit(open_listing(first, last).flight_data(first, last), format)
