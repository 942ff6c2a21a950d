"""An import's entry in the audit trail."""

from aeronoise.office import audit
from aeronoise.office.importing.report import ImportReport
from noisecore.archive import Archive


def record_import(archive: Archive, report: ImportReport) -> None:
    """Without the files' names and errors, which may name a resident."""
    stored, refused = sum(file.stored for file in report.files), sum(file.refused for file in report.files)
    detail = f"{report.kind} files={len(report.files)} stored={stored} refused={refused}"
    audit.record(archive, "import.store", report.id, detail=detail)
