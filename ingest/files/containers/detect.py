"""Telling what a file is from its content; its name is often wrong."""

import re

from ingest.files.containers.delimited import delimited_grid
from ingest.files.containers.json_file import json_grid
from ingest.files.containers.parquet import parquet_grid
from ingest.files.containers.workbook import WORKBOOK_MARKS, workbook_grid
from ingest.files.errors import ReadError
from ingest.files.formats import flightradar, sbs
from ingest.files.formats.metar_file import holds_reports, metar_grid
from ingest.files.formats.weather import weather_grid
from ingest.files.grid import Grid
from ingest.files.headings.mapping import Matcher
from ingest.files.source import Source
from noisecore.language import msg

_PACKED = msg("it is packed in a way that is not read here; unpack it, or use gzip")
_NO_TABLES = {
    b"%PDF": msg("it is a PDF document, not a table; export the data as CSV or XLSX"),
    b"SQLite format": msg("it is an SQLite database; export the table as CSV"),
    b"\x1f\x8b": msg("it is gzipped twice; unpack it once"),
    b"BZh": _PACKED,
    b"\xfd7zXZ": _PACKED,
    b"7z\xbc\xaf": _PACKED,
    b"Rar!": _PACKED,
    b"\x28\xb5\x2f\xfd": _PACKED,
}


def open_grid(source: Source, matcher: Matcher) -> Grid:
    grid = _contained(source, matcher)
    return weather_grid(grid, matcher.profile) if matcher.kind.name == "weather" else grid


def _contained(source: Source, matcher: Matcher) -> Grid:
    if source.start.startswith(WORKBOOK_MARKS):
        return workbook_grid(source, matcher)
    if source.start.startswith(b"PAR1"):
        return parquet_grid(source)
    for mark, problem in _NO_TABLES.items():
        if source.start.startswith(mark):
            raise ReadError(problem)
    if b"\0\0\0\0" in source.start[:1024].rstrip(b"\0") or (source.start and not source.start.strip(b"\0")):
        raise ReadError(msg("it is neither text, a workbook nor Parquet"))
    top = next(source.text(len(source.start) or 1)).lstrip("\ufeff \t\n")
    if not top and len(source.start) < 1024:
        raise ReadError(msg("it is empty"))
    if re.match(r"\{\s*[\"}]|\[\s*([\[{\]]|$)", top):
        return json_grid(source, top[0], matcher.kind.names)
    if flightradar.KML_START.match(top):
        if matcher.kind.name != "tracks":
            raise ReadError(msg("it is KML; import it as tracks"))
        return flightradar.kml_grid(source)
    if re.match(r"(?i)<(\?xml|!doctype|html|table|meta|head)", top):
        raise ReadError(msg("it is HTML or XML, whatever its name; open it in Excel and save it as XLSX"))
    if message := sbs.FIRST_LINE.search(top, 0, 500):
        if matcher.kind.name != "tracks":
            raise ReadError(msg("it holds SBS-1 messages; import it as tracks"))
        return sbs.sbs_grid(source, message[1], bool(matcher.profile.timezone))
    grid = delimited_grid(source, matcher)
    if matcher.kind.name == "tracks":
        return flightradar.with_positions_parted(grid)
    if "metar" in matcher.kind.names and not matcher.merit(grid.header)[0] and holds_reports(source):
        return metar_grid(source, matcher.profile.month)
    return grid
