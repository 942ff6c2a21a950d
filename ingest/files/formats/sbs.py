"""BaseStation SBS-1 messages. Call sign, speed and position come in separate ones."""

import re
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from ingest.files.errors import ReadError
from ingest.files.grid import Grid, in_chunks
from ingest.files.source import Source
from noisecore.language import msg

FIRST_LINE = re.compile(r'^"?MSG"?([,;\t]) ?"?\d"?\1', re.MULTILINE)
HEADER = [
    *("date", "time", "icao24", "flight", "lat", "lon"),
    *("alt_baro [ft]", "geometric_altitude [ft]", "speed [kt]", "on_ground"),
]

_FIELDS = 22
_MAX_AIRCRAFT = 5000
# An aircraft that was silent this long may be back as another flight.
FORGET_AFTER_S = 600
# readsb writes UTC and dump1090-fa local time, in lines of this one shape. Other programs number their
# sessions and aircraft otherwise, and write local time.
_EITHER_PROGRAM = re.compile(rb"MSG\W+\d\W+1\W+1\W+\w{6}\W+1\W")
# Of the two, only readsb passes on addresses that are not ICAO's.
_READSB_ONLY = re.compile(rb"MSG,\d,1,1,~\w{6},1,")
_STAMP = re.compile(rb"\d{4}/\d\d/\d\d,\d\d:\d\d:\d\d")
_WRITTEN_WITHIN_S = 30


@dataclass
class _Aircraft:
    flight: str = ""
    speed: str = ""
    heard: float = 0


class Decoder:
    def __init__(self, delimiter: str = ",") -> None:
        self._delimiter = delimiter
        self._aircraft: OrderedDict[str, _Aircraft] = OrderedDict()

    def position(self, line: str, now: float | None = None) -> list[str] | None:
        """The cells of HEADER, if the message is a position. Raises ValueError if it is no message.

        `now` is in seconds on any clock; without it the message's own time of day is used.
        """
        cells = [cell.strip(' "') for cell in line.split(self._delimiter)]
        if cells[0] in ("SEL", "ID", "AIR", "STA", "CLK") or not any(cells):
            return None
        if self._delimiter == "\t":
            # Trimming the line took its last, empty fields.
            cells += [""] * (_FIELDS - len(cells))
        if cells[0] != "MSG" or len(cells) < _FIELDS or any(cells[_FIELDS:]):
            raise ValueError(
                msg("the line is not a whole SBS-1 message, which has {fields} fields", fields=_FIELDS)
            )
        day, clock = cells[6:8] if cells[6] else cells[8:10]
        if now is None:
            parts = re.match(r"(\d\d):(\d\d)", clock)
            now = int(parts[1]) * 3600 + int(parts[2]) * 60 if parts else 0
        known = self._aircraft.pop(cells[4], None)
        if known is None or FORGET_AFTER_S < (now - known.heard) % 86_400 < 86_400 - FORGET_AFTER_S:
            known = _Aircraft()
        known = _Aircraft(cells[10].strip("@_ ") or known.flight, cells[12] or known.speed, now)
        self._aircraft[cells[4]] = known
        if len(self._aircraft) > _MAX_AIRCRAFT:
            self._aircraft.popitem(last=False)
        if not cells[14] or not cells[15]:
            return None
        ground = "true" if cells[1] == "2" else cells[21]
        return [
            day,
            clock,
            cells[4],
            known.flight,
            *cells[14:16],
            # An H marks a geometric altitude.
            *(("", cells[11][:-1]) if cells[11].endswith("H") else (cells[11], "")),
            known.speed,
            ground,
        ]


def message_time(day: str, clock: str) -> datetime | None:
    """A message's time, read as UTC."""
    try:
        return datetime.strptime(f"{day} {clock[:8]}", "%Y/%m/%d %H:%M:%S").replace(tzinfo=UTC)
    except ValueError:
        return None


def _shows_utc(source: Source) -> bool:
    """Whether readsb wrote the file, or it was last written to at the UTC time of its last message."""
    if _READSB_ONLY.search(source.start):
        return True
    if source.gzipped:
        return False
    with source.path.open("rb") as file:
        file.seek(max(source.size - 1024, 0))
        stamps = _STAMP.findall(file.read())
    last = message_time(*stamps[-1].decode().split(",")) if stamps else None
    return last is not None and abs(source.path.stat().st_mtime - last.timestamp()) < _WRITTEN_WITHIN_S


def sbs_grid(source: Source, delimiter: str, zone_given: bool) -> Grid:
    def rows() -> Iterator[tuple[int, list[str] | str]]:
        decoder = Decoder(delimiter)
        timed = positions = 0
        for number, line in source.lines():
            try:
                cells = decoder.position(line)
            except ValueError as error:
                yield number, str(error)
                continue
            if cells:
                positions += 1
                timed += bool(cells[1])
                yield number, cells
        if positions and not timed:
            raise ReadError(
                msg(
                    "its SBS-1 messages have no times (fields 7 to 10 are empty). Record with a "
                    "receiver that fills them, or connect it live under [imports.receiver]"
                )
            )

    grid = Grid(msg("BaseStation SBS-1 messages"), list(HEADER), lambda: in_chunks(rows()))
    if not zone_given and _shows_utc(source):
        grid.header[1] = "time UTC"
    elif not zone_given and _EITHER_PROGRAM.search(source.start):
        grid.warnings.append(
            msg(
                "its times are taken as the airport's, as dump1090 writes them, but readsb writes the same "
                "lines in UTC. If it is from readsb, withdraw this import and repeat it with --timezone UTC"
            )
        )
    return grid
