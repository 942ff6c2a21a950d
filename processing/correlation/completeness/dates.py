"""How much of what flew each date's log and tracks list."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from noisecore.language import msg
from noisecore.periods import DATE, Calendar, epoch_seconds
from noisecore.spans import Spans
from processing.correlation.common.arrays import Floats, Ints, Mask
from processing.correlation.common.findings import Finding
from processing.correlation.common.flights import instants
from processing.correlation.common.matches import PROVISIONAL, Matches
from processing.correlation.common.reasons import Reason
from processing.correlation.completeness.holes import usual_flights, without_flight_data
from processing.correlation.log.precision import ROUGH_S

FLIGHT_DATA_COLUMNS = {
    "date": DATE,
    "movements": "int64",
    "tracked_flights": "int64",
    "tracked_share": "float64",
    "log_error_s": "float64",
    "log_share": "float64",
    "track_share": "float64",
    "status": "str",
}
# Data is partial if it lacks this share of the aircraft heard, and so many on the date or in its week.
_LACKING_SHARE, _LACKING_EVENTS, _LACKING_IN_A_WEEK = 0.15, 10, 20
# Less will do where it makes this share of the matches wrong.
_MISTAKEN_SHARE = 0.06
# Data stops short if the rest of the date usually has this many flights, or would at the date's own pace.
_USUALLY_MORE, _AT_THAT_PACE = 2, 10
_FLIGHT_S, _HOUR_S = 300, 3600


@dataclass(frozen=True)
class Dates:
    """The days and nights of consecutive dates, which are numbered from zero."""

    calendar: Calendar
    segments: pd.DataFrame

    @classmethod
    def spanning(cls, seconds: Floats, calendar: Calendar) -> Self:
        ends = instants(np.array([seconds.min(), seconds.max()]) // 1 if seconds.size else np.zeros(2))
        segments = calendar.segments(calendar.date_of(ends[0]), calendar.date_of(ends[1]))
        return cls(calendar, segments if seconds.size else segments[:0])

    @cached_property
    def edges(self) -> Floats:
        starts = self.segments.drop_duplicates("date")["start"]
        return np.append(epoch_seconds(starts), epoch_seconds(self.segments["end"])[-1:])

    def __len__(self) -> int:
        return max(len(self.edges) - 1, 0)

    def number(self, seconds: Floats) -> Ints:
        return np.searchsorted(self.edges, seconds, side="right") - 1

    def count(self, seconds: Floats, weights: Floats | Mask | None = None) -> Floats:
        return np.bincount(self.number(seconds), weights, len(self)).astype(float)

    def spans(self, dates: Mask) -> Spans:
        return Spans.of(self.edges[:-1][dates], self.edges[1:][dates])


def in_flying_hours(seconds: Floats, flights: Floats) -> Mask:
    """Within an hour of a time of day that has flights on any date. Noises at other hours prove little."""
    hours = np.unique(flights // _HOUR_S % 24)
    return np.isin(seconds // _HOUR_S % 24, (hours[:, None] + [-1, 0, 1]) % 24)


def partial_dates(
    dates: Dates, seconds: Floats, explained: Floats, unlisted: Floats, mistaken: Floats
) -> Mask:
    """`unlisted` is each event's chance of being an aircraft that the flight data lacks.

    `mistaken` is the part of that in which the event was given to another flight.
    """
    lacking, listed = dates.count(seconds, unlisted), dates.count(seconds, explained)
    high = lacking > _LACKING_SHARE * (lacking + listed)
    high |= dates.count(seconds, mistaken) > _MISTAKEN_SHARE * listed
    week = np.abs(np.subtract.outer(*[np.arange(len(dates))] * 2)) <= 3
    lasting = week @ lacking >= np.maximum(_LACKING_IN_A_WEEK, _LACKING_SHARE * (week @ (lacking + listed)))
    return np.asarray(high & ((lacking >= _LACKING_EVENTS) | lasting))


def covered(dates: Dates, flights: Floats, minutes: Floats) -> Spans:
    """The dates that have flights or tracked `minutes`, less the ends where that data plainly stops short."""
    known, flights = np.sort(np.r_[flights, minutes]), np.sort(flights)
    starts, ends = (epoch_seconds(dates.segments[edge]) for edge in ("start", "end"))
    has_data = ~without_flight_data(starts, known, dates.calendar)
    by_day = (dates.segments["period"] == "day").to_numpy()
    whole, daytime = Spans.of(starts[has_data], ends[has_data]), Spans.of(starts[by_day], ends[by_day])
    short = []
    for start, end in zip(whole.starts, whole.ends, strict=True):
        inside = known[(known >= start) & (known < end)]
        if not inside.size:
            continue
        first, last = inside[0] - _FLIGHT_S, inside[-1] + _FLIGHT_S
        pace = ((flights >= start) & (flights < end)).sum() / max(last - first, _HOUR_S)
        for low, high in ((start, first), (last, end)):
            if high > low:
                usual = usual_flights(flights, low, high)
                at_pace = pace * daytime.seconds_between(np.array([low, high]))[0]
                if usual >= _USUALLY_MORE or (np.isnan(usual) and at_pace >= _AT_THAT_PACE):
                    short.append((low, high))
    return whole - Spans.of(*np.array(short).reshape(-1, 2).T)


def flight_data_table(
    dates: Dates,
    listed: pd.DataFrame,
    tracked_seconds: Floats,
    seconds: Floats,
    matches: Matches,
    explained: Floats,
    aircraft: Floats,
    trusted: Spans,
) -> pd.DataFrame:
    """A row for each date. `aircraft` is each event's chance of being a flyover, `explained` a listed one."""
    flying = listed[listed["operation"] != "runup"]
    log, derived = flying[~flying["derived"]], flying[flying["derived"]]
    log_seconds = epoch_seconds(log["time"])
    movements, tracked_flights = dates.count(log_seconds), dates.count(tracked_seconds)
    is_logged = np.append(np.flatnonzero(~listed["derived"].to_numpy(dtype=bool)), -2)
    heard = dates.count(seconds, aircraft)
    error_s = log["error_s"].groupby(dates.number(log_seconds)).median().reindex(range(len(dates))).to_numpy()

    def share(part: Floats, whole: Floats) -> Floats:
        return (part / np.where(whole > 0, whole, np.nan)).clip(0, 1).round(3)

    by_track = matches.reason == Reason.track
    log_share = share(dates.count(seconds, explained * np.isin(matches.flight, is_logged)), heard)
    track_share = share(dates.count(seconds, explained * (by_track | ~np.isnan(matches.speed_ms))), heard)
    trusted_s = trusted.seconds_between(dates.edges) if len(dates) else np.zeros(0)
    has_data = (movements + tracked_flights + dates.count(seconds, by_track) > 0) | (trusted_s > 0)
    rough = (dates.count(log_seconds, ~log["usable"].to_numpy(dtype=bool)) > movements / 2) | (
        error_s > ROUGH_S
    )
    lacking = (trusted_s < np.diff(dates.edges) - 1) | (
        dates.count(seconds, np.isin(matches.reason, PROVISIONAL)) > 0
    )
    status = np.select(
        [~has_data, rough & ~(track_share > 1 - _LACKING_SHARE), lacking],
        ["none", "rough", "partial"],
        "complete",
    )
    both = tracked_flights - dates.count(epoch_seconds(derived["time"]))
    values = (
        dates.segments["date"].unique(),
        movements,
        tracked_flights,
        share(both, movements),
        error_s,
        log_share,
        track_share,
        status,
    )
    return pd.DataFrame(dict(zip(FLIGHT_DATA_COLUMNS, values, strict=True))).astype(FLIGHT_DATA_COLUMNS)


def partial_findings(
    spans: Spans, seconds: Floats, explained: Floats, unlisted: Floats, assumed: Mask
) -> list[Finding]:
    findings = []
    for start, end in zip(spans.starts, spans.ends, strict=True):
        inside = (seconds >= start) & (seconds < end)
        if count := int((inside & assumed).sum()):
            percent = round(100 * explained[inside].sum() / (explained + unlisted)[inside].sum())
            message = msg(
                "the flight data lists only about {percent} % of the aircraft heard; events like them "
                "({count}) count as aircraft until the missing movements or tracks are imported",
                percent=percent,
                count=count,
            )
            first, last = seconds[inside & assumed].min(), seconds[inside & assumed].max()
            findings.append(Finding(first, last, None, "flight_data_partial", percent, message))
    return findings
