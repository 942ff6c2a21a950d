"""A dry run as plain data, for a page that shows it and offers other choices."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from aeronoise.office.importing.kinds import import_kind
from aeronoise.office.importing.report import FileReport, ImportReport
from aeronoise.office.importing.service import import_files
from ingest.files import ReadError, Table
from ingest.files.containers.detect import open_grid
from ingest.files.errors import Answer, Question, quoted
from ingest.files.headings.mapping import Matcher
from ingest.files.source import Source
from noisecore.archive import Archive
from noisecore.language import msg, msg_in
from noisecore.settings import Settings
from noisecore.settings.imports import Profile

_MOST_COLUMNS = 300
# By a field's unit, those that a file may have.
UNITS = {
    "s": {"s": msg("seconds"), "ms": msg("milliseconds"), "min": msg("minutes")},
    "m": {"m": msg("metres"), "ft": msg("feet")},
    "m/s": {"m/s": msg_in("unit", "m/s"), "kt": msg("knots"), "km/h": msg_in("unit", "km/h")},
    "°C": {"C": msg("degrees Celsius"), "F": msg("degrees Fahrenheit")},
}


@dataclass
class Outline:
    """What there is to choose from in one file."""

    # Each column as --map names it, with its heading.
    columns: dict[str, str] = field(default_factory=dict)
    # The heading of the column that each field was found in, and its unit.
    found: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None


@dataclass
class Reading:
    report: ImportReport
    # In a dry run: the first records by file, and the outline of the first file that is refused, if any is.
    rows: dict[str, pd.DataFrame] = field(default_factory=dict)
    outline: Outline | None = None
    # The files can be read, but only on a guess that a question asks about.
    guessed: bool = False


def preview_files(settings: Settings, kind: str, names: Mapping[Path, str], profile: Profile) -> Reading:
    rows: dict[str, pd.DataFrame] = {}
    outlines: list[Outline] = []
    guesses: list[Question] = []

    def keep(file: FileReport, table: Table, first_rows: pd.DataFrame) -> None:
        rows[file.file] = first_rows.dropna(axis=1, how="all")
        unit_questions = tuple(_unit_questions(table, profile))
        file.questions += unit_questions
        guesses.extend(unit_questions)
        columns = table.mapping.columns
        outlines.append(
            Outline(
                _columns(table.grid.header),
                {name: column.header.text or f"#{column.index + 1}" for name, column in columns.items()},
                {name: column.unit for name, column in columns.items() if column.unit},
                sheet=table.grid.sheet,
            )
        )

    report = import_files(settings, Archive(settings.storage), kind, names, profile, names, dry_run=keep)
    refused = next((path for path, file in zip(names, report.files, strict=False) if file.error), None)
    outline = _outline_of_refused(refused, kind, profile) if refused else outlines[0]
    if outline and outline.sheet:
        with suppress(CalamineError), (refused or next(iter(names))).open("rb") as content:
            outline.sheets = CalamineWorkbook.from_filelike(content).sheet_names
    return Reading(report, rows, outline, bool(guesses))


def _unit_questions(table: Table, profile: Profile) -> Iterator[Question]:
    """--map takes a column without a unit as metric, which one who picks it from a list cannot know."""
    for each in table.kind.fields:
        column = table.mapping.columns.get(each.name)
        if column and not column.unit and each.name in profile.map and each.unit in ("m", "m/s"):
            answers = (Answer(words, {"unit": {each.name: unit}}) for unit, words in UNITS[each.unit].items())
            text = msg("What is the unit of the column {column}?", column=quoted(column.header.text))
            yield Question(text, tuple(answers))


def _outline_of_refused(path: Path, kind: str, profile: Profile) -> Outline | None:
    matcher = Matcher(import_kind(kind).read_as, profile)
    try:
        grid = open_grid(Source(path, profile.encoding), matcher)
    except ReadError:
        return None
    found = {name: grid.header[at[0]] for name, at in matcher.candidates(grid.header).items() if len(at) == 1}
    return Outline(_columns(grid.header), found, sheet=grid.sheet)


def _columns(header: list[str]) -> dict[str, str]:
    """By heading where that is enough, since next month's columns may stand in another order."""
    times = Counter(" ".join(heading.split()) for heading in header)
    columns = {}
    for number, heading in enumerate(header[:_MOST_COLUMNS], 1):
        if heading and times[" ".join(heading.split())] == 1 and heading[0] not in "#0123456789":
            columns[heading] = heading
        else:
            columns[f"#{number}"] = f"#{number} {heading}".rstrip()
    return columns
