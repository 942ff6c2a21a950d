"""Weather archives that are known by their columns."""

from ingest.files.formats.weather.archive import decoded
from ingest.files.formats.weather.iem import IEM_ASOS
from ingest.files.formats.weather.noaa import NOAA_ISD, NOAA_LCD
from ingest.files.formats.weather.rp5 import RP5_METAR, RP5_SYNOPTIC
from ingest.files.grid import Grid
from noisecore.settings.imports import Profile

ARCHIVES = (RP5_METAR, RP5_SYNOPTIC, IEM_ASOS, NOAA_ISD, NOAA_LCD)


def weather_grid(grid: Grid, profile: Profile) -> Grid:
    """A known archive with its codes and words turned into the fields of a record; any other as it is."""
    known = next((archive for archive in ARCHIVES if archive.fits(grid.header)), None)
    # Columns given by number must stay where they are.
    by_number = any(column.startswith("#") for column in profile.map.values())
    return decoded(grid, known, profile) if known and not by_number else grid
