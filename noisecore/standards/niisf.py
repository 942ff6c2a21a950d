"""NIISF 1987, building-restriction zones around civil airports: formulas 1-7 and tables 1-4.

Levels are in dBA. A reduced level is that of a group II aircraft in flight (L'A), or of a
group I or IV engine on test (L''A). NaN is no level.
"""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisecore.decibels import Decibels, energy, level, rounded

PERIODS = ("day", "night")
PERIOD_HOURS = {"day": 16.0, "night": 8.0}
ZONES = ("А", "Б", "В", "Г")

# Table 1: the highest level of zones А, Б and В. By day Б and В are alike, so В never arises.
ZONE_LIMITS = {
    ("day", "laeq"): (60, 65, 65),
    ("day", "lamax"): (80, 85, 85),
    ("day", "runup_laeq"): (55, 65, 65),
    ("night", "laeq"): (50, 55, 60),
    ("night", "lamax"): (70, 75, 80),
    ("night", "runup_laeq"): (45, 55, 60),
}

# Table 3: Δ1, and K for jet take-off, jet landing or holding, and propeller aircraft.
FLIGHT_DELTA = {"I": 5.0, "II": 0.0, "III": -5.0, "IV": -10.0, "V": -15.0}
_JET_TAKE_OFF = {"I": 2.2, "II": 1.0, "III": 0.45, "IV": 0.2, "V": 0.1}
_JET_LANDING = {"I": 1.7, "II": 0.75, "III": 0.35, "IV": 0.15, "V": 0.07}
_PROPELLER = {"I": 1.1, "II": 0.5, "III": 0.23, "IV": 0.1, "V": 0.05}

# Table 4: Δ2, K' and the engine class.
RUNUP_DELTA = {"I": 0.0, "II": -3.0, "III": -10.0, "IV": 0.0, "V": -5.0, "VI": -7.0}
RUNUP_WEIGHT = {"I": 1.0, "II": 0.5, "III": 0.1, "IV": 1.0, "V": 0.3, "VI": 0.2}
RUNUP_ENGINE = dict.fromkeys(("I", "II", "III"), "jet") | dict.fromkeys(("IV", "V", "VI"), "propeller")

# A quieter flyover lasts longer, so its exposure follows only this share of its maximum level.
EXPOSURE_SLOPE = 0.7
_FLIGHT_CONSTANT = {"day": 12.8, "night": 9.8}
_RUNUP_CONSTANT = {"day": 29.8, "night": 26.8}


def flight_weight(group: str, engine: str, operation: str) -> float:
    """K of table 3: how many group II jet take-offs one flight is worth (formula 4)."""
    if engine == "propeller":
        return _PROPELLER[group]
    return (_JET_TAKE_OFF if operation == "departure" else _JET_LANDING)[group]


def weight_of_excess(delta: float) -> float:
    """The factor on K for an aircraft that is `delta` dB louder; table 3 is this, rounded."""
    return float(energy(EXPOSURE_SLOPE * delta))


def level_from_pnl(pnl: float) -> float:
    """Maximum level of a foreign type from its perceived noise level (table 3, note 2)."""
    return pnl - 13


def _other_length(period: str, hours: float | None) -> float:
    """The printed constants hold T of formula 1 at 16 h and 8 h."""
    return 0.0 if hours is None else 10 * math.log10(PERIOD_HOURS[period] / hours)


def flight_laeq(reduced: ArrayLike, flights: ArrayLike, period: str, hours: float | None = None) -> Decibels:
    """L_Aeq of a route from L'A and the reduced number of flights N (formulas 2 and 3)."""
    constant = _FLIGHT_CONSTANT[period] - _other_length(period, hours)
    return np.asarray(EXPOSURE_SLOPE * np.asarray(reduced, dtype=float) + level(flights) - constant)


def runup_laeq(reduced: ArrayLike, minutes: ArrayLike, period: str, hours: float | None = None) -> Decibels:
    """L_Aeq of a pad from L''A and the reduced running time t (formulas 5 and 6)."""
    constant = _RUNUP_CONSTANT[period] - _other_length(period, hours)
    return np.asarray(np.asarray(reduced, dtype=float) + level(minutes) - constant)


def flight_sel(reduced: ArrayLike, weight: ArrayLike) -> Decibels:
    """The exposure level that formula 2 gives one flight of weight K: its term in formula 1."""
    return flight_laeq(reduced, weight, "day", hours=1 / 3600)


def allowed_for_flights(laeq: float, flights: float, period: str, hours: float | None = None) -> float:
    """The L'A at which a route gives this L_Aeq (§6 б)."""
    return float(laeq - flight_laeq(0, flights, period, hours)) / EXPOSURE_SLOPE


def allowed_for_runups(laeq: float, minutes: float, period: str, hours: float | None = None) -> float:
    """The L''A at which a pad gives this L_Aeq (§6 г)."""
    return float(laeq - runup_laeq(0, minutes, period, hours))


def zone_by(period: str, figure: str, value: float) -> str:
    """The zone of one figure of table 1, taken to a whole decibel. Silence is zone А."""
    return ZONES[int(np.sum(rounded(value, 0) > np.array(ZONE_LIMITS[period, figure])))]


def worst(zones: Iterable[str]) -> str:
    return max(zones, key=ZONES.index, default=ZONES[0])


def zone_of(figures: dict[tuple[str, str], float]) -> str:
    """The worst zone of the figures, which are keyed as ZONE_LIMITS is."""
    return worst(zone_by(*key, value) for key, value in figures.items())


class Permission(NamedTuple):
    """A cell of table 2. `reduction_db` is the ΔL_A that the envelope must give, where one is set."""

    building: str
    verdict: Literal["allowed", "insulated", "forbidden"]
    reduction_db: int | None = None


# Table 2, by zone: a number is the required ΔL_A. The copies differ on schools in zone В.
_FREE, _AS_NEEDED, _FORBIDDEN = 0, None, -1
_BUILDINGS = {
    "housing": (_FREE, 25, 30, _FORBIDDEN),
    "clinics": (_FREE, 30, 30, _FORBIDDEN),
    "schools": (_FREE, 25, _FORBIDDEN, _FORBIDDEN),
    "hotels": (_FREE, 20, 25, _FORBIDDEN),
    "offices": (_FREE, _FREE, _FREE, _AS_NEEDED),
}


def permissions(zone: str, day_laeq: float) -> list[Permission]:
    """What table 2 allows in a zone. In zone А a clinic needs insulation above 55 dBA by day."""
    cells = {building: row[ZONES.index(zone)] for building, row in _BUILDINGS.items()}
    if zone == ZONES[0] and rounded(day_laeq, 0) > 55:
        cells["clinics"] = 25
    return [
        Permission(building, "allowed" if cell == _FREE else "forbidden")
        if cell in (_FREE, _FORBIDDEN)
        else Permission(building, "insulated", cell)
        for building, cell in cells.items()
    ]
