"""One reader for every kind of record, in the files that offices really have.

A container (text, workbook, JSON, Parquet, METAR, SBS-1) becomes a grid of text cells. Its header is
matched to a kind's fields, and its cells are converted and checked a chunk at a time.
"""

from ingest.files.containers.workbook import sheets_to_read
from ingest.files.errors import ReadError
from ingest.files.tables.reader import Batch, Table, open_table

__all__ = ["Batch", "ReadError", "Table", "open_table", "sheets_to_read"]
