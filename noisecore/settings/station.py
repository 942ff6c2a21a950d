"""The station's broker and schedule."""

from noisecore.settings.base import Section


class Mqtt(Section):
    port: int = 1883
    url: str | None = None
    """The station's broker and schedule."""


class Schedule(Section):
    """The station's broker and schedule."""
