"""Worked tables for a terminal."""

import re
import textwrap
from collections.abc import Iterable

from reports.render.blocks import Block, Bullets, Cell, Fields, Heading, Paragraph, Table
from reports.wording import NBSP

_WIDTH = 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def to_text(blocks: Iterable[Block]) -> str:
    # A terminal must not act on what a worksheet calls a road or a window.
    parts = ("\n".join(_CONTROL.sub(" ", line).rstrip() for line in _lines(block)) for block in blocks)
    return "\n\n".join(parts).replace(NBSP, " ")


def _lines(block: Block) -> list[str]:
    match block:
        case Heading(text):
            return [text, "=" * min(len(text), _WIDTH)]
        case Paragraph(text):
            return textwrap.wrap(text, _WIDTH)
        case Bullets(items):
            wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="- ", subsequent_indent="  ")
            return [line for item in items for line in wrapper.wrap(item)]
        case Fields(pairs):
            return _aligned([list(pair) for pair in pairs], [False, False])
        case Table(columns, rows):
            cells = [[cell.text if isinstance(cell, Cell) else cell for cell in row] for row in rows]
            titles, numeric = [column.title for column in columns], [column.numeric for column in columns]
            head, *body = _aligned([titles, *cells], numeric)
            rule, first_total = "-" * len(head), len(body) - block.totals
            return [head, rule, *body[:first_total], *([rule] if block.totals else []), *body[first_total:]]
    raise TypeError(f"a {type(block).__name__} has no plain-text form")


def _aligned(rows: list[list[str]], numeric: list[bool]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        )
        for row in rows
    ]
