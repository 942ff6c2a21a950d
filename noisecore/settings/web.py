"""The dashboard."""

from noisecore.settings.base import Section


class Web(Section):
    port: int = 8080
    """The dashboard."""
