"""`verify`, `backup` and `restore`."""

from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.audited import record_aside
from aeronoise.cli.options import Format, OutputFormat, open_settings
from aeronoise.cli.screen import say, warn
from noisecore.errors import ArchiveError, UsageError
from noisecore.language import joined, msg, msg_plural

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
    from noisecore.archive import Archive
    from noisecore.archive import verify as checks
    from noisecore.archive.backup import backup_store, verify_backup

    if adopt and place:
        raise UsageError(msg("--adopt is for the archive, not for a backup"))
    storage = open_settings().storage
    if adopt:
        warn(
            msg_plural(
                "{count} record was taken back in.",
                "{count} records were taken back in.",
                checks.adopt(Archive(storage)),
            )
        )
    report = verify_backup(backup_store(place, storage)) if place else checks.verify(storage)
    _show(report.findings, format)
    if report.faults:
        states = {fault.state for fault in report.faults}
        mends = ["`aeronoise restore BACKUP --mend`"] if states - {checks.UNLISTED} else []
        mends += ["`aeronoise verify --adopt`"] if states & {checks.UNLISTED, checks.MISSING} else []
        if place:
            advice = msg("Back up to it again.")
        elif len(mends) == 1:
            advice = msg("Run {command}.", command=mends[0])
        else:
            advice = msg("Run {command}, then if need be {second}.", command=mends[0], second=mends[1])
        raise ArchiveError(
            msg("{count} file(s) are not in order. {advice}", count=len(report.faults), advice=advice)
        )
    show = say if format == OutputFormat.table else warn
    show(msg("All {count} files match their checksums.", count=report.checked))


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
    record_aside(settings, "backup.make", detail=f"files={len(made.files)}")
    say(
        msg(
            "{records} records in {files} files are backed up at {place}",
            records=made.records,
            files=len(made.files),
            place=target.location,
        )
    )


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
        say(joined("\n", [*mended, msg("{count} file(s) were mended.", count=len(mended))]))
        _show(faults, OutputFormat.table)
        if faults:
            raise ArchiveError(
                msg("this backup cannot mend {count} file(s); see `aeronoise verify`", count=len(faults))
            )
    elif read_state(settings).running:
        raise ArchiveError(msg("stop the station before a restore; only --mend works beside it"))
    else:
        made = copies.restore(source, airport, settings.storage)
        say(
            msg_plural(
                "{count} record as of {time} is restored to {archive}",
                "{count} records as of {time} are restored to {archive}",
                made.records,
                time=made.made,
                archive=settings.storage.path,
            )
        )


def _show(findings: "list[Finding]", format: OutputFormat) -> None:
    import pandas as pd

    from aeronoise.cli.output import emit

    if findings or format != OutputFormat.table:
        emit(pd.DataFrame(findings, columns=["file", "state", "detail"], dtype="str"), format)
