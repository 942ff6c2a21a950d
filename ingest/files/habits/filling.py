"""One pass down a table, which gives each row what the rows above it said once."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Mask, Rows, mask, matches
from ingest.files.habits.cells import carried_down
from ingest.files.habits.nights import night_dates
from ingest.files.habits.row_roles import dittos

_DATE_BEFORE_TIME = r"^(.*\d[-./ ]\S+[-./ ]\d+)[ T,]+\d\d?:\d\d.*$|^.*$"


def dates_in(times: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(times, _DATE_BEFORE_TIME, r"\1")


def bare_clocks(times: pa.Array) -> Mask:
    clock = r"^(\d\d?:\d\d.*|\d{3,4}|\d\d?[.-]\d\d([.-]\d\d)?|0[.,]\d+)$"
    bare = matches(times, clock)
    bare[bare] = ~matches(times.filter(bare), r" \d+[-./]\w+[-./]\d+")
    return bare


@dataclass(frozen=True)
class Carried:
    """A column whose empty cells are filled."""

    index: int
    # Its own cells are carried down too, and not only what section rows say.
    repeats: bool = False
    # What its first rows get.
    first: str = ""
    # The column of times, where some of those hold the date.
    within: int | None = None
    # The column of times, which choose between the two dates of a night.
    clock: int | None = None


@dataclass
class Filling:
    width: int
    carried: Mapping[str, Carried]
    ditto_count: int = 0
    # By field, the rows that were filled.
    filled: dict[str, int] = field(default_factory=dict)
    _last: dict[str, str] = field(default_factory=dict)
    _row_above: list[str] = field(default_factory=list)

    def columns(self, rows: Rows, records: Mask, sections: Mapping[int, Mapping[str, str]]) -> list[pa.Array]:
        """`sections` are what section rows say, by position."""
        columns = [rows.column(index) for index in range(self.width)]
        for index, cells in enumerate(columns):
            if (marks := dittos(cells) & records).any():
                above = "".join(self._row_above[index : index + 1])
                columns[index], _ = carried_down(cells, records & ~marks, marks, above)
                self.ditto_count += int(marks.sum())
        for name, carried in self.carried.items():
            said = {position: says[name] for position, says in sections.items() if name in says}
            own = columns[carried.index] if carried.within is None else dates_in(columns[carried.within])
            columns[carried.index] = self._filled(name, own, records, said)
            if carried.clock is not None:
                columns[carried.index] = night_dates(columns[carried.index], columns[carried.clock])
        if records.any():
            self._row_above = [cells[int(np.flatnonzero(records)[-1])].as_py() for cells in columns]
        return columns

    def current(self, name: str) -> str:
        return self._last.get(name, self.carried[name].first) if name in self.carried else ""

    def passed(self, rows: Rows, records: Mask) -> None:
        """Rows that needed nothing. A ditto mark in the next ones may still point here."""
        if records.any():
            self._row_above = rows.cells(int(np.flatnonzero(records)[-1]))

    def _filled(self, name: str, own: pa.Array, records: Mask, said: Mapping[int, str]) -> pa.Array:
        carried, empty = self.carried[name], mask(pc.equal(own, ""))
        heads = np.isin(np.arange(len(own)), list(said))
        cells = pc.replace_with_mask(
            own, pa.array(heads), pa.array([said[at] for at in sorted(said)], pa.string())
        )
        gives = heads | (records & ~empty & carried.repeats)
        cells, self._last[name] = carried_down(cells, gives, records & empty, self.current(name))
        self.filled[name] = self.filled.get(name, 0) + int(
            (records & empty & mask(pc.not_equal(cells, ""))).sum()
        )
        return pc.if_else(pa.array(heads), own, cells)
