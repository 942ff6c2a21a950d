"""A made-up street beside each point, so that a complaint can come with an address."""

import pandas as pd

from aeronoise.office.addresses.houses import houses_of
from noisecore.records.addresses import LISTED
from noisecore.records.tables import conform
from noisecore.settings import Settings

_STREETS = ("Школьная", "Лесная", "Садовая", "Полевая", "Дачная", "Речная", "Луговая", "Берёзовая")
_HOUSES = (*map(str, range(1, 12)), "12 корп. 1", "12 корп. 2")
# About 20 m.
_STEP_DEG = 0.0002


def simulated_houses(settings: Settings) -> pd.DataFrame:
    rows = [
        {"town": "Примерово", "street": f"ул. {street}", "house": house, "lon": point.lon}
        | {"lat": round(point.lat + place * _STEP_DEG, 5)}
        for street, point in zip(_STREETS, settings.points, strict=False)
        if point.lat is not None
        for place, house in enumerate(_HOUSES, 1)
    ]
    return houses_of(conform(LISTED, pd.DataFrame(rows)), settings)[0]
