"""The rules of retention, and applying them all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from aeronoise.office import audit
from aeronoise.office import clips as kept_clips
from aeronoise.office.complaints import expiry as personal_details
from aeronoise.office.importing.service import REFUSED_FOLDER
from aeronoise.results.queries import Results
from aeronoise.station.clock import sure_time
from aeronoise.station.inbox import DONE, REFUSED
from aeronoise.station.retention.due import Due, files_due, written_before
from aeronoise.station.retention.tracks import tracks
from noisecore.archive.expiry import expire_month, month_files, month_span
from noisecore.archive.verify import spare_files
from noisecore.errors import AeronoiseError, system_reason
from noisecore.language import joined

# Longer than any write or import that could still finish.
LEFTOVER_AFTER = timedelta(days=7)
_REPORT = ".report.txt"
_COLUMNS = {"what": "str", "name": "str", "bytes": "Int64", "kept": "str"}


@dataclass
class Outcome:
    rows: list[tuple[str, str, int | None, str | None]] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=list(_COLUMNS)).astype(_COLUMNS)

    @property
    def deleted(self) -> dict[str, int]:
        """By rule."""
        names = [what for what, _, _, kept in self.rows if not kept]
        return {name: names.count(name) for name in dict.fromkeys(names)}

    def raise_failures(self) -> None:
        if self.failures:
            raise AeronoiseError(joined("; ", self.failures))


def apply_retention(results: Results, dry_run: bool = False, now: datetime | None = None) -> Outcome:
    """A rule that fails stops no other."""
    moment, outcome = pd.Timestamp(sure_time(results.settings, results.archive, now)), Outcome()
    for what, rule in _RULES.items():
        try:
            for due in rule(results, moment, dry_run):
                if due.delete and not dry_run:
                    due.delete()
                outcome.rows.append((what, due.name, due.size, due.kept))
        except AeronoiseError as error:
            outcome.failures.append(joined(": ", [what, error]))
        except OSError as error:
            outcome.failures.append(joined(": ", [what, str(error.filename), system_reason(error)]))
    if outcome.deleted and not dry_run:
        counts = " ".join(f"{what}={count}" for what, count in outcome.deleted.items())
        audit.record(results.archive, "retention.apply", detail=counts)
    return outcome


def _personal(results: Results, now: pd.Timestamp, dry_run: bool) -> Iterator[Due]:
    if results.settings.complaints.erase_after_days:
        yield from map(Due, personal_details.expire(results, dry_run=dry_run, now=now).erased.complaints)


def _clips(results: Results, now: pd.Timestamp, dry_run: bool) -> Iterator[Due]:
    """Those that were kept before clips were switched off expire too."""
    gone = kept_clips.expire(results, dry_run, now)
    for point, start in zip(gone["point"], gone["start"], strict=True):
        yield Due(f"{point} {start.isoformat(timespec='seconds')}")


def _inbox(results: Results, now: pd.Timestamp, _: bool) -> Iterator[Due]:
    """A file keeps the date that it came with, so its report tells when it was taken."""
    inbox, days = results.settings.imports.inbox, results.settings.retention.inbox_days
    if inbox is None or days is None:
        return
    # Whoever can write there must not have the station delete elsewhere through a link.
    for folder in (inbox / name for name in (DONE, REFUSED) if not (inbox / name).is_symlink()):
        for report in sorted(folder.glob(f"*{_REPORT}")):
            if written_before(report, (now - timedelta(days=days)).timestamp()):
                file = str(report).removesuffix(_REPORT)
                yield files_due([Path(file), Path(f"{file}.refused.csv"), report])


def _refused(results: Results, now: pd.Timestamp, _: bool) -> Iterator[Due]:
    if (days := results.settings.retention.refused_days) is None:
        return
    oldest, snapshot = now - timedelta(days=days), results.snapshot()
    for path in sorted((results.settings.storage.state_folder / REFUSED_FOLDER).glob("*.csv")):
        if written_before(path, oldest.timestamp()):
            yield files_due([path])
    for month in sorted({file.month for file in snapshot.files("refused")}):
        if month_span(month)[1] <= oldest:
            size = sum(file.size for file in month_files(snapshot, "refused", month))
            yield Due(month, size, partial(expire_month, results.archive, "refused", month))


def _leftovers(results: Results, now: pd.Timestamp, _: bool) -> Iterator[Due]:
    """Of writes that a kill or a power cut interrupted."""
    storage, oldest = results.settings.storage, (now - LEFTOVER_AFTER).timestamp()
    folders = [storage.state_folder, *([] if storage.on_s3 else [Path(storage.path)])]
    for path in sorted({path for folder in folders for path in folder.rglob(f".{'[0-9a-f]' * 32}.partial")}):
        if written_before(path, oldest):
            yield files_due([path])
    for name in spare_files(results.archive, oldest):
        yield Due(name, None, partial(results.archive.store.delete, name))


_RULES: dict[str, Callable[[Results, pd.Timestamp, bool], Iterator[Due]]] = {
    "personal": _personal,
    "clips": _clips,
    "inbox": _inbox,
    "refused": _refused,
    "tracks": tracks,
    "leftovers": _leftovers,
}
