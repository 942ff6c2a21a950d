"""Matching events to flights."""

from noisecore.settings.base import Section


class Correlation(Section):
    """Matching events to flights."""
