"""The derived tables of one airport. A month that is missing or stale is built when it is read."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aeronoise.results import tails
from aeronoise.results.staleness import MonthTask, Plan, build_month
from noisecore.archive import Archive
from noisecore.archive.derived import GRACE_S, Derived
from noisecore.archive.files import to_frame
from noisecore.errors import AeronoiseError, ConfigError, DamagedFileError, UsageError, as_known
from noisecore.language import joined, msg
from noisecore.periods import ONE_DAY, Month
from noisecore.settings import Settings
from processing.month.declared import TABLES

Points = Sequence[str] | None


def failure_of(failures: Mapping[Month, AeronoiseError]) -> AeronoiseError:
    """One error that names each month, of the first one's kind."""
    lines = [
        msg("{month} could not be processed: {error}", month=month, error=error)
        for month, error in sorted(failures.items())
    ]
    first = failures[min(failures)]
    failure = type(first)(joined("\n", lines))
    failure.__cause__ = first
    return failure


def _chosen(rows: pa.Table, dates: tuple[date, date] | None, points: Points) -> pa.Table:
    """By a mask, and only if any row goes: most months lie wholly within a range."""
    wanted = np.ones(len(rows), dtype=bool)
    if dates:
        days = rows["date"].to_numpy()
        wanted &= (days >= np.datetime64(dates[0])) & (days <= np.datetime64(dates[1]))
    if points:
        wanted &= pc.is_in(rows["point"], pa.array(points, rows["point"].type)).to_numpy()
    return rows if wanted.all() else rows.filter(wanted)


class DerivedTables:
    """Safe to share among threads. Dates are inclusive, and None leaves that end open."""

    def __init__(self, settings: Settings, archive: Archive, interim: bool = False) -> None:
        self.settings, self.archive = settings, archive
        self._base_s = tails.BASE_S if interim else 0
        self.files = Derived(archive.store)
        self._pinned: Plan | None = None
        # Of frozen tables: the months that could not be built, which are not tried again.
        self.failures: dict[Month, AeronoiseError] = {}
        self._spared_before = date.min

    def frozen(self) -> "DerivedTables":
        """These tables as they stand now, so that several queries agree while records keep arriving."""
        pinned = copy.copy(self)
        pinned._pinned = self.plan()
        pinned.failures = self.failures if self._pinned else {}
        return pinned

    def whole(self, within_s: float = 0) -> "DerivedTables":
        """Frozen tables, in which no month is interim unless it was built whole within that time."""
        pinned = self.frozen()
        pinned._pinned = Plan(self.settings, pinned.plan().snapshot, within_s)
        return pinned

    def around_failures(self, before: date = date.max) -> "DerivedTables":
        """Frozen tables in which an earlier month that cannot be built is empty, and is in `failures`."""
        spared = self.frozen()
        spared._spared_before = max(before, self._spared_before)
        return spared

    def plan(self) -> Plan:
        return self._pinned or Plan(self.settings, self.archive.snapshot(), self._base_s)

    def months(self, first: date | None = None, last: date | None = None) -> list[Month]:
        """The months of the range that hold data."""
        if first and last and first > last:
            raise UsageError(
                msg("the range ends on {last}, before it starts on {first}", last=last, first=first)
            )
        low, high = first or date.min, last or date.max
        return [month for month in self.plan().months if month.last >= low and month.first <= high]

    def pending(self, first: date | None = None, last: date | None = None) -> list[MonthTask]:
        """A task for each month whose tables are missing or stale."""
        tables = self.frozen()
        plan, months = tables.plan(), tables.months(first, last)
        missing = self.files.missing({str(month): plan.fingerprint(month) for month in months})
        return [plan.task(month) for month in months if str(month) in missing]

    def interim(self, first: date | None = None, last: date | None = None) -> dict[Month, date]:
        """The months whose last dates are built alone, each with the first of those dates."""
        tables = self.frozen()
        plan = tables.plan()
        return {
            month: tail.first
            for month in tables.months(first, last)
            if (tail := plan.tail(month))
            and not tails.came_out_whole(self.files, month, plan.fingerprint(month))
        }

    def process(self) -> list[Month]:
        """Bring every derived table up to date in this process. Returns the months that were stale."""
        tables = self.frozen()
        tasks = tables.pending()
        for task in tasks:
            tables._try_to_build(task)
        self.tidy()
        if tables.failures:
            raise failure_of(tables.failures)
        return [task.month for task in tasks]

    def tidy(self, grace_s: float = GRACE_S) -> None:
        """Each part keeps its last build, until the month or date that ends its name has no records."""
        plan = Plan(self.settings, self.plan().snapshot)
        needed = {str(month): plan.needed(month) for month in plan.months}
        # A date may hold flights whose records lie just over the edge of a month.
        edges = {str(day) for month in plan.months for day in (month.first - ONE_DAY, month.last + ONE_DAY)}

        def obsolete(part: str) -> bool:
            dated = re.search(r"(\d{4}-\d\d)(-\d\d)?$", part)
            return bool(dated and dated[1] not in needed and dated[0] not in edges)

        self.files.tidy(needed, obsolete, grace_s)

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
        return to_frame(pa.concat_tables(self.parts(name, first, last, points, columns, where)))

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
        dates = (first or date.min, last or date.max) if "date" in TABLES[name].names else None
        needed = columns and list(dict.fromkeys([*columns, "date", *(["point"] if points else [])]))
        tables = self.frozen()
        months = tables.months(first, last)
        stored = (tables._read(month, name, needed, dates) for month in months)
        for rows in stored if months else [TABLES[name].schema.empty_table()]:
            rows = _chosen(rows, dates if first or last else None, points)
            rows = rows if where is None else rows.filter(where)
            yield rows.select(columns) if columns else rows

    def _read(
        self, month: Month, name: str, columns: list[str] | None, dates: tuple[date, date] | None
    ) -> pa.Table:
        plan = self.plan()
        for force in (False, True):
            try:
                return self.files.read(str(month), plan.fingerprint(month), name, columns, dates)
            except (FileNotFoundError, DamagedFileError):
                self._try_to_build(plan.task(month), force)
            if month in self.failures:
                if month.last >= self._spared_before:
                    raise failure_of({month: self.failures[month]})
                return TABLES[name].schema.empty_table().select(columns or TABLES[name].names)
        return self.files.read(str(month), plan.fingerprint(month), name, columns, dates)

    def _try_to_build(self, task: MonthTask, force: bool = False) -> None:
        if task.month not in self.failures:
            try:
                self._build(task, force)
            except (ConfigError, UsageError):
                raise
            except Exception as error:
                self.failures[task.month] = as_known(error)

    def _build(self, task: MonthTask, force: bool = False) -> None:
        with self._building(task):
            if force or self.files.missing({str(task.month): task.fingerprint}):
                build_month(task)

    @contextmanager
    def _building(self, task: MonthTask) -> Iterator[None]:
        """Whoever needs a month that another is building waits, instead of doing the work again."""
        from filelock import FileLock

        # An alert need not wait for the whole month, nor as a rule for a tail of older records.
        name = (
            f"process-tail-{task.fingerprint[0]}.lock" if task.tail else f"process-{task.month.first:%m}.lock"
        )
        with FileLock(self.settings.storage.state_folder / name):
            yield
