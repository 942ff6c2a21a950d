"""One reader for every kind of record, in the files that offices really have.

A container (text, workbook, JSON, Parquet, METAR, SBS-1) becomes a grid of text cells. Its header is
matched to a kind's fields, and its cells are converted and checked a chunk at a time.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ingest.files.errors import ReadError

if TYPE_CHECKING:
    from ingest.files.containers.workbook import sheets_to_read
    from ingest.files.tables.reader import Batch, Table, open_table

__all__ = ["Batch", "ReadError", "Table", "open_table", "sheets_to_read"]


def __getattr__(name: str) -> object:
    """Loaded late: a collector shares the code for headings, and has no memory for pandas or Arrow."""
    if name not in __all__:
        raise AttributeError(name)
    home = "containers.workbook" if name == "sheets_to_read" else "tables.reader"
    return getattr(import_module(f"{__name__}.{home}"), name)
