"""One airport's archive and results, for the commands, the station and the web pages."""

import copy
from collections.abc import Callable, Sequence
from datetime import date, timedelta

import pandas as pd
import pyarrow.compute as pc

from aeronoise.results.derived import DerivedTables
from aeronoise.results.derived import Points as Points
from aeronoise.results.drift import with_drifts
from aeronoise.results.expired import with_expired_tracks
from aeronoise.results.ranges import check_span
from noisecore.archive import Archive
from noisecore.archive.snapshot import Snapshot
from noisecore.periods import Calendar
from noisecore.settings import Settings
from processing.compliance import review
from processing.compliance.change import change
from processing.compliance.exceedances import EVENT_COLUMNS, exceedances
from processing.compliance.limits import lowest_lamax_limit
from processing.compliance.verdicts import verdicts
from processing.levels.account import account
from processing.levels.averages import Method, Span, levels
from processing.levels.forecast import GAP_COLUMNS, method_gaps
from processing.levels.sums import period_sums

Query = Callable[["Results", date | None, date | None, Points], pd.DataFrame]
_MOST_REMEMBERED = 8


class Results:
    """Results are never stale: a query first builds the months that it needs. Safe to share among threads.

    Dates are inclusive, and None leaves that end open. With `interim`, a running month's last dates may be
    built alone, which is quicker; whoever shows such figures must say so.
    """

    def __init__(self, settings: Settings, interim: bool = False) -> None:
        self.settings = settings
        self.archive = Archive(settings.storage)
        self.calendar = Calendar.of(settings)
        self.derived = DerivedTables(settings, self.archive, interim)
        self._answers: dict[object, pd.DataFrame] | None = None

    def frozen(self) -> "Results":
        """The results as they stand now, so that several queries agree while records keep arriving."""
        pinned = copy.copy(self)
        pinned.derived = self.derived.frozen()
        pinned._answers = {} if self._answers is None else self._answers
        return pinned

    def around_failures(self, before: date = date.max) -> "Results":
        """Frozen results in which an earlier month that cannot be built has no data."""
        spared = self.frozen()
        spared.derived, spared._answers = spared.derived.around_failures(before), {}
        return spared

    def whole(self, within_s: float = 0) -> "Results":
        """Frozen, with the figures of a rebuild from nothing. Documents are made from these.

        With `within_s`, a month may stay interim that was built whole within that time.
        """
        pinned = self.frozen()
        pinned.derived, pinned._answers = self.derived.whole(within_s), {}
        return pinned

    def _once(self, query: Query, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        """A document or a page asks the same several times over, and frozen results cannot change."""
        if self._answers is None:
            return query(self, first, last, points)
        key = (query, first, last, tuple(points or ()))
        if (answer := self._answers.get(key)) is None:
            if len(self._answers) >= _MOST_REMEMBERED:
                self._answers.clear()
            answer = self._answers[key] = query(self, first, last, points)
        return answer.copy(deep=False)

    def snapshot(self) -> Snapshot:
        return self.derived.plan().snapshot

    def records(
        self, kind: str, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """Raw records, which need no processing."""
        start = self.calendar.bounds(first, first)[0] if first else None
        end = self.calendar.bounds(last, last)[1] if last else None
        return self.snapshot().read(kind, start, end, points or ())

    def events(
        self,
        first: date | None = None,
        last: date | None = None,
        points: Points = None,
        columns: list[str] | None = None,
    ) -> pd.DataFrame:
        return self.derived.table("events", first, last, points, columns)

    def movements(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.derived.table("movements", first, last)

    def hours(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return self.derived.table("hours", first, last, points)

    def flight_data(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.derived.table("flight_data", first, last)

    def gaps(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.derived.table("gaps", first, last)

    def findings(
        self, first: date | None = None, last: date | None = None, points: Points = None, build: bool = True
    ) -> pd.DataFrame:
        """With drifts, which rest on earlier months. Without `build`, none of those is built to find one."""
        found = self.month_findings(first and first.replace(day=1), last, points)
        return self._reaching(with_drifts(found, self.derived, first, last, points, build), first)

    def month_findings(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """Those that the range's own months show. Those about the whole airport come with any point's."""
        where = pc.field("point").isin(list(points)) | pc.field("point").is_null() if points else None
        found = self.derived.table("findings", first and first.replace(day=1), last, where=where)
        return with_expired_tracks(self._reaching(found, first), self.snapshot(), self.calendar, first, last)

    def _reaching(self, findings: pd.DataFrame, first: date | None) -> pd.DataFrame:
        ends = findings["end"]
        since = ends >= self.calendar.bounds(first, first)[0] if first else ends.notna()
        return findings[since].reset_index(drop=True)

    def learnt(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return self.derived.table("learnt", first, last, points)

    def periods(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """The sums of the dates on which each point was heard from."""
        sums = self._sums(first, last, points)
        return sums[sums["heard_from"]].reset_index(drop=True)

    def account(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """What is known of each point, date and period, measured or not."""
        return self._once(Results._account, first, last, points)

    def _account(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        self._check_range(first, last)
        return account(self._sums(first, last, points), self.calendar, self._listed(points), first, last)

    def _check_range(self, first: date | None, last: date | None) -> None:
        """An open end is no fault of the asker's, however far off a stray record puts it."""
        if first and last:
            check_span(first, last)
        elif first and (months := self.derived.months(first)):
            check_span(first, months[0].first)
        elif last and (months := self.derived.months(None, last)):
            check_span(months[-1].last, last)

    def _listed(self, points: Points) -> Sequence[str]:
        return points or [point.id for point in self.settings.points]

    def _sums(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        return self._once(Results._sums_so_far, first, last, points)

    def _sums_so_far(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        """Counting no time that is yet to come."""
        results, now = self.frozen(), pd.Timestamp.now("UTC")
        today = self.calendar.date_of(now)
        sums = results.derived.table("periods", first, last, points)
        running = sums["date"] >= pd.Timestamp(today)
        if not running.any():
            return sums
        so_far = period_sums(results.hours(max(today, first or today), last, points), now)
        return pd.concat([sums[~running], so_far], ignore_index=True)

    def levels(
        self,
        first: date | None = None,
        last: date | None = None,
        points: Points = None,
        method: Method = "auto",
        by: Span = "day",
    ) -> pd.DataFrame:
        self._check_range(first, last)
        sums = self._sums(first, last, points)
        return levels(sums, self.settings, self._listed(points), first, last, method, by)

    def exceedances(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return self._once(Results._exceedances, first, last, points)

    def _exceedances(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        # Without the week's earlier days an allowance is less spent, so no violation comes of their lack.
        results = self.around_failures(first or date.min)
        results.derived.months(first, last)
        monday = first and first - timedelta(days=first.weekday())
        events = results.loud_events(monday, last, points)
        found = exceedances(
            events,
            account(results.periods(monday, last, points), self.calendar, (), None, None),
            self.settings,
        )
        return found[found["date"] >= pd.Timestamp(first)].reset_index(drop=True) if first else found

    def loud_events(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        """Those that may be above a limit."""
        loud = pc.field("lamax") > lowest_lamax_limit(self.settings) - 0.1
        return self.derived.table("events", first, last, points, EVENT_COLUMNS, loud)

    def verdicts(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        results = self.frozen()
        found = results.exceedances(first, last, points)
        return verdicts(
            results.account(first, last, points), found, self.settings, (first is None, last is None)
        )

    def review(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """The open doubts that somebody can settle, those first that could change a notice or a verdict."""
        results, unsettled = self.frozen(), pc.field("possible") & ~pc.field("confirmed")
        columns = [*review.EVENT_COLUMNS, "possible", "confirmed"]
        return review.review(
            results.derived.table("events", first, last, points, columns, unsettled),
            results.account(first, last, points),
            results.exceedances(first, last, points),
            results.gaps(first, last),
            self.settings,
        )

    def change(
        self, before: tuple[date, date], after: tuple[date, date], points: Points = None
    ) -> pd.DataFrame:
        results = self.frozen()
        return change(results.account(*before, points), results.account(*after, points))

    def method_gaps(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return method_gaps(self.events(first, last, points, GAP_COLUMNS))
