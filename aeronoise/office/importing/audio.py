"""The import of a recording, through the sound level meter."""

import tempfile
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from aeronoise.office.importing.inputs import printable
from aeronoise.office.importing.meters import Records
from aeronoise.office.importing.recording import record_import
from aeronoise.office.importing.report import FileReport, ImportReport
from aeronoise.office.importing.service import Progress, in_lots, new_import_id
from ingest.audio import AudioError
from ingest.audio.calibration import scale_of
from ingest.audio.meter import TICKS_A_SECOND
from ingest.audio.recorded import SoundLog
from ingest.audio.recording import Recording
from ingest.delivery.topics import fits_a_topic
from noisecore.archive import Archive
from noisecore.archive.clips import ClipStore
from noisecore.archive.history import read_parts
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.transaction import Transaction
from noisecore.clips import Clip, ClipError, span_of
from noisecore.errors import ArchiveError, UsageError
from noisecore.language import msg
from noisecore.records import KINDS
from noisecore.settings import Settings
from noisecore.settings.collector import Audio

# A row of history or of third octaves is long, so fewer wait than of other records.
_LOT_ROWS = 5000


@dataclass(frozen=True)
class AudioFile:
    path: Path
    # What to record the file as.
    name: str
    point: str
    start: datetime


def import_audio(
    settings: Settings,
    archive: Archive,
    source: AudioFile,
    audio: Audio,
    progress: Progress | None = None,
    dry_run: bool = False,
) -> ImportReport:
    """Store the recording's events, heartbeats, checks and history: all of them, or none."""
    if not fits_a_topic(source.point):
        raise UsageError(
            msg(
                "the point {point} must have 1 to 64 characters, and none of /, + and #",
                point=repr(source.point),
            )
        )
    scale, finding = scale_of(audio, settings.validity.max_calibration_drift_db)
    began, name = datetime.now(UTC), printable(source.name)
    file = FileReport(name, notes=[finding] if finding else [])
    report = ImportReport(new_import_id(settings, began), "audio", [file])
    log, before = SoundLog(source.point, settings, scale), archive.snapshot()
    # Clips wait here until the records are stored.
    with tempfile.TemporaryDirectory(prefix="aeronoise-") as folder:

        def keep(clip: Clip) -> None:
            (Path(folder) / clip.file_name).write_bytes(clip.content)

        def measured() -> Records:
            recording = Recording(source.path, audio.channel)
            _check(recording, source, settings, audio, file)
            for table in log.read(recording, source.start.timestamp(), keep):
                if progress and recording.length_s:
                    progress(name, log.ticks / TICKS_A_SECOND / recording.length_s)
                yield table

        try:
            with nullcontext() if dry_run else archive.transaction(report.id) as transaction:
                _store(transaction, measured(), report)
                file.read = round(log.ticks / TICKS_A_SECOND)
                file.notes.append(log.summary())
                file.warnings += log.notes()
                if file.stored or dry_run:
                    _check_overlap(before, source, file)
                if transaction:
                    transaction.add("imports", report.as_frame().assign(time=began), "import")
        except AudioError as error:
            report = ImportReport(report.id, report.kind, [FileReport(name, error=str(error))])
            if not dry_run:
                archive.append("imports", report.as_frame().assign(time=began), "import")
                record_import(archive, report)
            return report
        if not dry_run:
            _store_clips(settings, archive, source.point, sorted(Path(folder).iterdir()), file)
            record_import(archive, report)
    return report


def _check(
    recording: Recording, source: AudioFile, settings: Settings, audio: Audio, file: FileReport
) -> None:
    ahead_s = (source.start - datetime.now(UTC)).total_seconds() + (recording.length_s or 0)
    if ahead_s > 3600 * KINDS["events"].field("time").ahead_hours:
        raise AudioError(msg("it would end in the future; check --start and its time zone"))
    if settings.points and not settings.point(source.point):
        file.warnings.append(msg("the configuration has no point {point}", point=source.point))
    if recording.channels > 1:
        file.notes.append(
            msg(
                "channel {channel} of {count} is measured; --channel chooses another",
                channel=audio.channel,
                count=recording.channels,
            )
        )


def _store(transaction: Transaction | None, records: Records, report: ImportReport) -> None:
    (file,) = report.files
    for kind, rows in in_lots(records, _LOT_ROWS):
        report.detected[kind] += len(rows)
        if transaction:
            added = transaction.add(kind, rows, file.file)
            file.stored += added.stored
            file.repeated += added.repeated
            file.conflicts += added.conflicts


def _check_overlap(before: Snapshot, source: AudioFile, file: FileReport) -> None:
    """A recording that comes again with a mended --start has other times, and so conflicts with nothing."""
    end = source.start + timedelta(seconds=file.read)
    # One second may be shared with the recording before or after.
    if (seconds := sum(map(len, read_parts(before, source.start, end, [source.point])))) > 1:
        file.warnings.append(
            msg(
                "the archive already has levels of {point} for {seconds} s of this time, so a noise may "
                "count twice; if an earlier import was wrong, withdraw it",
                point=source.point,
                seconds=seconds,
            )
        )


def _store_clips(
    settings: Settings, archive: Archive, point: str, paths: Iterable[Path], file: FileReport
) -> None:
    store, days, overdue = ClipStore(archive.store), settings.clips.keep_days, 0
    for path in paths:
        if span := span_of(path.name):
            try:
                store.add(Clip(point, *span, path.read_bytes()))
            except (ClipError, ArchiveError) as error:
                file.warnings.append(msg("clips are not kept: {reason}", reason=str(error)))
                break
            overdue += span[1] + timedelta(days=days) <= datetime.now(UTC)
    if overdue:
        file.warnings.append(
            msg(
                "{count} clip(s) are older than keep_days = {days}, and go at the next expiry unless a "
                "notice or a complaint holds them; to keep them, raise it in [clips]",
                count=overdue,
                days=f"{days:g}",
            )
        )
