"""What health needs of the whole archive, remembered month by month so that its age costs nothing."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import orjson
import pandas as pd
from pydantic import TypeAdapter

from noisecore.archive.log import DataFile
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import FolderStore, checksum
from noisecore.errors import ArchiveError, DamagedFileError

CACHE_FILE = "health.json"
# Kinds whose conflicts can change a figure.
CONTESTED = ("events", "movements", "weather", "calibrations", "outages")


@dataclass(frozen=True)
class _Summary:
    """Of one kind in one month."""

    files: str
    conflicts: int
    earliest: dict[str, datetime]
    latest: dict[str, datetime]
    # Of a point's latest calibration check.
    drift_db: dict[str, float]
    refused: int


_SUMMARIES = TypeAdapter(dict[str, _Summary])


@dataclass
class History:
    # By kind, then by point.
    latest: defaultdict[str, dict[str, datetime]] = field(default_factory=lambda: defaultdict(dict))
    # Each point's first event.
    earliest: dict[str, datetime] = field(default_factory=dict)
    drift_db: dict[str, float] = field(default_factory=dict)
    conflicts: Counter[str] = field(default_factory=Counter)
    refused_messages: int = 0
    damage: list[str] = field(default_factory=list)


def history(snapshot: Snapshot, folder: Path) -> History:
    cache = FolderStore(folder)
    try:
        known = _SUMMARIES.validate_json(cache.read(CACHE_FILE))
    except (FileNotFoundError, ArchiveError, ValueError):
        known = {}
    months: defaultdict[tuple[str, str], list[DataFile]] = defaultdict(list)
    for kind in (*CONTESTED, "refused"):
        for file in snapshot.files(kind):
            months[kind, file.month].append(file)
    whole, summaries = History(), {}
    for (kind, month), files in sorted(months.items()):
        digest = checksum("".join(sorted(file.sha256 for file in files)).encode())
        summary = known.get(f"{kind}/{month}")
        if summary is None or summary.files != digest:
            try:
                summary = _summarise(Snapshot(snapshot.store, files).read(kind), digest)
            except DamagedFileError as error:
                whole.damage.append(str(error))
                continue
        summaries[f"{kind}/{month}"] = summary
        whole.latest[kind] |= summary.latest
        if kind == "events":
            whole.earliest = summary.earliest | whole.earliest
        whole.drift_db |= summary.drift_db
        whole.conflicts[kind] += summary.conflicts if kind in CONTESTED else 0
        whole.refused_messages += summary.refused
    if summaries != known:
        with suppress(ArchiveError):  # A full disk is just when health must be shown.
            cache.write(CACHE_FILE, orjson.dumps(summaries))
    return whole


def _summarise(rows: pd.DataFrame, digest: str) -> _Summary:
    earliest, latest, drift = {}, {}, {}
    if "point" in rows:
        for point, first, last in rows.groupby("point")["time"].agg(["min", "max"]).itertuples():
            earliest[point], latest[point] = first.to_pydatetime(), last.to_pydatetime()
    if "reference" in rows:
        drift = dict(
            zip(rows["point"], (rows["measured"] - rows["reference"]).round(2).tolist(), strict=True)
        )
    refused = int(rows["count"].fillna(1).sum()) if "count" in rows else 0
    return _Summary(digest, int(rows["conflict"].sum()), earliest, latest, drift, refused)
