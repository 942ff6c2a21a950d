"""A pass over a workbook before it is loaded: its size, and what the loader does not tell of its cells."""
