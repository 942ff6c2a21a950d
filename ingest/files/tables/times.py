"""A time field as instants. What one cell leaves open is settled from the whole file, or asked."""

from collections.abc import Collection, Iterable, Iterator
from datetime import UTC, date, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import ReadError, either, quoted
from ingest.files.grid import Integers, Mask, Rows
from ingest.files.headings.mapping import date_part
from ingest.files.tables.columns import Columns
from ingest.files.values.dates import offset_seconds, readings
from ingest.files.values.repeated_hour import first_pass_by_line
from ingest.files.values.stamps import DAY, NEVER, SECOND, Stamps, parse_stamps, split
from ingest.files.values.words import is_nothing
from noisecore.language import Message, msg, msg_in
from noisecore.settings.imports import DateOrder

ORDER_NOTES = {
    "dmy": msg("dates are read day first"),
    "mdy": msg("dates are read month first"),
    "ymd": msg("dates are read year first"),
}
# 1902 to 2200. Beyond are placeholders such as 9999-12-31, for which no zone has rules.
_PLAUSIBLE = (-68 * 365 * DAY, 230 * 365 * DAY)


def _zone_of(name: str) -> tzinfo:
    return (
        timezone(timedelta(seconds=offset_seconds(name, date.min) or 0))
        if name[0] in "+-"
        else ZoneInfo(name)
    )


def _clock(times: "pd.Series[pd.Timestamp]", zone: tzinfo) -> "pd.Series[pd.Timestamp]":
    return times.dt.tz_convert(zone).dt.tz_localize(None)


