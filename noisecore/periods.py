"""Dates, days and nights in airport time. A period includes its start and excludes its end."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.settings import Settings

DATE = "datetime64[us]"
ONE_DAY = timedelta(days=1)


@dataclass(frozen=True, order=True)
class Month:
    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Self:
        found = re.fullmatch(r"((?:19|2\d)\d\d)-(0[1-9]|1[0-2])", text.strip())
        if not found:
            raise UsageError(msg('"{text}" is not a month; write it as YYYY-MM, such as 2022-12', text=text))
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    def shifted(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    @property
    def first(self) -> date:
        return date(self.year, self.month, 1)

    @property
    def last(self) -> date:
        return self.shifted(1).first - ONE_DAY

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"


def epoch_seconds(times: "pd.Series[Any]") -> NDArray[np.float64]:
    """Times with a zone as seconds since 1970; NaN where missing."""
    stamps = times.to_numpy(dtype="datetime64[us]")
    return np.where(np.isnat(stamps), np.nan, stamps.astype(np.int64) / 1e6)


@dataclass(frozen=True)
class Calendar:
    """Which date and period each instant belongs to."""

    timezone: str
    day_start: time = time(7)
    day_end: time = time(23)
    night: Literal["following", "calendar"] = "following"

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(settings.airport.timezone, *settings.periods.day_hours, settings.periods.night)

    def instants(self, clock_times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """When the airport's clock first shows, or jumps past, each time."""
        first = np.ones(len(clock_times), dtype=bool)
        local = clock_times.tz_localize(self.timezone, ambiguous=first, nonexistent="shift_forward")
        return local.tz_convert("UTC").as_unit("us")

    def segments(self, first: date, last: date) -> pd.DataFrame:
        """Consecutive spans (date, period, start, end) that make up the dates from first to last."""
        return self._segments(first, last).copy(deep=False)

    @lru_cache(64)  # noqa: B019 (a calendar is a small value)
    def _segments(self, first: date, last: date) -> pd.DataFrame:
        offsets, periods = zip(*self._edges(), strict=True)
        dates = pd.date_range(first, last + ONE_DAY, unit="us").repeat(len(offsets))
        repeats = len(dates) // len(offsets)
        edges = self.instants(dates + pd.to_timedelta(list(offsets) * repeats))
        count = len(dates) - len(offsets)
        return pd.DataFrame(
            {
                "date": dates[:count],
                "period": pd.array(periods * (repeats - 1), dtype="str"),
                "start": edges[:count],
                "end": edges[1 : count + 1],
            }
        )

    def bounds(self, first: date, last: date) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The start of the first date and the end of the last, in UTC."""
        return self._start_of(first), self._start_of(last + ONE_DAY)

    @lru_cache(1024)  # noqa: B019
    def _start_of(self, day: date) -> pd.Timestamp:
        clock = datetime.combine(day, time(), ZoneInfo(self.timezone)) + self._edges()[0][0]
        # Far quicker, on a date when the clocks do not change just then.
        if clock.utcoffset() == clock.replace(fold=1).utcoffset():
            return pd.Timestamp(clock.astimezone(UTC))
        return self.instants(pd.DatetimeIndex([day]).as_unit("us") + self._edges()[0][0])[0]

    def label(self, times: "pd.Series[Any]") -> pd.DataFrame:
        """The date and period of each time, under the same index."""
        if times.empty:
            return pd.DataFrame({"date": pd.Series(dtype=DATE), "period": pd.Series(dtype="str")})
        segments = self._segments(times.min().date() - 2 * ONE_DAY, times.max().date() + ONE_DAY)
        rows = np.searchsorted(epoch_seconds(segments["start"]), epoch_seconds(times), side="right") - 1
        labels = {name: segments[name].array.take(rows) for name in ("date", "period")}
        return pd.DataFrame(labels, index=times.index, copy=False)

    def date_of(self, instant: pd.Timestamp) -> date:
        day = instant.tz_convert(self.timezone).date()
        return day if instant >= self.bounds(day, day)[0] else day - ONE_DAY

    def _edges(self) -> list[tuple[timedelta, str]]:
        """Where each of a date's segments starts, counted from its midnight."""
        start, end = (timedelta(hours=t.hour, minutes=t.minute) for t in (self.day_start, self.day_end))
        if self.night == "following":
            return [(start, "day"), (end if end > start else end + ONE_DAY, "night")]
        edges = sorted([(start, "day"), (end, "night")])
        return edges if not edges[0][0] else [(timedelta(0), edges[-1][1]), *edges]
