"""Everything that a protocol states."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from noisecore.settings.points import Point


@dataclass(frozen=True)
class Measurements:
    """One point over a range of dates."""

    point: Point
    first: date
    last: date
    places: pd.DataFrame
    aircraft_limits: pd.DataFrame
    verdicts: pd.DataFrame
    daily: pd.DataFrame
    # The account's seconds and the sum of exposures, by period.
    sums: pd.DataFrame
    # Lowest, median and highest of the background and of the weather, over the aircraft events.
    conditions: pd.DataFrame
    types: pd.DataFrame
    events: pd.DataFrame
    exceedances: pd.DataFrame
    accounts: pd.DataFrame
    calibrations: pd.DataFrame
    outages: pd.DataFrame
    gaps: pd.DataFrame
    # Whether the point measured with a sound card.
    sound_card: bool = False
    # The number of the earlier protocol of these dates, whose figures have changed.
    replaces: str | None = None
