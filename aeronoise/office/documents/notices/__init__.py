"""Notices to airlines: drafting them, the steps that they go through, and correcting those that were sent."""

from aeronoise.office.documents.notices.drafting import write_notices

__all__ = ["write_notices"]
