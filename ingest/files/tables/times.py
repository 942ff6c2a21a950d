"""A time field as instants. What one cell leaves open is settled from the whole file, or asked."""

from collections.abc import Iterator
from datetime import UTC, date
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, quoted
from ingest.files.grid import Integers, Mask, Rows, matches
from ingest.files.headings.mapping import date_part
from ingest.files.tables.bare_dates import DATE_ALONE, bare_dates
from ingest.files.tables.columns import Columns
from ingest.files.tables.date_order import order_of
from ingest.files.tables.journal_dates import JournalDates
from ingest.files.tables.time_columns import TimeColumns, time_columns
from ingest.files.tables.time_spans import ONE_TIME_NEEDED, Spans
from ingest.files.tables.time_zones import TimeZones
from ingest.files.values.dates import readings
from ingest.files.values.repeated_hour import first_pass_by_line
from ingest.files.values.spans import split_spans
from ingest.files.values.stamps import DAY, NEVER, SECOND, Stamps, parse_stamps, split, time_until
from ingest.files.values.words import is_nothing
from ingest.files.values.zones import LOCAL, Zone
from noisecore.language import Message, msg
from noisecore.settings.imports import DateOrder

ORDER_NOTES = {
    "dmy": msg("dates are read day first"),
    "mdy": msg("dates are read month first"),
    "ymd": msg("dates are read year first"),
}
# 1902 to 2200. Beyond are placeholders such as 9999-12-31, for which no zone has rules.
_PLAUSIBLE = (-68 * 365 * DAY, 230 * 365 * DAY)
_LOCAL_SUFFIX = rf"(?i)(\d) ?\(?(?:по )?(?:{LOCAL})(?: врем\pL*| time)?\)?$"
_WHICH_PASS = Question(
    msg("Some times lie in the hour that comes twice when the clocks go back. Which of the two is meant?"),
    (
        Answer(msg("The first, in summer time"), {"repeated_hour": "first"}),
        Answer(msg("The second, in winter time"), {"repeated_hour": "second"}),
    ),
)


