"""Importing files: by command, from the dashboard, from the inbox, and live from a receiver."""

from aeronoise.office.importing.kinds import IMPORT_KINDS
from aeronoise.office.importing.report import FileReport, ImportReport
from aeronoise.office.importing.service import import_files

__all__ = ["IMPORT_KINDS", "FileReport", "ImportReport", "import_files"]
