"""A grid as an office typed it, as a grid whose every row stands alone."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from ingest.files.errors import listed, quoted
from ingest.files.grid import Grid, Rows
from ingest.files.habits.captions import Caption
from ingest.files.habits.cells import rows_of
from ingest.files.habits.filling import Filling
from ingest.files.habits.plan import Plan
from ingest.files.habits.row_filter import RowFilter
from ingest.files.habits.row_roles import Roles, dittos
from ingest.files.habits.surroundings import Statement, Surroundings
from ingest.files.habits.turnarounds import with_turnarounds
from ingest.files.headings.mapping import Matcher
from noisecore.language import msg, msg_in
from noisecore.settings import Settings


@dataclass
class _Account:
    """What one pass over the file met."""

    filling: Filling
    skipped: Counter[str] = field(default_factory=Counter)
    kept: int = 0
    # The fields that section rows gave, and the rows that may be section rows and were not understood.
    headed: set[str] = field(default_factory=set)
    doubtful: list[str] = field(default_factory=list)


class Habits:
    def __init__(
        self, grid: Grid, matcher: Matcher, settings: Settings, file_name: str, private: bool
    ) -> None:
        self._typed, self._profile = grid, matcher.profile
        self._around = Surroundings(grid, file_name, matcher.profile, settings, private)
        self._plan = plan = Plan(grid, matcher, self._around)
        self._filter = RowFilter(self._profile.where, plan.wide_header, plan.found, private)
        self._account = _Account(Filling(0, {}))
        whole = replace(grid, header=plan.header, chunks=self._chunks)
        turned = with_turnarounds(whole, matcher)
        self._has_turnarounds = turned is not None
        self.grid = turned or replace(whole, unfiltered=self._unfiltered if self._profile.where else None)
        self.typed_header, self._matcher = grid.header, matcher

    def is_a_header(self, cells: list[str]) -> bool:
        """Whether a row names as many fields as the header does, which may lack what is said above it."""
        return self._matcher.merit(cells)[1] >= max(self._matcher.merit(self.typed_header)[1], 2)

    def _chunks(self) -> Iterator[Rows]:
        account = _Account(Filling(len(self._plan.wide_header), self._plan.carried))
        for rows in self._typed.chunks():
            if len(rows) and len(whole := self._whole(rows, account)):
                yield whole
        self._account = account

    def _unfiltered(self) -> Iterator[Rows]:
        account = _Account(Filling(len(self._plan.wide_header), self._plan.carried))
        for rows in self._typed.chunks():
            if len(rows) and len(whole := self._whole(rows, account, filtered=False)):
                yield whole

    def _whole(self, rows: Rows, account: _Account, filtered: bool = True) -> Rows:
        plan, roles = self._plan, self._plan.roles(rows)
        sections = self._sections(rows, roles, account)
        understood = [at for at, says in sections.items() if all(says.values()) and roles.captions[at].plain]
        keep = ~roles.totals & ~np.isin(np.arange(len(rows)), understood)
        account.skipped[msg_in("rows", "of totals")] += int(roles.totals.sum())
        account.skipped[msg_in("rows", "heading a section")] += len(understood)
        columns: list[pa.Array] = []
        if plan.carried or plan.parts or (plan.is_typed_by_hand and dittos(rows.values).any()):
            columns = account.filling.columns(rows, roles.records, sections)
            rows = rows_of(columns, rows)
        else:
            account.filling.passed(rows, roles.records)
        unwanted = roles.records & ~self._filter.keeps(rows) & filtered
        account.skipped[msg_in("rows", "left out by the filter")] += int(unwanted.sum())
        account.kept += int((roles.records & ~unwanted).sum())
        if plan.parts:
            rows = rows_of(plan.joined(columns, roles.records), rows)
        keep &= ~unwanted
        return rows if keep.all() else rows.where(keep)

    def _sections(self, rows: Rows, roles: Roles, account: _Account) -> dict[int, dict[str, str]]:
        """What each section row says. An empty value ends a section, so that its rows are not misplaced."""
        sections = {}
        for position, caption in roles.captions.items():
            line, text = int(rows.lines[position]), self._around.shown(caption.text)
            place = msg("line {line} ({text})", line=line, text=text)
            says = {name: value for name, value in caption.says.items() if name in self._plan.open_fields}
            if caption.plain and says and all(says.values()):
                for name, value in says.items():
                    self._around.check(name, Statement(value, place))
                account.headed |= says.keys()
                sections[position] = says
            elif unsure := self._unsure(caption, says, account):
                account.doubtful.append(place)
                sections[position] = dict.fromkeys(unsure, "")
        return sections

    def _unsure(self, caption: Caption, says: dict[str, str], account: _Account) -> set[str]:
        """The fields that a row which was not understood may have been meant to change."""
        unsure = {
            name
            for name, value in says.items()
            if name in account.headed
            or not value
            or value != (account.filling.current(name) or self._profile.set.get(name))
        }
        by_sections = "point" in account.headed or self._plan.opens_with_section("point")
        return unsure | ({"point"} if by_sections and caption.may_name_a_point else set())

    @property
    def skipped(self) -> Counter[str]:
        return self._account.skipped

    @property
    def warnings(self) -> list[str]:
        account = self._account
        found: list[str] = []
        if self._profile.where and not account.kept:
            tests = listed(f"{name}={value}" for name, value in self._profile.where.items())
            found.append(msg("the filter {tests} keeps no row", tests=tests))
        for place in account.doubtful[:5]:
            found.append(
                msg(
                    "{place} may start a section, but is not understood; check the rows under it", place=place
                )
            )
        for name, statement in self._plan.statements.items():
            if statement.is_a_guess and account.filling.filled.get(name) and name not in account.headed:
                found.append(
                    msg(
                        "nothing in the file gives {name}, so {value} is taken from {place}",
                        name=name,
                        value=quoted(statement.value),
                        place=statement.place,
                    )
                )
        return found

    @property
    def notes(self) -> list[str]:
        account = self._account
        found: list[str] = []
        for name, count in account.filling.filled.items():
            statement = self._plan.statements.get(name)
            if count and name in account.headed:
                found.append(msg("{name} is taken from the section rows", name=name))
            elif count and self._plan.carried[name].repeats:
                found.append(
                    msg("{name} repeats the row above where it is empty: {count}", name=name, count=count)
                )
            elif count and statement and not statement.is_a_guess:
                found.append(msg("{name} is taken from {place}", name=name, place=statement.place))
        if account.filling.ditto_count:
            found.append(
                msg("ditto marks read as the cell above: {count}", count=account.filling.ditto_count)
            )
        if self._plan.parts:
            columns = listed(self._plan.wide_header[index] for index in self._plan.parts.values())
            found.append(msg("the time is put together from {columns}", columns=columns))
        if self._has_turnarounds:
            found.append(msg("a row with an arrival and a departure gives two movements"))
        return found
