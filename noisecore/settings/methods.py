"""How a flyover's duration is estimated where the meter gives none (GOST 22283-88 Appendix 1)."""

from typing import Literal

from pydantic import Field

from noisecore.settings.base import Name, Section


class KnownDuration(Section):
    """A type's mean 10-dB-down time, from its maker or a competent body."""

    type: Name
    operation: Literal["arrival", "departure", "holding"]
    duration_s: float = Field(gt=0, le=600)
    distance_m: float | None = Field(default=None, gt=0)


class Methods(Section):
    estimate_duration: tuple[Literal["distance", "speed", "type"], ...] = ()
    durations: tuple[KnownDuration, ...] = ()
