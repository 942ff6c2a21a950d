"""What an office may choose to have deleted in time."""

from pydantic import Field

from noisecore.settings.base import Section

# A bulletin compares its month with those up to 14 months before it.
LEAST_TRACK_MONTHS = 15


class Retention(Section):
    """What has no term is kept for good."""

    inbox_days: float | None = Field(default=None, ge=1, le=36_600)
    refused_days: float | None = Field(default=None, ge=1, le=36_600)
    tracks_months: int | None = Field(default=None, ge=LEAST_TRACK_MONTHS, le=1200)
