"""Alerts and health thresholds."""

from typing import Literal, Self, get_args
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.base import RelativePath, Section

WEBHOOK_VARIABLE = "AERONOISE_WEBHOOK"

AlertKind = Literal["exceedance", "silent", "fault", "calibration", "job", "mail", "notice", "bulletin"]


def check_webhook(url: str) -> None:
    """Raises ValueError, never quoting the address, which is often the only password."""
    try:
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return
    except ValueError:
        pass
    raise ValueError(msg("should be one address that starts with https:// or http://, in ASCII"))


class Alerts(Section):
    kinds: tuple[AlertKind, ...] = get_args(AlertKind)
    statuses: tuple[Literal["violation", "unconfirmed", "allowed"], ...] = ("violation", "unconfirmed")
    webhook: SecretStr | None = None
    webhook_file: RelativePath | None = None
    max_age_hours: float = Field(default=48, gt=0, le=24 * 31)
    most_at_once: int = Field(default=50, ge=1)
    silent_minutes: float = Field(default=20, gt=0, le=10**6)
    # For a point that sends no heartbeats, where a quiet night is no sign of trouble.
    silent_events_hours: float = Field(default=24, gt=0, le=10**5)
    max_clock_offset_s: float = Field(default=5, gt=0)
    certificate_days: int = Field(default=30, ge=0, le=3650)

    @field_validator("webhook")
    @classmethod
    def _address(cls, value: SecretStr) -> SecretStr:
        check_webhook(value.get_secret_value().strip())
        return value

    @model_validator(mode="after")
    def _one_webhook(self) -> Self:
        if self.webhook and self.webhook_file:
            raise ValueError(msg("give webhook or webhook_file, not both"))
        return self
