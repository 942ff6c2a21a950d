"""What weather files need besides: the choice of one station, and the decoding of raw reports."""

from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import ReadError, listed, quoted
from ingest.files.formats.metar import CORRECTION, HEADING, decode_metar
from ingest.files.grid import Rows, mask
from ingest.files.tables.columns import Columns
from noisecore.language import msg
from noisecore.records.measurements import WEATHER
from noisecore.records.tables import EARLIEST, conform
from noisecore.settings import Settings

# The time beside a report may be in any zone.
_SAME_DAY = timedelta(hours=15)


class Reports:
    def __init__(self, columns: Columns, settings: Settings) -> None:
        self._columns = columns
        self._airport = settings.airport.icao.upper()
        self._points = {point.id.upper(): point.id for point in settings.points}
        self.warnings: list[str] = []

    def _stations(self, rows: Rows) -> pa.Array:
        beside = pc.utf8_upper(self._columns.text(rows, "station"))
        found = pc.extract_regex(pc.utf8_upper(self._columns.text(rows, "metar")), f"^{HEADING}")
        return pc.coalesce(pc.struct_field(found, "station"), beside)

    @cached_property
    def _wanted(self) -> list[str]:
        """The stations whose rows are kept: the airport's, and those that are monitoring points."""
        present: set[str] = set()
        for rows in self._columns.grid.chunks():
            present.update(self._stations(rows).unique().to_pylist())
        present -= {"", *self._points}
        asked = (self._columns.profile.station or "").upper()
        chosen = asked or (next(iter(present)) if len(present) == 1 else self._airport)
        if present and chosen not in present:
            stations = listed(sorted(present), 5)
            if asked:
                raise ReadError(
                    msg("it has no report of {chosen}, but of {stations}", chosen=chosen, stations=stations)
                )
            raise ReadError(
                msg(
                    "it has no report of {chosen}, but of {stations}; choose the "
                    "one at the airport with --station CODE",
                    chosen=chosen,
                    stations=stations,
                )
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
        """The later version of a record is the one in use, and an archive may list the newest first."""
        corrected = frame["metar"].str.contains(CORRECTION, na=False).to_numpy()
        return frame.iloc[np.argsort(corrected, kind="stable")]
