"""Monitoring points."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.base import Latitude, Longitude, Name, Section
from noisecore.settings.limits import LimitValues


class Position(Section):
    """Where a mobile point stood from a date until its next position."""

    since: date
    lat: Latitude
    lon: Longitude
    name: Name | None = None


class Point(Section):
    id: str = Field(min_length=1, max_length=64)
    name: Name | None = None
    name_ru: Name | None = None
    name_en: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    positions: tuple[Position, ...] = ()
    limits: LimitValues = LimitValues()
    instrument: Name | None = None
    instrument_class: Literal[0, 1, 2] = 1
    certificate: Name | None = None
    certificate_until: date | None = None
    microphone_height_m: float | None = Field(default=None, gt=0, le=200)
    surface: Name | None = None

    @field_validator("id")
    @classmethod
    def _fits_a_topic(cls, value: str) -> str:
        if set(value) & set("/+#") or not value.isprintable():
            raise ValueError(msg("is part of an MQTT topic, so it cannot hold /, + or #"))
        return value

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError(msg("give both lat and lon, or neither"))
        return self

    def name_in(self, lang: str) -> str | None:
        return (self.name_ru if lang == "ru" else self.name_en) or self.name

    def position_on(self, day: date) -> tuple[float, float] | None:
        """Latitude and longitude on a date: the latest dated position, else the fixed one."""
        earlier = [position for position in self.positions if position.since <= day]
        if earlier:
            latest = max(earlier, key=lambda position: position.since)
            return latest.lat, latest.lon
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)
