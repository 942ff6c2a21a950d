"""Which column holds which field, and in what unit."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ingest.files.errors import ReadError, either, listed, quoted
from ingest.files.headings.layouts import Layout, layout_of
from ingest.files.headings.names import START_COLUMN, SYNONYMS, Header, parse_header
from ingest.files.values.units import EXAMPLES, UNCHANGED, Conversion, conversion
from noisecore.errors import UsageError
from noisecore.language import joined, msg
from noisecore.records.fields import Field, RecordKind
from noisecore.settings.imports import Profile
from noisecore.vocabulary import squashed

_COLUMN_NUMBER = re.compile(r"#([1-9]\d{0,5})")


def date_part(name: str) -> str:
    """What the date of a time field is called, when it stands in a column of its own."""
    return "date" if name == "time" else f"{name}_date"


@dataclass(frozen=True)
class Column:
    index: int
    header: Header
    unit: str = ""
    conversion: Conversion = UNCHANGED


@dataclass(frozen=True)
class Mapping:
    columns: dict[str, Column]
    layout: Layout
    unused: list[str]
    # Every column that may say that a movement was cancelled.
    statuses: list[Column]


class Matcher:
    """Matches headers to the fields of one kind, as a profile directs."""

    def __init__(self, kind: RecordKind, profile: Profile, private: bool = False) -> None:
        self.kind, self.profile, self._private = kind, profile, private
        dates = [
            Field(date_part(field.name), "text", "Date") for field in kind.fields if field.type == "time"
        ]
        station = [Field("station", "text", "weather station")] if "metar" in kind.names else []
        # Dates come first, so that "start date" is not taken for the start.
        self.fields = {field.name: field for field in (*dates, *kind.fields, *station)}
        self._check_profile()
        self._tiers = {name: self._synonyms(name) for name in self.fields}
        self.by_number_only = bool(profile.map) and all(map(_COLUMN_NUMBER.fullmatch, profile.map.values()))

    def _check_profile(self) -> None:
        for option in ("map", "set", "unit"):
            for name in getattr(self.profile, option):
                if name not in self.fields:
                    nearest = difflib.get_close_matches(name.lower(), list(self.fields), n=1)
                    mend = (
                        msg("did you mean {nearest}?", nearest=nearest[0])
                        if nearest
                        else msg("they are {fields}", fields=", ".join(self.kind.names))
                    )
                    raise UsageError(
                        msg(
                            "--{option}: {kind} have no field {name}; {advice}",
                            option=option,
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
            index: parse_header(name) for index, name in enumerate(names) if name and not name[0].isdigit()
        }
        layout = layout_of(self.kind.name, [header.key for header in free.values()])
        found = {name: _named(wanted, names) for name, wanted in self.profile.map.items()}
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

    def _missing(self, found: dict[str, list[int]]) -> list[str]:
        have = {*found, *self.profile.set}
        have |= {name for name in self.kind.names if date_part(name) in found}
        missing = [field.name for field in self.kind.fields if field.required and field.name not in have]
        return missing + ([] if have & {*self.kind.one_of} else list(self.kind.one_of[:1]))

    def mapping(self, names: Sequence[str]) -> Mapping:
        """Settle every field, or raise with all that stands in the way."""
        headers = [parse_header(name) for name in names]
        layout = layout_of(self.kind.name, [header.key for header in headers])
        found = self.candidates(names)
        if "metar" in found:
            # The report itself is surer than someone's decoding of it.
            kept = ("time", "date", "point", "station", "metar", *self.profile.map)
            found = {name: at for name, at in found.items() if name in kept or names[at[0]] == name}
        absent = {name: wanted for name, wanted in self.profile.map.items() if wanted and name not in found}
        problems: list[str] = [
            msg("there is no column {wanted} for {name}", wanted=quoted(wanted), name=name)
            for name, wanted in absent.items()
        ]
        problems += [self._lack(name, headers) for name in self._missing(found) if name not in absent]
        lacking = bool(problems)
        statuses = [Column(index, headers[index]) for index in found.pop("cancelled", [])]
        columns = {"cancelled": statuses[0]} if statuses else {}
        for name, indexes in found.items():
            try:
                columns[name] = self._column(self.fields[name], indexes, headers, layout)
            except ReadError as error:
                problems.append(str(error))
        if lacking and not self._private:
            problems.append(msg("its columns are {columns}", columns=listed(filter(None, names))))
            if sum(name[:1].isdigit() for name in names) > 1:
                problems.append(
                    msg('if it has no header, name the columns by number: --map time="#1" and so on')
                )
        if problems:
            raise ReadError(joined("\n  ", problems))
        used = {column.index for column in (*columns.values(), *statuses)}
        unused = [name for index, name in enumerate(names) if name and index not in used]
        return Mapping(columns, layout, unused, statuses)

    def _lack(self, name: str, headers: Sequence[Header]) -> str:
        field = self.fields[name]
        starts = [header.text for header in headers if START_COLUMN.fullmatch(header.key)]
        if name == "time" and starts:
            return msg(
                "no column holds time ({meaning}): {column} is a start. To use "
                "it all the same, add --map time={column}",
                meaning=field.meaning,
                column=quoted(starts[0]),
            )
        if not field.required:
            return msg(
                'no column holds any of {fields}; name it with --map {name}="COLUMN"',
                fields=", ".join(self.kind.one_of),
                name=name,
            )
        if field.type == "text":
            return msg(
                "no column holds {name} ({meaning}); name it with --map "
                '{name}="COLUMN", or give all rows one with --set {name}=VALUE',
                name=name,
                meaning=field.meaning,
            )
        return msg(
            'no column holds {name} ({meaning}); name it with --map {name}="COLUMN"',
            name=name,
            meaning=field.meaning,
        )

    def _column(self, field: Field, indexes: list[int], headers: list[Header], layout: Layout) -> Column:
        header = headers[indexes[0]]
        if len(indexes) > 1:
            rivals = [headers[index].text for index in indexes]
            alike = len({squashed(rival) for rival in rivals}) < len(rivals)
            names = [f"#{index + 1}" for index in indexes] if alike else rivals
            options = either(f"--map {field.name}={quoted(name)}" for name in names)
            raise ReadError(
                msg(
                    "{rivals} could each be {field}; choose with {options}",
                    rivals=listed(rivals),
                    field=field.name,
                    options=options,
                )
            )
        if field.type != "number" or not field.unit:
            return Column(indexes[0], header)
        unit = self.profile.unit.get(field.name) or header.unit or layout.units.get(header.key, "")
        if not unit and self._needs_unit(field, header):
            raise ReadError(
                msg(
                    "{column} does not say its unit; add --unit {field}=UNIT, where UNIT is {advice}",
                    column=quoted(header.text),
                    field=field.name,
                    advice=EXAMPLES[field.unit],
                )
            )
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


def _unit_fits(header: Header, field: Field) -> bool:
    return not (header.unit and field.unit) or conversion(header.unit, field.unit) is not None


def _named(wanted: str, names: Sequence[str]) -> list[int]:
    """The columns that --map means: by exact name, else whatever the case and punctuation, else the unit."""
    if number := _COLUMN_NUMBER.fullmatch(wanted):
        return [int(number[1]) - 1] if int(number[1]) <= len(names) else []
    for form in (lambda text: " ".join(text.split()), squashed, lambda text: parse_header(text).key):
        if form(wanted) and (
            found := [index for index, name in enumerate(names) if form(name) == form(wanted)]
        ):
            return found
    return []
