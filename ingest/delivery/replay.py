"""Sending tables of records as a collector would."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ingest.delivery.batches import Tally
from ingest.delivery.queue import Record, RecordQueue
from ingest.delivery.topics import POINT_KINDS, fits_a_topic
from ingest.delivery.uplink import WINDOW_RECORDS, Uplink
from noisecore.language import msg
from noisecore.records import KINDS
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

PATIENCE_S = 60.0
CHUNK_ROWS = 10_000

Routed = tuple[str, str | None, Record]


def send_tables(
    settings: Settings,
    kind: str,
    frames: Iterable[pd.DataFrame],
    progress: Callable[[int], object] | None = None,
    patience_s: float = PATIENCE_S,
) -> Tally:
    """Return when every row is in the archive or refused. `progress` is told how many are."""
    return _send(settings, (part for frame in frames for part in routed(kind, frame)), progress, patience_s)


def replay_file(
    settings: Settings,
    path: Path,
    kind: str,
    profile: Profile,
    patience_s: float,
    warn: Callable[[str], None],
) -> Tally:
    from ingest.files import open_table

    table = open_table(path, KINDS[kind], settings, profile)
    batches = table.batches()
    parts = (part for batch in batches for part in _routed_batch(kind, batch.rows, batch.refused, path.name))
    tally = _send(settings, parts, None, patience_s)
    for warning in table.warnings:
        warn(warning)
    return tally


def _send(
    settings: Settings,
    parts: Iterable[list[Routed]],
    progress: Callable[[int], object] | None = None,
    patience_s: float = PATIENCE_S,
) -> Tally:
    # The queue need not outlive the call: after a failure the source is sent again, and repeats are dropped.
    with (
        tempfile.TemporaryDirectory(prefix="aeronoise-") as folder,
        RecordQueue(Path(folder) / "queue.sqlite") as queue,
        Uplink(settings, queue) as uplink,
    ):
        for part in parts:
            queue.put_all(part)
            uplink.drain(patience_s, leave=2 * WINDOW_RECORDS, progress=progress)
        uplink.drain(patience_s, progress=progress)
    return uplink.tally


def routed(kind: str, frame: pd.DataFrame) -> Iterator[list[Routed]]:
    """A conformed table's rows as JSON objects without empty fields, a few thousand at a time."""
    for start in range(0, len(frame), CHUNK_ROWS):
        rows = frame.iloc[start : start + CHUNK_ROWS]
        columns = {}
        for field in KINDS[kind].fields:
            if field.name in rows and (present := rows[field.name].notna().to_numpy()).any():
                if field.type == "time":
                    stamps = rows[field.name].to_numpy(dtype="datetime64[us]")
                    whole = not (stamps[present].astype(np.int64) % 10**6).any()
                    values = np.datetime_as_string(stamps, unit="s" if whole else "us", timezone="UTC")
                else:
                    values = rows[field.name].to_numpy(dtype=object)
                columns[field.name] = np.where(present, values, np.array(None)).tolist()
        points = columns.pop("point", [None] * len(rows))
        records = (
            {name: value for name, value in zip(columns, row, strict=True) if value is not None}
            for row in zip(*columns.values(), strict=True)
        )
        unfit = {point for point in set(points) if point is not None and not fits_a_topic(point)}
        yield [
            (
                kind,
                None,
                {
                    "refused": msg("point {point} cannot stand in a topic", point=repr(point)),
                    "content": record,
                },
            )
            if point in unfit
            else (kind, point, record)
            for point, record in zip(points, records, strict=True)
        ]


def _routed_batch(kind: str, rows: pd.DataFrame, refused: pd.DataFrame, file: str) -> Iterator[list[Routed]]:
    """A file's good rows, and the bad ones (line, reason, row) for the station to keep aside and count."""
    yield from routed(kind, rows)
    if not refused.empty:
        # A point that replays its own file may write to no other topic.
        points = rows["point"].dropna().unique().tolist() if kind in POINT_KINDS else []
        point = points[0] if len(points) == 1 and fits_a_topic(points[0]) else None
        yield [
            (
                kind,
                point,
                {
                    "refused": msg("{file}, line {line}: {reason}", file=file, line=line, reason=reason),
                    "content": str(row)[:500],
                },
            )
            for line, reason, row in refused[["line", "reason", "row"]].itertuples(index=False)
        ]
