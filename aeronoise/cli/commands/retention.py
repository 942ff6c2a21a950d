"""`retention`: deleting what has reached the end of its term."""

from typing import Annotated

import typer

from aeronoise.cli.options import Format, OutputFormat, open_results
from aeronoise.cli.screen import warn
from noisecore.language import msg

app = typer.Typer()


@app.command()
def retention(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list what would be deleted.")] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Delete all that has reached the end of its term. A station does this by itself.

    Example: aeronoise retention --dry-run
    """
    from aeronoise.cli.output import emit
    from aeronoise.station.retention import apply_retention
    from aeronoise.station.work import compact

    results = open_results()
    outcome = apply_retention(results, dry_run)
    if outcome.rows or format != OutputFormat.table:
        emit(outcome.table, format, results.settings.airport.timezone)
    count = sum(outcome.deleted.values())
    if dry_run:
        warn(msg("Nothing was deleted. Items that would be: {count}.", count=count))
    else:
        warn(msg("Items deleted: {count}.", count=count))
        if results.snapshot().tables:
            compact(results.settings)
    outcome.raise_failures()
