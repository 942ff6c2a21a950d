"""Roads' noise at one receiver, beside the aircraft noise there."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from noisecore.decibels import energy, energy_sum, exceeds, rounded
from noisecore.language import msg
from noisecore.settings.limits import Validity
from noisecore.standards import gost, road, screens
from noisecore.standards.insulation import OUTDOOR_LIMITS
from noisecore.standards.lookup import OutsideTableError
from processing.calc.limits import Check, check, table_limits
from processing.calc.road_sheet import Flow, Road, RoadSheet, Screen

_MARGIN_DB = Validity().min_background_margin_db


@dataclass(frozen=True)
class ScreenResult:
    """An endless side has no angle."""

    path_difference_m: float
    endless_db: float
    angles_deg: list[float | None]
    sides_db: list[float]
    loss_db: float


@dataclass(frozen=True)
class Passage:
    """One road in one period. Each level is the sum of its `terms`."""

    period: str
    laeq_terms: dict[str, float]
    lamax_terms: dict[str, float]
    laeq_7_5: float
    laeq: float
    lamax: float


@dataclass(frozen=True)
class RoadResult:
    name: str
    ground_factor: float
    screen: ScreenResult | None
    periods: list[Passage]


@dataclass(frozen=True)
class Monitoring:
    """GOST 22283-88 §2.5, with the roads' L_Aeq as the background. A single vehicle is louder than that."""

    lowest_lamax: float
    aircraft_lamax: float | None
    margin_db: float | None
    keeps_margin: bool | None
    margin_over_vehicles_db: float | None


@dataclass(frozen=True)
class Comparison:
    """`difference_db` is the aircraft's L_Aeq less the roads'."""

    aircraft_laeq: float
    difference_db: float
    total_laeq: float
    aircraft_share: float


@dataclass(frozen=True)
class Receiver:
    period: str
    laeq: float
    lamax: float
    road_limits: list[Check]
    aircraft_limits: list[Check]
    monitoring: Monitoring
    comparison: Comparison | None


@dataclass(frozen=True)
class RoadsResult:
    roads: list[RoadResult]
    receiver: list[Receiver]
    notes: list[str]


def assess_roads(sheet: RoadSheet) -> RoadsResult:
    notes = ["road_reconstruction"]
    roads = []
    for one in sheet.roads:
        try:
            roads.append(_road(one, sheet.height_m, notes))
        except OutsideTableError as error:
            raise OutsideTableError(msg('road "{road}": {error}', road=one.name, error=error)) from error
    by_period = zip(*(one.periods for one in roads), strict=True)
    receiver = [_receiver(sheet, passages) for passages in by_period]
    if any(at.monitoring.aircraft_lamax is not None for at in receiver) and not sheet.aircraft.quietest_lamax:
        notes.append("loudest_only")
    return RoadsResult(roads, receiver, list(dict.fromkeys(notes)))


def _road(one: Road, height_m: float, notes: list[str]) -> RoadResult:
    factor = one.ground_factor or road.GROUND_FACTORS[one.ground or "loose"]
    if factor != 1 and not road.ground_matters(one.distance_m, height_m):
        factor = 1
        notes.append("high_receiver")
    belt_m = one.green_belt_m
    if belt_m and height_m > road.BELT_HEIGHT_M:
        belt_m = 0
        notes.append("above_belt")
    if belt_m:
        notes += ["green_belt"] + ["wide_belt"] * (belt_m > road.BELT_LIMIT_M)
    screen = _screen(one.screen, one.distance_m, height_m, notes) if one.screen else None
    open_way = {
        "distance": -road.distance_loss(one.distance_m, factor),
        "green_belt": -road.green_belt_loss(belt_m),
    }
    on_the_way = open_way | {"screen": -screen.loss_db if screen else 0.0}
    vehicle_way = open_way | {"screen": -_vehicle_screen_loss(screen) if screen else 0.0}
    passages = []
    for period, flow in one.flows().items():
        source = _source_terms(one, flow, notes)
        laeq_terms, laeq = source | on_the_way, sum(source.values()) + sum(on_the_way.values())
        lamax_terms = _vehicle_terms(flow, notes) | vehicle_way
        lamax = sum(lamax_terms.values())
        if lamax < laeq:
            lamax_terms["steady"], lamax = laeq - lamax, laeq
        passages.append(Passage(period, laeq_terms, lamax_terms, sum(source.values()), laeq, lamax))
    return RoadResult(one.name, factor, screen, passages)


