"""Write docs/tables.md from the declarations: `python -m tools.tables_page`."""

from pathlib import Path

from aeronoise.results.listings import LISTINGS
from processing.month.declared import TABLES
from processing.month.declared.columns import Column, Table

PAGE = Path(__file__).resolve().parent.parent / "docs" / "tables.md"

_OPENING = """\
<!-- Written by `python -m tools.tables_page` from the declarations in the code. -->

# Tables and listings

This page says what each column of the results means. A listing has the same columns in CSV, in JSON, in
[Python](python.md) and in [SQL](archive.md#sql). Where some names are in bold, a terminal shows only those
unless you add `--wide`. A share or a probability runs from 0 to 1. For what is sent to the archive, see
[records](records.md).
"""
_INTERNAL = """\
## Internal columns

These are kept in the archive's `derived/` folder for the program's own use, and may change in any release.
"""


def _rows(table: Table, columns: list[Column]) -> str:
    lines = ["| Column | Meaning | Type | Unit |", "|---|---|---|---|"]
    for column in columns:
        name = f"**`{column.name}`**" if column.name in table.brief else f"`{column.name}`"
        kind = "integer" if column.type.startswith("int") else column.type
        lines.append(f"| {name} | {column.meaning} | {kind} | {column.unit} |")
    return "\n".join(lines) + "\n"


def page() -> str:
    parts, explained = [_OPENING], set[Column]()
    for table in (TABLES["events"], *LISTINGS.values(), *(t for t in TABLES.values() if t.name != "events")):
        if columns := list(table.take(*table.published)):
            parts += [f"## {table.name}\n", f"{table.meaning}.\n", _rows(table, columns)]
            explained.update(columns)
    parts.append(_INTERNAL)
    for table in TABLES.values():
        if columns := [column for column in table.columns if column.name not in table.published]:
            again = ", ".join(f"`{column.name}`" for column in columns if column in explained)
            heading = f"More of {table.name}" if table.published else table.name
            parts += [f"### {heading}\n", *([] if table.published else [f"{table.meaning}.\n"])]
            if new := [column for column in columns if column not in explained]:
                parts.append(_rows(table, new))
            if again:
                parts.append(f"As above: {again}.\n")
            explained.update(columns)
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
