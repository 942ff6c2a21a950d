"""The uncertainty of an L_Aeq: independent parts added in quadrature, then doubled for about 95 %."""

import numpy as np
import pandas as pd

from noisecore.decibels import Floats

# Standard uncertainty in dB assumed for each class of meter; an unlisted point is taken as class 2.
INSTRUMENT_DB = {0: 0.3, 1: 0.5, 2: 1.5}
# How far methods 1 and 2 lie from measured exposure on the real data of two airports.
METHOD_1_DB, METHOD_2_DB = 3.4, 1.0
_DB_PER_RELATIVE_ERROR = 10 / np.log(10)


def expanded_uncertainty(
    sums: pd.DataFrame,
    coverage: "pd.Series[float]",
    instrument_class: "pd.Series[float]",
    method_1_share: "pd.Series[float]",
    method_2_share: "pd.Series[float]",
) -> Floats:
    """In dB, for each row of sums."""
    instrument = instrument_class.fillna(2).map(INSTRUMENT_DB).astype(float)
    # The measured time is a sample of the period, in which events come independently.
    sampling = np.sqrt((1 - coverage) * sums["energy_squared"]) / sums["energy"]
    # Anything from none to all of the doubtful energy may belong to other sources.
    doubt = sums["doubtful_energy"] / sums["energy"] / np.sqrt(3)
    method = METHOD_1_DB * method_1_share + METHOD_2_DB * method_2_share
    variance = instrument**2 + _DB_PER_RELATIVE_ERROR**2 * (sampling**2 + doubt**2) + method**2 / 3
    return np.asarray(2 * np.sqrt(variance), dtype=float)
