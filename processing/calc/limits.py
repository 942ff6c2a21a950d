"""What the worksheets share: pairs of levels, and their check against limits."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from noisecore.decibels import exceeds
from noisecore.language import msg
from noisecore.settings.base import Level, Section
from noisecore.standards.insulation import INDOOR_LIMITS, RESORT_DB, RoomKind

Area = Annotated[float, Field(ge=0.0001, le=100_000)]
Insulation = Annotated[float, Field(ge=0, le=120)]


class Levels(Section):
    laeq: Level | None = None
    lamax: Level | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.laeq is not None and self.lamax is not None and self.laeq > self.lamax:
            raise ValueError(msg("laeq is above lamax; have they changed places?"))
        return self

    def given(self) -> dict[str, float]:
        pair = {"laeq": self.laeq, "lamax": self.lamax}
        return {figure: value for figure, value in pair.items() if value is not None}


class RoomLimits(Section):
    """`limits` replaces the daytime ones of table 2.8, as for the night."""

    room: RoomKind | None = None
    resort: bool = False
    limits: Levels = Levels()

    def allowed(self) -> dict[str, float]:
        printed = table_limits(INDOOR_LIMITS[self.room], self.resort) if self.room else {}
        return printed | self.limits.given()

    def require_limits(self, outdoor: list[str]) -> None:
        for figure in outdoor:
            if figure not in self.allowed():
                raise ValueError(
                    msg(
                        'outdoor.{figure} has no limit; add room = "dwelling", or limits.{figure}',
                        figure=figure,
                    )
                )

    def limit_notes(self, figures: list[str]) -> list[str]:
        return ["daytime_limits"] if set(figures) - set(self.limits.given()) else []


def table_limits(row: tuple[float, float], resort: bool) -> dict[str, float]:
    return {"laeq": row[0] + RESORT_DB * resort, "lamax": row[1] + RESORT_DB * resort}


@dataclass(frozen=True)
class Check:
    figure: str
    value: float
    limit: float
    exceeded: bool


def check(figure: str, value: float, limit: float) -> Check:
    return Check(figure, value, limit, bool(exceeds(value, limit)))
