"""What reads without a fault, and yet is implausible for this archive. These warn, and refuse nothing."""

from aeronoise.office.importing.checks.sample import Sample
from aeronoise.office.importing.checks.service import Checks

__all__ = ["Checks", "Sample"]
