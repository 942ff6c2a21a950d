"""JSON and JSON Lines. Arrays and lines are streamed; only a document that is one object is held whole."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from typing import Any

import orjson

from ingest.files.errors import ReadError, listed
from ingest.files.formats import adsb
from ingest.files.grid import Grid, in_chunks
from ingest.files.source import MAX_ROW_CHARACTERS, MIB, Source
from noisecore.language import msg

MAX_OBJECT_BYTES = 128 * MIB
MAX_KEYS = 2000
_NEXT_VALUE = re.compile(r"[^\s,]")
_TOO_DEEP = msg("its JSON is nested far deeper than any table")

Numbered = Iterator[tuple[int, Any]]


class _Unreadable(str):
    """Why a line gives no record."""


def json_grid(source: Source, opening: str, own_names: list[str]) -> Grid:
    """A file without a record, such as a receiver's view of an empty sky, takes `own_names` as its header."""
    by_line = opening == "{" and _is_json_lines(source)

    def records() -> Numbered:
        values = (
            _lines(source)
            if by_line
            else enumerate(_elements(source) if opening == "[" else [_whole(source)])
        )
        numbers = count(1)
        for line, value in values:
            for record in _records(value):
                yield line if by_line else next(numbers), record

    # Any record may be the first to have a key.
    keys: dict[str, None] = {}
    for _, record in records():
        if isinstance(record, dict) and not record.keys() <= keys.keys():
            keys |= dict.fromkeys(record)
            if len(keys) > MAX_KEYS:
                raise ReadError(
                    msg(
                        "its records have over {limit} different keys; save it as an array of objects",
                        limit=MAX_KEYS,
                    )
                )

    def rows() -> Iterator[tuple[int, list[str] | str]]:
        for line, record in records():
            if isinstance(record, dict):
                yield line, [_text(record.get(key)) for key in keys]
            else:
                yield (
                    line,
                    record if isinstance(record, _Unreadable) else msg("the record is not a JSON object"),
                )

    description = "JSON Lines" if by_line else msg("JSON, with records counted in place of lines")
    return Grid(
        description, [_printable(key) for key in keys] or own_names, lambda: in_chunks(rows()), typed=True
    )


def _printable(key: str) -> str:
    return key.encode(errors="replace").decode().strip()


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return (
        ""
        if value is None
        else msg("(a list or an object)")
        if isinstance(value, list | dict)
        else str(value)
    )


def _parse(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        # Python's own exports have NaN in them.
        return json.loads(text)


def _is_json_lines(source: Source) -> bool:
    """Whether lines hold whole objects. The first may be the damaged one."""
    top = [line for _, line in islice(source.lines(MAX_OBJECT_BYTES), 3)]
    for line in top[:2] if len(top) > 1 and top[0] != "{" and not top[0].endswith("[") else ():
        with suppress(ValueError, RecursionError):
            return isinstance(_parse(line), dict)
    return False


def _lines(source: Source) -> Numbered:
    for number, line in source.lines(16 * MAX_ROW_CHARACTERS):
        try:
            yield number, _parse(line)
        except (ValueError, RecursionError):
            yield number, _Unreadable(msg("the line is not valid JSON"))


def _whole(source: Source) -> Any:
    try:
        return _parse("".join(source.text(limit=MAX_OBJECT_BYTES)).lstrip("\ufeff"))
    except ValueError as error:
        raise ReadError(msg("it is not valid JSON: {error}", error=error)) from None
    except RecursionError:
        raise ReadError(_TOO_DEEP) from None


def _elements(source: Source) -> Iterator[Any]:
    decoder, pieces = json.JSONDecoder(), source.text()
    text, position, number = next(pieces).partition("[")[2], 0, 1
    while True:
        position = found.start() if (found := _NEXT_VALUE.search(text, position)) else len(text)
        if text.startswith("]", position):
            if text[position + 1 :].strip() or any(piece.strip() for piece in pieces):
                raise ReadError(msg("it is not valid JSON: more follows the end of its array"))
            return
        try:
            value, position = decoder.raw_decode(text, position)
        except ValueError as error:
            more = next(pieces, None)
            if more is None or len(text) - position > 16 * MAX_ROW_CHARACTERS:
                cause = getattr(error, "msg", msg("a number is too long"))
                raise ReadError(
                    msg(
                        "it is cut short or is not valid JSON, at record {number}: {reason}",
                        number=number,
                        reason=cause,
                    )
                ) from None
            text, position = text[position:] + more, 0
        except RecursionError:
            raise ReadError(_TOO_DEEP) from None
        else:
            number += 1
            yield value


def _records(value: Any) -> Iterator[Any]:
    """The records in a value: those of a known format, those that it wraps, or the value itself."""
    if not isinstance(value, dict) or not any(
        isinstance(inner, list | dict | None) for inner in value.values()
    ):
        yield value
    elif (known := adsb.positions(value)) is not None:
        yield from known
    elif isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        for row in value["data"]:
            yield dict(zip(map(str, value["columns"]), row, strict=False)) if isinstance(row, list) else row
    elif columns := _columns(value):
        yield from (dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True))
    else:
        flat = _flat(value)
        tables = [key for key, inner in flat.items() if isinstance(inner, list) and _holds_objects(inner)]
        if len(tables) > 1 and "time" not in flat:
            raise ReadError(
                msg(
                    "it holds several tables, {tables}; save the one you need on its own",
                    tables=listed(tables),
                )
            )
        if not tables or ("time" in flat and "time" not in flat[tables[0]][0]):
            yield flat
        else:
            yield from (_flat(inner) if isinstance(inner, dict) else inner for inner in flat[tables[0]])


def _columns(value: dict[str, Any]) -> list[list[Any]]:
    """A table saved by columns, as lists or, as pandas does it, as objects with the same keys."""
    first, *others = value.values()
    if isinstance(first, dict) and all(
        isinstance(one, dict) and one.keys() == first.keys() for one in others
    ):
        return [[column[key] for key in first] for column in value.values()] if others else []
    alike = isinstance(first, list) and all(
        isinstance(one, list) and len(one) == len(first) for one in others
    )
    return list(value.values()) if alike and others and not _holds_objects(first) else []


def _holds_objects(values: list[Any]) -> bool:
    return bool(values) and isinstance(values[0], dict)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """An inner object's keys become position.lat and the like."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": cell for inner, cell in value.items()}
        else:
            flat[key] = value
    return flat
