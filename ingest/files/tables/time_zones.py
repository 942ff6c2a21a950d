"""The zone of times that have no offset: from an option, a heading or a column, or asked."""

import re
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from ingest.files.errors import Answer, Question, ReadError, quoted
from ingest.files.grid import Mask, Rows, distinct
from ingest.files.headings.names import Header
from ingest.files.tables.columns import Columns
from ingest.files.values.words import is_nothing
from ingest.files.values.zones import LOCAL, Zone, zone_named, zones_mentioned
from noisecore.language import msg

_LOCAL_HEADING = re.compile(rf"(?i)(?<![^\W_])({LOCAL})(?![^\W_])")
# Remarks stand at the ends of a table.
_REMARK_ROWS = 100


class TimeZones:
    def __init__(self, columns: Columns, headers: list[Header], airport_zone: str) -> None:
        self._columns, self._airport, self._given = columns, airport_zone, columns.profile.timezone
        self.stated = next((header.zone for header in headers if header.zone), None)
        if not self.stated and any(_LOCAL_HEADING.search(header.text) for header in headers):
            self.stated = airport_zone
        name = self._given or self.stated or columns.mapping.layout.timezone or airport_zone
        self.default = zone_named(name, airport_zone) or Zone(airport_zone, ZoneInfo(airport_zone))
        self._mentions = zones_mentioned(
            "\n".join([*columns.grid.titles, columns.grid.sheet or ""]), airport_zone
        )
        self._seen: pd.Series[pd.Timestamp] | None = None

    def of_rows(self, cells: pa.Array | None, local: Mask) -> Iterator[tuple[Zone, Mask]]:
        """The local times by their zone. `cells` is each row's own word for it."""
        if cells is None:
            yield self.default, local
            return
        words, codes = distinct(cells)
        zones = {
            code: zone_named(f"+{word}" if word[:1].isdigit() else word, self._airport)
            for code in np.unique(codes[local]).tolist()
            if not is_nothing(word := words[code])
        }
        for code in np.unique(codes[local]).tolist():
            zone = zones.get(code)
            # An empty cell among others that say UTC may mean "the same", or the airport's time.
            if (
                not zone
                and not self._given
                and (code in zones or not all(map(self._is_usual, zones.values())))
            ):
                cell = msg("a cell") if self._columns.private else quoted(words[code])
                raise ReadError(
                    msg(
                        "{cell} in its column of time zones names no zone; add --timezone for such rows",
                        cell=cell,
                    ),
                    self._question(None),
                )
            yield zone or self.default, local & (codes == code)

    def _is_usual(self, zone: Zone | None) -> bool:
        return zone is None or (zone.rules, zone.ahead) == (self.default.rules, self.default.ahead)

    def check_remarks(self, rows: Rows, times: "pd.Series[pd.Timestamp]", assumed: Mask) -> None:
        """Ask if a title or a footer names a zone other than the one that was assumed."""
        if self._given or self.stated:
            return
        timeless = np.flatnonzero(times.isna())
        for position in {*timeless[:_REMARK_ROWS].tolist(), *timeless[-_REMARK_ROWS:].tolist()}:
            if len(filled := [cell for cell in rows.cells(position) if cell]) <= 3:
                self._mentions |= zones_mentioned(" ".join(filled), self._airport)
        if assumed.any():
            self._seen = times[assumed].dropna()
        if self._seen is None or self._seen.empty:
            return
        for words, zone in self._mentions.items():
            if not zone.clock(self._seen).equals(self.default.clock(self._seen)):
                name = zone.iana_name(self._seen.iloc[0])
                raise ReadError(
                    msg(
                        "a title or a remark in it mentions {mention}, and its times have no offset; add "
                        "--timezone with their zone: {named} if that is so, or {zone}",
                        mention=words,
                        named=name or words,
                        zone=self._airport,
                    ),
                    self._question(Answer(words, {"timezone": name}) if name else None),
                )

    def _question(self, likely: Answer | None) -> Question:
        usual = Answer(msg("The airport's time, {zone}", zone=self._airport), {"timezone": self._airport})
        answers = (likely or Answer("UTC", {"timezone": "UTC"}), usual)
        return Question(msg("In which time zone are the file's times?"), answers, ("timezone",))
