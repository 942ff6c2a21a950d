"""The station's broker and schedule."""

from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.base import Name, RelativePath, Section

LOOPBACK = "127.0.0.1"
PASSWORD_VARIABLE = "AERONOISE_MQTT_PASSWORD"
_USUAL_PORTS = {"mqtt": 1883, "mqtts": 8883}


class Mqtt(Section):
    """The embedded broker on `port`, where 0 is any free one, or an outside broker at `url`."""

    port: int = Field(default=1883, ge=0, le=65535)
    url: str | None = None
    username: Name | None = None
    password_file: RelativePath | None = None
    ca_file: RelativePath | None = None
    # Stations that share an archive each take their own points, and one takes the flights and weather.
    points: tuple[str, ...] | None = None
    feeds: bool = True

    @field_validator("url")
    @classmethod
    def _broker_address(cls, value: str) -> str:
        if "@" in value:
            raise ValueError(
                msg(
                    "must hold no user or password; set username, and password_file or ${variable}",
                    variable=PASSWORD_VARIABLE,
                )
            )
        try:
            parts = urlsplit(value)
            if parts.scheme in _USUAL_PORTS and parts.hostname and parts.port != 0:
                parts.hostname.encode("idna")
                return value
        except ValueError:
            pass
        raise ValueError(msg('should be like "mqtts://noise.example.org:8883", or mqtt:// without TLS'))

    @field_validator("points")
    @classmethod
    def _fit_topics(cls, value: tuple[str, ...]) -> tuple[str, ...]:
        if not all(point and point.isprintable() and not set(point) & set("/+#") for point in value):
            raise ValueError(msg("should list ids of points, without /, + or #"))
        return value

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.ca_file and not self.tls:
            raise ValueError(msg('ca_file is for TLS, so it needs url = "mqtts://..."'))
        if self.password_file and not self.username:
            raise ValueError(msg("password_file needs a username"))
        if self.points is None and not self.feeds:
            raise ValueError(msg("feeds = false needs points, the list of this station's own points"))
        if self.points == () and not self.feeds:
            raise ValueError(msg("with no points and feeds = false the station would take nothing"))
        return self

    @property
    def tls(self) -> bool:
        return self.url is not None and urlsplit(self.url).scheme == "mqtts"

    @property
    def address(self) -> tuple[str, int]:
        if self.url is None:
            return LOOPBACK, self.port
        parts = urlsplit(self.url)
        return str(parts.hostname), parts.port or _USUAL_PORTS[parts.scheme]


class Schedule(Section):
    """Of the stations that share an archive, one runs the schedule."""

    enabled: bool = True
    process_minutes: float = Field(default=5, gt=0, le=1440)
    # Last month's bulletin is written on this day of the month; 0 is never.
    bulletin_day: int = Field(default=2, ge=0, le=28)
