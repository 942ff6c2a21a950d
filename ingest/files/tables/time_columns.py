"""Columns that hold no field and yet say how a time is read: its zone, AM or PM, a flight's delay."""

import re
from dataclasses import dataclass

from ingest.files.grid import Rows
from ingest.files.headings.names import parse_header
from ingest.files.tables.columns import Columns
from ingest.files.values.words import is_nothing
from noisecore.vocabulary import squashed

_SAMPLE = 200
_ZONE_HEADING = re.compile(
    "timezone(name|id|offset)?|tz|(utc|gmt|tz)offset|(часовой|временной)?пояс(времени)?|(часовая|временная)зона"
    "|смещение(от)?utc"
)
_ZONE_CELL = re.compile(r"(?i)(utc|gmt|мск|msk)( ?[+−-] ?[\d:]+)?|местное( время)?|московское|local time")
_HALF_HEADING = re.compile("ampm|meridiem|дппп")
_HALF_CELL = re.compile(r"(?i)[ap]\.?m\.?|дп|пп")
_DELAY_HEADING = re.compile("(dep|arr)?(arture|ival)?delay(min|minutes)?|задержка(мин|минут)?")


@dataclass(frozen=True)
class TimeColumns:
    """Each is an index in the header."""

    zone: int | None = None
    half: int | None = None
    delay: int | None = None


def time_columns(columns: Columns, rows: Rows, heading: str) -> TimeColumns:
    """Among the columns that no field has taken, by heading or by content. `heading` is the time's own."""
    taken = {column.index for column in columns.mapping.columns.values()}
    ignored = {squashed(name) for name in columns.profile.ignore}
    sample = Rows(
        rows.lines[:_SAMPLE], rows.values, rows.starts[:_SAMPLE], rows.widths[:_SAMPLE], rows.stride
    )
    found: dict[str, list[int]] = {"zone": [], "half": [], "delay": []}
    for index, name in enumerate(columns.grid.header):
        key = squashed(name)
        if index in taken or (key and key in ignored):
            continue
        cells = [cell for cell in sample.column(index).to_pylist() if not is_nothing(cell)]
        if _ZONE_HEADING.fullmatch(key) or _mostly(_ZONE_CELL, cells):
            found["zone"].append(index)
        elif _HALF_HEADING.fullmatch(key) or _mostly(_HALF_CELL, cells):
            found["half"].append(index)
        elif (delay := _DELAY_HEADING.fullmatch(parse_header(name).key)) and (delay[1] or "") in squashed(
            heading
        ):
            found["delay"].append(index)
    # A start and an end may each have their own, which stands to the right.
    own = columns.grid.header.index(heading) if heading in columns.grid.header else 0
    return TimeColumns(
        **{name: min(at, key=lambda index: (index < own, index)) for name, at in found.items() if at}
    )


def _mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells) / 2
