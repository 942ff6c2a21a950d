"""What weather files need besides: the choice of one station, and the decoding of raw reports."""

from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.formats.metar import CORRECTION, HEADING, decode_metar
from ingest.files.grid import Rows, distinct, mask
from ingest.files.tables.columns import Columns
from noisecore.language import msg
from noisecore.records.measurements import WEATHER
from noisecore.records.tables import EARLIEST, conform
from noisecore.settings import Settings

# The time beside a report may be in any zone.
_SAME_DAY = timedelta(hours=15)
_OFFERED_STATIONS = 12


class Reports:
    def __init__(self, columns: Columns, settings: Settings) -> None:
        self._columns = columns
        self._airport = settings.airport.icao.upper()
        self._points = {point.id.upper(): point.id for point in settings.points}
        self.warnings: list[str] = []

    def _named(self, rows: Rows) -> tuple[pa.Array, pa.Array]:
        """Each row's station as its report names it, or null, and as its column does."""
        found = pc.extract_regex(pc.utf8_upper(self._columns.text(rows, "metar")), f"^{HEADING}")
        return pc.struct_field(found, "station"), pc.utf8_upper(self._columns.text(rows, "station"))

    @cached_property
    def _names(self) -> set[tuple[str | None, str]]:
        pairs: set[tuple[str | None, str]] = set()
        for rows in self._columns.grid.chunks():
            reported, beside = self._named(rows)
            pairs.update(zip(reported.to_pylist(), beside.to_pylist(), strict=True))
        return pairs

    @cached_property
    def _codes(self) -> dict[str, str]:
        """An archive's own name of a station, such as JFK or a number, to the code in its reports."""
        codes: dict[str, set[str]] = {}
        for reported, beside in self._names:
            if reported and beside and beside not in self._points:
                codes.setdefault(beside, set()).add(reported)
        return {name: found.pop() for name, found in codes.items() if len(found) == 1}

    def _stations(self, rows: Rows) -> pa.Array:
        reported, beside = self._named(rows)
        names, positions = distinct(beside)
        codes = pa.array([self._codes.get(name, name) for name in names], pa.string())
        return pc.coalesce(reported, codes.take(positions))

    @cached_property
    def _wanted(self) -> list[str]:
        """The stations whose rows are kept: the airport's, and those that are monitoring points."""
        present = {reported or self._codes.get(beside, beside) for reported, beside in self._names}
        present -= {"", *self._points}
        asked = (self._columns.profile.station or "").upper()
        asked = asked if asked in present else self._codes.get(asked, asked)
        chosen = asked or (next(iter(present)) if len(present) == 1 else self._airport)
        if present and chosen not in present:
            stations = listed(sorted(present), 5)
            question = Question(
                msg("Which weather station is the one at the airport?"),
                tuple(Answer(name, {"station": name}) for name in sorted(present)[:_OFFERED_STATIONS]),
                ("station",),
            )
            if asked:
                raise ReadError(
                    msg("it has no report of {chosen}, but of {stations}", chosen=chosen, stations=stations),
                    question,
                )
            raise ReadError(
                msg(
                    "it has no report of {chosen}, but of {stations}; choose the "
                    "one at the airport with --station CODE",
                    chosen=chosen,
                    stations=stations,
                ),
                question,
            )
        if not asked and chosen != self._airport:
            self.warnings.append(
                msg(
                    "the weather of {chosen} is stored as that of {airport}",
                    chosen=quoted(chosen),
                    airport=self._airport,
                )
            )
        return ["", chosen, *self._points]

    def of_this_airport(self, rows: Rows) -> Rows:
        if not self._columns.has("metar") and not self._columns.has("station"):
            return rows
        return rows.where(mask(pc.is_in(self._stations(rows), pa.array(self._wanted))))

    def decode(self, frame: pd.DataFrame, rows: Rows) -> dict[int, str]:
        """Fill a table's empty cells from its reports. Returns, by position, why a report cannot be used."""
        if self._columns.has("station"):
            points = self._stations(rows).to_pandas().map(self._points).astype("str")
            frame["point"] = frame["point"].fillna(points)
        decoded = {}
        reasons: dict[int, str] = {}
        reported = frame[frame["metar"].notna()]
        for position, text, near in zip(reported.index, reported["metar"], reported["time"], strict=True):
            if pd.isna(near) or near < EARLIEST:
                reasons[position] = msg("metar {text} is not a METAR with a possible date", text=quoted(text))
                continue
            try:
                record = decode_metar(text, near)
            except ValueError as error:
                reasons[position] = msg('metar "{text}" {error}', text=quoted(text)[1:-1], error=error)
                continue
            if abs(record["time"] - near) > _SAME_DAY:
                reasons[position] = msg(
                    "metar {text} is of another day than the date beside it", text=quoted(text)
                )
            decoded[position] = record
        if decoded:
            values = conform(WEATHER, pd.DataFrame.from_dict(decoded, orient="index")).reindex(frame.index)
            for name in WEATHER.names:
                own, other = (values, frame) if name in ("time", "metar") else (frame, values)
                frame[name] = own[name].fillna(other[name])
        return reasons

    @staticmethod
    def corrections_last(frame: pd.DataFrame) -> pd.DataFrame:
        """The later version of a record is the one in use, and an archive may list the newest first.

        A METAR also outranks a synoptic row of the same minute, which may say nothing of precipitation.
        """
        corrected = frame["metar"].str.contains(CORRECTION, na=False).to_numpy()
        return frame.iloc[np.lexsort((frame["metar"].notna().to_numpy(), corrected))]
