"""The prediction of zones."""

from noisecore.settings.base import Section


class Zones(Section):
    """The prediction of zones."""
