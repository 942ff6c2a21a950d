"""Issuing a month's bulletin."""

from collections.abc import Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from aeronoise.office import audit
from aeronoise.office.documents import record, revisions
from aeronoise.office.documents.bulletin_approval import revision_name
from aeronoise.office.documents.bulletin_data import BulletinData
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision, revision_folder
from aeronoise.office.documents.output import review_remark
from aeronoise.office.documents.tables import reported_until
from aeronoise.office.files import write_files
from aeronoise.results.expired import without_tracks
from aeronoise.results.queries import Results
from noisecore.errors import AeronoiseError
from noisecore.language import ENGLISH, msg
from noisecore.periods import Month
from processing.statistics.differences import COMPARED
from reports.bulletin.document import bulletin, bulletin_workbook
from reports.bulletin.edition import causes
from reports.bulletin.figures import Edition, Figures
from reports.parts.letter import read_logo
from reports.render import to_html, to_pdf
from reports.wording import Wording

FORMATS = ("pdf", "html", "xlsx")


@dataclass(frozen=True)
class Issued:
    revision: Revision
    # False if the latest revision already had these figures.
    new: bool
    # The files asked for: their copies in the folder given, else in the archive.
    locations: list[str]
    remarks: list[str]


def issue_bulletin(
    results: Results,
    month: Month,
    languages: Sequence[str] | None = None,
    formats: Sequence[str] = FORMATS,
    out: Path | None = None,
    remarks_lang: str = ENGLISH,
) -> Issued:
    """The same figures give the same revision, and others the next. A running month stops at yesterday.

    The remarks are Messages, with their dates and numbers written for a reader of `remarks_lang`.
    """
    settings, store = results.settings, BulletinStore(results.archive)
    last = reported_until(results, month)
    if without_tracks(results.snapshot(), results.calendar, month.first, last) and (
        issued := store.revisions(month)
    ):
        raise AeronoiseError(
            msg(
                "tracks of {month} were deleted under retention.tracks_months, so its bulletin is not "
                "revised. The last revision is in {folder}",
                month=month,
                folder=store.location(issued[-1], ""),
            )
        )
    if settings.documents.logo:
        read_logo(settings.documents.logo)
    results.archive.create()
    with FileLock(settings.storage.state_folder / f"bulletin-{month.first:%m}.lock"):
        data = BulletinData(results.whole().around_failures(month.first), month, last)
        now, tables = datetime.now(UTC), data.figures.tables()
        kept = record.attachments(settings)
        content = revisions.new_record(data, now, kept)
        latest = next(reversed(store.revisions(month)), None)
        standing = latest if latest and record.reads_the_same(latest.record, content) else None
        if standing:
            issue = revisions.stored_edition(store, standing)
        else:
            kept |= {f"{name}.parquet": revisions.packed(tables[name]) for name in COMPARED}
            changed = None
            if latest:
                changed = revisions.differences_from(store, latest, tables)
                content["causes"] = revisions.causes(latest.record, content)
                kept[f"{revisions.CHANGES}.parquet"] = revisions.packed(changed)
            issue = revisions.edition(latest.number + 1 if latest else 1, content, changed)
        languages = list(dict.fromkeys(languages or settings.documents.languages))
        # Made before anything is stored, so that a failure uses up no number.
        files = bulletin_files(data, issue, languages, formats, standing.files if standing else ())
        if standing:
            store.add(standing.folder, files)
        else:
            store.start(revision_folder(month, issue.number), content, kept, files)
        revision = store.revisions(month)[-1]
        if files or not standing:
            audit.record(results.archive, "bulletin.issue", revision_name(revision))
    names = [f"{_stem(data, issue, lang)}.{ending}" for lang in languages for ending in formats]
    locations = [store.location(revision, name) for name in names]
    if out:
        locations = list(map(str, write_files(out, {name: store.read(revision, name) for name in names})))
    remarks = _remarks(data.figures, issue, not standing, Wording(remarks_lang))
    remarks += [
        msg(
            "Nothing is compared with {month}, which could not be processed: {error}",
            month=other,
            error=error,
        )
        for other, error in data.results.derived.failures.items()
    ]
    return Issued(revision, not standing, locations, remarks)


def _remarks(figures: Figures, issue: Edition, new: bool, t: Wording) -> list[str]:
    if new:
        state = msg("Revision {number} of {month} is issued.")
    else:
        state = msg("Revision {number} of {month} still stands: no figure has changed.")
    remarks: list[str] = [state.filled(number=issue.number, month=figures.month)]
    if new and issue.changes:
        remarks += causes(issue.changes, issue.version, t)
    if figures.preliminary:
        remarks.append(
            msg(
                "The month has not ended, so the bulletin is preliminary and stops at {last}.",
                last=figures.last,
            )
        )
    if not figures.measured:
        remarks.append(
            msg("There are no measurements for {month}, and the bulletin says so.", month=figures.month)
        )
    else:
        remarks.append(review_remark(figures.open_doubts, t))
    return remarks


def bulletin_files(
    data: BulletinData,
    issue: Edition,
    languages: Sequence[str],
    formats: Sequence[str],
    present: Collection[str] = (),
) -> dict[str, bytes]:
    """Each language in each format, except the files named as present."""
    settings = data.results.settings
    files: dict[str, bytes] = {}
    typesetting: dict[str, Future[bytes]] = {}
    # typst works outside the interpreter's lock, so the other formats are made meanwhile.
    with ThreadPoolExecutor(1) as typesetter:
        for lang in languages:
            t, stem = Wording.of(settings, lang), _stem(data, issue, lang)
            figures = replace(data.figures, points=t.places(data.figures.points))
            wanted = {ending for ending in formats if f"{stem}.{ending}" not in present}
            if wanted & {"pdf", "html"}:
                document = bulletin(figures, issue, data.atlas(t), settings, t)
                if "pdf" in wanted:
                    typesetting[f"{stem}.pdf"] = typesetter.submit(to_pdf, document)
                if "html" in wanted:
                    files[f"{stem}.html"] = to_html(document).encode()
            if "xlsx" in wanted:
                files[f"{stem}.xlsx"] = bulletin_workbook(figures, issue, settings, t)
    return {name: pdf.result() for name, pdf in typesetting.items()} | files


def _stem(data: BulletinData, issue: Edition, lang: str) -> str:
    return f"{data.results.settings.airport.icao}-bulletin-{data.month}-r{issue.number}-{lang}"
