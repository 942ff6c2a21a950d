"""The account's `hours` and `gaps` tables read back as spans, for questions finer than a day or a night."""

import pandas as pd

from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.doubts import Doubt, has

HOUR_COLUMNS = ["point", "start", "end", "measured_s"]


def measured(hours: pd.DataFrame, gaps: pd.DataFrame, point: str) -> Spans:
    own = hours[(hours["point"] == point) & (hours["measured_s"] > 0)]
    return _spans(own, "start") - _spans(
        gaps[(gaps["point"] == point) & ~has(gaps["doubts"], Doubt.flights_missed)]
    )


def silent(gaps: pd.DataFrame, point: str) -> Spans:
    return _spans(gaps[(gaps["point"] == point) & has(gaps["doubts"], Doubt.silent)])


def unlisted(gaps: pd.DataFrame) -> Spans:
    """The time that the flight data does not cover."""
    return _spans(gaps[gaps["point"].isna()])


def _spans(rows: pd.DataFrame, start: str = "time") -> Spans:
    return Spans.of(epoch_seconds(rows[start]), epoch_seconds(rows["end"]))
