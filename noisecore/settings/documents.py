"""The office's documents."""

from noisecore.settings.base import Section


class Documents(Section):
    """The office's documents."""
