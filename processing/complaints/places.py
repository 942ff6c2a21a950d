"""Which monitoring points can speak for an address."""

from datetime import date

import numpy as np

from noisecore.geometry import distance_m
from noisecore.settings import Settings

# Within this distance a point's reading is taken as the address's own.
BESIDE_M = 250
# Beyond this, a point says too little about the address to give a verdict.
NEAR_M = 2000
# Points up to this far are still listed, for what they heard.
LISTED_M = 8000


def points_by_distance(settings: Settings, day: date, lat: float, lon: float) -> dict[str, float]:
    """Metres to each point that has a position on that date, nearest first."""
    placed = {point.id: position for point in settings.points if (position := point.position_on(day))}
    if not placed:
        return {}
    lats, lons = np.array(list(placed.values())).T
    metres = distance_m(lat, lon, lats, lons).tolist()
    return dict(sorted(zip(placed, metres, strict=True), key=lambda entry: entry[1]))
