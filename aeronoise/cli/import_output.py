"""An import as the command line shows it."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import pandas as pd

from aeronoise.cli.options import OutputFormat
from aeronoise.cli.output import emit
from aeronoise.cli.screen import say, warn, worded
from aeronoise.office.importing.inputs import expanded
from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.report import MAX_WRITTEN_REFUSALS, FileReport, ImportReport
from aeronoise.office.importing.service import Progress, import_files
from ingest.files import Table
from ingest.files.errors import quoted
from noisecore.archive import Archive
from noisecore.language import joined, msg, msg_in, msg_plural
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

# In a log file, a line of progress at most this often.
_QUIET_S = 5


def run_import(
    settings: Settings,
    kind: str,
    arguments: Sequence[Path],
    profile: Profile,
    sheets: Sequence[str],
    dry_run: bool,
    format: OutputFormat,
) -> ImportReport:
    def preview(file: FileReport, table: Table, rows: pd.DataFrame) -> None:
        # Under --format csv or json, stdout is for the counts alone.
        with redirect_stdout(sys.stdout if format == OutputFormat.table else sys.stderr):
            _show_understanding(file, table, rows, settings.airport.timezone)

    import_kind(kind)
    archive = Archive(settings.storage)
    with expanded(arguments) as files, progress_line() as progress:
        report = import_files(
            settings, archive, kind, files, profile, files, sheets, progress, preview if dry_run else None
        )
    show_report(report, format, dry_run)
    return report


@contextmanager
def progress_line() -> Iterator[Progress]:
    on_terminal, shown = sys.stderr.isatty(), time.monotonic()

    def show(name: str, share: float) -> None:
        nonlocal shown
        line = f"{share:4.0%} {Path(name).name[:70]}"
        if on_terminal:
            print(f"\r{line:<76}\r", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - shown > _QUIET_S:
            shown = time.monotonic()
            print(line, file=sys.stderr)

    try:
        yield show
    finally:
        if on_terminal:
            print(f"{'':<76}\r", end="", file=sys.stderr, flush=True)


def _show_understanding(file: FileReport, table: Table, rows: pd.DataFrame, timezone: str) -> None:
    layout = f" ({worded(table.mapping.layout.name)})" if table.mapping.layout.name else ""
    print(f"{file.file}: {worded(table.grid.description)}{layout}")
    for name, column in table.mapping.columns.items():
        source = msg(
            "from column {number}, {header}", number=column.index + 1, header=quoted(column.header.text)
        )
        if column.unit:
            source = joined(", ", [source, msg_in("unit of a column", "in {unit}", unit=column.unit)])
        print(f"  {name:<15} {worded(source)}")
    for note in file.notes:
        print(f"  {worded(note)}")
    if len(rows):
        print()
        emit(rows.dropna(axis=1, how="all").reset_index(), OutputFormat.table, timezone, exact=True)
    closing = msg_plural(
        "{count} row read, {refused} would be refused. Nothing was stored.",
        "{count} rows read, {refused} would be refused. Nothing was stored.",
        file.read,
        refused=file.refused,
    )
    print(f"\n{worded(closing)}\n")


def show_report(report: ImportReport, format: OutputFormat, dry_run: bool) -> None:
    several = len(report.files) > 1
    # What holds for every file of a folder is said once.
    for note in dict.fromkeys(note for file in report.files for note in file.notes if not dry_run):
        holders = [file for file in report.files if note in file.notes]
        whose = Path(holders[0].file).name
        if len(holders) > 1:
            whose = msg_plural("{count} file", "{count} files", len(holders))
        remark = msg("Note: {advice}", advice=note)
        warn(joined("", [remark, " (", whose, ")"]) if several else remark)
    for file in report.files:
        for warning in file.warnings:
            warn(msg("Warning: {problem}", problem=joined(": ", [file.file, worded(warning)])))
        if file.error:
            warn(msg("Error: {error}", error=joined(": ", [file.file, worded(file.error)])))
    if report.detected:
        events, heartbeats = report.detected["events"], report.detected["heartbeats"]
        warn(
            msg(
                "Note: the samples give {events} and {heartbeats}",
                events=msg_plural("{count} event", "{count} events", events),
                heartbeats=msg_plural("{count} heartbeat", "{count} heartbeats", heartbeats),
            )
        )
    for example in report.examples:
        warn(msg("Refused: {problem}", problem=example))
    if report.refused_file and report.total("refused") > MAX_WRITTEN_REFUSALS:
        warn(
            msg(
                "The first {most} refused rows are in {file}",
                most=MAX_WRITTEN_REFUSALS,
                file=report.refused_file,
            )
        )
    elif report.refused_file:
        warn(msg("The refused rows are in {file}", file=report.refused_file))
    if format != OutputFormat.table:
        emit(report.as_frame().assign(id=None) if dry_run else report.as_frame(), format)
    elif not dry_run:
        if several:
            files = report.as_frame().drop(columns=["id", "kind", "error"])
            emit(files.assign(file=[Path(name).name for name in files["file"]]), format)
        say(report)
