"""The complaint desk."""

from pydantic import Field

from noisecore.settings.base import Section


class Complaints(Section):
    # Unset, personal details are kept until somebody erases them.
    erase_after_days: float | None = Field(default=None, ge=1, le=36_600)
    # Unset, no address leaves the office.
    nominatim_url: str | None = Field(default=None, pattern=r"^https?://[^\s/?#@]+[^\s?#]*$")
