"""The results as they stood when a document was issued, from the raw records and settings of its time."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aeronoise.office import files
from aeronoise.results.digests import code_digest
from aeronoise.results.queries import Results
from noisecore.archive import Archive
from noisecore.archive.expiry import expired_months
from noisecore.archive.files import WITHDRAWN, kind_of, read_files, row_digests, write_files
from noisecore.archive.issued import Issue, IssueStore
from noisecore.archive.log import DIGEST_MODULUS, DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.base import parse

# Only a bulletin keeps copies of these, and no other document reads them.
_ZONE_FILES = ("contours", "curves", "corrections")


@contextmanager
def as_issued(results: Results, issue: Issue) -> Iterator[Results]:
    """They lie in a temporary folder, so nothing changes in the archive."""
    with TemporaryDirectory(prefix="aeronoise-") as scratch:
        then = Results(_settings_then(IssueStore(results.archive), issue, Path(scratch)))
        _copy_records(results.snapshot(), issue, then.archive)
        try:
            yield then.whole()
        except AeronoiseError as error:
            had = issue.record["rows"].get("tracks", {}).keys()
            if not (months := had & expired_months(results.snapshot(), "tracks").keys()):
                raise
            text = msg(
                "it cannot be calculated again, since the tracks of {months} were deleted under "
                "retention.tracks_months. Rebuild it in a backup that was made before that."
            )
            raise AeronoiseError(text.filled(months=", ".join(sorted(months)))) from error


def require_the_same(figures: Mapping[str, str], issue: Issue, name: str) -> None:
    differing = [table for table, value in issue.record["figures"].items() if figures.get(table) != value]
    if not differing:
        return
    cause = msg("Some of its records may be missing from the archive; run `aeronoise verify`.")
    if issue.record["code"] != code_digest():
        cause = msg(
            "It was issued by other code (aeronoise {version}); rebuild it with that.",
            version=issue.record["version"],
        )
    elif issue.record.get("running"):
        cause = msg("Its last date had not ended when it was issued, so its figures depend on the hour.")
    raise AeronoiseError(
        msg(
            "{document} does not come out the same in these tables: {tables}. {advice}",
            document=name,
            tables=", ".join(differing),
            advice=cause,
        )
    )


def write_rebuilt(folder: Path, documents: Mapping[str, bytes]) -> list[Path]:
    return files.write_files(folder, {f"rebuilt-{name}": file for name, file in documents.items()})


def _settings_then(store: IssueStore, issue: Issue, folder: Path) -> Settings:
    """Their archive, and the files that they name, lie in `folder`."""
    content = dict(issue.record["settings"])
    if not any(name.startswith("zones.") for name in issue.record["attachments"]):
        content["zones"] = {key: value for key, value in content["zones"].items() if key not in _ZONE_FILES}
    for name in issue.record["attachments"]:
        section, key = name.split(".")
        # The file's own name is printed in notes, and its ending tells its format.
        path = folder / name / Path(content[section][key]).name
        files.write_files(path.parent, {path.name: store.read_kept(issue, name)})
        content[section] = content[section] | {key: str(path)}
    return parse(content, Settings, folder / "aeronoise.toml")


def _copy_records(source: Snapshot, issue: Issue, target: Archive) -> None:
    """Raw records are never changed, so those of the time can be picked out again."""
    written: list[DataFile] = []
    for kind, months in issue.record["rows"].items():
        for month, count in months.items():
            parts = [
                file
                for name in (kind, kind + WITHDRAWN)
                for file in source.files(name)
                if file.month == month
            ]
            rows = read_files(source.store, kind, parts)
            rows = rows[~rows["import_id"].isin(issue.record["withdrawn"])]
            rows = rows.sort_values("received", kind="stable")
            held = _held(
                rows["received"], issue, count, issue.record.get("arrivals", {}).get(kind, {}).get(month)
            )
            rows = rows[held].drop_duplicates(kind_of(kind).names)
            # Rows beyond the count were on their way in, and not yet part of the archive.
            written += write_files(target.store, kind, rows.head(count))
    target.create()
    target.log.commit(written)


def _held(received: "pd.Series[Any]", issue: Issue, count: int, digest: int | None) -> NDArray[np.bool_]:
    """Which of a month's rows, in order of arrival, had come.

    Those that came while the clock was ahead seem later than the issue. They are the run of rows that
    makes up the recorded digest.
    """
    held = (received <= pd.Timestamp(issue.issued)).to_numpy(copy=True)
    early = int(held.sum())
    if digest is not None and early < count <= len(held):
        sums, lacking = np.cumsum(np.r_[np.uint64(0), row_digests(received)]), count - early
        totals = sums[early] + (sums[count:] - sums[early:-lacking])
        for start in early + np.flatnonzero(totals % np.uint64(DIGEST_MODULUS) == digest)[:1]:
            held[start : start + lacking] = True
    return held
