"""All that bears on one violation, as one ZIP with checksums."""

from aeronoise.office.evidence.package import Package, entry_evidence, event_evidence

__all__ = ["Package", "entry_evidence", "event_evidence"]
