"""One import: any number of files of one kind, stored all at once under one id."""

import copy
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from aeronoise.office.importing.checks import Checks, Sample
from aeronoise.office.importing.inputs import printable
from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.meters import MeterLogs, Records
from aeronoise.office.importing.recording import record_import
from aeronoise.office.importing.report import FileReport, ImportReport, Refusals
from aeronoise.office.importing.shared_minutes import keyed_as_stored
from aeronoise.office.importing.spectra import open_bands_alone, spectra_of
from ingest.files import ReadError, Table, open_table, sheets_to_read
from ingest.files.headings.mapping import Matcher
from ingest.files.tables.same_minute import SameMinute
from noisecore.archive import Archive
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.transaction import Transaction
from noisecore.language import msg, msg_plural
from noisecore.records.tables import conform
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

REFUSED_FOLDER = "refused-rows"
_SHOWN_ROWS = 5
# Rows go to the archive in lots of about this many: few files, and little memory.
_LOT_ROWS = 250_000
_LONGEST_ERROR = 5000

# Told the file in hand, and the share of the whole import that is done.
Progress = Callable[[str, float], None]
# Shown each file's layout and first records in a dry run.
Preview = Callable[[FileReport, Table, pd.DataFrame], None]


def import_files(
    settings: Settings,
    archive: Archive,
    kind: str,
    paths: Iterable[Path],
    profile: Profile | None = None,
    names: Mapping[Path, str] | None = None,
    sheets: Sequence[str] = (),
    progress: Progress | None = None,
    dry_run: Preview | None = None,
) -> ImportReport:
    """Store the files' records. A file that cannot be used stores nothing, and stops no other.

    `names` are what to record the files as. With `dry_run`, the files are read and nothing is written.
    """
    profile = profile or Profile()
    profiles = [profile.model_copy(update={"sheet": sheet}) for sheet in sheets] or [profile]
    parts = [(path, each) for path in paths for each in profiles]
    began = datetime.now(UTC)
    import_id = new_import_id(settings, began)
    job = _Import(settings, archive, ImportReport(import_id, kind), dry_run)
    writing = nullcontext() if dry_run else archive.transaction(import_id)
    with ExitStack() as until_committed, writing as transaction:
        for index, (path, each) in enumerate(parts):
            name = printable((names or {}).get(path) or str(path.resolve()))

            def advance(share: float, name: str = name, index: int = index) -> None:
                if progress:
                    progress(name, (index + share) / len(parts))

            job.add_file(transaction, path, name, each, advance)
        job.finish(transaction)
        job.take_complaints(transaction, until_committed)
        if transaction and parts:
            transaction.add("imports", job.report.as_frame().assign(time=began), "import")
    if parts and not dry_run:
        record_import(archive, job.report)
    return job.report


def new_import_id(settings: Settings, began: datetime) -> str:
    return f"{began.astimezone(ZoneInfo(settings.airport.timezone)):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"


