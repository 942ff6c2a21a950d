"""One file as records of one kind."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ingest.files.containers.detect import open_grid
from ingest.files.errors import Question, ReadError, listed, quoted
from ingest.files.grid import Rows, matches
from ingest.files.habits.stage import Habits
from ingest.files.headings.mapping import Matcher
from ingest.files.headings.running_level import check_running
from ingest.files.source import Source
from ingest.files.tables.bands import Bands
from ingest.files.tables.by_content import mapping_of
from ingest.files.tables.columns import Columns
from ingest.files.tables.convert import Converter
from ingest.files.tables.flight_columns import without_destinations
from ingest.files.tables.intervals import Intervals
from ingest.files.tables.row_marks import RowMarks
from ingest.files.tables.same_minute import SameMinute
from ingest.files.tables.suspect_columns import Doubts
from ingest.files.tables.times import ORDER_NOTES
from ingest.files.tables.weather import Reports
from noisecore.language import joined, msg, msg_in
from noisecore.records.fields import RecordKind
from noisecore.records.tables import refusals
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

_SUMMARY = re.compile(
    r"(grand |sub)?totals?\b|sum\b|average|mean\b|count\b|итог|всего|средн|сумма|общий итог|количество",
    re.IGNORECASE,
)
_HAS_TIME = re.compile(r"\d:\d\d|\d{9}|\d{5}[.,]\d")
# A time with a number after it, or a METAR's: a record in another layout, not a remark.
_LIKE_A_RECORD = re.compile(r"\d:\d\d(:\d\d)?[ ,;|\t].*\d|\d{6}Z")
_SHOWN_VALUE = re.compile(r"""^(["'].*["']|\S+) """, re.DOTALL)
SHOWN_ROW_CHARACTERS = 1000
_SHOWN_REMARKS = 12


@dataclass(frozen=True)
class Batch:
    # Conformed and valid, under their line numbers.
    rows: pd.DataFrame
    # line, reason, row
    refused: pd.DataFrame
    # Of a meter's log: the third octaves of `rows`, in a column for each centre in Hz.
    bands: pd.DataFrame | None = None


class Table:
    def __init__(
        self, source: Source, matcher: Matcher, settings: Settings, private: bool, name: str = ""
    ) -> None:
        grid = open_grid(source, matcher)
        matcher = without_destinations(grid, matcher, settings, name)
        self.kind, self._source, self._matcher = matcher.kind, source, matcher
        self._habits = Habits(grid, matcher, settings, name, private)
        self.grid = self._habits.grid
        check_running(self.grid.header, matcher)
        self.mapping = mapping_of(self.grid, matcher, settings)
        self._columns = Columns(self.grid, self.mapping, matcher.profile, private)
        self._converter = Converter(self.kind, self._columns, settings)
        self._marks = RowMarks(self._columns, self.kind.name)
        self.bands = Bands(self._columns, self.kind.name in ("levels", "bands"))
        self._prepare_times(settings)
        self._reports = Reports(self._columns, settings) if "metar" in self.kind.names else None
        # Rows that are no records, by what they are.
        self.skipped: Counter[str] = Counter()
        self._cancelled = self._set_apart = 0
        self._remarks: list[str] = []
        # The sheets of one file may share it.
        self.same_minute = SameMinute(self.kind.name)

    def _prepare_times(self, settings: Settings) -> None:
        self._intervals = Intervals(self.kind, self._columns, self._converter.times["time"], settings)
        self._doubts = Doubts(self._columns, self._converter.times["time"])

    @property
    def progress(self) -> float:
        return self._source.progress

    def batches(self) -> Iterator[Batch]:
        for rows in self.grid.chunks():
            if (marker := self.mapping.layout.marker) and self._columns.has(marker):
                marked = matches(self._columns.text(rows, marker), ".") | np.isin(
                    rows.lines, list(rows.faults)
                )
                self.skipped[msg_in("rows", "without {column}", column=marker)] += int((~marked).sum())
                rows = rows.where(marked)
            if self._reports:
                count = len(rows)
                rows = self._reports.of_this_airport(rows)
                self.skipped[msg_in("rows", "of other stations")] += count - len(rows)
            rows = self._marks.kept(rows, self.skipped)
            rows = self._intervals.measured(rows, self.skipped)
            if len(rows):
                yield self._batch(rows)
        self.skipped = self._habits.skipped + self.skipped

    def _batch(self, rows: Rows) -> Batch:
        frame, reasons = self._converter.convert(rows)
        if self._reports:
            reasons = self._reports.decode(frame, rows) | reasons
        frame = self._intervals.placed(self._doubts.checked(frame), rows)
        invalid = refusals(self.kind, frame)
        reasons = dict(zip(invalid.index.tolist(), invalid.tolist(), strict=True)) | reasons
        for position in np.flatnonzero(np.isin(rows.lines, list(rows.faults))).tolist():
            reasons[position] = rows.faults[int(rows.lines[position])]
        timeless = frame["time"].isna().to_numpy()
        cancelled = frame.get("cancelled", pd.Series(False, frame.index)).fillna(False).to_numpy(dtype=bool)
        self._cancelled += int(cancelled.sum() - cancelled[list(reasons)].sum())
        refused = []
        for position in sorted(reasons):
            line, cells = int(rows.lines[position]), rows.cells(position)
            if timeless[position] and cancelled[position] and not self._has_time(cells):
                self.skipped[msg_in("rows", "cancelled and without a time")] += 1
            elif timeless[position] and (what := self._furniture(cells, line, line in rows.faults)):
                self.skipped[what] += 1
                if what == msg_in("rows", "of comment") and len(self._remarks) < _SHOWN_REMARKS:
                    text = "" if self._columns.private else quoted(" ".join(filter(None, cells)))
                    self._remarks.append(f"{line} {text}".strip())
            elif self._columns.private:
                refused.append((line, self._without_cells(reasons[position]), ""))
            else:
                refused.append((line, reasons[position], " | ".join(cells)[:SHOWN_ROW_CHARACTERS]))
        valid = frame.set_axis(pd.Index(rows.lines, name="line"))
        if reasons:
            valid = valid[~np.isin(np.arange(len(rows)), list(reasons))]
        if self._reports:
            valid = self._reports.corrections_last(valid)
        apart = self.same_minute.set_apart(valid)
        self._set_apart += int((apart["time"].array != valid["time"].array).sum())
        bands = self.bands.read(rows).drop(list(reasons)).set_axis(apart.index) if self.bands.names else None
        return Batch(apart, pd.DataFrame(refused, columns=["line", "reason", "row"]), bands)

    def _has_time(self, cells: list[str]) -> bool:
        column = self.mapping.columns.get("time")
        return column is not None and any(map(str.isdigit, "".join(cells[column.index : column.index + 1])))

    def _furniture(self, cells: list[str], line: int, broken: bool) -> str | None:
        """What a row without a time is, if it was never meant as a record."""
        filled = [cell for cell in cells if cell]
        if not filled:
            return None if broken else msg_in("rows", "empty")
        if _LIKE_A_RECORD.search(" ".join(filled)) or (
            len(filled) > 1 and _HAS_TIME.search(" ".join(filled))
        ):
            return None
        if any(_SUMMARY.match(cell) for cell in filled[:3]):
            return msg_in("rows", "of totals")
        if all(re.fullmatch(r"[-=_+ ]+", cell) for cell in filled):
            return msg_in("rows", "empty")
        if self._matcher.merit(cells)[0] or self._habits.is_a_header(cells):
            if self._matcher.candidates(cells) != self._matcher.candidates(self._habits.typed_header):
                raise ReadError(
                    msg(
                        "line {line} starts another table, with other columns; give each its own file",
                        line=line,
                    )
                )
            return msg_in("rows", "repeating the header")
        is_sentence = len(filled) == 1 and " " in filled[0] and not broken
        return msg_in("rows", "of comment") if is_sentence or filled[0].startswith("# ") else None

    def _without_cells(self, reason: str) -> str:
        name, _, rest = reason.partition(" ")
        if name not in self.kind.names or rest.startswith("is missing"):
            return reason
        return f"{name} {_SHOWN_VALUE.sub('', rest)}"

    @property
    def warnings(self) -> list[str]:
        """What the user should check. Complete once the batches have been read."""
        found = [
            *dict.fromkeys(self.grid.warnings),
            *self._habits.warnings,
            *self._doubts.warnings,
            *self._converter.times["time"].warnings,
            *self._marks.warnings,
            *self._converter.statuses.warnings,
        ]
        found += self._reports.warnings if self._reports else []
        for name, words in self._converter.unknown_words.items():
            rows = words.total()
            if self._columns.private:
                found.append(
                    msg(
                        "{name} is not understood in {rows} rows, and is left empty there",
                        name=name,
                        rows=rows,
                    )
                )
            else:
                found.append(
                    msg(
                        "{name} is not understood in {rows} rows ({words}), and is left empty there",
                        name=name,
                        rows=rows,
                        words=listed(words, 8),
                    )
                )
        return found

    @property
    def questions(self) -> tuple[Question, ...]:
        """What would settle rows that were refused. Complete once the batches have been read."""
        return tuple(question for field in self._converter.times.values() for question in field.questions)

    @property
    def notes(self) -> list[str]:
        """What was assumed and what was passed over. Complete once the batches have been read."""
        time = self._converter.times["time"]
        found: list[str] = (
            [msg("times without an offset are read as {zone}", zone=time.zone_name)] if time.used_zone else []
        )
        found += (
            [msg("text is read as {page}", page=page)] if (page := self._source.guessed_code_page) else []
        )
        found += [ORDER_NOTES[time.date_order]] if time.date_order else []
        found += [*self.mapping.notes, *self._intervals.notes, *self.bands.notes]
        found += dict.fromkeys(note for field in self._converter.times.values() for note in field.notes)
        unused = [
            name
            for name in self.mapping.unused
            if name not in (*time.other_columns, *self._marks.used, *self.bands.names)
        ]
        if unused:
            found.append(msg("columns not used: {unused}", unused=listed(unused)))
        found += self._habits.notes
        if count := self._set_apart:
            found.append(
                msg("records that share a minute with another, and are kept apart: {count}", count=count)
            )
        if self._remarks:
            found.append(msg("lines taken for comments: {lines}", lines=", ".join(self._remarks)))
        if self._cancelled:
            found.append(
                msg(
                    "cancelled flights, which are stored but take no noise: {cancelled}",
                    cancelled=self._cancelled,
                )
            )
        return found + self._passed_over()

    def _passed_over(self) -> list[str]:
        skipped = [
            msg_in("rows", "{count} {kind}", count=count, kind=what)
            for what, count in self.skipped.items()
            if count
        ]
        return [msg("rows passed over: {rows}", rows=joined(", ", skipped))] if skipped else []


def open_table(
    path: Path,
    kind: RecordKind,
    settings: Settings,
    profile: Profile | None = None,
    private: bool = False,
    name: str | None = None,
) -> Table:
    """Work out how a file is laid out. With `private`, no reason or error shows a cell.

    `name` is the file's name as its user knows it, if the path has another.
    """
    profile = profile or Profile()
    profile = profile.model_copy(
        update={"set": {field: value for field, value in profile.set.items() if value}}
    )
    matcher = Matcher(kind, profile, private)
    from ingest.files.tables.untimed import UntimedTable

    reader = Table if "time" in kind.names else UntimedTable
    return reader(Source(path, profile.encoding), matcher, settings, private, name or path.name)
