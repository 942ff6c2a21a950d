"""Alerts and health thresholds."""

from noisecore.settings.base import Section


class Alerts(Section):
    """Alerts and health thresholds."""
