"""Event detection and the point's agent."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from noisecore.language import msg
from noisecore.settings.airport import check_timezone
from noisecore.settings.base import Level, Name, RelativePath, Section


class Detection(Section):
    """What makes an event, a calibration check or a fault of a series of levels."""

    threshold: Literal["floating", "fixed"] = "floating"
    threshold_db: Level = 55
    above_background_db: float = Field(default=10, ge=3, le=60)
    min_duration_s: float = Field(default=5, ge=0, le=600)
    max_duration_s: float = Field(default=300, ge=10, le=3600)
    bridge_s: float = Field(default=5, ge=0, le=60)
    split_db: float = Field(default=6, ge=1, le=160)
    calibrator_db: tuple[Level, ...] = (94, 114)
    stuck_s: float = Field(default=180, ge=10, le=3600)
    floor_db: float = Field(default=15, ge=0, le=100)

    @model_validator(mode="after")
    def _leaves_room_for_events(self) -> Self:
        if self.min_duration_s >= self.max_duration_s:
            raise ValueError(msg("min_duration_s must be less than max_duration_s"))
        if self.floor_db >= self.threshold_db:
            raise ValueError(msg("floor_db must be less than threshold_db"))
        return self


FULL_SCALE_DB = (60, 180)


class Audio(Section):
    """A microphone on a sound card. A WAV header overrules `rate`, `sample_format` and `channels`."""

    rate: int = Field(default=48_000, ge=8000, le=384_000)
    sample_format: Literal["S16_LE", "S24_3LE", "S24_LE", "S32_LE", "FLOAT_LE"] = "S16_LE"
    channels: int = Field(default=1, ge=1, le=64)
    channel: int = Field(default=1, ge=1, le=64)
    full_scale_db: float | None = Field(default=None, ge=FULL_SCALE_DB[0], le=FULL_SCALE_DB[1])
    # A recording of a calibrator of `calibrator_db`, made with the same gain.
    calibration: RelativePath | None = None
    calibrator_db: Level = 94


class Collector(Section):
    point: str | None = Field(default=None, min_length=1, max_length=64)
    reads: Literal["levels", "events", "audio"] = "levels"
    file: RelativePath | None = None
    tcp: Name | None = None
    serial: Name | None = None
    baud: int = Field(default=9600, gt=0, le=4_000_000)
    level_column: Name | None = None
    pattern: str | None = None
    time_format: Name | None = None
    timezone: str | None = None
    no_samples_s: float = Field(default=120, ge=1, le=3600)
    # How often the current level is sent for the live page; 0 is never.
    live_s: float = Field(default=2, ge=0, le=10)
    # How long from the boot a clock that may have stopped with the power is given to be set.
    clock_wait_minutes: float = Field(default=60, ge=0)
    audio: Audio = Audio()
    detection: Detection = Detection()
    # Keys of `detection` that differ at a point.
    points: dict[str, Detection] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _points_inherit(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        common, points = given.get("detection"), given.get("points")
        if not isinstance(common, dict) or not isinstance(points, dict):
            return given
        merged = {point: common | own if isinstance(own, dict) else own for point, own in points.items()}
        return given | {"points": merged}

    @field_validator("timezone")
    @classmethod
    def _zone(cls, value: str | None) -> str | None:
        return value and check_timezone(value)

    @field_validator("pattern")
    @classmethod
    def _names_a_level(cls, value: str | None) -> str | None:
        try:
            if value is not None and not {"level", "lamax"} & re.compile(value).groupindex.keys():
                raise ValueError(msg("needs a group (?P<level>...), or (?P<lamax>...) for ready events"))
        except re.error as error:
            raise ValueError(msg("is not a regular expression: {error}", error=error)) from None
        return value

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.file, self.tcp, self.serial)) > 1:
            raise ValueError(msg("give only one of file, tcp and serial"))
        return self

    def detection_for(self, point: str) -> Detection:
        return self.points.get(point, self.detection)
