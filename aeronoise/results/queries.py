"""One airport's archive and results, for the commands, the station and the web pages."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aeronoise.results.staleness import DOWNTIME, MonthTask, Plan, build_month
from noisecore.archive import Archive
from noisecore.archive.derived import GRACE_S, Derived
from noisecore.archive.files import to_frame
from noisecore.archive.snapshot import Snapshot
from noisecore.archive.store import open_store
from noisecore.errors import DamagedFileError, UsageError
from noisecore.periods import Calendar, Month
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

Points = Sequence[str] | None


class Site:
    """Results are never stale: a query first builds the months that it needs. Safe to share among threads.

    Dates are inclusive, and None leaves that end open.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.archive = Archive(settings.storage)
        self.calendar = Calendar.of(settings)
        self.derived = Derived(self.archive.store)
        self._pinned: Plan | None = None

    def frozen(self) -> "Site":
        """This site as it stands now, so that several queries agree while records keep arriving."""
        pinned = copy.copy(self)
        pinned._pinned = self.plan()
        return pinned

    def plan(self) -> Plan:
        return self._pinned or Plan(self.settings, self.archive.snapshot())

    def snapshot(self) -> Snapshot:
        return self.plan().snapshot

    def months(self, first: date | None = None, last: date | None = None) -> list[Month]:
        """The months of the range that hold data."""
        if first and last and first > last:
            raise UsageError(f"the range ends on {last}, before it starts on {first}")
        low, high = first or date.min, last or date.max
        return [month for month in self.plan().months if month.last >= low and month.first <= high]

    def pending(self, first: date | None = None, last: date | None = None) -> list[MonthTask]:
        """A task for each month whose tables are missing or stale."""
        site = self.frozen()
        plan, months = site.plan(), site.months(first, last)
        missing = self.derived.missing({str(month): plan.fingerprint(month) for month in months})
        return [plan.task(month) for month in months if str(month) in missing]

    def process(self) -> list[Month]:
        """Bring every derived table up to date in this process. Returns the months that were stale."""
        tasks = self.pending()
        for task in tasks:
            self._build(task)
        self.tidy()
        return [task.month for task in tasks]

    def tidy(self, grace_s: float = GRACE_S) -> None:
        plan = self.plan()
        wanted = {str(month): plan.fingerprint(month) for month in plan.months}
        self.derived.tidy(wanted | {DOWNTIME: plan.downtime_fingerprint}, grace_s)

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
        return self.table("events", first, last, points, columns)

    def movements(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.table("movements", first, last)

    def hours(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return self.table("hours", first, last, points)

    def flight_data(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.table("flight_data", first, last)

    def gaps(self, first: date | None = None, last: date | None = None) -> pd.DataFrame:
        return self.table("gaps", first, last)

    def findings(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """Those that reach into the range. Those about the whole airport come with any point's."""
        where = pc.field("point").isin(list(points)) | pc.field("point").is_null() if points else None
        found = self.table("findings", first and first.replace(day=1), last, where=where)
        since = found["end"] >= self.calendar.bounds(first, first)[0] if first else found["end"].notna()
        return found[since].reset_index(drop=True)

    def learnt(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return self.table("learnt", first, last, points)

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
        return account(self._sums(first, last, points), self.calendar, self._listed(points), first, last)

    def _listed(self, points: Points) -> Sequence[str]:
        return points or [point.id for point in self.settings.points]

    def _sums(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        """Counting no time that is yet to come."""
        site, now = self.frozen(), pd.Timestamp.now("UTC")
        today = self.calendar.date_of(now)
        sums = site.table("periods", first, last, points)
        running = sums["date"] >= pd.Timestamp(today)
        if not running.any():
            return sums
        so_far = period_sums(site.hours(max(today, first or today), last, points), now)
        return pd.concat([sums[~running], so_far], ignore_index=True)

    def levels(
        self,
        first: date | None = None,
        last: date | None = None,
        points: Points = None,
        method: Method = "auto",
        by: Span = "day",
    ) -> pd.DataFrame:
        sums = self._sums(first, last, points)
        return levels(sums, self.settings, self._listed(points), first, last, method, by)

    def exceedances(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        site = self.frozen()
        site.months(first, last)
        monday = first and first - timedelta(days=first.weekday())
        events = site.loud_events(monday, last, points)
        found = exceedances(
            events, account(site.periods(monday, last, points), self.calendar, (), None, None), self.settings
        )
        return found[found["date"] >= pd.Timestamp(first)].reset_index(drop=True) if first else found

    def loud_events(self, first: date | None, last: date | None, points: Points) -> pd.DataFrame:
        """Those that may be above a limit."""
        loud = pc.field("lamax") > lowest_lamax_limit(self.settings) - 0.1
        return self.table("events", first, last, points, EVENT_COLUMNS, loud)

    def verdicts(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        site = self.frozen()
        found = site.exceedances(first, last, points)
        return verdicts(
            site.account(first, last, points), found, self.settings, (first is None, last is None)
        )

    def review(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        """The open doubts that somebody can settle, those first that could change a notice or a verdict."""
        site, unsettled = self.frozen(), pc.field("possible") & ~pc.field("confirmed")
        columns = [*review.EVENT_COLUMNS, "possible", "confirmed"]
        return review.review(
            site.table("events", first, last, points, columns, unsettled),
            site.account(first, last, points),
            site.exceedances(first, last, points),
            site.gaps(first, last),
            self.settings,
        )

    def change(
        self, before: tuple[date, date], after: tuple[date, date], points: Points = None
    ) -> pd.DataFrame:
        site = self.frozen()
        return change(site.account(*before, points), site.account(*after, points))

    def method_gaps(
        self, first: date | None = None, last: date | None = None, points: Points = None
    ) -> pd.DataFrame:
        return method_gaps(self.events(first, last, points, GAP_COLUMNS))

    def table(
        self,
        name: str,
        first: date | None = None,
        last: date | None = None,
        points: Points = None,
        columns: list[str] | None = None,
        where: Any = None,
    ) -> pd.DataFrame:
        """A derived table. `where` is an Arrow expression on `columns`."""
        parts = list(self.parts(name, first, last, points, columns, where))
        return to_frame(pa.concat_tables(parts, promote_options="permissive"))

    def parts(
        self,
        name: str,
        first: date | None = None,
        last: date | None = None,
        points: Points = None,
        columns: list[str] | None = None,
        where: Any = None,
    ) -> Iterator[pa.Table]:
        """The same month by month, and at least one part."""
        conditions = [] if where is None else [where]
        if points:
            conditions.append(pc.field("point").isin(list(points)))
        if first and name != "learnt":
            conditions.append(pc.field("date") >= pd.Timestamp(first))
        if last and name != "learnt":
            conditions.append(pc.field("date") <= pd.Timestamp(last))
        needed = columns and list(dict.fromkeys([*columns, "date", *(["point"] if points else [])]))
        site = self.frozen()
        months = site.months(first, last)
        for rows in (
            (site._read(month, name, needed) for month in months) if months else [_empty_tables()[name]]
        ):
            for condition in conditions:
                rows = rows.filter(condition)
            yield rows.select(columns) if columns else rows

    def _read(self, month: Month, name: str, columns: list[str] | None) -> pa.Table:
        plan = self.plan()
        for force in (False, True):
            try:
                return self.derived.read(str(month), plan.fingerprint(month), name, columns)
            except (FileNotFoundError, DamagedFileError):
                self._build(plan.task(month), force)
        return self.derived.read(str(month), plan.fingerprint(month), name, columns)

    def _build(self, task: MonthTask, force: bool = False) -> None:
        with self._building(task.month):
            if force or self.derived.missing({str(task.month): task.fingerprint}):
                build_month(task)

    @contextmanager
    def _building(self, month: Month) -> Iterator[None]:
        """Whoever needs a month that another is building waits, instead of doing the work again."""
        from filelock import FileLock

        with FileLock(self.settings.storage.state_folder / f"process-{month}.lock"):
            yield


@cache
def _empty_tables() -> dict[str, pa.Table]:
    """Every derived table with its columns and no rows."""
    from noisecore.settings.airport import Airport
    from processing.month.tables import process_month

    settings = Settings(airport=Airport(icao="NONE", name="none", timezone="UTC"))
    nothing = Snapshot(open_store(settings.storage), [])
    tables = process_month(Month(2000, 1), nothing.read, pd.DataFrame(), settings)
    return {name: pa.Table.from_pandas(table, preserve_index=False) for name, table in tables.items()}
