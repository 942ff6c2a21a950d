"""The R_A that a room's windows need, and which windows give it (NIISF 1987, §7)."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import field_validator, model_validator

from noisecore.decibels import exceeds
from noisecore.language import msg
from noisecore.settings.base import Name, Section
from noisecore.standards import niisf, windows
from noisecore.standards.insulation import room_term
from noisecore.standards.lookup import OutsideTableError
from processing.calc.limits import Area, Insulation, Levels, RoomLimits

_ROOMS_OF_FORMULA_9 = ("dwelling", "hostel", "hotel-a", "hotel-b", "hotel-c", "office")


class Curve(Section):
    name: Name
    insulation: tuple[Insulation, ...]

    @field_validator("insulation")
    @classmethod
    def _whole_curve(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        try:
            windows.spectrum_for(len(values))
        except OutsideTableError as error:
            raise ValueError(str(error)) from None
        return values


class WindowSheet(RoomLimits):
    """The reduction ΔL_A is the largest of those that the sheet states or implies."""

    reduction_db: Insulation | None = None
    zone: Literal["А", "Б", "В", "Г"] | None = None
    building: Literal["housing", "clinics", "schools", "hotels", "offices"] = "housing"
    outdoor: Levels = Levels()
    area_m2: Area | None = None
    absorption_m2: Area | None = None
    windows: tuple[Curve, ...] = ()

    @field_validator("zone", mode="before")
    @classmethod
    def _cyrillic(cls, value: object) -> object:
        if value in ("B", "b"):
            raise ValueError(msg("a Latin B could mean Б or В; write the Cyrillic letter"))
        return value.strip().upper().replace("A", "А") if isinstance(value, str) else value

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if (self.area_m2 is None) != (self.absorption_m2 is None):
            raise ValueError(msg("formula 8 needs both area_m2 and absorption_m2; formula 9 needs neither"))
        if self.reduction_db is None and not (self.zone or self.outdoor.given() or self.windows):
            raise ValueError(msg("nothing to calculate; give reduction_db, zone, [outdoor] or [[windows]]"))
        if (self.zone, self.building) == ("А", "clinics") and self.outdoor.laeq is None:
            raise ValueError(msg("for a clinic in zone А, table 2 needs the day's level; add outdoor.laeq"))
        self.require_limits(list(self.outdoor.given()))
        return self


@dataclass(frozen=True)
class Demand:
    """One reason for a reduction: `given`, `zone`, `laeq` or `lamax`."""

    basis: str
    reduction_db: float
    outdoor: float | None = None
    limit: float | None = None


@dataclass(frozen=True)
class Rated:
    name: str
    bands_hz: list[int]
    traffic: list[int]
    insulation: list[float]
    passed: list[float]
    passed_dba: float
    ra: float
    suffices: bool | None


@dataclass(frozen=True)
class Choice:
    """`ra` is the lowest printed value in that `mode`: `ventilating`, or `shut`."""

    source: str
    number: int
    design: str
    glazing: str
    mode: str
    ra: int
    margin_db: float


@dataclass(frozen=True)
class WindowResult:
    zone: str | None
    building: str | None
    permission: str | None
    demands: list[Demand]
    reduction_db: float | None
    formula: int
    room_term_db: float
    required_ra: float | None
    windows: list[Rated]
    catalogue: list[Choice]
    notes: list[str]


def assess_window(sheet: WindowSheet) -> WindowResult:
    permission = _permission(sheet)
    demands = _demands(sheet, permission)
    reduction = max((demand.reduction_db for demand in demands), default=None)
    formula, term = 9, windows.USUAL_ROOM_DB
    if sheet.area_m2 and sheet.absorption_m2:
        formula, term = 8, float(room_term(sheet.area_m2, sheet.absorption_m2))
    required = None if reduction is None else reduction + term
    catalogue = [] if required is None else _choices(required)
    unusual = sheet.room not in (None, *_ROOMS_OF_FORMULA_9) or sheet.building in ("clinics", "schools")
    notes = {
        "unusual_room": required is not None and formula == 9 and unusual,
        "levels_needed": required is None and permission is not None and permission.verdict == "insulated",
        "no_window": required is not None and not catalogue,
        "shut_windows": any(choice.mode == "shut" for choice in catalogue),
        "bare_units": any(choice.design == "unit" for choice in catalogue),
        "traffic_spectrum": required is not None or bool(sheet.windows),
    }
    return WindowResult(
        sheet.zone,
        permission.building if permission else None,
        permission.verdict if permission else None,
        demands,
        reduction,
        formula,
        term,
        required,
        [_rated(curve, required) for curve in sheet.windows],
        catalogue,
        sheet.limit_notes(list(sheet.outdoor.given())) + [code for code, holds in notes.items() if holds],
    )


def _permission(sheet: WindowSheet) -> niisf.Permission | None:
    if sheet.zone is None:
        return None
    cells = niisf.permissions(sheet.zone, sheet.outdoor.laeq or 0)
    return next(cell for cell in cells if cell.building == sheet.building)


def _demands(sheet: WindowSheet, permission: niisf.Permission | None) -> list[Demand]:
    demands = [] if sheet.reduction_db is None else [Demand("given", sheet.reduction_db)]
    if permission and permission.reduction_db is not None:
        demands.append(Demand("zone", permission.reduction_db))
    for figure, outdoor in sheet.outdoor.given().items():
        limit = sheet.allowed()[figure]
        demands.append(Demand(figure, outdoor - limit, outdoor, limit))
    return demands


def _rated(curve: Curve, required: float | None) -> Rated:
    spectrum = windows.spectrum_for(len(curve.insulation))
    ra = windows.traffic_insulation(curve.insulation)
    return Rated(
        curve.name,
        list(spectrum),
        list(spectrum.values()),
        list(curve.insulation),
        [outside - loss for outside, loss in zip(spectrum.values(), curve.insulation, strict=True)],
        windows.TRAFFIC_DBA - ra,
        ra,
        None if required is None else not exceeds(required, ra),
    )


def _choices(required: float) -> list[Choice]:
    """Those that suffice while ventilating come first, then the plainest."""
    choices = []
    for listed in windows.CATALOGUE:
        for mode, ra in (("ventilating", listed.ventilating), ("shut", listed.shut and listed.shut[0])):
            if isinstance(ra, int) and not exceeds(required, ra):
                choices.append(Choice(*listed[:4], mode, ra, ra - required))
                break
    return sorted(choices, key=lambda choice: (choice.mode == "shut", choice.ra))
