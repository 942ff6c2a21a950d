"""A grid as an office typed it, as a grid whose every row stands alone."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.grid import Grid, Rows
from ingest.files.habits.captions import Caption
from ingest.files.habits.cells import rows_of
from ingest.files.habits.filling import Filling
from ingest.files.habits.paired_checks import with_paired_checks
from ingest.files.habits.plan import Plan
from ingest.files.habits.row_filter import RowFilter
from ingest.files.habits.row_roles import Roles, dittos, numbers_the_columns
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
    # By field that an option gives, the places of unread rows with digits that stand over records, by text.
    unread: dict[str, dict[str, str]] = field(default_factory=dict)
    begun: bool = False


def _one_for_all(name: str, given: str, one: str, other: str) -> ReadError:
    values = {"name": name, "given": given, "one": one, "other": other}
    return ReadError(
        msg(
            "{one} and {other} may start sections, but are not understood; write {name} in a column, or "
            "alone in each such row, and leave the option out. Only if {given} is true of every row, "
            "add --map {name}=",
            **values,
        ),
        Question(
            msg("{one} and {other} may start sections. Is {name} {given} in all of them?", **values),
            (
                Answer(msg("No, it differs"), {"set": {name: ""}}),
                Answer(msg("{given}, for every row", given=given), {"map": {name: ""}}),
            ),
        ),
    )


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
        paired = with_paired_checks(whole, matcher)
        self._has_paired_checks = paired is not None
        self.grid = (
            turned or paired or replace(whole, unfiltered=self._unfiltered if self._profile.where else None)
        )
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
        is_numbered = not account.begun and numbers_the_columns(rows.cells(0))
        account.begun = True
        if is_numbered:
            account.skipped[msg_in("rows", "numbering the columns")] += 1
            rows = rows.where(np.arange(len(rows)) > 0)
            return self._whole(rows, account, filtered) if len(rows) else rows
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
            if roles.records[position + 1 : position + 2].any():
                self._check_options(caption, place, account)
            if caption.plain and says and all(says.values()):
                for name, value in says.items():
                    self._around.check(name, Statement(value, place))
                account.headed |= says.keys()
                sections[position] = says
            elif unsure := self._unsure(caption, says, account):
                account.doubtful.append(place)
                sections[position] = dict.fromkeys(unsure, "")
        return sections

    def _check_options(self, caption: Caption, place: str, account: _Account) -> None:
        """Ask before one date or point covers what may be several sections."""
        is_understood = caption.plain and caption.says and all(caption.says.values())
        if is_understood or caption.text.startswith("#") or not any(map(str.isdigit, caption.text)):
            return
        for name in sorted(self._plan.open_fields & {"date", "point"} & self._profile.set.keys()):
            places = account.unread.setdefault(name, {})
            places[caption.text] = place
            if len(places) > 1:
                raise _one_for_all(name, quoted(self._profile.set[name]), *places.values())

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
        if self._has_paired_checks:
            found.append(msg("a row with a check before and a check after gives two calibrations"))
        return found
