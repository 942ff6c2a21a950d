"""File imports."""

from noisecore.settings.base import Section


class Imports(Section):
    """File imports."""
