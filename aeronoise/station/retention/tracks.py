"""Which months' tracks may go. Figures rest on tracks, so a month must be closed and undisputed."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.results.queries import Results
from aeronoise.results.staleness import FLIGHTS_PART
from aeronoise.station.retention.due import Due
from noisecore.archive import Archive
from noisecore.archive.derived import FOLDER as DERIVED
from noisecore.archive.expiry import expire_month, month_files
from noisecore.archive.issued import NOTICES, PROTOCOLS, IssueStore
from noisecore.language import msg
from noisecore.periods import Month


def tracks(results: Results, now: pd.Timestamp, _: bool) -> Iterator[Due]:
    archive, snapshot = results.archive, results.snapshot()
    months = results.settings.retention.tracks_months
    if months is None or (measured := snapshot.span("events")) is None:
        return
    # A wrong date on this computer does not age them: newer events must show that the time has passed.
    kept_from = str(Month.of(min(now, measured[1]).date()).shifted(-months))
    if not (old := sorted({file.month for file in snapshot.files("tracks") if file.month < kept_from})):
        return
    cited = {
        month: issue.folder
        for series in (PROTOCOLS, NOTICES)
        for issue in IssueStore(archive).issues(series)
        for month in issue.record["rows"].get("tracks", ())
    }
    unlogged = snapshot.day_digests("tracks").keys() - snapshot.day_digests("movements").keys()
    for month in old:
        revisions, kept = BulletinStore(archive).revisions(Month.parse(month)), None
        if month in cited:
            kept = msg("{document} rests on them", document=cited[month])
        elif not any(each.record["last"] == str(each.month.last) for each in revisions):
            kept = msg("the month has no bulletin")
        elif days := sorted(day for day in unlogged if day.startswith(month)):
            kept = msg("they are the only record of the flights of {date}", date=days[0])
        size = sum(file.size for file in month_files(snapshot, "tracks", month))
        yield Due(month, size, None if kept else partial(_delete, archive, month), kept)


def _delete(archive: Archive, month: str) -> None:
    expire_month(archive, "tracks", month)
    for name in archive.store.list(DERIVED):
        if name.startswith(f"{DERIVED}/{FLIGHTS_PART}-{month}"):
            archive.store.delete(name)
