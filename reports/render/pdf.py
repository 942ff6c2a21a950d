"""A document typeset by typst. The content goes in as JSON, so no text can become markup."""

import re
from dataclasses import fields
from importlib.resources import files
from typing import Any

import orjson
import typst

from noisecore.errors import AeronoiseError, ConfigError
from reports.model import SYMBOL, Block, Cell, Document, Logo, Table, header_groups
from reports.palette import COLOURS

# Cells are as wide as their text unless it may break, and a name without spaces cannot.
_LONG_WORD = re.compile(r"(\S{24})(?=\S{8})")
_LONG_TEXT = 40


def to_pdf(document: Document) -> bytes:
    head = document.head
    content = {
        "title": document.title,
        "lang": document.lang,
        "name": head.name,
        "lines": head.lines,
        "warning": head.warning,
        "logo": head.logo and list(head.logo.content),
        "colours": COLOURS,
        "symbol": SYMBOL,
        "blocks": [_described(block) for block in document.blocks],
    }
    try:
        return _compile(files(__package__).joinpath("document.typ").read_bytes(), content)
    except typst.TypstError as error:
        if head.logo:
            _check_logo(head.logo)
        raise AeronoiseError(f'cannot typeset "{document.title}": {error}') from error


def _compile(source: bytes, content: Any) -> bytes:
    # Only typst's own fonts, so that a document looks the same on every machine.
    return typst.compile(
        source,
        sys_inputs={"content": orjson.dumps(content).decode()},
        ignore_system_fonts=True,
        pdf_tags=False,
    )


def _check_logo(logo: Logo) -> None:
    try:
        _compile(b"#image(bytes(json(bytes(sys.inputs.content))))", list(logo.content))
    except typst.TypstError as error:
        raise ConfigError(f"documents.logo: the picture is damaged ({error}); save it again") from error


def _described(block: Block) -> dict[str, Any]:
    content = {field.name: getattr(block, field.name) for field in fields(block)}
    if isinstance(block, Table):
        content |= {
            "rows": [[_breakable(cell) for cell in row] for row in block.rows],
            "groups": header_groups(block.columns),
            "wide": _wide_columns(block),
        }
    return {"kind": type(block).__name__, **content}


def _breakable(cell: str | Cell) -> str | Cell:
    return _LONG_WORD.sub("\\1\u200b", cell) if isinstance(cell, str) and len(cell) > _LONG_TEXT else cell


def _wide_columns(table: Table) -> list[bool]:
    """Some column must take the spare width, for the table to fill the page."""
    wide = [column.wide for column in table.columns]
    return wide if any(wide) else [column.numeric for column in table.columns]
