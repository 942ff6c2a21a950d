"""What is asked when the headers do not settle a field."""

from collections.abc import Sequence

from ingest.files.errors import Answer, Question, ReadError, either, listed, quoted
from ingest.files.headings.names import START_COLUMN, parse_header
from ingest.files.values.units import CHOICES, EXAMPLES
from noisecore.language import msg
from noisecore.records.fields import Field, RecordKind
from noisecore.vocabulary import squashed


def reference(index: int, names: Sequence[str]) -> str:
    """What an option calls a column: its header, or its number if that would not single it out."""
    key = squashed(names[index])
    return names[index] if key and sum(squashed(name) == key for name in names) == 1 else f"#{index + 1}"


def which_column(field: Field, indexes: Sequence[int], names: Sequence[str]) -> Question:
    answers = [
        Answer(names[index] or f"#{index + 1}", {"map": {field.name: reference(index, names)}})
        for index in indexes
    ]
    if field.required and field.type == "text":
        text = msg("Which column holds {field}? Or give one value for every row.", field=field.name)
        return Question(text, tuple(answers), ("set", field.name))
    if not field.required:
        answers.append(Answer(msg("None of them"), {"map": {field.name: ""}}))
    return Question(msg("Which column holds {field}?", field=field.name), tuple(answers))


def which_unit(field: Field, column: str, units: Sequence[str] = ()) -> Question:
    answers = (Answer(unit, {"unit": {field.name: unit}}) for unit in units or CHOICES[field.unit])
    return Question(msg("What is the unit of {column}?", column=quoted(column)), tuple(answers))


def no_unit(field: Field, column: str) -> ReadError:
    return ReadError(
        msg(
            "{column} does not say its unit; add --unit {field}=UNIT, where UNIT is {advice}",
            column=quoted(column),
            field=field.name,
            advice=EXAMPLES[field.unit],
        ),
        which_unit(field, column),
    )


def rivalry(field: Field, indexes: Sequence[int], names: Sequence[str]) -> ReadError:
    return ReadError(
        msg(
            "{rivals} could each be {field}; choose with {options}",
            rivals=listed(names[index] for index in indexes),
            field=field.name,
            options=either(f"--map {field.name}={quoted(reference(index, names))}" for index in indexes),
        ),
        which_column(field, indexes, names),
    )


def lack(field: Field, kind: RecordKind, names: Sequence[str]) -> str:
    name = field.name
    starts = [text for text in names if START_COLUMN.fullmatch(parse_header(text).key)]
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
            fields=", ".join(kind.one_of),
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
