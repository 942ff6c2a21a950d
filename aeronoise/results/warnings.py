"""What a reader must be told beside the figures of a listing."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from aeronoise.results.queries import Points, Results
from noisecore.archive.files import to_frame
from noisecore.decibels import exceeds
from noisecore.language import msg, msg_plural
from processing.compliance.limits import limits_for
from processing.doubts import MEANINGS, Doubt, has, union

_SHOWN_NAMES = 12


def level_warnings(levels: pd.DataFrame) -> Iterator[str]:
    """What a reader of these levels must be told, once for each kind of note."""
    periods = levels[(levels["period"] != "24h") & (levels["coverage"] > 0)]
    for doubt in union(periods["doubts"]):
        rows = periods[has(periods["doubts"], doubt)]
        where = msg(
            "{count} of {total} measured periods, at {points}",
            count=len(rows),
            total=len(periods),
            points=some_of(sorted(set(rows["point"]))),
        )
        if doubt is Doubt.lacking:
            method = rows["method"].iloc[0]
            yield msg_plural(
                "Warning: {count} event lacks the input of method {method} and is left out, "
                "so L_Aeq is too low in {where}. {advice}",
                "Warning: {count} events lack the input of method {method} and are left out, "
                "so L_Aeq is too low in {where}. {advice}",
                rows["lacking"].sum(),
                method=method,
                where=where,
                advice=msg("Give each run-up a duration.")
                if method == "auto"
                else msg("Method auto uses what each has."),
            )
        else:
            yield msg(
                "Warning: {reason} ({code}): {where}.", reason=MEANINGS[doubt], code=doubt.name, where=where
            )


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
            msg(
                "Warning: unknown aircraft types, assumed to be jets in method 1: {types}. Add them "
                "under [[fleet]].",
                types=some_of([f"{name} ({count})" for name, count in counts.items()]),
            )
        )
    if conflicts:
        yield msg_plural(
            "Warning: {count} event came in differing versions (conflict); the later one is used.",
            "Warning: {count} events came in differing versions (conflict); the later one is used.",
            conflicts,
        )
    yield from finding_warnings(results, first, last, points)


def interim_notes(results: Results, first: date | None, last: date | None) -> Iterator[str]:
    # A week's allowance reaches back to its Monday.
    monday = first and first - timedelta(days=first.weekday())
    for month, since in results.derived.interim(monday, last).items():
        yield msg(
            "Note: the figures of {month} are interim, because the dates from {date} on were processed "
            "alone. A few matches may change; `aeronoise process --whole` gives the final figures.",
            month=month,
            date=since,
        )


def finding_warnings(
    results: Results, first: date | None, last: date | None, points: Points
) -> Iterator[str]:
    messages = results.month_findings(first, last, points)["message"]
    yield from (msg("Warning: {problem}", problem=message) for message in messages.head(_SHOWN_NAMES))
    if len(messages) > _SHOWN_NAMES:
        yield msg_plural(
            "{count} more finding: see `aeronoise findings`.",
            "{count} more findings: see `aeronoise findings`.",
            len(messages) - _SHOWN_NAMES,
        )


def exceedance_warnings(
    results: Results, first: date | None, last: date | None, points: Points
) -> Iterator[str]:
    """Why a list of exceedances may be too short."""
    loud = results.loud_events(first, last, points)
    loud = loud[(loud["source"] == "other") & ~loud["possible"] & ~has(loud["doubts"], Doubt.excluded)]
    loud = loud[exceeds(loud["lamax"], limits_for(loud, "lamax", results.settings)["limit"])]
    if len(loud):
        yield (
            msg_plural(
                "Warning: {count} event above the L_Amax limit, at {points}, matches no flight and is "
                "not listed. `aeronoise events` shows it with the source other.",
                "Warning: {count} events above the L_Amax limit, at {points}, match no flight and are "
                "not listed. `aeronoise events` shows them with the source other.",
                len(loud),
                points=some_of(sorted(set(loud["point"]))),
            )
        )
    yield from finding_warnings(results, first, last, points)


def some_of(names: list[str]) -> str:
    shown = ", ".join("".join(filter(str.isprintable, name)) for name in names[:_SHOWN_NAMES])
    more = len(names) - _SHOWN_NAMES
    return msg("{names} and {count} more", names=shown, count=more) if more > 0 else shown
