"""`status`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import Format, From, OutputFormat, Points, To, open_results
from aeronoise.cli.screen import say, worded
from noisecore.errors import UsageError
from noisecore.language import joined, msg, msg_in, msg_plural

if TYPE_CHECKING:
    from aeronoise.station.health.status import Status

app = typer.Typer()


class Listing(StrEnum):
    refused = "refused"
    conflicts = "conflicts"
    gaps = "gaps"


@app.command()
def status(
    listing: Annotated[Listing | None, typer.Option("--list", help="List these instead, one a row.")] = None,
    first: From = None,
    last: To = None,
    points: Points = None,
    format: Format = OutputFormat.table,
) -> None:
    """Show the health of the station and its points, and what needs attention.

    Example: aeronoise status --list refused --from 2026-03-01
    """
    from aeronoise.cli.output import emit, print_json
    from aeronoise.station.health import lists
    from aeronoise.station.health import status as health

    if listing is None and (first or last):
        raise UsageError(msg("status shows the present; --from and --to go with --list"))
    results = open_results(interim=listing is None)
    if listing is not None:
        results.derived.months(first, last)
        rows = {"refused": lists.refused, "conflicts": lists.conflicts, "gaps": lists.gaps}[listing]
        emit(rows(results, first, last, points), format, results.settings.airport.timezone)
        return
    found = health.status(results).only(points)
    if format == OutputFormat.json:
        print_json(found.as_json())
    elif format == OutputFormat.csv:
        emit(found.points, format, found.timezone)
    else:
        _describe(found)


def _describe(found: "Status") -> None:
    from aeronoise.cli.output import emit

    station = [msg("Station: running") if found.running else msg("Station: not running")]
    if spool := found.station.spool:
        station.append(msg_plural("{count} message in its spool", "{count} messages in its spool", spool))
    say(joined(", ", station))
    counts = [
        msg_in("records of a kind", "{count} {kind}", count=count, kind=kind)
        for kind, count in found.records.items()
    ]
    say(msg("Archive: {counts}", counts=joined(", ", counts)) if counts else msg("Archive: empty"))
    if not found.points.empty:
        table = found.points.drop(columns=["configured", "fault_since"]).dropna(axis="columns", how="all")
        for name in table.select_dtypes("datetimetz"):
            table[name] = table[name].dt.floor("s")
        print()
        emit(table, OutputFormat.table, found.timezone)
    print()
    say(msg("Needs attention:") if found.problems else msg("Nothing needs attention."))
    alike: dict[str, list[str]] = {}
    for problem in found.problems:
        alike.setdefault(worded(problem.message), []).extend(filter(None, [problem.point]))
    for message, points in alike.items():
        line = f"{', '.join(points)}: {message}" if points else message
        print("-", "".join(letter if letter.isprintable() else " " for letter in line))
