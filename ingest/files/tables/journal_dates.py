"""The date of a time that has only the date of its row: a shift's date, or that of a flight's schedule."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, ReadError
from ingest.files.grid import Integers, Mask, Rows, matches
from ingest.files.tables.columns import Columns
from ingest.files.values.clocks import floats
from ingest.files.values.midnight import crosses_midnight, delays, overrun
from ingest.files.values.stamps import DAY, HOUR, NEVER, SECOND, Stamps
from noisecore.language import msg

_ACTUAL = re.compile(r"(?i)факт|actual")


class JournalDates:
    def __init__(
        self,
        columns: Columns,
        written: Callable[[Rows], Stamps],
        parse: Callable[[Rows, pa.Array], Stamps],
        delay: int | None,
    ) -> None:
        """`written` reads the rows' times, and `parse` any other cells beside the rows' dates."""
        self._columns, self._written, self._parse, self._delay = columns, written, parse, delay
        found = columns.mapping.columns
        self._planned = "planned" in found and "time" in found
        self._last = np.empty(0, dtype=np.int64)
        self.past_midnight = self.by_plan = 0

    def settle(self, rows: Rows, stamps: Stamps) -> Mask:
        """Move the stamps to their true dates. Returns the rows whose date stays in doubt."""
        doubtful = np.zeros(len(rows), dtype=bool)
        if not (stamps.borrowed | stamps.dateless).any():
            return doubtful
        planned, late, unsure = self._plan(rows, stamps)
        known = planned != NEVER
        moved = known & (planned + late != stamps.clock) & ~stamps.dateless
        by_plan = not moved.any() or self._dated_by_plan
        anchor = np.where(known & by_plan, planned, stamps.clock)
        seen = np.concatenate([self._last, anchor[stamps.borrowed]])
        self._last = seen[-1:]
        if by_plan:
            answer = self._columns.profile.after_midnight
            doubtful = known & unsure & (answer is None)
            known &= ~unsure | (answer == "next") | stamps.dateless
            self.by_plan += int((moved & known).sum())
            stamps.clock[known], stamps.dateless[known] = (planned + late)[known], False
        if "_days" in vars(self) or self._columns.grid.unfiltered or crosses_midnight(seen):
            days = self._days.reindex(rows.lines, fill_value=0).to_numpy() * stamps.borrowed
            stamps.clock += days * DAY
            self.past_midnight += int((days > 0).sum())
        return doubtful

    def _delays(self, rows: Rows) -> pa.Array | None:
        if self._columns.has("delay"):
            return self._columns.text(rows, "delay")
        return None if self._delay is None else rows.column(self._delay)

    def _plan(self, rows: Rows, stamps: Stamps) -> tuple[Integers, Integers, Mask]:
        """The planned time of each row that has no date of its own, its delay, and whether that is unsure."""
        planned, late = np.full(len(rows), NEVER), np.zeros(len(rows), dtype=np.int64)
        unsure = np.zeros(len(rows), dtype=bool)
        if self._planned:
            plan = self._parse(rows, self._columns.text(rows, "planned"))
            known = (stamps.borrowed | stamps.dateless) & (plan.clock != NEVER) & ~plan.dateless
            planned[known] = plan.clock[known]
            late[known], unsure[known] = delays(stamps.clock[known], plan.clock[known])
        if (cells := self._delays(rows)) is not None:
            stated = stamps.borrowed & matches(cells, r"^[+-]?[0-9]{1,4}([.,][0-9]+)?$")
            minutes = np.round(floats(pc.if_else(stated, cells, "0")) * 60).astype(np.int64) * SECOND
            # Beside a planned time, a delay counts only if the two agree.
            stated &= (planned == NEVER) | ((minutes - late) % DAY == 0)
            bare = stated & (planned == NEVER)
            planned[bare] = (stamps.clock // DAY * DAY + (stamps.clock - minutes) % DAY)[bare]
            late[stated], unsure[stated] = minutes[stated], False
        return planned, late, unsure

    @cached_property
    def _file(self) -> pd.DataFrame:
        series = next((name for name in ("point", "icao24", "operation") if self._columns.has(name)), None)
        parts = []
        grid = self._columns.grid
        for rows in (grid.unfiltered or grid.chunks)():
            stamps = self._written(rows)
            planned = self._plan(rows, stamps)[0]
            part = pd.DataFrame({"line": rows.lines, "actual": stamps.clock})
            part["planned"] = np.where(planned == NEVER, stamps.clock, planned)
            part["series"] = self._columns.text(rows, series).to_pandas() if series else ""
            parts.append(part[stamps.borrowed])
        return pd.concat(parts)

    @cached_property
    def _dated_by_plan(self) -> bool:
        """Not so if the date's heading says "actual", or if only the actual times are in order under it."""
        date = self._columns.mapping.columns.get("date")
        if date and _ACTUAL.search(date.header.text):
            return False
        actual, planned = (
            int((np.diff(self._file[name]) < -12 * HOUR).sum()) for name in ("actual", "planned")
        )
        return actual >= planned

    @cached_property
    def _days(self) -> "pd.Series[int]":
        """By line, the days to add to the written date."""
        answer = self._columns.profile.after_midnight
        if answer == "same":
            return pd.Series([0]).head(0)
        found = overrun(self._file.assign(clock=self._file["planned" if self._dated_by_plan else "actual"]))
        if found.days and not (answer or found.proven or found.disproven):
            line = min(found.days)
            raise ReadError(
                msg(
                    "at line {line} its times run past midnight under one date; add --after-midnight next "
                    "if the small hours belong to the next date, or --after-midnight same if not",
                    line=line,
                ),
                Question(
                    msg(
                        "At line {line} the times run past midnight under one date. "
                        "To which date do the small hours belong?",
                        line=line,
                    ),
                    (
                        Answer(msg("To the next date"), {"after_midnight": "next"}),
                        Answer(msg("To the date that is written"), {"after_midnight": "same"}),
                    ),
                ),
            )
        days = found.days if answer or found.proven else {}
        return pd.Series(list(days.values()), list(days), dtype=np.int64)
