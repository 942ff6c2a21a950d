"""Finding events again in the time history, as an import that can be withdrawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from aeronoise.office.importing.recording import record_import
from aeronoise.office.importing.report import FileReport, ImportReport
from aeronoise.office.importing.service import new_import_id
from aeronoise.office.redetection.comparison import CHANGED, FIGURES, GONE, KEPT, NEW, SAME, compare
from aeronoise.results.queries import Results
from ingest.detection.again import Redetector
from ingest.detection.events import BACKGROUND_S
from ingest.detection.monitor import threshold_of
from noisecore.archive.history import history_span, read_parts
from noisecore.archive.snapshot import Snapshot
from noisecore.decibels import Floats
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.records.redetection import REDETECTED, REDETECTIONS
from noisecore.records.tables import Mask, conform
from noisecore.settings.base import parse
from noisecore.settings.collector import Detection
from processing.correlation.decisions import in_force

KIND = "redetect"
# The other keys judge the readings, and would change the measured time, which a redetection leaves alone.
RULES = (
    *("threshold", "threshold_db", "above_background_db"),
    *("min_duration_s", "max_duration_s", "bridge_s", "split_db"),
)
COLUMNS = ["point", "time", "change", *FIGURES, *(f"{name}_before" for name in FIGURES), "flight", "reason"]
_MOMENT = pd.Timedelta(1, "us")

Span = tuple[pd.Timestamp, pd.Timestamp]


@dataclass(frozen=True)
class Redetection:
    """`id` is what `aeronoise withdraw` takes, and None in a dry run. `events` are the old and the new."""

    id: str | None
    hours: float
    events: pd.DataFrame

    def count(self, *changes: str) -> int:
        return int(self.events["change"].isin(changes).sum())


def redetect(
    results: Results,
    first: date | None = None,
    last: date | None = None,
    points: Sequence[str] | None = None,
    rules: Mapping[str, object] | None = None,
    dry_run: bool = False,
) -> Redetection:
    """`rules` stand in for keys of `[collector.detection]`."""
    if unknown := sorted(set(rules or ()) - set(RULES)):
        raise UsageError(
            msg("{key} is no rule for finding events; they are {keys}", key=unknown[0], keys=", ".join(RULES))
        )
    snapshot, began = results.archive.snapshot(), datetime.now(UTC)
    report = ImportReport(new_import_id(results.settings, began), KIND)
    kept = history_span(snapshot)
    tables, spans = [], []
    if kept:
        start = results.calendar.bounds(first, first)[0] if first else kept[0]
        end = results.calendar.bounds(last, last)[1] if last else kept[1]
        for point in sorted(set(points or _points(snapshot, start, end))):
            given = results.settings.collector.detection_for(point).model_dump() | dict(rules or {})
            detection = _detection(given)
            table, covered = _of_point(snapshot, point, (start, end), detection)
            if covered:
                tables.append(table.assign(point=point))
                spans += [
                    {"point": point, "time": since, "end": until, **threshold_of(detection)}
                    for since, until in covered
                ]
                report.files.append(_line(point, detection, table, covered))
            elif points and _points(snapshot, start, end):
                raise AeronoiseError(msg("no time history of {point} was kept on these dates", point=point))
    if not spans and (blocks := snapshot.span("history")):
        raise AeronoiseError(_not_kept(results, blocks))
    if not spans:
        raise AeronoiseError(
            msg("no time history was kept on these dates; `import levels` and the collector keep it")
        )
    events = pd.concat(tables).sort_values(["time", "point"], ignore_index=True)
    if not dry_run:
        found = conform(REDETECTED, events[events["change"].isin([SAME, CHANGED, NEW])].assign(run=report.id))
        covering = conform(REDETECTIONS, pd.DataFrame(spans).assign(run=report.id))
        with results.archive.transaction(report.id) as transaction:
            transaction.add(REDETECTED.name, found, KIND)
            transaction.add(REDETECTIONS.name, covering, KIND)
            transaction.add("imports", report.as_frame().assign(time=began), "import")
        record_import(results.archive, report)
    hours = sum(file.read for file in report.files) / 3600
    listed = events[COLUMNS].astype(dict.fromkeys(COLUMNS[3:9], float) | {"flight": "str", "reason": "str"})
    return Redetection(None if dry_run else report.id, hours, listed)


def _not_kept(results: Results, blocks: Span) -> str:
    first, last = map(results.calendar.date_of, blocks)
    return msg(
        "no time history was kept on these dates. The archive has it from {first} to {last}, by the dates "
        "that `levels` gives each day and night",
        first=first,
        last=last,
    )


def _detection(given: dict[str, object]) -> Detection:
    return parse(given, Detection, Path("--set"))


def _points(snapshot: Snapshot, start: pd.Timestamp, end: pd.Timestamp) -> set[str]:
    found: set[str] = set()
    for file in snapshot.files("history", start - pd.Timedelta(hours=1), end):
        found.update(Snapshot(snapshot.store, [file]).versions("history")["point"].unique())
    return found


def _of_point(
    snapshot: Snapshot, point: str, span: Span, rules: Detection
) -> tuple[pd.DataFrame, list[Span]]:
    """The comparison of a point's events, and the spans in which the new ones are to count."""
    # The detector needs the background before the span, and the whole of an event at either end.
    margin = pd.Timedelta(seconds=BACKGROUND_S + 3 * rules.max_duration_s)
    start, end = span[0] - margin, span[1] + margin
    old = snapshot.read("events", start, end, [point])
    redetector, sound = Redetector(rules), np.zeros(len(old), dtype=bool)
    for seconds in read_parts(snapshot, start, end, [point]):
        redetector.feed(seconds)
        sound |= old["time"].dt.floor("s").isin(seconds["time"][seconds["level"].notna()]).to_numpy()
    new = redetector.finish()
    edges = np.ravel(redetector.stretches)
    within = np.clip(edges, span[0].timestamp(), span[1].timestamp())

    def inside(times: Floats) -> Mask:
        return np.asarray(np.searchsorted(within, times, "right") % 2 == 1)

    new["inside"] = inside(new["time"].to_numpy())
    new["cut"] = np.searchsorted(edges, new["time"] - new["duration"]) != np.searchsorted(
        edges, new["time"] + new["duration"]
    )
    new["time"] = _instants(new["time"].to_numpy())
    covered = inside(epoch_seconds(old["time"]))
    decided = in_force(snapshot.read("overrides", start, end, [point]))["time"]
    table = compare(old.assign(seen=sound & covered, decided=old["time"].isin(decided)), new)
    table = table[(table["change"] != KEPT) | table["time"].isin(old["time"][covered])]
    return table, _spans(_instants(within), table["time"][table["change"] == KEPT])


def _instants(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.rint(seconds * 1e6).astype(np.int64).astype("datetime64[us]"), tz="UTC")


def _spans(edges: pd.DatetimeIndex, holes: "pd.Series[pd.Timestamp]") -> list[Span]:
    """Starts and ends in turn, as spans that leave out the holes and end with each UTC day."""
    ordered = sorted([*edges, *holes, *(holes + _MOMENT)])
    spans: list[Span] = []
    for start, end in zip(ordered[::2], ordered[1::2], strict=True):
        cuts = [start, *pd.date_range(start.ceil("D"), end, freq="D"), end]
        spans += [(since, until) for since, until in pairwise(cuts) if since < until]
    return spans


def _line(point: str, rules: Detection, table: pd.DataFrame, spans: list[Span]) -> FileReport:
    """The register of imports keeps the rules that a point's events were found by."""
    said = ", ".join(f"{name}={getattr(rules, name)}" for name in RULES)
    seconds = round(sum((end - start).total_seconds() for start, end in spans))
    stored = int((~table["change"].isin([GONE, KEPT])).sum())
    return FileReport(f"{point}: {said}", read=seconds, stored=stored)
