import pandas as pd
import pytest

from aeronoise.results.queries import Results
from noisecore.geometry import Plane
from noisecore.settings import load_settings
from tests.support import records, write_config


class Airport:
    """One runway eastwards from 55° N, 40° E. Places are kilometres east and north of its threshold."""

    RUNWAY = '[[runways]]\nid = "09"\nlat = 55\nlon = 40\nheading_deg = 90\n'

    def __init__(self, folder):
        self.folder = folder

    @staticmethod
    def at(east_km, north_km):
        return [float(degrees) for degrees in Plane(55, 40).to_latlon(1000 * east_km, 1000 * north_km)]

    def position(self, east_km, north_km):
        return "lat = {}\nlon = {}\n".format(*self.at(east_km, north_km))

    def point(self, name, east_km, north_km):
        return f'[[points]]\nid = "{name}"\n{self.position(east_km, north_km)}'

    @staticmethod
    def route(name, body="", operation="departure"):
        return f'[[routes]]\nname = "{name}"\noperation = "{operation}"\n{body}\n'

    @staticmethod
    def flights(day, count, hour=10, **fields):
        """Ту-154 take-offs ten minutes apart."""
        times = pd.date_range(f"{day} {hour}:00", periods=count, freq="10min")
        usual = {"operation": "departure", "runway": "09", "aircraft_type": "T154"}
        return [{"time": time, "flight": f"AFL{time:%H%M}", **usual, **fields} for time in times]

    @staticmethod
    def heard(flights, point, lamax=80, sel=90):
        named = ("flight", "operation", "aircraft_type")
        return [
            {"point": point, "time": flight["time"] + pd.Timedelta(minutes=1), "lamax": lamax, "sel": sel}
            | {name: flight[name] for name in named}
            for flight in flights
        ]

    def results(self, config, **tables):
        results = Results(load_settings(write_config(self.folder, config)))
        for kind, rows in tables.items():
            results.archive.append(kind, records(kind, rows), "test")
        return results


@pytest.fixture
def airport(tmp_path):
    return Airport(tmp_path)
