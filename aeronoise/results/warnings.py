"""What a reader must be told beside the figures of a listing."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from aeronoise.results.queries import Points, Results
from noisecore.archive.files import to_frame
from noisecore.decibels import exceeds
from processing.compliance.limits import limits_for
from processing.doubts import MEANINGS, Doubt, has, union

_SHOWN_NAMES = 12


def level_warnings(levels: pd.DataFrame) -> Iterator[str]:
    """What a reader of these levels must be told, once for each kind of note."""
    periods = levels[(levels["period"] != "24h") & (levels["coverage"] > 0)]
    for doubt in union(periods["doubts"]):
        rows = periods[has(periods["doubts"], doubt)]
        where = f"{len(rows)} of {len(periods)} measured periods, at {some_of(sorted(set(rows['point'])))}"
        if doubt is Doubt.lacking:
            method = rows["method"].iloc[0]
            yield (
                f"Warning: {rows['lacking'].sum()} events lack the input of method {method} "
                f"and are left out, so L_Aeq is too low in {where}. "
                + ("Give each run-up a duration." if method == "auto" else "Method auto uses what each has.")
            )
        else:
            yield f"Warning: {MEANINGS[doubt]} ({doubt.name}): {where}."


def processing_warnings(
    results: Results, first: date | None, last: date | None, points: Points = None
) -> Iterator[str]:
    """Unknown types, differing versions and what correlation found amiss."""
    unknown: list[pd.Series[int]] = []
    conflicts = 0
    for part in results.derived.parts(
        "events", first, last, points, ["designator", "known_type", "counted", "conflict"]
    ):
        events = to_frame(part)
        unknown.append(events["designator"][events["counted"] & ~events["known_type"]].value_counts())
        conflicts += int(events["conflict"].sum())
    counts = pd.concat(unknown).groupby(level=0).sum().sort_values(ascending=False, kind="stable")
    if not counts.empty:
        yield (
            f"Warning: unknown aircraft types, assumed to be jets in method 1: "
            f"{some_of([f'{name} ({count})' for name, count in counts.items()])}. Add them under [[fleet]]."
        )
    if conflicts:
        yield f"Warning: {conflicts} events came in differing versions (conflict); the later one is used."
    yield from finding_warnings(results, first, last, points)


def finding_warnings(
    results: Results, first: date | None, last: date | None, points: Points
) -> Iterator[str]:
    messages = results.findings(first, last, points)["message"]
    yield from (f"Warning: {message}" for message in messages.head(_SHOWN_NAMES))
    if len(messages) > _SHOWN_NAMES:
        yield f"{len(messages) - _SHOWN_NAMES} more findings: see `aeronoise findings`."


def exceedance_warnings(
    results: Results, first: date | None, last: date | None, points: Points
) -> Iterator[str]:
    """Why a list of exceedances may be too short."""
    loud = results.loud_events(first, last, points)
    loud = loud[(loud["source"] == "other") & ~loud["possible"] & ~has(loud["doubts"], Doubt.excluded)]
    loud = loud[exceeds(loud["lamax"], limits_for(loud, "lamax", results.settings)["limit"])]
    if len(loud):
        yield (
            f"Warning: {len(loud)} events above the L_Amax limit, at {some_of(sorted(set(loud['point'])))}, "
            "match no flight and are not listed. `aeronoise events` shows them with the source other."
        )
    yield from finding_warnings(results, first, last, points)


def some_of(names: list[str]) -> str:
    shown = ", ".join("".join(filter(str.isprintable, name)) for name in names[:_SHOWN_NAMES])
    return shown + (f" and {len(names) - _SHOWN_NAMES} more" if len(names) > _SHOWN_NAMES else "")
