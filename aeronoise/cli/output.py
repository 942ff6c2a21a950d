"""Printing: data to stdout, warnings to stderr."""

import sys
from collections.abc import Callable, Collection, Iterable
from typing import Any

import orjson
import pandas as pd

from aeronoise.cli.headings import heading
from aeronoise.cli.options import OutputFormat
from aeronoise.cli.screen import warn, worded
from aeronoise.results.export import digits_of, json_rows, presentable, write_csv
from noisecore.language import msg, msg_in

# Columns of our own sentences, which are stored in English.
SENTENCES = ("message", "reason", "settle", "error", "detail", "sound_reason")
_CONTROL_CHARACTERS = r"[\x00-\x1f\x7f-\x9f]"


def print_json(content: Any) -> None:
    print(orjson.dumps(content, default=str, option=orjson.OPT_SERIALIZE_NUMPY).decode())


def emit(
    frame: pd.DataFrame,
    format: OutputFormat,
    timezone: str = "UTC",
    exact: bool = False,
    sentences: Collection[str] = SENTENCES,
) -> None:
    """Print a table. `exact` leaves its numbers unrounded, and its column names and text untranslated."""
    emit_parts([frame], format, timezone, exact, sentences)


def emit_parts(
    parts: Iterable[pd.DataFrame],
    format: OutputFormat,
    timezone: str,
    exact: bool = False,
    sentences: Collection[str] = SENTENCES,
) -> None:
    """Print one table that comes in pieces, holding one piece at a time. There is at least one."""
    digits = None if exact else 1 if format == OutputFormat.table else 2
    rows = 0
    widths: dict[str, int] = {}
    for index, frame in enumerate(parts):
        if format == OutputFormat.csv:
            write_csv(frame, timezone, sys.stdout, digits, header=index == 0)
        elif frame.empty:
            continue
        elif format == OutputFormat.json:
            objects = (orjson.dumps(row, default=str) for row in json_rows(frame, timezone, digits))
            sys.stdout.write((",\n" if rows else "[\n") + b",\n".join(objects).decode())
        else:
            shown = frame if exact else _worded(frame, sentences)
            lines = _aligned(shown, timezone, digits, str if exact else heading, widths)
            print("\n".join(lines[2:] if rows else lines))
        rows += len(frame)
    if format == OutputFormat.json:
        print("\n]" if rows else "[]")
    elif format == OutputFormat.table and not rows:
        warn(msg("Nothing to list."))


def _worded(frame: pd.DataFrame, sentences: Collection[str]) -> pd.DataFrame:
    texts = {name: frame[name].astype("str") for name in sentences if name in frame}
    return frame.assign(
        **{
            name: column.map({text: worded(text) for text in column.dropna().unique()})
            for name, column in texts.items()
        }
    )


def _aligned(
    frame: pd.DataFrame,
    timezone: str,
    digits: int | None,
    title_of: Callable[[str], str],
    widths: dict[str, int],
) -> list[str]:
    """The heading, its rule and the rows. `widths` carries over from piece to piece."""
    columns = []
    for name, column in presentable(frame, timezone, digits).items():
        title, cells = title_of(str(name)), _cells(str(name), column, digits).tolist()
        width = widths[title] = max(len(title), max(map(len, cells)), widths.get(title, 0))
        pad = str.rjust if column.dtype.kind in "fiu" else str.ljust
        columns.append([pad(cell, width) for cell in (title, "-" * width, *cells)])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _cells(name: str, column: "pd.Series[Any]", digits: int | None) -> "pd.Series[str]":
    if column.dtype.kind == "b":
        column = column.map({True: worded(msg_in("cell", "yes")), False: worded(msg_in("cell", "no"))})
    elif column.dtype.kind == "f" and digits is not None:
        is_share = name.endswith(("coverage", "_share", "confidence"))
        pattern = "{:.1%}" if is_share else f"{{:.{digits_of(name, digits)}f}}"
        column = column.map(pattern.format, na_action="ignore")
    # A terminal must not act on what a user or a sender typed.
    return column.astype("str").fillna("").str.replace(_CONTROL_CHARACTERS, " ", regex=True)