class TimeField:
    def __init__(self, name: str, columns: Columns, airport_zone: str) -> None:
        self.name, self._columns, self._profile = name, columns, columns.profile
        # A date column alone may hold whole times.
        self._time = name if columns.has(name) else date_part(name)
        self._date = date_part(name) if columns.has(name) and columns.has(date_part(name)) else None
        found = columns.mapping.columns
        self._headers = [found[part].header for part in (name, date_part(name)) if part in found]
        self.stated_zone = next((header.zone for header in self._headers if header.zone), None)
        self.zone_name = (
            self._profile.timezone or self.stated_zone or columns.mapping.layout.timezone or airport_zone
        )
        self._zone = _zone_of(self.zone_name)
        self.used_zone = False
        self.date_order: DateOrder | None = None

    def agrees_with(self, zone: str, times: "pd.Series[pd.Timestamp]") -> bool:
        """Whether another zone's clock shows the same at these times."""
        return bool(zone) and _clock(times, _zone_of(zone)).equals(_clock(times, self._zone))

    def all_at_midnight(self, times: "pd.Series[pd.Timestamp]") -> bool:
        clock = _clock(times, self._zone)
        return clock.equals(clock.dt.normalize())

    def read(
        self, rows: Rows, start: "pd.Series[pd.Timestamp] | None"
    ) -> tuple[pd.DatetimeIndex, dict[int, str]]:
        """Instants, and by position the reason for each cell that gives none. `start` dates a bare end."""
        stamps = self._stamps(rows)
        if start is not None and stamps.dateless.any():
            self._date_by_start(stamps, start)
        # One date for every empty cell would be wrong in a journal that writes each date once.
        dated = date_part(self.name) in self._columns.mapping.columns
        dateless = (
            msg("{cell} has no date; fill in the date on every row")
            if dated
            else msg("{cell} has no date; add --set date=YYYY-MM-DD")
        )
        problems = dict.fromkeys(np.flatnonzero(stamps.dateless).tolist(), dateless)
        stamps.clock[stamps.dateless] = NEVER
        unread = np.flatnonzero((stamps.clock == NEVER) & ~stamps.dateless)
        local = (stamps.clock != NEVER) & np.isnan(stamps.offset)
        instants = (
            stamps.clock
            - np.where(stamps.clock == NEVER, 0, np.nan_to_num(stamps.offset)).astype(int) * SECOND
        )
        if local.any():
            self.used_zone = True
            instants[local] = self._localised(stamps.clock[local], np.flatnonzero(local), rows, problems)
        reasons: dict[int, str] = {row: problem.filled(cell=self.name) for row, problem in problems.items()}
        if problems or unread.size:
            times, dates = self._texts(rows)
            for position in [*unread.tolist(), *problems]:
                text = times[position].as_py()
                if not is_nothing(text):
                    whole = f"{dates[position].as_py()} {text}".strip() if dates is not None else text
                    unknown = (
                        msg("{cell} has no time of day")
                        if readings(text)
                        else msg("{cell} is not a date and time")
                    )
                    reasons[position] = problems.get(position, unknown).filled(
                        cell=f"{self.name} {quoted(whole)}"
                    )
        return pd.DatetimeIndex(instants.view("datetime64[us]"), tz=UTC), reasons

    def _texts(self, rows: Rows) -> tuple[pa.Array, pa.Array | None]:
        times = self._columns.text(rows, self._time)
        if self.name not in ("time", "end") and self._date is None:
            # No figure hangs on such a time, so its date is enough.
            times = pc.replace_substring_regex(times, r"^(\d+[-./]\d+[-./]\d+)$", r"\1 00:00")
        return times, self._columns.text(rows, self._date) if self._date else None

    def _stamps(self, rows: Rows) -> Stamps:
        stamps = parse_stamps(*self._texts(rows), self._date_of)
        stamps.clock[(stamps.clock < _PLAUSIBLE[0]) | (stamps.clock > _PLAUSIBLE[1])] = NEVER
        return stamps

    def _date_by_start(self, stamps: Stamps, start: "pd.Series[pd.Timestamp]") -> None:
        begun = _clock(start, self._zone).to_numpy("datetime64[us]").view(np.int64)
        bare = stamps.dateless & (begun != NEVER)
        stamps.clock[bare] = begun[bare] + (stamps.clock[bare] - begun[bare]) % DAY
        stamps.dateless[bare] = False

    def _both_passes(self, clock: Integers) -> tuple[Integers, Integers]:
        """The instant at which the clock first shows each time, and last; NEVER if it skips the time."""
        times = pd.DatetimeIndex(clock.view("datetime64[us]"))
        one, other = (
            times.tz_localize(self._zone, ambiguous=np.full(len(clock), summer), nonexistent="NaT").asi8
            for summer in (True, False)
        )
        return np.minimum(one, other), np.maximum(one, other)

    def _localised(
        self, clock: Integers, positions: Integers, rows: Rows, problems: dict[int, Message]
    ) -> Integers:
        first, second = self._both_passes(clock)
        for position in positions[first == NEVER].tolist():
            problems[position] = msg(
                "{cell} does not exist in {zone}, whose clocks skip it; check --timezone",
                cell=self.name,
                zone=self.zone_name,
            )
        given = {"first": True, "second": False, None: None}[self._profile.repeated_hour]
        for index in np.flatnonzero(first != second).tolist():
            is_first = self._first_pass.get(int(rows.lines[positions[index]]), given)
            if is_first is None:
                first[index] = NEVER
                problems[int(positions[index])] = msg(
                    "{cell} comes twice in {zone} and the order of the rows does not say which; "
                    "add its offset, or --repeated-hour first or second",
                    cell=self.name,
                    zone=self.zone_name,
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
            first, second = self._both_passes(clock)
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
        """The one order in which all the file's dates make sense."""
        chunks = self._columns.grid.chunks()
        texts = dict.fromkeys(text for rows in chunks for text, _ in split(*self._texts(rows)).contexts)
        doubtful = {text: found for text in texts if (found := readings(text)) and None not in found}
        self._check_half_converted(texts, doubtful)
        orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
        misfits = {order: [text for text in doubtful if order not in doubtful[text]] for order in orders}
        fitting = [order for order in orders if not misfits[order]]
        options = ["--date-order dmy", "--date-order mdy"]
        if not fitting:
            raise ReadError(
                msg(
                    "its dates are in two orders: {first} cannot be month first, and {second} cannot "
                    "be day first; mend the file, or add --date-order dmy or --date-order mdy",
                    first=self._shown(misfits["mdy"][0]),
                    second=self._shown(misfits["dmy"][0]),
                )
            )
        # With dots, the day always comes first.
        if fitting[0] == "dmy" and all("." in text for text in doubtful):
            return "dmy"
        for text, found in doubtful.items():
            if len(meanings := sorted({found[order].isoformat() for order in fitting})) > 1:
                advice = either([*options, "--date-order ymd"] if "ymd" in fitting else options)
                if self._columns.private:
                    raise ReadError(
                        msg("no date in it tells the day from the month; add {options}", options=advice)
                    )
                raise ReadError(
                    msg(
                        "no date in it tells the day from the month: {text} could be {dates}; add {options}",
                        text=quoted(text),
                        dates=either(meanings),
                        options=advice,
                    )
                )
        return fitting[0]

    def _check_half_converted(self, texts: Iterable[str], doubtful: Collection[str]) -> None:
        """Excel reads dates in its own order where that is possible, and leaves the others as text."""
        cells = [found[None] for text in texts if None in (found := readings(text))]
        swappable = all(day.day <= 12 for day in cells) and any(day.day != day.month for day in cells)
        if self._columns.grid.sheet and swappable and all(len(readings(text)) == 1 for text in doubtful):
            raise ReadError(
                msg(
                    "its dates are cells up to the 12th and text after it, so Excel has "
                    "probably stored the cells with day and month swapped. Import the "
                    "original file; if they are right, add --date-order"
                )
            )

    def _shown(self, text: str) -> str:
        return msg_in("date", "one") if self._columns.private else quoted(text)
