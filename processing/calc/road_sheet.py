"""The worksheet of `calc road`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from noisecore.language import msg
from noisecore.settings.base import Level, Name, Section
from noisecore.standards.insulation import GroundsKind
from noisecore.standards.road import REFERENCE_KMH, Ground, Surface
from processing.calc.limits import Levels

Percent = Annotated[float, Field(ge=0, le=100)]
Metres = Annotated[float, Field(ge=0, le=20_000)]
Height = Annotated[float, Field(ge=0, le=300)]
Correction = Annotated[float, Field(ge=-20, le=20)]


class Flow(Section):
    """One period's traffic. A level measured at 7.5 m stands in for the calculated one."""

    vehicles_per_hour: float | None = Field(default=None, ge=0, le=50_000)
    lorries_percent: Percent = 40
    speed_kmh: float = REFERENCE_KMH
    speed_difference_kmh: float = 0
    laeq: Level | None = None
    lamax: Level | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.vehicles_per_hour is None) == (self.laeq is None):
            raise ValueError(msg("give either vehicles_per_hour, or the laeq measured at 7.5 m"))
        return self


class Junction(Section):
    """Traffic lights. The distance is negative before the stop line."""

    past_stop_line_m: float
    green_percent: Percent = 60
    coordinated: bool = False


class Corrections(Section):
    """Values that replace a table's, for a road that it does not cover."""

    speed: Correction | None = None
    gradient: Correction | None = None
    junction: Correction | None = None


class Screen(Section):
    """Its ends lie `left_m` and `right_m` from the receiver's perpendicular; one left out is endless."""

    height_m: Height
    from_road_m: float = Field(gt=0)
    left_m: Metres | None = None
    right_m: Metres | None = None
    source_height_m: Height = 1
    frequency_hz: float = Field(default=500, ge=50, le=8000)


class Road(Section):
    name: Name
    distance_m: Metres
    day: Flow | None = None
    night: Flow | None = None
    surface: Surface = "asphalt"
    gradient_percent: float = Field(default=0, ge=0)
    median_m: Metres = 0
    junction: Junction | None = None
    corrections: Corrections = Corrections()
    ground: Ground | None = None
    ground_factor: float | None = Field(default=None, ge=0.8, le=1.4)
    green_belt_m: Metres = 0
    screen: Screen | None = None

    def flows(self) -> dict[str, Flow]:
        return {period: flow for period, flow in (("day", self.day), ("night", self.night)) if flow}

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not self.flows():
            raise ValueError(
                msg("give its traffic, such as {example}", example="day = { vehicles_per_hour = 800 }")
            )
        if self.ground and self.ground_factor:
            raise ValueError(msg("give ground or ground_factor, not both"))
        if self.screen and self.screen.from_road_m >= self.distance_m:
            raise ValueError(
                msg("the screen must stand before the receiver: from_road_m is not below distance_m")
            )
        if self.green_belt_m > self.distance_m:
            raise ValueError(msg("green_belt_m is wider than the whole distance_m"))
        return self


class Aircraft(Section):
    """At the receiver. `quietest_lamax` is the weakest flyover that a monitoring point there must measure."""

    day: Levels = Levels()
    night: Levels = Levels()
    quietest_lamax: Level | None = None

    def levels(self, period: str) -> Levels:
        return self.day if period == "day" else self.night


class RoadSheet(Section):
    height_m: Height = 1.5
    grounds: GroundsKind = "housing"
    resort: bool = False
    roads: tuple[Road, ...]
    aircraft: Aircraft = Aircraft()

    @model_validator(mode="after")
    def _same_periods(self) -> Self:
        if not self.roads:
            raise ValueError(msg("roads: list at least one"))
        periods = set(self.roads[0].flows())
        if any(set(road.flows()) != periods for road in self.roads):
            raise ValueError(msg("every road needs the same periods, day or night or both, to be added up"))
        for period in {"day", "night"} - periods:
            if self.aircraft.levels(period).given():
                raise ValueError(
                    msg(
                        "aircraft.{period} has nothing to be compared with; add the roads' {period}",
                        period=period,
                    )
                )
        return self
