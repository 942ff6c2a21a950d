"""The airport, its archive and its periods."""

import difflib
import re
import zoneinfo
from datetime import time
from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from noisecore.language import msg
from noisecore.settings.base import Latitude, Longitude, Name, RelativePath, Section


def check_timezone(name: str) -> str:
    """Return an IANA zone name, or raise ValueError with the nearest one."""
    try:
        zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        known = sorted(zoneinfo.available_timezones())
        by_city = [zone for zone in known if zone.lower().split("/")[-1] == name.lower()]
        nearest = by_city or difflib.get_close_matches(name, known, n=1) or ["Europe/Moscow"]
        raise ValueError(
            msg(
                'unknown time zone "{name}"; use an IANA name such as "{nearest}"',
                name=name,
                nearest=nearest[0],
            )
        ) from None
    return name


class Airport(Section):
    icao: str
    name: Name
    timezone: str
    name_ru: Name | None = None
    name_en: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    elevation_m: float = Field(default=0, ge=-500, le=5000)
    aerodrome_class: Literal["1", "2", "factory", "other"] = "other"

    @field_validator("icao")
    @classmethod
    def _code(cls, value: str) -> str:
        if not re.fullmatch(r"[^\W_]{3,8}", value):
            raise ValueError(msg('should be the airport\'s code, such as "UUEE", not "{value}"', value=value))
        return value

    @field_validator("timezone")
    @classmethod
    def _zone(cls, value: str) -> str:
        return check_timezone(value)

    @field_validator("aerodrome_class", mode="before")
    @classmethod
    def _class_as_number(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value

    def name_in(self, lang: str) -> str:
        return (self.name_ru if lang == "ru" else self.name_en) or self.name


class Storage(Section):
    path: str = Field(default="data", min_length=1, validate_default=True)
    endpoint: str | None = None
    region: str = "us-east-1"
    local: RelativePath = Field(default=Path("local"), validate_default=True)
    # Of the personal details. It is read only when they are, so that the figures never need it.
    key_file: RelativePath | None = None

    @field_validator("path")
    @classmethod
    def _absolute(cls, value: str, info: ValidationInfo) -> str:
        if value.startswith("s3://"):
            return value.rstrip("/")
        if "://" in value:
            raise ValueError(msg('should be a folder or "s3://bucket/prefix"'))
        folder: Path = (info.context or {}).get("folder", Path())
        return str((folder / Path(value).expanduser()).absolute())

    @property
    def on_s3(self) -> bool:
        return self.path.startswith("s3://")

    @property
    def state_folder(self) -> Path:
        """This machine's working files: the spool, locks and job state. Not part of the archive."""
        return self.local if self.on_s3 else Path(self.path) / "local"


class Periods(Section):
    day: str = "07:00-23:00"
    night: Literal["following", "calendar"] = "following"

    @field_validator("day")
    @classmethod
    def _hours(cls, value: str) -> str:
        start, end = clock_times(value)
        if start == end:
            raise ValueError(msg("leaves no night; the day must start and end at different times"))
        return f"{start:%H:%M}-{end:%H:%M}"

    @property
    def day_hours(self) -> tuple[time, time]:
        return clock_times(self.day)


def clock_times(text: str) -> tuple[time, time]:
    clock = r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)"
    found = re.fullmatch(rf"{clock}\s*[-–—]\s*{clock}", text)
    if not found:
        raise ValueError(msg('should be a start and an end such as "07:00-23:00", not "{text}"', text=text))
    start_hour, start_minute, end_hour, end_minute = map(int, found.groups())
    return time(start_hour % 24, start_minute), time(end_hour % 24, end_minute)
