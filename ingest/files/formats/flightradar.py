"""A flight downloaded from Flightradar24, as CSV or KML. An altitude of 0 means "on the ground"."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError, fromstring

import pandas as pd

from ingest.files.errors import ReadError
from ingest.files.grid import Grid, Rows, in_chunks
from ingest.files.source import MIB, Source
from noisecore.language import msg
from noisecore.vocabulary import squashed

# No DOCTYPE may come before the root, so the file can define no entities.
KML_START = re.compile(r"(<\?xml[^>]*>\s*)?<kml[\s>]")

_CSV_COLUMNS = ("utc", "callsign", "position", "altitude", "speed", "direction")
_COMMON = ["time UTC", "flight", "lat", "lon", "speed [kt]", "on_ground"]
_MAX_KML_BYTES = 32 * MIB
_SPEED = re.compile(r"Speed:\s*([\d,]+)\s*kt")
_TYPE = re.compile(r"Aircraft\s*\((\w{2,4})\)")
_REGISTRATION = re.compile(r"Registration\s+([A-Z0-9]+-[A-Z0-9]+|[A-Z]{1,2}\d[A-Z0-9]+)\b")


def _ground_and_altitude(altitude: str) -> list[str]:
    if re.fullmatch(r"0+([.,]0*)?", altitude):
        return ["true", ""]
    return ["false" if altitude else "", altitude]


def with_positions_parted(grid: Grid) -> Grid:
    """Flightradar24's table with its latitudes and longitudes in columns; any other table as it is."""
    keys = [squashed(name) for name in grid.header]
    if set(filter(None, keys)) != {"timestamp", *_CSV_COLUMNS}:
        return grid

    def parted(rows: Rows) -> Rows:
        times, callsigns, *others = (rows.column(keys.index(key)).to_pylist() for key in _CSV_COLUMNS)
        # The file is one flight, whose call sign may not be known from the start.
        flights = pd.Series([name or None for name in callsigns], dtype="str").ffill().bfill().fillna("")
        numbered = []
        for line, time, flight, position, altitude, speed, direction in zip(
            rows.lines.tolist(), times, flights, *others, strict=True
        ):
            lat, _, lon = position.partition(",")
            cells = [time, flight, lat, lon, speed, *_ground_and_altitude(altitude), direction]
            numbered.append((line, cells))
        return Rows.of(numbered, rows.faults)

    return replace(
        grid,
        description=msg("a flight from Flightradar24"),
        header=[*_COMMON, "alt_baro [ft]", "Direction"],
        chunks=lambda: map(parted, grid.chunks()),
    )


def kml_grid(source: Source) -> Grid:
    """The timed placemarks. The others only draw the line between them."""
    try:
        root = fromstring("".join(source.text(limit=_MAX_KML_BYTES)).lstrip("\ufeff \t\n"))
    except ParseError as error:
        raise ReadError(msg("it is not valid KML ({error}); download it again", error=str(error))) from None
    marks = [mark for mark in root.iterfind(".//{*}Placemark") if mark.find("{*}TimeStamp") is not None]
    if not marks:
        raise ReadError(msg("its KML has no timed placemarks, such as Flightradar24 writes; export CSV"))
    # The name is "flight number/call sign", with a dash for either that is not known.
    names = re.fullmatch(r"([\w-]*)/([\w-]*)", _text(root, "{*}Document/{*}name"))
    flight = (names[2].strip("-") or names[1].strip("-")) if names else ""
    about = _text(root, "{*}Document/{*}description")
    aircraft = [_found(_TYPE, about), _found(_REGISTRATION, about)]

    def rows() -> Iterator[tuple[int, list[str]]]:
        for number, mark in enumerate(marks, 1):
            lon, lat, altitude = [*_text(mark, "{*}Point/{*}coordinates").split(","), "", ""][:3]
            speed = _found(_SPEED, _text(mark, "{*}description")).replace(",", "")
            time = _text(mark, "{*}TimeStamp/{*}when")
            yield number, [time, flight, lat, lon, speed, *_ground_and_altitude(altitude.strip()), *aircraft]

    return Grid(
        msg("KML, with positions counted in place of lines"),
        [*_COMMON, "alt_baro [m]", "aircraft_type", "registration"],
        lambda: in_chunks(rows()),
        typed=True,
    )


def _text(element: Element, path: str) -> str:
    """Without its HTML tags."""
    return re.sub(r"<[^<>]*>", " ", element.findtext(path) or "").strip()


def _found(pattern: re.Pattern[str], text: str) -> str:
    return found[1] if (found := pattern.search(text)) else ""
