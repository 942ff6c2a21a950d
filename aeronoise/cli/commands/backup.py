"""`verify`, `backup` and `restore`."""

from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import Format, OutputFormat, open_settings
from noisecore.errors import ArchiveError, UsageError

if TYPE_CHECKING:
    from noisecore.archive.verify import Finding

app = typer.Typer()

Place = Annotated[str, typer.Argument(metavar="BACKUP", help="A folder, or s3://bucket/prefix.")]


@app.command()
def verify(
    place: Annotated[
        str | None, typer.Argument(metavar="[BACKUP]", help="Check this backup instead of the archive.")
    ] = None,
    adopt: Annotated[
        bool,
        typer.Option("--adopt", help="First take unlisted records back in, and give up lost log entries."),
    ] = False,
    format: Format = OutputFormat.table,
) -> None:
    """Check every file against its checksum, and name those that are damaged, missing or unlisted.

    Example: aeronoise verify
    """
    from aeronoise.cli.output import warn
    from noisecore.archive import Archive
    from noisecore.archive import verify as checks
    from noisecore.archive.backup import backup_store, verify_backup

    if adopt and place:
        raise UsageError("--adopt is for the archive, not for a backup")
    storage = open_settings().storage
    if adopt:
        warn(f"{checks.adopt(Archive(storage))} records were taken back in.")
    report = verify_backup(backup_store(place, storage)) if place else checks.verify(storage)
    _show(report.findings, format)
    if report.faults:
        states = {fault.state for fault in report.faults}
        mends = ["`aeronoise restore BACKUP --mend`"] if states - {checks.UNLISTED} else []
        mends += ["`aeronoise verify --adopt`"] if states & {checks.UNLISTED, checks.MISSING} else []
        advice = "Back up to it again." if place else f"Run {', then if need be '.join(mends)}."
        raise ArchiveError(f"{len(report.faults)} file(s) are not in order. {advice}")
    typer.echo(f"All {report.checked} files match their checksums.", err=format != OutputFormat.table)


@app.command()
def backup(place: Place) -> None:
    """Copy the archive, even while the station runs, or bring an earlier backup up to date.

    Example: aeronoise backup /mnt/backup/aeronoise
    """
    from noisecore.archive import Archive
    from noisecore.archive import backup as copies

    settings = open_settings()
    target = copies.backup_store(place, settings.storage)
    made = copies.backup(Archive(settings.storage), settings.airport.icao, target)
    print(f"{made.records} records in {len(made.files)} files are backed up at {target.location}")


@app.command()
def restore(
    place: Place,
    mend: Annotated[
        bool, typer.Option("--mend", help="Replace only the damaged and missing files of an archive.")
    ] = False,
) -> None:
    """Fill an empty archive from a backup, or mend a damaged one.

    Example: aeronoise restore /mnt/backup/aeronoise
    """
    from aeronoise.station.state import read_state
    from noisecore.archive import backup as copies

    settings = open_settings()
    source, airport = copies.backup_store(place, settings.storage), settings.airport.icao
    if mend:
        mended, faults = copies.mend(source, airport, settings.storage)
        print("\n".join([*mended, f"{len(mended)} file(s) were mended."]))
        _show(faults, OutputFormat.table)
        if faults:
            raise ArchiveError(f"this backup cannot mend {len(faults)} file(s); see `aeronoise verify`")
    elif read_state(settings).running:
        raise ArchiveError("stop the station before a restore; only --mend works beside it")
    else:
        made = copies.restore(source, airport, settings.storage)
        print(f"{made.records} records as of {made.made} are restored to {settings.storage.path}")


def _show(findings: "list[Finding]", format: OutputFormat) -> None:
    import pandas as pd

    from aeronoise.cli.output import emit

    if findings or format != OutputFormat.table:
        emit(pd.DataFrame(findings, columns=["file", "state", "detail"], dtype="str"), format)
