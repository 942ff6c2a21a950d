"""Additions to the shipped fleet table."""

from typing import Literal

from noisecore.settings.base import Name, Section


class FleetEntry(Section):
    """A new type, or new values for a shipped one."""

    type: Name
    names: tuple[Name, ...] = ()
    engine: Literal["jet", "propeller"] | None = None
    group: Literal["I", "II", "III", "IV", "V"] | None = None
    runup_group: Literal["I", "II", "III", "IV", "V", "VI"] | None = None
    supersonic: bool | None = None
