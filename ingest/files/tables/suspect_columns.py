"""Columns that read without a fault and yet are not what their header suggests."""

import re

import numpy as np
import pandas as pd

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.headings.mapping import ignoring
from ingest.files.headings.names import (
    END_COLUMN,
    PLANNED_DATE,
    PLANNED_TIME,
    START_COLUMN,
    SYNONYMS,
    parse_header,
)
from ingest.files.headings.questions import reference, which_unit
from ingest.files.tables.columns import Columns
from ingest.files.tables.sample import MOST, Sample
from ingest.files.tables.times import TimeField
from noisecore.language import msg
from noisecore.records.measurements import EVENTS, WEATHER
from noisecore.standards.gost import effective_duration, exposure_from_lamax

# With true 10-dB-down times, method 2 comes within about 1 dB of the measured exposure level.
# The whole time above a threshold puts it 3 dB and more too high.
_TRUE_WITHIN_DB = 1
_MAX_EXCESS_DB = 2.5
_ROWS_TO_JUDGE = 100
# The highest air temperature on record is 56.7 °C.
_HOTTEST_C = 57


class Doubts:
    """Judges the first chunk, and holds to that for the rest of the file."""

    def __init__(self, columns: Columns, time: TimeField) -> None:
        self._columns, self._time = columns, time
        self._judged = False
        self._left_out: list[str] = []
        self.warnings: list[str] = []

    def checked(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not self._judged:
            self._judged = True
            self._check_zone()
            self._check_times_of_day(frame)
            self._check_start(frame)
            self._check_whole_days(frame)
            self._check_constants()
            self._check_planned()
            self._check_humidity(frame)
            self._check_temperature(frame)
            self._check_weather(frame)
            self._check_duration(frame)
        return frame.assign(**dict.fromkeys(self._left_out, np.nan))

    def _check_zone(self) -> None:
        time, given = self._time, self._columns.profile.timezone
        if not time.used_zone or "metar" in self._columns.mapping.columns:
            return
        if given and time.stated_zone not in (None, given):
            self.warnings.append(
                msg(
                    "the header says {stated_zone}, but times are read as {given}, as asked",
                    stated_zone=time.stated_zone,
                    given=given,
                )
            )

    def _check_times_of_day(self, frame: pd.DataFrame) -> None:
        """A spreadsheet's date cell looks like a midnight."""
        times = frame["time"].dropna()
        if len(times) < 2 or "measured" in frame or self._time.whole_days:
            return
        if "time" not in self._columns.mapping.columns and self._time.all_at_midnight(times):
            raise ReadError(
                msg('it has dates but no times of day; name their column with --map time="COLUMN"')
            )

    def _check_start(self, frame: pd.DataFrame) -> None:
        """A plain "time" beside an end, and no start, is likely the start."""
        column = self._columns.mapping.columns.get("time")
        if column is None or "lamax" not in frame:
            return
        if START_COLUMN.fullmatch(column.header.key):
            self.warnings.append(
                msg(
                    "{column} is a start, so each event stands earlier than its maximum, and may fall in "
                    "the period before",
                    column=quoted(column.header.text),
                )
            )
        if "time" in self._columns.profile.map:
            return
        keys = [parse_header(text).key for text in self._columns.mapping.unused]
        has_end = any(END_COLUMN.fullmatch(key) for key in keys if len(key) > 2)
        is_plain = not re.fullmatch(SYNONYMS["events.time"][0], column.header.key)
        if is_plain and has_end and not any(map(START_COLUMN.fullmatch, keys)):
            self.warnings.append(
                msg(
                    "{column} is taken for the time of the maximum, but with an end "
                    "beside it, it may be the start of the event",
                    column=quoted(column.header.text),
                )
            )

    def _check_whole_days(self, frame: pd.DataFrame) -> None:
        if (
            "end" not in frame
            or frame["end"].isna().all()
            or not (self._columns.grid.sheet or self._time.whole_days)
        ):
            return
        if self._time.all_at_midnight(pd.concat([frame["time"], frame["end"]]).dropna()):
            self.warnings.append(
                msg("its cells are dates without times, so each span ends as its last date begins")
            )

    def _check_constants(self) -> None:
        for name in self._columns.profile.set:
            if (column := self._columns.mapping.columns.get(name)) and not column.derive:
                self.warnings.append(
                    msg(
                        "{name} is taken from {column}, and the given one only where that is "
                        "empty. To give it to every row, add --map {name}=",
                        name=name,
                        column=quoted(column.header.text),
                    )
                )

    def _check_planned(self) -> None:
        columns = self._columns.mapping.columns
        for name, pattern in (("time", PLANNED_TIME), ("date", PLANNED_DATE)):
            column = columns.get(name)
            if (
                column
                and "operation" in columns | self._columns.profile.set
                and re.fullmatch(pattern, column.header.key)
            ):
                self.warnings.append(
                    msg(
                        "{column} is planned, not actual: a flight that was late may be given "
                        "another's noise",
                        column=quoted(column.header.text),
                    )
                )

    def _check_temperature(self, frame: pd.DataFrame) -> None:
        """One such reading among many is a slip, which costs its own row."""
        column = self._columns.mapping.columns.get("temperature_c")
        if column is None or column.unit:
            return
        degrees = frame["temperature_c"].dropna()
        if degrees.max() > _HOTTEST_C and degrees.median() > _HOTTEST_C / 2:
            raise ReadError(
                msg(
                    "{column} reaches {degrees}, too hot for °C; add --unit temperature_c=F, K or C",
                    column=quoted(column.header.text),
                    degrees=f"{degrees.max():g}",
                ),
                which_unit(WEATHER.field("temperature_c"), column.header.text),
            )

    def _check_humidity(self, frame: pd.DataFrame) -> None:
        column = self._columns.mapping.columns.get("humidity")
        if column and "humidity" not in self._columns.profile.unit and 0 < frame["humidity"].max() <= 1:
            raise ReadError(
                msg(
                    "{column} is never above 1, as in a cell formatted as a percentage; "
                    "add --unit humidity=fraction, or --unit humidity=%",
                    column=quoted(column.header.text),
                ),
                which_unit(WEATHER.field("humidity"), column.header.text),
            )

    def _check_weather(self, frame: pd.DataFrame) -> None:
        """A reading under an unknown header would leave events unchecked against the weather."""
        columns, mapping = self._columns, self._columns.mapping
        if "humidity" not in frame or columns.has("metar") or mapping.layout.name:
            return
        wanted = ("temperature_c", "humidity", "wind_ms")
        lacking = [name for name in wanted if not columns.has(name) and name not in columns.profile.map]
        if not lacking:
            return
        sample, header = Sample(columns.grid), columns.grid.header
        known = mapping.used | ignoring(columns.profile, header)
        numeric = [
            name or f"#{index + 1}"
            for index, name in enumerate(header)
            if index not in known and name not in self._time.other_columns and sample.holds_numbers(index)
        ]
        if numeric:
            self.warnings.append(
                msg(
                    "no column is taken for {fields}, and columns of numbers are not used: {columns}. "
                    'If one of them is wanted, name it with --map {name}="COLUMN"',
                    fields=", ".join(lacking),
                    columns=listed(numeric),
                    name=lacking[0],
                )
            )

    def _check_duration(self, frame: pd.DataFrame) -> None:
        column = self._columns.mapping.columns.get("duration")
        header = self._columns.grid.header
        if column is None or "lamax" not in frame or "duration" in self._columns.profile.map:
            return
        if re.fullmatch(SYNONYMS["duration"][0], column.header.key) or set(header) <= set(EVENTS.names):
            return
        name = quoted(column.header.text)
        timed = frame[frame["duration"] > 0]
        by_method_2 = exposure_from_lamax(timed["lamax"], effective_duration(timed["duration"]))
        excess = (-timed["sel"] + by_method_2).dropna()
        is_whole = self._spans_the_event(column.index)
        if is_whole and (excess.empty or _TRUE_WITHIN_DB < abs(excess.median()) <= _MAX_EXCESS_DB):
            raise ReadError(
                msg(
                    "{name} runs from the start to the end, and may not be the 10-dB-down time; add "
                    "--map duration={name} if it is, or --ignore {name}",
                    name=name,
                ),
                Question(
                    msg("Is {name} the time for which the level is within 10 dB of its maximum?", name=name),
                    (
                        Answer(
                            msg("Yes, it is the 10-dB-down time"),
                            {"map": {"duration": reference(column.index, header)}},
                        ),
                        Answer(msg("Leave this column out"), {"ignore": [reference(column.index, header)]}),
                    ),
                ),
            )
        if (is_whole or len(excess) >= _ROWS_TO_JUDGE) and excess.median() > _MAX_EXCESS_DB:
            self._left_out.append("duration")
            self.warnings.append(
                msg(
                    "{name} is left out: it is too long for a 10-dB-down time, and would put the "
                    "exposure level {excess} dB above the measured one. To keep it, add --map "
                    "duration={name}",
                    name=name,
                    excess=f"{excess.median():.1f}",
                )
            )
        elif any(START_COLUMN.fullmatch(parse_header(text).key) for text in header):
            self.warnings.append(
                msg(
                    "{name} is taken for the 10-dB-down time. If it is the whole length of the "
                    "event, withdraw this import and repeat it with --map duration=",
                    name=name,
                )
            )

    def _spans_the_event(self, duration: int) -> bool:
        sample = Sample(self._columns.grid)
        every = list(range(len(sample.headers)))
        starts, ends = (sample.named(pattern.pattern, every) for pattern in (START_COLUMN, END_COLUMN))
        if not (starts and ends):
            return False
        apart = (sample.seconds_between(starts[0], ends[0]) - sample.numbers(duration)).dropna()
        return bool((apart.abs() <= 1).mean() >= MOST)
