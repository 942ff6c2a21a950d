"""Which altitude a table of tracks holds."""

import re

import pandas as pd

from ingest.files.headings.mapping import Mapping

_PRESSURE = re.compile("baroalt(itude)?|altbaro|(pressure|barometric)alt(itude)?")
_GEOMETRIC = re.compile("geo(metric)?alt(itude)?|altgeom")


def with_altitudes_named(tracks: pd.DataFrame, mapping: Mapping) -> pd.DataFrame:
    """The altitude also under the name of its kind, where the heading or the format tells it."""
    altitude, pressure, geometric = (
        tracks[name] for name in ("altitude_m", "pressure_altitude_m", "geometric_altitude_m")
    )
    if column := mapping.columns.get("altitude_m"):
        if _GEOMETRIC.fullmatch(column.header.key):
            geometric = geometric.fillna(altitude)
        elif _PRESSURE.fullmatch(column.header.key) or mapping.layout.name:
            pressure = pressure.fillna(altitude)
    return tracks.assign(
        altitude_m=altitude.fillna(pressure).fillna(geometric),
        pressure_altitude_m=pressure,
        geometric_altitude_m=geometric,
    )
