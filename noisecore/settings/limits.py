"""Limits other than those of GOST 22283-88 Table 1, and the conditions of a valid measurement."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from noisecore.language import msg
from noisecore.settings.base import Level, Name, Section


class LimitValues(Section):
    """Limits in dBA. One that is left out is inherited."""

    day_laeq: Level | None = None
    night_laeq: Level | None = None
    day_lamax: Level | None = None
    night_lamax: Level | None = None


class AircraftLimit(Section):
    """An L_Amax limit for some aircraft types or NIISF groups (Appendix 3)."""

    types: tuple[Name, ...] = ()
    groups: tuple[Literal["I", "II", "III", "IV", "V"], ...] = ()
    points: tuple[Name, ...] = ()
    operation: Literal["arrival", "departure", "holding", "runup"] | None = None
    day_lamax: Level | None = None
    night_lamax: Level | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.types and not self.groups:
            raise ValueError(msg("name the aircraft with types = [...] or groups = [...]"))
        if self.day_lamax is None and self.night_lamax is None:
            raise ValueError(msg("give day_lamax, night_lamax or both"))
        return self


class LimitSet(LimitValues):
    """Limits in force from a date until the next set. Before the first set, Table 1 holds."""

    name: Name
    source: Name | None = None
    since: date = date.min
    # Whether the allowances of §1.4 and §1.5 apply on top of these limits.
    allowances: bool = True
    points: dict[str, LimitValues] = Field(default_factory=dict)
    aircraft: tuple[AircraftLimit, ...] = ()


class Validity(Section):
    """Thresholds of §2.4, §2.5 and §3.3."""

    max_wind_ms: float = Field(default=5, ge=0)
    max_attenuation_db: float = Field(default=10, ge=0)
    min_background_margin_db: float = Field(default=10, ge=0)
    max_calibration_drift_db: float = Field(default=0.5, ge=0)
    precipitation_invalidates: bool = True
    missing_weather_invalidates: bool = False
    weather_fresh_minutes: float = Field(default=60, gt=0, le=720)
    min_confidence: float = Field(default=0.8, ge=0, le=1)
