"""The rows behind the counts that `status` shows."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from aeronoise.office.importing.register import list_imports
from aeronoise.office.importing.service import REFUSED_FOLDER
from aeronoise.results.queries import Points, Results
from aeronoise.station.health.history import CONTESTED
from aeronoise.station.health.points import unmeasured
from noisecore.archive.snapshot import Snapshot
from noisecore.language import msg
from noisecore.records import KINDS
from noisecore.records.tables import TIME

_REFUSED = {
    "time": TIME,
    "point": "str",
    "origin": "str",
    "position": "Int64",
    "reason": "str",
    "content": "str",
    "count": "Int64",
}
_CONFLICTS = {
    "kind": "str",
    "point": "str",
    "time": TIME,
    "used": "bool",
    "received": TIME,
    "origin": "str",
    "values": "str",
}
_GAPS = {"point": "str", "start": TIME, "end": TIME, "minutes": "float64", "fault": "str"}


def refused(results: Results, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
    """Sent records and imported rows, by the time that they arrived. A refused row has no point."""
    sent = results.records("refused", first, last, points)
    parts = [sent.assign(origin=sent["topic"], position=sent["element"])]
    if not points:
        imports = list_imports(results.archive)
        imports = imports[
            ~imports["withdrawn"] & imports["id"].isin(results.records("imports", first, last)["id"])
        ]
        parts += (_refused_rows(results, files) for _, files in imports[imports["refused"] > 0].groupby("id"))
        whole = imports[imports["error"].notna()]
        parts.append(whole[["time"]].assign(origin=whole["file"], reason=whole["error"]))
    return _table(parts, _REFUSED).sort_values("time", kind="stable")


def _refused_rows(results: Results, files: pd.DataFrame) -> pd.DataFrame:
    """Those of one import, from the report that it left on this machine."""
    path = results.settings.storage.state_folder / REFUSED_FOLDER / f"{files['id'].iloc[0]}.csv"
    try:
        rows = pd.read_csv(path, encoding="utf-8-sig", dtype="str", keep_default_na=False)
        rows = rows.assign(origin=rows["file"], position=rows["line"].astype(int), content=rows["row"])
    except (OSError, ValueError, KeyError):
        reason = msg("the reasons were in {file}; import the file again to see them", file=path)
        return files[["time"]].assign(origin=files["file"], reason=reason, count=files["refused"])
    return rows.assign(time=files["time"].iloc[0], count=1)


def conflicts(results: Results, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
    """Every version of each record that has several."""
    parts = []
    for name in CONTESTED:
        kind = KINDS[name]
        if points and "point" not in kind.names:
            continue
        for rows in _months(results, name, first, last, points):
            rows = rows[rows["conflict"]]
            fields = rows[[field for field in kind.names if field not in ("point", "time")]]
            values = [
                ", ".join(f"{field}={value}" for field, value in row.items() if pd.notna(value))
                for row in fields.to_dict("records")
            ]
            used = ~rows.duplicated(list(kind.key), keep="last")
            parts.append(rows.assign(kind=name, used=used, values=values))
    return _table(parts, _CONFLICTS)


def gaps(results: Results, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
    """Unmeasured spans between each point's first and last heartbeat of the range."""
    parts = []
    reached: dict[str, float] = {}
    for month in _months(results, "heartbeats", first, last, points):
        for name, beats in month.groupby("point"):
            point, times = str(name), beats["time"]
            start = reached.get(point, times.iloc[0].timestamp() - beats["seconds"].fillna(0).iloc[0])
            reached[point] = times.iloc[-1].timestamp()
            spans = unmeasured(beats, start, reached[point])
            starts, ends = (
                pd.to_datetime((edges * 1000).round(), unit="ms", utc=True)
                for edges in (spans.starts, spans.ends)
            )
            faulty = beats.dropna(subset="fault")
            faults = [
                ", ".join(faulty.loc[faulty["time"].between(start, end), "fault"].unique()) or None
                for start, end in zip(starts, ends, strict=True)
            ]
            minutes = (spans.ends - spans.starts) / 60
            found = {"point": point, "start": starts, "end": ends, "minutes": minutes, "fault": faults}
            parts.append(pd.DataFrame(found))
    return _table(parts, _GAPS).sort_values(["point", "start"])


def _months(
    results: Results, kind: str, first: date | None, last: date | None, points: Points
) -> Iterator[pd.DataFrame]:
    """Every version of the records, a month at a time, so that years of them fit in memory."""
    start = results.calendar.bounds(first, first)[0] if first else None
    end = results.calendar.bounds(last, last)[1] if last else None
    files = results.snapshot().files(kind, start, end)
    for month in sorted({file.month for file in files}):
        part = Snapshot(results.archive.store, [file for file in files if file.month == month])
        yield part.versions(kind, start, end, points or ())


def _table(parts: list[pd.DataFrame], types: dict[str, str]) -> pd.DataFrame:
    nothing = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})
    typed = [
        pd.DataFrame({name: part.get(name, nothing[name]) for name in types}, index=part.index).astype(types)
        for part in parts
        if not part.empty
    ]
    return pd.concat([nothing, *typed], ignore_index=True)
