"""`clips`: listing and deleting the recordings of events."""

from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import Format, OutputFormat, open_results
from aeronoise.cli.screen import warn
from noisecore.errors import UsageError
from noisecore.language import msg

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()
clips = typer.Typer(no_args_is_help=True, help="List and delete the recordings of events.")
app.add_typer(clips, name="clips")

DryRun = Annotated[bool, typer.Option("--dry-run", help="Only list what would be deleted.")]


@clips.command("list")
def list_clips(format: Format = OutputFormat.table) -> None:
    """List the clips, with what holds each and when it expires.

    Example: aeronoise clips list
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.clips import listing

    results = open_results()
    emit(listing(results), format, results.settings.airport.timezone)


@clips.command()
def expire(dry_run: DryRun = False, format: Format = OutputFormat.table) -> None:
    """Delete the clips whose time has run out. A station does this by itself.

    Example: aeronoise clips expire
    """
    from aeronoise.office import clips as kept
    from aeronoise.station.clock import sure_time

    results = open_results()
    now = sure_time(results.settings, results.archive)
    _show(kept.expire(results, dry_run, now), dry_run, format, results.settings.airport.timezone)


@clips.command()
def delete(
    point: Annotated[str, typer.Argument(metavar="POINT", help="The point that recorded them.")],
    time: Annotated[
        str, typer.Argument(metavar="TIME", help="A time within the clip, by the point's clock.")
    ],
    until: Annotated[
        str | None, typer.Option(metavar="TIME", help="Delete all from TIME up to this.")
    ] = None,
    dry_run: DryRun = False,
    format: Format = OutputFormat.table,
) -> None:
    """Delete clips now, even held ones, as when a person was overheard.

    Example: aeronoise clips delete P1 "2026-03-01 23:40:12"
    """
    import pandas as pd

    from aeronoise.office import clips as kept
    from aeronoise.office.user_input import parse_moment

    results = open_results()
    timezone = results.settings.airport.timezone
    start, end = (pd.Timestamp(parse_moment(text, timezone)) for text in (time, until or time))
    if end < start:
        raise UsageError(msg("--until is before TIME"))
    deleted = kept.delete(results, point, start, end, dry_run)
    if deleted.empty:
        raise UsageError(
            msg('point "{point}" has no clip then; `aeronoise clips list` has them', point=point)
        )
    _show(deleted, dry_run, format, timezone)


def _show(deleted: "pd.DataFrame", dry_run: bool, format: OutputFormat, timezone: str) -> None:
    from aeronoise.cli.output import emit

    if len(deleted) or format != OutputFormat.table:
        emit(deleted, format, timezone)
    if dry_run:
        warn(msg("Nothing was deleted. Clips that would be: {count}.", count=len(deleted)))
    else:
        warn(msg("Clips deleted: {count}.", count=len(deleted)))
