"""The doubts that wait for somebody to settle them."""

import getpass
from typing import Annotated

import typer

from aeronoise.cli.options import By, Format, From, OutputFormat, Points, To, open_results
from aeronoise.cli.screen import say
from noisecore.errors import UsageError
from noisecore.language import msg

app = typer.Typer()

_BRIEF = ["stake", "kind", "point", "time", "end", "events", "lamax", "limit", "flight", "reason", "settle"]

Moment = Annotated[str, typer.Argument(help="Airport time, unless it has an offset.")]


@app.command()
def review(
    first: From = None, last: To = None, points: Points = None, format: Format = OutputFormat.table
) -> None:
    """List the open doubts and what would settle each.

    Those on which a notice or a verdict hangs come first.

    Example: aeronoise review --from 2022-12-01 --to 2022-12-31
    """
    from aeronoise.cli.output import emit
    from aeronoise.results.listings import published

    results = open_results()
    cases = published(results.review(first, last, points))
    emit(cases[_BRIEF] if format == OutputFormat.table else cases, format, results.calendar.timezone)


@app.command()
def outage(
    point: Annotated[str, typer.Argument(help="The point that was not measuring.")],
    start: Moment,
    end: Moment,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why; the bulletin prints it.")],
    by: By = None,
) -> None:
    """Declare that a point was not measuring.

    Example: aeronoise outage F001 2022-12-01T05:00 2022-12-02T11:30 --reason "microphone iced up"
    """
    from aeronoise.office.overrides import declare_outage
    from aeronoise.office.user_input import parse_moment

    results = open_results()
    span = [parse_moment(text, results.calendar.timezone) for text in (start, end)]
    import_id = declare_outage(results, point, span[0], span[1], reason, by or _login())
    say(
        msg(
            "Recorded: {point} was out from {start} to {end}.",
            point=point,
            start=span[0].isoformat(),
            end=span[1].isoformat(),
        )
    )
    say(msg("To take it back: aeronoise withdraw {id}", id=import_id))


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise UsageError(msg("say who declares it, with --by")) from None