class _Import:
    def __init__(
        self, settings: Settings, archive: Archive, report: ImportReport, preview: Preview | None
    ) -> None:
        self._settings, self._archive, self.report, self._preview = settings, archive, report, preview
        self._kind = import_kind(report.kind)
        refused_file = settings.storage.state_folder / REFUSED_FOLDER / f"{report.id}.csv"
        self._refusals = Refusals(None if preview else refused_file, report)
        self._meters = MeterLogs(settings)
        self._same_minute = SameMinute(self._kind.read_as.name)
        self._checks = Checks(settings, archive)
        # Logs of third octaves alone, which wait until the events are known.
        self._waiting: list[tuple[Path, str, Profile, FileReport, Table]] = []
        # Personal details are written only once every file has been read.
        self._complaints: list[tuple[FileReport, pd.DataFrame]] = []

    def add_file(
        self,
        transaction: Transaction | None,
        path: Path,
        name: str,
        profile: Profile,
        advance: Callable[[float], None],
    ) -> None:
        """Each sheet of a workbook is a table of its own, with its own line in the report."""
        self._same_minute = SameMinute(self._kind.read_as.name)
        matcher = Matcher(self._kind.read_as, profile, self._kind.private)
        with ExitStack() as stack:
            try:
                choice = stack.enter_context(sheets_to_read(path, matcher))
            except ReadError as error:
                self.report.files.append(_refused(_named(name, profile), error))
                return
            parts = [profile.model_copy(update={"sheet": sheet}) for sheet in choice.names] or [profile]
            for index, each in enumerate(parts):

                def advance_part(share: float, index: int = index) -> None:
                    advance((index + share) / len(parts))

                file = FileReport(_named(name, each))
                if not index:
                    file.warnings, file.notes = choice.warnings, choice.notes
                self._add_table(transaction, path, name, each, file, advance_part)

    def _add_table(
        self,
        transaction: Transaction | None,
        path: Path,
        name: str,
        profile: Profile,
        file: FileReport,
        advance: Callable[[float], None],
        bands: Table | None = None,
    ) -> None:
        of_other_sheets = list(file.warnings)
        written_before = len(transaction.written) if transaction else 0
        meters, detected = copy.deepcopy(self._meters), self.report.detected.copy()
        advance(0)
        try:
            table = bands or open_table(
                path, self._kind.read_as, self._settings, profile, self._kind.private, name
            )
            table.same_minute = self._same_minute
            if table.grid.sheet:
                file.file = printable(f"{name}#{table.grid.sheet}")
            read = self._read_addresses if self.report.kind == "addresses" else self._read
            read(transaction, table, file, advance)
        except ReadError as error:
            may_be_bands = self.report.kind == "levels" and not bands and not file.read
            if may_be_bands and (bands := open_bands_alone(path, self._settings, profile, name)):
                self._waiting.append((path, name, profile, file, bands))
                return
            file = _refused(file.file, error)
            file.warnings = of_other_sheets
            self._refusals.drop()
            self._meters, self.report.detected = meters, detected
            while transaction and len(transaction.written) > written_before:
                self._archive.store.delete(transaction.written.pop().path)
        self._refusals.write(file.file)
        self.report.files.append(file)

    def finish(self, transaction: Transaction | None) -> None:
        """Close the meters' logs, which run on from one file into the next."""
        for file in [file for file in self.report.files if not file.error][-1:]:
            self._store(transaction, self._meters.finish(file.warnings), file)
        for path, name, profile, file, bands in self._waiting:
            self._add_table(transaction, path, name, profile, file, lambda _: None, bands)

    def take_complaints(self, transaction: Transaction | None, until_committed: ExitStack) -> None:
        from_files = [(file, rows) for file, rows in self._complaints if file in self.report.files]
        if not from_files:
            return
        from aeronoise.office.complaints.intake import taking_in
        from aeronoise.office.importing.complaints import report_taken

        named = [(file.file, rows) for file, rows in from_files]
        intake = taking_in(self._settings, self._archive, transaction, named, self.report.id)
        for (file, _), taken in zip(from_files, until_committed.enter_context(intake), strict=True):
            report_taken(file, taken)
            _warn_of_conflicts(file, self._kind.read_as.key)

    def _read_addresses(
        self,
        transaction: Transaction | None,
        table: Table,
        file: FileReport,
        advance: Callable[[float], None],
    ) -> None:
        from aeronoise.office.addresses.stored import add_houses
        from aeronoise.office.importing.addresses import read_houses

        batch, warnings = read_houses(table, self._settings, advance)
        file.read, file.refused = len(batch.rows) + len(batch.refused), len(batch.refused)
        file.warnings += warnings
        self._refusals.add(batch.refused)
        if transaction:
            added = add_houses(self._archive, transaction, batch.rows, file.file)
            file.stored, file.repeated, file.conflicts = added.stored, added.repeated, added.conflicts
        self._conclude(table, file, batch.rows.head(_SHOWN_ROWS).drop(columns="id"))

    def _read(
        self,
        transaction: Transaction | None,
        table: Table,
        file: FileReport,
        advance: Callable[[float], None],
    ) -> None:
        first_rows, sample = conform(table.kind), Sample(table.kind)

        def valid_rows() -> Iterator[pd.DataFrame]:
            nonlocal first_rows
            for batch in table.batches():
                file.read += len(batch.rows) + len(batch.refused)
                file.refused += len(batch.refused)
                self._refusals.add(batch.refused)
                sample.add(batch)
                if len(first_rows) < _SHOWN_ROWS:
                    parts = [first_rows, batch.rows] if len(first_rows) else [batch.rows]
                    first_rows = pd.concat(parts).head(_SHOWN_ROWS).copy()
                advance(table.progress)
                yield batch.rows if batch.bands is None else pd.concat([batch.rows, batch.bands], axis=1)

        if table.kind.name == "bands":
            own = Snapshot(self._archive.store, transaction.written if transaction else ())
            self._store(transaction, spectra_of(valid_rows(), [self._archive.snapshot(), own]), file)
            if transaction and not file.stored + file.repeated:
                file.warnings.append(
                    msg(
                        "it holds third octaves alone, which are kept around events, and no event is known "
                        "at its times; import the broadband log with it or before it"
                    )
                )
        elif self.report.kind == "levels":
            self._store(transaction, self._meters.feed(valid_rows(), file.warnings), file)
        else:
            self._store(transaction, ((self.report.kind, rows) for rows in valid_rows()), file)
        self._conclude(table, file, first_rows, sample)

    def _conclude(
        self, table: Table, file: FileReport, first_rows: pd.DataFrame, sample: Sample | None = None
    ) -> None:
        file.warnings += table.warnings
        file.notes += table.notes
        file.questions += table.questions
        if sample:
            self._checks.judge(sample, file)
        if not file.read:
            file.warnings.append(msg("it holds no records"))
        _warn_of_conflicts(file, table.kind.key)
        if self._preview:
            self._preview(file, table, first_rows)

    def _store(self, transaction: Transaction | None, records: Records, file: FileReport) -> None:
        for kind, rows in in_lots(records, None if self._kind.private else _LOT_ROWS):
            if kind != self.report.kind:
                self.report.detected[kind] += len(rows)
            if self._kind.private:
                self._complaints.append((file, rows))
            if self._kind.private or transaction is None:
                continue
            if self.report.kind == "events":
                added = transaction.add(kind, keyed_as_stored(rows, self._archive), file.file)
            else:
                added = transaction.add(kind, rows, file.file)
            file.stored += added.stored
            file.repeated += added.repeated
            file.conflicts += added.conflicts


