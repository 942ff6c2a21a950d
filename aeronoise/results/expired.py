"""Marking the months whose tracks were deleted at the end of their term."""

from datetime import date

import pandas as pd

from noisecore.archive.expiry import expired_months, month_span
from noisecore.archive.snapshot import Snapshot
from noisecore.language import msg
from noisecore.periods import Calendar

TRACKS_EXPIRED = "tracks_expired"


def without_tracks(
    snapshot: Snapshot, calendar: Calendar, first: date | None, last: date | None
) -> list[str]:
    """The UTC months of that sort which reach into these dates."""
    return [
        month
        for month in expired_months(snapshot, "tracks")
        if (not first or month_span(month)[1] > calendar.bounds(first, first)[0])
        and (not last or month_span(month)[0] < calendar.bounds(last, last)[1])
    ]


def with_expired_tracks(
    findings: pd.DataFrame, snapshot: Snapshot, calendar: Calendar, first: date | None, last: date | None
) -> pd.DataFrame:
    """These come first, so that a list which is cut short still has them."""
    if not (months := without_tracks(snapshot, calendar, first, last)):
        return findings
    text = msg(
        "the tracks of {month} were deleted under retention.tracks_months. Its events are now matched by "
        "the movement log alone, so its figures may differ from its bulletin's, and no gate or corridor is "
        "judged"
    )
    lost = expired_months(snapshot, "tracks")
    marks = pd.DataFrame(
        [
            (*month_span(month), None, TRACKS_EXPIRED, lost[month], text.filled(month=month))
            for month in months
        ],
        columns=["time", "end", "point", "kind", "value", "message"],
    )
    return pd.concat([marks.astype(findings.dtypes[marks.columns]), findings], ignore_index=True)[
        list(findings)
    ]
