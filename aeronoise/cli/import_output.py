"""An import as the command line shows it."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import pandas as pd

from aeronoise.cli.options import OutputFormat
from aeronoise.cli.output import emit, warn
from aeronoise.office.importing.inputs import expanded
from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.report import MAX_WRITTEN_REFUSALS, FileReport, ImportReport
from aeronoise.office.importing.service import Progress, import_files
from ingest.files import Table
from ingest.files.errors import quoted
from noisecore.archive import Archive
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
    with expanded(arguments) as files, _progress_line() as progress:
        report = import_files(
            settings, archive, kind, files, profile, files, sheets, progress, preview if dry_run else None
        )
    _show_report(report, format, dry_run)
    return report


@contextmanager
def _progress_line() -> Iterator[Progress]:
    on_terminal, shown = sys.stderr.isatty(), time.monotonic()

    def show(name: str, share: float) -> None:
        nonlocal shown
        line = f"{share:4.0%} {Path(name).name[:70]}"
        if on_terminal:
            print(f"\r{line:<76}\r", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - shown > _QUIET_S:
            shown = time.monotonic()
            warn(line)

    try:
        yield show
    finally:
        if on_terminal:
            print(f"{'':<76}\r", end="", file=sys.stderr, flush=True)


def _show_understanding(file: FileReport, table: Table, rows: pd.DataFrame, timezone: str) -> None:
    layout = f" ({table.mapping.layout.name})" if table.mapping.layout.name else ""
    print(f"{file.file}: {table.grid.description}{layout}")
    for name, column in table.mapping.columns.items():
        unit = f", in {column.unit}" if column.unit else ""
        print(f"  {name:<15} from column {column.index + 1}, {quoted(column.header.text)}{unit}")
    for note in file.notes:
        print(f"  {note}")
    if len(rows):
        print()
        emit(rows.dropna(axis=1, how="all").reset_index(), OutputFormat.table, timezone, exact=True)
    print(f"\n{file.read} rows read, {file.refused} would be refused. Nothing was stored.\n")


def _show_report(report: ImportReport, format: OutputFormat, dry_run: bool) -> None:
    several = len(report.files) > 1
    # What holds for every file of a folder is said once.
    for note in dict.fromkeys(note for file in report.files for note in file.notes if not dry_run):
        holders = [file for file in report.files if note in file.notes]
        whose = (
            f" ({Path(holders[0].file).name if len(holders) == 1 else f'{len(holders)} files'})"
            if several
            else ""
        )
        warn(f"Note: {note}{whose}")
    for file in report.files:
        for warning in file.warnings:
            warn(f"Warning: {file.file}: {warning}")
        if file.error:
            warn(f"Error: {file.file}: {file.error}")
    if report.detected:
        events, heartbeats = report.detected["events"], report.detected["heartbeats"]
        warn(f"Note: the samples give {events} events and {heartbeats} heartbeats")
    for example in report.examples:
        warn(f"Refused: {example}")
    if report.refused_file:
        some = f"first {MAX_WRITTEN_REFUSALS} " if report.total("refused") > MAX_WRITTEN_REFUSALS else ""
        warn(f"The {some}refused rows are in {report.refused_file}")
    if format != OutputFormat.table:
        emit(report.as_frame().assign(id=None) if dry_run else report.as_frame(), format)
    elif not dry_run:
        if several:
            files = report.as_frame().drop(columns=["id", "kind", "error"])
            emit(files.assign(file=[Path(name).name for name in files["file"]]), format)
        print(report)