def _warn_of_conflicts(file: FileReport, key: Sequence[str]) -> None:
    if file.conflicts:
        file.warnings.append(
            msg_plural(
                "{count} row differs from an earlier version of the same record ({key}); both are kept "
                "and the later is used",
                "{count} rows differ from an earlier version of the same record ({key}); both are kept "
                "and the later is used",
                file.conflicts,
                key=", ".join(key),
            )
        )


def _named(name: str, profile: Profile) -> str:
    return printable(f"{name}#{profile.sheet}") if profile.sheet else name


def _refused(name: str, error: ReadError) -> FileReport:
    # A slice of a Message is plain text, so only what is too long is cut.
    why = str(error)
    shown = why if len(why) <= _LONGEST_ERROR else why[:_LONGEST_ERROR]
    return FileReport(name, error=shown, questions=error.questions)


def in_lots(records: Records, size: int | None) -> Records:
    waiting: dict[str, list[pd.DataFrame]] = {}
    for kind, rows in records:
        if len(rows):
            waiting.setdefault(kind, []).append(rows)
            if size and sum(map(len, waiting[kind])) >= size:
                yield kind, pd.concat(waiting.pop(kind), ignore_index=True)
    for kind, parts in waiting.items():
        yield kind, pd.concat(parts, ignore_index=True)
