"""Matching events to flights."""

from pydantic import Field

from noisecore.settings.base import Section


class Correlation(Section):
    """Everything else is learnt from the data."""

    max_delay_s: float = Field(default=420, ge=60, le=900)
    max_slant_m: float = Field(default=8000, ge=500, le=30000)
    runup_reach_m: float = Field(default=5000, gt=0, le=30000)
    runup_minutes: float = Field(default=15, gt=0, le=360)
    hole_minutes: float = Field(default=20, ge=10, le=1440)
