"""Which column holds which field, and in what unit."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from ingest.files.errors import ReadError, listed, quoted
from ingest.files.headings.layouts import Layout, layout_of
from ingest.files.headings.names import ACTUAL_DATE, INDOOR, SIDES, SYNONYMS, Header, parse_header
from ingest.files.headings.planned import is_plan_of
from ingest.files.headings.questions import lack, no_unit, rivalry, which_column
from ingest.files.values.units import EXAMPLES, UNCHANGED, Conversion, conversion
from ingest.files.values.words import is_nothing
from noisecore.errors import UsageError
from noisecore.language import joined, msg
from noisecore.records.fields import Field, RecordKind
from noisecore.settings.imports import Profile
from noisecore.vocabulary import squashed

# A collector uses this module too, and loads neither pandas nor Arrow.
if TYPE_CHECKING:
    import pyarrow as pa

    from ingest.files.grid import Mask, Rows

_COLUMN_NUMBER = re.compile(r"#([1-9]\d{0,5})")

# By field, the columns that could hold it.
Found = dict[str, list[int]]


def date_part(name: str) -> str:
    """What the date of a time field is called, when it stands in a column of its own."""
    return "date" if name == "time" else f"{name}_date"


@dataclass(frozen=True)
class Column:
    index: int
    header: Header
    unit: str = ""
    conversion: Conversion = UNCHANGED
    # Gives the cells of a field that is made of several columns.
    derive: Callable[[Rows], pa.Array] | None = None


@dataclass(frozen=True)
class Mapping:
    columns: dict[str, Column]
    layout: Layout
    unused: list[str]
    # Every column that may say that a movement was cancelled.
    statuses: list[Column]
    used: set[int]
    # What was settled by the cells.
    notes: Sequence[str] = ()
    # Which rows are flights between other airports.
    elsewhere: Callable[[Rows], Mask] | None = None


class Matcher:
    """Matches headers to the fields of one kind, as a profile directs."""

    def __init__(self, kind: RecordKind, profile: Profile, private: bool = False) -> None:
        self.kind, self.profile, self._private = kind, profile, private
        dates = [
            Field(date_part(field.name), "text", "Date") for field in kind.fields if field.type == "time"
        ]
        station = [Field("station", "text", "weather station")] if "metar" in kind.names else []
        planned = [Field("planned", "text", "time by the timetable")] if kind.name == "movements" else []
        # Dates come first, so that "start date" is not taken for the start.
        self.fields = {field.name: field for field in (*dates, *kind.fields, *station, *planned)}
        self._check_profile()
        self._tiers = {name: self._synonyms(name) for name in self.fields}
        self.by_number_only = bool(profile.map) and all(map(_COLUMN_NUMBER.fullmatch, profile.map.values()))

    def _check_profile(self) -> None:
        for option in ("map", "set", "unit", "values"):
            for name in getattr(self.profile, option):
                if name not in self.fields and (option, name) != ("set", "airport"):
                    nearest = difflib.get_close_matches(name.lower(), list(self.fields), n=1)
                    mend = (
                        msg("did you mean {nearest}?", nearest=nearest[0])
                        if nearest
                        else msg("they are {fields}", fields=", ".join(self.kind.names))
                    )
                    raise UsageError(
                        msg(
                            "--{option}: {kind} have no field {name}; {advice}",
                            option=option.removesuffix("s"),
                            kind=self.kind.name,
                            name=quoted(name),
                            advice=mend,
                        )
                    )
        for name, unit in self.profile.unit.items():
            target = self.fields[name].unit
            if conversion(unit, target) is None:
                advice = EXAMPLES.get(target, target or msg("no unit"))
                raise UsageError(
                    msg(
                        "--unit: {name} cannot be in {unit}; it takes {advice}",
                        name=name,
                        unit=quoted(unit),
                        advice=advice,
                    )
                )

    def _synonyms(self, name: str) -> list[re.Pattern[str]]:
        tiers = list(SYNONYMS.get(f"{self.kind.name}.{name}") or SYNONYMS.get(name, ()))
        own = parse_header(name).key
        if not any(re.fullmatch(tier, own) for tier in tiers):
            tiers[:1] = ["|".join([re.escape(own), *tiers[:1]])]
        return [re.compile(tier) for tier in tiers]

    def merit(self, names: Sequence[str]) -> tuple[bool, int]:
        """Whether a row, taken as the header, has every required field, and how many fields it has."""
        found = self.candidates(names)
        named = [name for name in found if not _COLUMN_NUMBER.fullmatch(self.profile.map.get(name, ""))]
        return bool(named) and not self._missing(found), len(named)

    def candidates(self, names: Sequence[str]) -> dict[str, list[int]]:
        """For each field, the columns that could hold it."""
        free = {
            index: parse_header(name)
            for index, name in enumerate(names)
            if name and not name[0].isdigit() and not INDOOR.match(name)
        }
        layout = layout_of(self.kind.name, [header.key for header in free.values()])
        for index in ignoring(self.profile, names):
            free.pop(index, None)
        found = {name: columns_named(wanted, names) for name, wanted in self.profile.map.items()}
        for name, field in self.fields.items():
            taken = {index for indexes in found.values() for index in indexes}
            if name in found:
                continue
            tiers = [re.compile(layout.columns[name])] if name in layout.columns else self._tiers[name]
            for tier in tiers:
                if not found.get(name):
                    found[name] = [
                        index
                        for index, header in free.items()
                        if index not in taken and tier.fullmatch(header.key) and _unit_fits(header, field)
                    ]
        return {name: indexes for name, indexes in found.items() if indexes}

    def _missing(self, found: Iterable[str]) -> list[str]:
        have = {*found, *self.profile.set}
        have |= {name for name in self.kind.names if date_part(name) in have}
        # A time cell may hold a span.
        have |= {"end"} if "time" in have else set()
        missing = [field.name for field in self.kind.fields if field.required and field.name not in have]
        return missing + ([] if have & {*self.kind.one_of} else list(self.kind.one_of[:1]))

    def mapping(
        self,
        names: Sequence[str],
        found: Found | None = None,
        derived: dict[str, Column] | None = None,
        offers: Callable[[Field], list[int]] = lambda field: [],
    ) -> Mapping:
        """Settle every field, or raise with all that stands in the way.

        Who has seen the cells passes the candidates that are left, the fields that are made of
        several columns, and the columns to offer for a field that has none.
        """
        headers = [parse_header(name) for name in names]
        layout = layout_of(self.kind.name, [header.key for header in headers])
        columns = dict(derived or {})
        found = self.candidates(names) if found is None else found
        found = {name: indexes for name, indexes in found.items() if name not in columns}
        if "metar" in found:
            # The report itself is surer than someone's decoding of it.
            kept = ("time", "date", "point", "station", "metar", *self.profile.map)
            found = {
                name: at for name, at in found.items() if name in kept or names[at[0]].split(" [")[0] == name
            }
        for side, other in (SIDES, SIDES[::-1]):
            if _is(side, found.get("time"), headers):
                found["planned"] = [at for at in found.get("planned", ()) if not _is(other, [at], headers)]
        if len(found.get("planned", ())) != 1 or _is(ACTUAL_DATE, found.get("date"), headers):
            found.pop("planned", None)
        if {"planned", "time"} <= found.keys() and not (
            "planned" in self.profile.map
            or is_plan_of(headers[found["planned"][0]], headers[found["time"][0]])
        ):
            del found["planned"]
        have = [*found, *columns]
        absent = {name: wanted for name, wanted in self.profile.map.items() if wanted and name not in have}
        missing = [name for name in self._missing(have) if name not in absent]
        problems: list[str] = [
            msg("there is no column {wanted} for {name}", wanted=quoted(wanted), name=name)
            for name, wanted in absent.items()
        ]
        problems += [lack(self.fields[name], self.kind, names) for name in missing]
        lacking = [self.fields[name] for name in (*absent, *missing)]
        # A file with no header has a complainant's details in place of one.
        shown = [""] * len(names) if self._private and not found else names
        questions = [which_column(field, offers(field), shown) for field in lacking]
        statuses = [Column(index, headers[index]) for index in found.pop("cancelled", [])]
        columns |= {"cancelled": statuses[0]} if statuses else {}
        contacts = found.pop("contact", [])
        if contacts:
            columns["contact"] = Column(contacts[0], headers[contacts[0]], derive=partial(_listed, contacts))
        for name, indexes in found.items():
            try:
                columns[name] = self._column(self.fields[name], indexes, headers, layout)
            except ReadError as error:
                problems.append(error.args[0])
                questions += error.questions
        if lacking and not self._private:
            problems.append(msg("its columns are {columns}", columns=listed(filter(None, names))))
            if sum(name[:1].isdigit() for name in names) > 1:
                problems.append(
                    msg('if it has no header, name the columns by number: --map time="#1" and so on')
                )
        if problems:
            raise ReadError(joined("\n  ", problems), *questions)
        used = {*contacts, *(column.index for column in (*columns.values(), *statuses))}
        unused = [name for index, name in enumerate(names) if name and index not in used]
        return Mapping(columns, layout, unused, statuses, used)

    def _column(self, field: Field, indexes: list[int], headers: list[Header], layout: Layout) -> Column:
        header = headers[indexes[0]]
        if len(indexes) > 1:
            raise rivalry(field, indexes, [header.text for header in headers])
        if field.type != "number" or not field.unit:
            return Column(indexes[0], header)
        unit = self.profile.unit.get(field.name) or header.unit or layout.units.get(header.key, "")
        if not unit and self._needs_unit(field, header):
            raise no_unit(field, header.text)
        found = conversion(unit or field.unit, field.unit)
        if found is None:
            raise ReadError(
                msg(
                    "{column} is in {unit}, but {field} must be in {field_unit}",
                    column=quoted(header.text),
                    unit=unit,
                    field=field.name,
                    field_unit=field.unit,
                )
            )
        return Column(indexes[0], header, unit, found)

    def _needs_unit(self, field: Field, header: Header) -> bool:
        """Aviation mixes feet with metres and knots with m/s. Only Russian wind is always in m/s."""
        russian_wind = field.name == "wind_ms" and (header.key == "ff" or not header.key.isascii())
        return field.unit in ("m", "m/s") and not russian_wind and field.name not in self.profile.map


def ignoring(profile: Profile, names: Sequence[str]) -> set[int]:
    return {index for wanted in profile.ignore for index in columns_named(wanted, names)}


def _listed(indexes: list[int], rows: Rows) -> pa.Array:
    import pyarrow as pa

    cells = zip(*(rows.column(index).to_pylist() for index in indexes), strict=True)
    return pa.array([", ".join(cell for cell in row if not is_nothing(cell)) for row in cells], pa.string())


def _is(pattern: str, indexes: list[int] | None, headers: Sequence[Header]) -> bool:
    return any(re.fullmatch(pattern, headers[index].key) for index in indexes or ())


def _unit_fits(header: Header, field: Field) -> bool:
    return not (header.unit and field.unit) or conversion(header.unit, field.unit) is not None


def columns_named(wanted: str, names: Sequence[str]) -> list[int]:
    """The columns that --map means: by exact name, else whatever the case and punctuation, else the unit."""
    if number := _COLUMN_NUMBER.fullmatch(wanted):
        return [int(number[1]) - 1] if int(number[1]) <= len(names) else []
    for form in (lambda text: " ".join(text.split()), squashed, lambda text: parse_header(text).key):
        if form(wanted) and (
            found := [index for index, name in enumerate(names) if form(name) == form(wanted)]
        ):
            return found
    return []