def _source_terms(one: Road, flow: Flow, notes: list[str]) -> dict[str, float]:
    """Formula 2.1."""
    if flow.vehicles_per_hour is None:
        return {"measured": flow.laeq or 0}
    lorries, lights = flow.lorries_percent, one.junction

    def own_or(name: str, table: Callable[[], float]) -> float:
        own: float | None = getattr(one.corrections, name)
        if own is not None:
            notes.append("own_corrections")
            return own
        try:
            return table()
        except OutsideTableError as error:
            raise OutsideTableError(
                msg("{error}. Give your own value as corrections.{name}", error=error, name=name)
            ) from error

    def junction() -> float:
        if lights is None:
            return 0
        return road.junction_correction(
            lights.past_stop_line_m, lorries, lights.green_percent, lights.coordinated
        )

    try:
        base = road.flow_level(flow.vehicles_per_hour)
    except OutsideTableError as error:
        raise OutsideTableError(
            msg("{error}. Give the laeq measured at 7.5 m instead", error=error)
        ) from error
    conditions = {
        "lorry_gap": road.LORRY_GAP[0] < lorries < road.LORRY_GAP[1],
        "speed_cell": -12 < flow.speed_difference_kmh < 0 and one.corrections.speed is None,
        "speed_alone": "speed_kmh" in flow.model_fields_set
        and "speed_difference_kmh" not in flow.model_fields_set,
        "assumed_lorries": "lorries_percent" not in flow.model_fields_set,
    }
    notes += [code for code, holds in conditions.items() if holds]
    return {
        "flow": base,
        "lorries": road.lorry_correction(lorries),
        "speed": own_or("speed", lambda: road.speed_correction(flow.speed_difference_kmh)),
        "gradient": own_or("gradient", lambda: road.gradient_correction(one.gradient_percent, lorries)),
        "surface": road.surface_correction(one.surface, 100 - lorries),
        "median": road.median_correction(one.median_m),
        "junction": own_or("junction", junction),
    }


def _vehicle_terms(flow: Flow, notes: list[str]) -> dict[str, float]:
    if flow.lamax is not None:
        return {"measured": flow.lamax}
    if flow.speed_kmh != road.REFERENCE_KMH:
        notes.append("speed_chart")
    return {"vehicle": road.passing_lamax(flow.lorries_percent, flow.speed_kmh)}


def _screen(screen: Screen, distance_m: float, height_m: float, notes: list[str]) -> ScreenResult:
    """Past the ends of table 2.10 the screen gets no more credit than the table can vouch for."""
    behind_m = distance_m - screen.from_road_m
    difference = screens.path_difference(
        screen.from_road_m, behind_m, screen.height_m, screen.source_height_m, height_m
    )
    endless = screens.endless_screen_loss(difference, screen.frequency_hz)
    notes.append("screen_chart" if endless else "no_shadow")
    if endless > max(screens.TABLE_2_10):
        endless = max(screens.TABLE_2_10)
        notes.append("strong_screen")
    ends = (screen.left_m, screen.right_m)
    angles = [None if end is None else math.degrees(math.atan2(end, behind_m)) for end in ends]
    sides = [endless if angle is None or not endless else _side(endless, angle, notes) for angle in angles]
    return ScreenResult(difference, endless, angles, sides, screens.finite_screen_loss(*sides))


def _side(endless_db: float, angle_deg: float, notes: list[str]) -> float:
    if endless_db < min(screens.TABLE_2_10) or angle_deg < screens.ANGLES_DEG[0]:
        notes.append("weak_screen")
        return 0.0
    if angle_deg > screens.ANGLES_DEG[-1]:
        notes.append("long_screen")
    return screens.side_loss(endless_db, min(angle_deg, screens.ANGLES_DEG[-1]))


def _vehicle_screen_loss(screen: ScreenResult) -> float:
    """A vehicle is loudest either behind the screen, or further off as it comes into view past an end."""
    ends = [math.radians(angle) for angle in screen.angles_deg if angle is not None]
    return min([screen.endless_db, *(-20 * math.log10(math.cos(angle)) for angle in ends)])


def _receiver(sheet: RoadSheet, passages: tuple[Passage, ...]) -> Receiver:
    period = passages[0].period
    laeq = energy_sum([one.laeq for one in passages])
    lamax = max(laeq, *(one.lamax for one in passages))
    aircraft = sheet.aircraft.levels(period)
    limits = table_limits(OUTDOOR_LIMITS[sheet.grounds], sheet.resort)
    road_limits = [check("laeq", laeq, limits["laeq"]), check("lamax", lamax, limits["lamax"])]
    lowest = float(rounded(laeq)) + _MARGIN_DB
    monitoring, comparison = Monitoring(lowest, None, None, None, None), None
    if (flyover := sheet.aircraft.quietest_lamax or aircraft.lamax) is not None:
        keeps = not exceeds(lowest, flyover)
        monitoring = Monitoring(lowest, flyover, flyover - laeq, keeps, flyover - lamax)
    if aircraft.laeq is not None:
        total = energy_sum([laeq, aircraft.laeq])
        comparison = Comparison(
            aircraft.laeq, aircraft.laeq - laeq, total, float(energy(aircraft.laeq - total))
        )
    return Receiver(
        period,
        laeq,
        lamax,
        road_limits if period == "day" else [],
        [check(name, value, gost.TABLE_1[f"{period}_{name}"]) for name, value in aircraft.given().items()],
        monitoring,
        comparison,
    )
