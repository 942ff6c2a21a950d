"""Columns of a flight log that mean something only beside another, or under their sheet's name."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import Grid, Mask, Rows, matches
from ingest.files.habits.surroundings import Surroundings
from ingest.files.headings.mapping import Mapping, Matcher
from ingest.files.headings.questions import reference
from ingest.files.tables.sample import Sample
from noisecore.settings import Settings
from noisecore.vocabulary import operation_of

_BARE_NUMBER = r"^\d{1,4}[A-Za-z]?$"
_AIRLINE_CODE = r"^([A-Z]{3}|[A-ZА-Я][A-ZА-Я\d]|\d[A-ZА-Я])$"


def with_airline_codes(mapping: Mapping, sample: Sample, matcher: Matcher) -> Mapping:
    """DP and 803 as DP803. A table with every field under its own name is an export, and stays as it is."""
    flight, airline = mapping.columns.get("flight"), mapping.columns.get("airline")
    if not (flight and airline) or {header.text for header in sample.headers} >= set(matcher.kind.names):
        return mapping

    def split(rows: Rows) -> Mask:
        numbers, codes = rows.column(flight.index), rows.column(airline.index)
        return matches(numbers, _BARE_NUMBER) & matches(codes, _AIRLINE_CODE)

    def flights(rows: Rows) -> pa.Array:
        numbers, codes = (rows.column(column.index).cast(pa.string()) for column in (flight, airline))
        return pc.if_else(split(rows), pc.binary_join_element_wise(codes, numbers, ""), numbers)

    if not split(sample.rows).any():
        return mapping
    return replace(mapping, columns=mapping.columns | {"flight": replace(flight, derive=flights)})


def without_destinations(grid: Grid, matcher: Matcher, settings: Settings, name: str) -> Matcher:
    """Where the operation is stated for the whole table, a "direction" with none in it holds towns."""
    profile, sample = matcher.profile, Sample(grid)
    if matcher.kind.name != "movements" or "operation" in {*profile.map, *profile.values}:
        return matcher
    columns = sample.named("direction|направление", matcher.candidates(grid.header).get("operation", []))
    towns = [index for index in columns if not any(map(operation_of, sample.cells(index).unique()))]
    if not towns or not (
        "operation" in profile.set or Surroundings(grid, name, profile, settings, False).stated("operation")
    ):
        return matcher
    ignore = (*profile.ignore, *(reference(index, grid.header) for index in towns))
    return Matcher(matcher.kind, profile.model_copy(update={"ignore": ignore}))