class TimeField:
    def __init__(self, name: str, columns: Columns, airport_zone: str, kind: str) -> None:
        self.name, self._columns, self._profile, self._kind = name, columns, columns.profile, kind
        # A date column alone may hold whole times.
        self._time = name if columns.has(name) else date_part(name)
        self._date = date_part(name) if columns.has(name) and columns.has(date_part(name)) else None
        found = columns.mapping.columns
        self._headers = [found[part].header for part in (name, date_part(name)) if part in found]
        # An end is on its start's clock, unless its heading says otherwise.
        starts = [found[part].header for part in ("time", "date") if part in found and name == "end"]
        self._zones = TimeZones(columns, self._headers + starts, airport_zone)
        self._zone = self._zones.default
        self.stated_zone, self.zone_name = self._zones.stated, self._zone.name
        self.used_zone = False
        self.date_order: DateOrder | None = None
        self.spans = Spans(kind, columns)
        # What would settle rows that were refused.
        self.questions: list[Question] = []
        self._beside = TimeColumns()
        self._journal: JournalDates | None = None
        self.whole_days = False
        self._midnights: list[int] = []

    @property
    def other_columns(self) -> list[str]:
        """The headings of the columns that were read with the time."""
        return [self._columns.grid.header[at] for at in vars(self._beside).values() if at is not None]

    @property
    def notes(self) -> list[str]:
        found: list[str] = []
        if self._beside.zone is not None:
            heading = quoted(self._columns.grid.header[self._beside.zone])
            found.append(msg("the zone of each time is taken from {column}", column=heading))
        if self._journal and (count := self._journal.past_midnight):
            found.append(msg("times past midnight that are put on the next date: {count}", count=count))
        if self._journal and (count := self._journal.by_plan):
            found.append(msg("actual times across midnight from the planned ones: {count}", count=count))
        if self.whole_days:
            found.append(msg("dates without times are read as 00:00"))
        return found

    @property
    def warnings(self) -> list[str]:
        midnights = msg(
            "rows stored at exactly 00:00, which may be a date typed with no time: {count}, the first on "
            "line {line}",
            count=len(self._midnights),
            line=min(self._midnights, default=0),
        )
        return [*self.spans.warnings, *([midnights] if self._midnights else [])]

    def all_at_midnight(self, times: "pd.Series[pd.Timestamp]") -> bool:
        clock = self._zone.clock(times)
        return clock.equals(clock.dt.normalize())

    def read(
        self, rows: Rows, start: "pd.Series[pd.Timestamp] | None"
    ) -> tuple[pd.DatetimeIndex, dict[int, str]]:
        """Instants, and by position the reason for each cell that gives none. `start` dates a bare end."""
        if self._journal is None:
            self._beside = time_columns(self._columns, rows, self._headers[0].text if self._headers else "")
            self._journal = JournalDates(self._columns, self._stamps, self._parse, self._beside.delay)
        times, ends, zones = self._cells(rows)
        stamps = self._parse(rows, times)
        if start is not None and (yearless := matches(times, r"^\d\d?\.\d\d \D*\d\d?:")).any():
            begun = pa.array(self._zone.clock(start).dt.strftime("%Y-%m-%d").fillna("").tolist(), pa.string())
            stamps.clock[yearless] = parse_stamps(times, begun, self._date_of).clock[yearless]
        problems = self._settle_dates(rows, times, stamps, start)
        if ends is not None and self.name == "time":
            problems |= self.spans.measure(stamps, self._parse_alone(ends), matches(ends, "."))
        elif ends is not None and self.name == "end":
            problems |= dict.fromkeys(np.flatnonzero(matches(ends, ".")).tolist(), ONE_TIME_NEEDED)
        stamps.clock[list(problems)] = NEVER
        unread = np.flatnonzero(stamps.clock == NEVER)
        local = (stamps.clock != NEVER) & np.isnan(stamps.offset)
        instants = (
            stamps.clock
            - np.where(stamps.clock == NEVER, 0, np.nan_to_num(stamps.offset)).astype(int) * SECOND
        )
        assumed = np.zeros(len(rows), dtype=bool)
        for zone, own in self._zones.of_rows(zones, local) if local.any() else ():
            assumed |= own & (zone is self._zone)
            instants[own] = self._localised(zone, stamps.clock[own], np.flatnonzero(own), rows, problems)
        self.used_zone |= bool(assumed.any())
        found = pd.DatetimeIndex(instants.view("datetime64[us]"), tz=UTC)
        if self.name == "time" and "metar" not in self._columns.mapping.columns:
            self._zones.check_remarks(rows, pd.Series(found), assumed)
        return found, self._reasons(rows, unread, problems)

    def _settle_dates(
        self, rows: Rows, times: pa.Array, stamps: Stamps, start: "pd.Series[pd.Timestamp] | None"
    ) -> dict[int, Message]:
        problems: dict[int, Message] = {}
        if self.name in ("time", "end"):
            bare = bare_dates(self._kind, self._columns, times, stamps, self._parse_alone)
            problems = bare.refused
            self.whole_days |= bare.whole_days
            self._midnights += rows.lines[bare.unproven].tolist()
        if self.name == "time" and self._journal:
            problems |= dict.fromkeys(
                np.flatnonzero(self._journal.settle(rows, stamps)).tolist(),
                msg("{cell} is so far from the planned time that its date is unsure; write it in the cell"),
            )
        if start is not None and stamps.dateless.any():
            self._date_by_start(stamps, start)
        # One date for every empty cell would be wrong in a journal that writes each date once.
        dateless = (
            msg("{cell} has no date; fill in the date on every row")
            if date_part(self.name) in self._columns.mapping.columns
            else msg("{cell} has no date; add --set date=YYYY-MM-DD")
        )
        return problems | dict.fromkeys(np.flatnonzero(stamps.dateless).tolist(), dateless)

    def _reasons(self, rows: Rows, unread: Integers, problems: dict[int, Message]) -> dict[int, str]:
        reasons: dict[int, str] = {row: problem.filled(cell=self.name) for row, problem in problems.items()}
        if problems or unread.size:
            times, dates = self._columns.text(rows, self._time), self._dates(rows)
            for position in {*unread.tolist(), *problems}:
                text = times[position].as_py()
                if not is_nothing(text):
                    whole = f"{dates[position].as_py()} {text}" if dates is not None else text
                    unknown = (
                        msg("{cell} has no time of day")
                        if readings(text)
                        else msg("{cell} is not a date and time")
                    )
                    reasons[position] = problems.get(position, unknown).filled(
                        cell=f"{self.name} {quoted(whole.replace(' 00:00:00 ', ' ').strip())}"
                    )
        return reasons

    def _dates(self, rows: Rows) -> pa.Array | None:
        if self._date:
            return self._columns.text(rows, self._date)
        # An end beside a dated start may be a bare 2330 too.
        return pa.repeat("", len(rows)) if self._time == "end" and self._columns.has("date") else None

    def _cells(self, rows: Rows) -> tuple[pa.Array, pa.Array | None, pa.Array | None]:
        """Each row's time or the start of its span, the end of its span, and its word for the zone."""
        times = self._columns.text(rows, self._time)
        zones = None if self._beside.zone is None else rows.column(self._beside.zone)
        if self.name not in ("time", "end") and self._date is None:
            # No figure hangs on such a time, so its date is enough.
            times = pc.replace_substring_regex(times, DATE_ALONE, r"\1 00:00")
        if (local := matches(times, _LOCAL_SUFFIX)).any():
            times = pc.replace_substring_regex(times, _LOCAL_SUFFIX, r"\1")
            zones = pc.if_else(local, "local", "" if zones is None else zones)
        if self._beside.half is not None:
            halves = rows.column(self._beside.half)
            # Without its AM or PM, a time up to 12:59 is left unreadable.
            halves = pc.if_else(pc.equal(halves, ""), "?", halves)
            needed = matches(times, r"(?i)(^|[ T])(0?[1-9]|1[0-2])([:.]?\d\d(:[\d.,]+)?)?$")
            times = pc.if_else(needed, pc.binary_join_element_wise(times, halves, " "), times)
        return *split_spans(times), zones

    def _parse(self, rows: Rows, times: pa.Array) -> Stamps:
        stamps = parse_stamps(times, self._dates(rows), self._date_of)
        wrong = ((stamps.clock < _PLAUSIBLE[0]) | (stamps.clock > _PLAUSIBLE[1])) & (stamps.clock != NEVER)
        stamps.clock[wrong] = NEVER
        stamps.borrowed &= ~wrong & ~stamps.dateless
        return stamps

    def _parse_alone(self, times: pa.Array) -> Stamps:
        return parse_stamps(times, None, self._date_of)

    def _stamps(self, rows: Rows) -> Stamps:
        return self._parse(rows, self._cells(rows)[0])

    def _date_by_start(self, stamps: Stamps, start: "pd.Series[pd.Timestamp]") -> None:
        begun = self._zone.clock(start).to_numpy("datetime64[us]").view(np.int64)
        bare = stamps.dateless & (begun != NEVER)
        stamps.clock[bare] = begun[bare] + time_until(begun[bare], stamps.clock[bare])
        stamps.dateless[bare] = False

    def _localised(
        self, zone: Zone, clock: Integers, positions: Integers, rows: Rows, problems: dict[int, Message]
    ) -> Integers:
        first, second = zone.both_passes(clock)
        for position in positions[first == NEVER].tolist():
            problems[position] = msg(
                "{cell} does not exist in {zone}, whose clocks skip it; check --timezone",
                cell=self.name,
                zone=zone.name,
            )
        given = {"first": True, "second": False, None: None}[self._profile.repeated_hour]
        for index in np.flatnonzero(first != second).tolist():
            is_first = self._first_pass.get(int(rows.lines[positions[index]]), given)
            if is_first is None:
                first[index], self.questions = NEVER, [_WHICH_PASS]
                problems[int(positions[index])] = msg(
                    "{cell} comes twice in {zone} and the order of the rows does not say which; "
                    "add its offset, or --repeated-hour first or second",
                    cell=self.name,
                    zone=zone.name,
                )
            elif not is_first:
                first[index] = second[index]
        return first

    @cached_property
    def _first_pass(self) -> dict[int, bool]:
        return first_pass_by_line(self._clock_readings())

    def _clock_readings(self) -> Iterator[pd.DataFrame]:
        series = next((name for name in ("point", "icao24") if self._columns.has(name)), None)
        for rows in self._columns.grid.chunks():
            stamps = self._stamps(rows)
            local: Mask = (stamps.clock != NEVER) & np.isnan(stamps.offset) & ~stamps.dateless
            rows, clock = rows.where(local), stamps.clock[local]
            first, second = self._zone.both_passes(clock)
            frame = pd.DataFrame(
                {"line": rows.lines, "clock": clock, "twice": first != second, "content": ""}
            )
            frame["series"] = self._columns.text(rows, series).to_pandas() if series else ""
            # One noise may stand twice, under two flights.
            for name in ["lamax"] if self._columns.has("lamax") else self._columns.mapping.columns:
                frame["content"] += self._columns.text(rows, name).to_pandas()
            yield frame

    def _date_of(self, text: str) -> date | None:
        found = readings(text)
        if None in found or not found:
            return found.get(None)
        if self.date_order is None:
            in_header = next((header.date_order for header in self._headers if header.date_order), None)
            self.date_order = self._profile.date_order or in_header or self._order_in_file()
        return found.get(self.date_order)

    def _order_in_file(self) -> DateOrder:
        chunks = self._columns.grid.chunks()
        parts = (split(self._with_clocks(rows), self._dates(rows)) for rows in chunks)
        return order_of(dict.fromkeys(text for part in parts for text, _ in part.contexts), self._columns)

    def _with_clocks(self, rows: Rows) -> pa.Array:
        """The time cells, so that a date alone has its say on the order too."""
        return pc.replace_substring_regex(self._cells(rows)[0], DATE_ALONE, r"\1 00:00")
