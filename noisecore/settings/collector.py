"""Event detection and the point's agent."""

from noisecore.settings.base import Section


class Collector(Section):
    """Event detection and the point's agent."""
