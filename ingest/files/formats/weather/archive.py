"""How a weather archive is declared, and how its columns become those of a record."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import quoted
from ingest.files.grid import Grid, Rows, distinct, matches
from noisecore.language import joined, msg
from noisecore.settings.imports import Profile

_MEASURED = ("wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation")
_BETWEEN_CELLS = "\x1f"
_SHOWN_WORDS = 8

Value = str | float | bool | None


@dataclass(frozen=True)
class Reading:
    """A field, from the cells under some headings. `decode` raises ValueError for words unknown to it."""

    field: str
    # Patterns. The first must be there; the cell of any other that is not is empty.
    sources: tuple[str, ...]
    decode: Callable[..., Value] = str
    # Or the zone, for a time.
    unit: str = ""


@dataclass(frozen=True)
class Archive:
    name: str
    # Patterns of the headings that together mark it.
    signature: tuple[str, ...]
    # Of a field's readings, the first that has its column is used.
    readings: tuple[Reading, ...]
    station_in_title: str = ""

    def fits(self, header: Sequence[str]) -> bool:
        return all(_position(pattern, header) is not None for pattern in self.signature)


def decoded(grid: Grid, archive: Archive, profile: Profile) -> Grid:
    readings = _chosen(archive, grid.header, profile)
    sources = {field: [_position(s, grid.header) for s in r.sources] for field, r in readings.items()}
    used = {index for indexes in sources.values() for index in indexes}
    asked = [column for field, column in profile.map.items() if field not in readings]
    asked += [column.removesuffix("!") for column in profile.where]
    wanted = {column.casefold() for column in asked}
    kept = [i for i, name in enumerate(grid.header) if i not in used or name.casefold() in wanted]
    station = archive.station_in_title and re.search(archive.station_in_title, "\n".join(grid.titles))
    stated = {"station": station[1]} if station and not profile.station else {}
    header = [f"{profile.map.get(field, field)} {r.unit}".strip() for field, r in readings.items()]
    header += [*stated, *(grid.header[index] for index in kept)]
    unknown: set[str] = set()

    def cells(rows: Rows, field: str) -> pa.Array:
        columns = [_constant("", rows) if i is None else rows.column(i) for i in sources[field]]
        if readings[field].decode is str:
            return columns[0]
        combinations, positions = distinct(pc.binary_join_element_wise(*columns, _BETWEEN_CELLS))
        texts = [text(field, combination) for combination in combinations]
        return pa.array(texts, pa.string()).take(positions)

    def text(field: str, combination: str) -> str:
        written = combination.split(_BETWEEN_CELLS, len(sources[field]) - 1)
        if written[0].casefold() in map(str.casefold, profile.values.get(field, ())):
            return written[0]
        try:
            value = readings[field].decode(*written)
        except ValueError:
            if written[0] not in unknown and len(unknown) < _SHOWN_WORDS:
                unknown.add(written[0])
                problem = msg("{name} {text} is not understood, and is left empty")
                grid.warnings.append(problem.filled(name=field, text=quoted(written[0])))
            return ""
        return "" if value is None else str(value)

    def chunks() -> Iterator[Rows]:
        without_values = 0
        for rows in filter(len, grid.chunks()):
            fields = {field: cells(rows, field) for field in readings}
            if "metar" in fields:
                # The report itself is surer than someone's decoding of it.
                for field in fields.keys() & set(_MEASURED) - profile.map.keys():
                    fields[field] = pc.if_else(pc.equal(fields["metar"], ""), fields[field], "")
            columns = [*fields.values(), *(_constant(name, rows) for name in stated.values())]
            columns += map(rows.column, kept)
            count = len(rows)
            widths = np.full(count, len(columns))
            result = Rows(rows.lines, pa.concat_arrays(columns), np.arange(count), widths, count, rows.faults)
            filled = np.isin(rows.lines, list(rows.faults)) | bool(any(asked))
            for field in fields.keys() & {*_MEASURED, "metar"}:
                filled |= matches(fields[field], ".")
            without_values += int((~filled).sum())
            yield result.where(filled)
        if without_values:
            grid.warnings.append(
                msg("rows that hold no observation are passed over: {count}", count=without_values)
            )

    return replace(
        grid, description=joined(", ", [archive.name, grid.description]), header=header, chunks=chunks
    )


def _chosen(archive: Archive, header: Sequence[str], profile: Profile) -> dict[str, Reading]:
    """By field. One that --map takes from a column foreign to its readings is left to the plain reader."""
    chosen: dict[str, Reading] = {}
    present = [r for r in archive.readings if _position(r.sources[0], header) is not None]
    for reading in present:
        if reading.field not in profile.map:
            chosen.setdefault(reading.field, reading)
    for field, column in profile.map.items():
        fitting = [r for r in present if r.field == field and _position(r.sources[0], [column]) is not None]
        if fitting:
            chosen[field] = fitting[0]
    return chosen


def _position(pattern: str, header: Sequence[str]) -> int | None:
    return next((i for i, name in enumerate(header) if re.fullmatch(pattern, name, re.IGNORECASE)), None)


def _constant(text: str, rows: Rows) -> pa.Array:
    return pa.repeat(pa.scalar(text), len(rows))
