"""Which habits a table has, judged by its header and its first chunk of rows."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import ReadError, quoted
from ingest.files.grid import Grid, Mask, Rows, matches
from ingest.files.habits.cells import rows_of
from ingest.files.habits.filling import Carried, Filling, bare_clocks, dates_in
from ingest.files.habits.row_roles import Roles, RowRoles, dittos
from ingest.files.habits.split_dates import date_parts, joined_date, joined_time
from ingest.files.habits.surroundings import Statement, Surroundings
from ingest.files.habits.written_once import is_written_once
from ingest.files.headings.layouts import layout_of
from ingest.files.headings.mapping import Matcher
from ingest.files.headings.names import parse_header
from noisecore.errors import UsageError
from noisecore.language import msg


class Plan:
    """Columns are only added on the right, so that the file's own keep their numbers."""

    def __init__(self, grid: Grid, matcher: Matcher, around: Surroundings) -> None:
        self._matcher, self._around, self._profile = matcher, around, matcher.profile
        self.wide_header, self.found = list(grid.header), matcher.candidates(grid.header)
        self.parts: dict[str, int] = {}
        self.carried: dict[str, Carried] = {}
        self.statements: dict[str, Statement] = {}
        # The fields that a section row may give.
        self.open_fields: set[str] = set()
        self._roles: RowRoles | None = None
        for name in set(self._profile.fill_down) - {*matcher.fields, "none"}:
            raise UsageError(
                msg("--fill-down: {kind} have no field {name}", kind=matcher.kind.name, name=quoted(name))
            )
        layout = layout_of(matcher.kind.name, [parse_header(name).key for name in grid.header])
        self.is_typed_by_hand = matcher.kind.name != "tracks" and not layout.name
        if self.is_typed_by_hand and (first := next(grid.chunks(), None)):
            self._survey(first)
        elif not layout.name and grid.titles and "time" in self.found and "date" not in self.found:
            # A radar's extract has its date in the title.
            first = next(grid.chunks(), None)
            if first and matches(first.column(self.found["time"][0]), r"^\d\d?:\d\d[\d:.,]*$").any():
                self._survey(first)
        for name in self._profile.fill_down:
            if name in self.found and name not in self.carried:
                self.carried[name] = Carried(self.found[name][0], repeats=True)
        self.header = self._joined_header()

    def roles(self, rows: Rows) -> Roles:
        if self._roles:
            return self._roles.of(rows)
        return Roles(~np.isin(rows.lines, list(rows.faults)), np.zeros(len(rows), dtype=bool), {})

    def opens_with_section(self, name: str) -> bool:
        return name in self.statements and self.statements[name].is_a_section

    def _survey(self, first: Rows) -> None:
        found, kind = self.found, self._matcher.kind.name
        if not {"time", "date"} & self._profile.map.keys():
            self.parts = date_parts(self.wide_header, found, first, kind in ("weather", "heartbeats"))
        clocks = [self.parts["hour"]] if "hour" in self.parts else found.get("time") or found.get("date")
        if not clocks:
            return
        labels = {index for name in ("point", "date", "flight") for index in found.get(name, ())}
        spare = {0} - {index for indexes in found.values() for index in indexes}
        self._roles = RowRoles(self._matcher, self._around.captions, clocks[0], labels, spare)
        roles = self._roles.of(first)
        self._plan_fields(first, roles, clocks[0])

    def _plan_fields(self, first: Rows, roles: Roles, clock: int) -> None:
        kind, times = self._matcher.kind, first.column(clock)
        own = {name: at[0] for name, at in self.found.items() if name in ("date", "point", "operation")}
        own |= {
            name: self.parts[part]
            for name, part in (("date", "day"), ("month", "month"))
            if part in self.parts
        }
        wanted = {field.name for field in kind.fields if field.required} & {"point", "operation"}
        if "hour" in self.parts or (bare_clocks(times) & roles.records).any():
            wanted.add("date")
        if "day" in self.parts:
            wanted |= {"date", "month"}
        # As the rows will be once their ditto marks are read.
        if dittos(first.values).any():
            first = rows_of(Filling(len(self.wide_header), {}).columns(first, roles.records, {}), first)
        cells = {name: first.column(index) for name, index in own.items()}
        within = "date" not in own and "hour" not in self.parts
        if within and ("date" in wanted or ("point" in own and pc.any(pc.equal(cells["point"], "")).as_py())):
            cells["date"] = dates_in(times)
        # A date under the last row is that of a signature.
        last = np.flatnonzero(roles.records).max(initial=0)
        sections = {
            name for at, each in roles.captions.items() if each.plain and at < last for name in each.says
        }
        for name in sorted(wanted - {name for name, column in self._profile.map.items() if not column}):
            written = (
                pc.not_equal(cells[name].filter(roles.records), "") if name in cells else pa.array([False])
            )
            if pc.all(written).as_py() and name not in self._profile.fill_down:
                continue
            is_stated = not pc.any(written).as_py()
            statement = (
                self._around.stated(name)
                if is_stated and not (name == "date" and "day" in self.parts)
                else None
            )
            if statement and statement.is_a_guess and (name in sections or name in own):
                statement = None
            repeats = not is_stated and self._repeats(name, cells, roles.records, name in sections)
            if name == "date" and within and (bare_clocks(times) & roles.records).sum() < 2:
                # One time without its date is a slip.
                repeats = name in self._profile.fill_down
            if is_stated or name in sections:
                self.open_fields.add(name)
            if self._profile.set.get(name) and not repeats and name not in own:
                # Whatever the file says must agree with the option, which then serves every row.
                continue
            if statement:
                self.statements[name] = statement
            if statement or repeats or name in sections:
                index = own[name] if name in own else self._added(name)
                start = statement.value if statement else ""
                self.carried[name] = Carried(
                    index,
                    repeats,
                    start,
                    clock if name == "date" and within else None,
                    clock if name == "date" else None,
                )
        self._plan_month()

    def _repeats(self, name: str, cells: dict[str, pa.Array], records: Mask, has_sections: bool) -> bool:
        if name in self._profile.fill_down or name == "month":
            return True
        if "none" in self._profile.fill_down or self._profile.set.get(name):
            return False
        if has_sections or name == "operation":
            return has_sections
        texts: dict[str, list[str]] = {
            each: cells[each].filter(records).to_pylist() for each in ("date", "point") if each in cells
        }
        return is_written_once(name, texts)

    def _plan_month(self) -> None:
        if "day" not in self.parts:
            return
        if "year" in self.parts:
            self.carried["year"] = Carried(self.parts["year"], repeats=True)
        if "month" in self.carried:
            self.parts["month"] = self.carried["month"].index
        if "month" not in self.parts or not (
            "year" in self.parts or "month" in self.open_fields or self._year
        ):
            raise ReadError(
                msg(
                    "{column} holds days, and nothing gives their month and year; write those in a title "
                    'row or in the name of the sheet, as "2026-12"',
                    column=quoted(self.wide_header[self.parts["day"]]),
                )
            )

    @property
    def _year(self) -> str:
        return self._around.captions.year or ""

    def _added(self, name: str) -> int:
        self.wide_header.append(name)
        self.found[name] = [len(self.wide_header) - 1]
        return len(self.wide_header) - 1

    def _joined_header(self) -> list[str]:
        header = list(self.wide_header)
        for part, index in self.parts.items():
            header[index] = {"day": "date", "hour": "time"}.get(part, "")
        return header

    def joined(self, columns: list[pa.Array], records: Mask) -> list[pa.Array]:
        """The columns under `header`: a date in place of the day, and a time in place of the hour."""
        part = {name: columns[index] for name, index in self.parts.items()}
        whole = dict.fromkeys(part, pa.repeat("", len(records)))
        if "day" in part:
            year = part.get("year", pa.repeat(self._year, len(records)))
            whole["day"] = joined_date(part["day"], part["month"], year)
        if "hour" in part:
            whole["hour"] = joined_time(
                *(part[name] for name in ("hour", "minute", "second") if name in part)
            )
        columns = list(columns)
        for name, index in self.parts.items():
            columns[index] = pc.if_else(pa.array(records), whole[name], part[name])
        return columns
