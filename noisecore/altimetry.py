"""Air pressure as an altimeter reads it, and what a height was measured from."""

from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from noisecore.language import msg

STANDARD_HPA = 1013.25
_HPA_PER_INCH = 33.8639
_LOWEST_QNH_HPA, _HIGHEST_QNH_HPA = 870, 1090


class HeightBasis(IntEnum):
    """How an altitude became a height above the airport, from the best way to the worst."""

    geometric = 0
    qnh = 1
    touchdown = 2
    reported = 3
    uncorrected = 4
    no_elevation = 5


# By the published code. These heights may be hundreds of metres out.
HEIGHT_CAVEATS = {
    HeightBasis.uncorrected.name: msg("the height is uncorrected and may be 300 m out"),
    HeightBasis.no_elevation.name: msg(
        "the height is above sea level, as the airport's elevation is unknown"
    ),
}


def pressure_altitude_m(pressure_hpa: ArrayLike) -> NDArray[np.float64]:
    """The altitude at which the standard atmosphere (ISO 2533) has this pressure."""
    return np.asarray(44330.77 * (1 - (np.asarray(pressure_hpa, dtype=float) / STANDARD_HPA) ** 0.190263))


def qnh_hpa(metars: "pd.Series[str]") -> NDArray[np.float64]:
    """Each report's Q group, else its A group; NaN without one. Remarks may hold another pressure."""
    body = metars.str.replace(r"(?s)\bRMK\b.*", "", regex=True)
    hpa, inches = (
        body.str.extract(rf"(?:^|\s){letter}([0-9]{{4}})(?:[\s=]|$)")[0].astype(float).to_numpy()
        for letter in "QA"
    )
    qnh = np.where(np.isnan(hpa), inches / 100 * _HPA_PER_INCH, hpa)
    return np.where((qnh >= _LOWEST_QNH_HPA) & (qnh <= _HIGHEST_QNH_HPA), qnh, np.nan)
