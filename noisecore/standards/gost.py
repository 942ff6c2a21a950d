"""GOST 22283-88: limits (§1), conditions (§2.4) and the methods of Appendix 1."""

import numpy as np
from numpy.typing import ArrayLike

from noisecore import decibels
from noisecore.decibels import Decibels, Floats

NAME = "GOST 22283-88, Table 1"
TABLE_1 = {"day_laeq": 65.0, "night_laeq": 55.0, "day_lamax": 85.0, "night_lamax": 75.0}

# §1.4
DAY_ALLOWANCE_DB = 10
DAY_ALLOWANCE_FLYOVERS = 10
# §1.5
SUPERSONIC_ALLOWANCE_DB = {"lamax": 10, "laeq": 5}
SUPERSONIC_DAYS_A_WEEK = 2
# §2.1
MIN_MEASUREMENTS = 3
# §2.3
MICROPHONE_HEIGHT_M = (1.2, 1.5)
# Appendix 1, method 2
MIN_MEASUREMENTS_OF_A_TYPE = 5

# tau_eff * 10^(0.1 L) / 10^9, for each whole decibel from 70.
_TABLE_2_START = 70
_TABLE_2_SLOPE = 0.7
# fmt: off
_TABLE_2 = {
    "jet_takeoff": (
        0.24, 0.28, 0.33, 0.39, 0.46, 0.54, 0.63, 0.74, 0.87, 1.02,
        1.20, 1.41, 1.66, 1.94, 2.28, 2.68, 3.15, 3.70, 4.35, 5.11,
        6.00, 7.05, 8.28, 9.72, 11.42, 13.42, 15.76, 18.51, 21.74, 25.54,
        30.00, 35.24, 41.39, 48.62, 57.11, 67.08,
    ),
    "jet_landing": (
        0.18, 0.21, 0.25, 0.29, 0.34, 0.40, 0.47, 0.55, 0.65, 0.77,
        0.90, 1.06, 1.24, 1.46, 1.71, 2.01, 2.36, 2.78, 3.26, 3.83,
        4.50, 5.29, 6.21, 7.29, 8.57, 10.06, 11.82, 13.88, 16.30, 19.15,
        22.50,
    ),
    "propeller": (
        0.12, 0.14, 0.17, 0.19, 0.23, 0.27, 0.31, 0.37, 0.43, 0.51,
        0.60, 0.70, 0.83, 0.97, 1.14, 1.34, 1.58, 1.85, 2.17, 2.55,
        3.00, 3.52, 4.14, 4.86, 5.71, 6.71, 7.88, 9.25, 10.87, 12.77,
        15.00,
    ),
}

# ISO 3891: the share of the peak molecular absorption, against a normalised humidity.
_ETA = {
    0: 0, 0.25: 0.315, 0.5: 0.7, 0.6: 0.84, 0.7: 0.93, 0.8: 0.975, 0.9: 0.996, 1: 1, 1.1: 0.97, 1.2: 0.9,
    1.3: 0.84, 1.5: 0.75, 1.7: 0.67, 2: 0.57, 2.3: 0.495, 2.5: 0.45, 2.8: 0.4, 3: 0.37, 3.3: 0.33, 3.6: 0.3,
    4.15: 0.26, 4.45: 0.245, 4.8: 0.23, 5.25: 0.22, 5.7: 0.21, 6.05: 0.205, 6.5: 0.2,
}
# fmt: on


def exposure_from_table(lamax: ArrayLike, propeller: ArrayLike, landing: ArrayLike) -> Decibels:
    """Sound exposure level of a flyover from its maximum alone (Appendix 1, method 1, Table 2).

    `landing` covers holding too. Between whole decibels the table is interpolated in dB; past its
    ends it continues with its own slope of 0.7 dB per dB.
    """
    jet = np.where(np.asarray(landing), _table_2(lamax, "jet_landing"), _table_2(lamax, "jet_takeoff"))
    return np.where(np.asarray(propeller), _table_2(lamax, "propeller"), jet)


def _table_2(lamax: ArrayLike, column: str) -> Decibels:
    levels = np.asarray(lamax, dtype=float)
    cells = decibels.level(np.array(_TABLE_2[column]) * 1e9)
    rows = _TABLE_2_START + np.arange(len(cells))
    beyond = levels - np.clip(levels, rows[0], rows[-1])
    return np.asarray(np.interp(levels, rows, cells) + _TABLE_2_SLOPE * beyond)


def effective_duration(duration_s: ArrayLike, runup: ArrayLike = False) -> Floats:
    """tau_eff in s: half the 10-dB-down time of a flyover, and all of a run-up's (Appendix 1, method 2)."""
    return np.asarray(np.asarray(duration_s, dtype=float) * np.where(np.asarray(runup), 1, 0.5))


def exposure_from_lamax(lamax: ArrayLike, effective_s: ArrayLike) -> Decibels:
    """L_AE = L_Amax + 10 lg(tau_eff / 1 s): method 2, and the reconstructed variant of method 3."""
    return np.asarray(np.asarray(lamax, dtype=float) + decibels.level(effective_s))


def equivalent_level(exposure_energy: ArrayLike, seconds: ArrayLike) -> Decibels:
    """L_Aeq from the sum of 10^(0.1 L_AE) over a time (§1.2, Appendix 1). NaN with no sound or no time."""
    return np.asarray(decibels.level(exposure_energy) - decibels.level(seconds))


def duration_from_speed(distance_m: ArrayLike, speed_ms: ArrayLike, propeller: ArrayLike) -> Floats:
    """10-dB-down time in s as K R / V, with K = 3.4 for jets and 2.5 for propellers (Appendix 1)."""
    speed = np.asarray(speed_ms, dtype=float)
    factor = np.where(np.asarray(propeller), 2.5, 3.4)
    return np.asarray(factor * np.asarray(distance_m, dtype=float) / np.where(speed > 0, speed, np.nan))


def duration_at_distance(duration_s: ArrayLike, known_m: ArrayLike, distance_m: ArrayLike) -> Floats:
    """A duration carried to another distance at 7.5 dB a decade (Appendix 1, the ICAO rule)."""
    ratio = np.asarray(distance_m, dtype=float) / np.asarray(known_m, dtype=float)
    return np.asarray(np.asarray(duration_s, dtype=float) * ratio**0.75)


def scheduled_level(flights: ArrayLike, effective_s: ArrayLike, lamax: ArrayLike, seconds: float) -> float:
    """L_Aeq of a timetable from each type's mean level and duration (Appendix 1, reconstructed)."""
    exposures = decibels.energy(exposure_from_lamax(lamax, effective_s))
    return float(equivalent_level(np.nansum(np.asarray(flights, dtype=float) * exposures), seconds))


def attenuation_8khz(temperature_c: ArrayLike, humidity: ArrayLike) -> Floats:
    """Air absorption in the 8 kHz band, in dB/100 m, for humidity in % (§2.4).

    A reconstruction of Figure 1 from ISO 3891, which represents that band by 7100 Hz.
    """
    t = np.asarray(temperature_c, dtype=float)
    f = 7100
    saturation = 10 ** (-1.328924 + 3.179768e-2 * t - 2.173716e-4 * t**2 + 1.7496e-6 * t**3)
    eta = np.interp(np.sqrt(1010 / f) * np.asarray(humidity) * saturation, list(_ETA), list(_ETA.values()))
    classical = 10 ** (2.05 * np.log10(f / 1000) + 1.1394e-3 * t - 1.916984)
    return np.asarray(classical + eta * f * 10 ** (8.42994e-3 * t - 2.755624))
