"""The complaint desk: taking complaints in, checking and answering them, and erasing a person."""

from aeronoise.office.complaints.handling import ComplaintHandler
from aeronoise.office.complaints.intake import drop_withdrawn, store_complaints
from aeronoise.office.complaints.register import anonymous, statistics

__all__ = ["ComplaintHandler", "anonymous", "drop_withdrawn", "statistics", "store_complaints"]
