"""Columns that read without a fault and yet are not what their header suggests."""

import re

import numpy as np
import pandas as pd

from ingest.files.errors import ReadError, quoted
from ingest.files.headings.names import START_COLUMN, SYNONYMS, parse_header
from ingest.files.tables.columns import Columns
from ingest.files.tables.times import TimeField
from noisecore.language import msg
from noisecore.records.measurements import EVENTS
from noisecore.standards.gost import effective_duration, exposure_from_lamax

# With true 10-dB-down times, method 2 comes within about 1 dB of the measured exposure level.
# The whole time above a threshold puts it 3 dB and more too high.
_MAX_EXCESS_DB = 2.5
_ROWS_TO_JUDGE = 100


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
            self._check_humidity(frame)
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
        if column is None or "lamax" not in frame or "time" in self._columns.profile.map:
            return
        keys = [parse_header(text).key for text in self._columns.mapping.unused]
        has_end = any(re.fullmatch(f"(event)?({SYNONYMS['end'][0]})", key) for key in keys if len(key) > 2)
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
            if column := self._columns.mapping.columns.get(name):
                self.warnings.append(
                    msg(
                        "{name} is taken from {column}, and the given one only where that is "
                        "empty. To give it to every row, add --map {name}=",
                        name=name,
                        column=quoted(column.header.text),
                    )
                )

    def _check_humidity(self, frame: pd.DataFrame) -> None:
        column = self._columns.mapping.columns.get("humidity")
        if column and "humidity" not in self._columns.profile.unit and 0 < frame["humidity"].max() <= 1:
            raise ReadError(
                msg(
                    "{column} is never above 1, as in a cell formatted as a percentage; "
                    "add --unit humidity=fraction, or --unit humidity=%",
                    column=quoted(column.header.text),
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
        if len(excess) >= _ROWS_TO_JUDGE and excess.median() > _MAX_EXCESS_DB:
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
