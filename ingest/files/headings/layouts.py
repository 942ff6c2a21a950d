"""Exports that are known by their columns, and whose units and zones are fixed by their format."""

from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Layout:
    name: str
    kind: str
    # The keys of headers that together mark it.
    signature: tuple[str, ...]
    # Field to the key of its header, where the synonyms would not settle it.
    columns: dict[str, str] = field(default_factory=dict)
    # By the key of a header.
    units: dict[str, str] = field(default_factory=dict)
    timezone: str | None = None
    # A row without this field is no record, and no fault either.
    marker: str | None = None


_GEOMETRIC = {"geometric_altitude_m": "geoaltitude"}
_OPENSKY_UNITS = {"baroaltitude": "m", "geoaltitude": "m", "velocity": "m/s"}

LAYOUTS = (
    # A state vector repeats the last position that it knows, so the position's own time is the one to use.
    Layout(
        "OpenSky state vectors",
        "tracks",
        ("icao24", "timeposition", "velocity"),
        {"time": "timeposition", **_GEOMETRIC},
        _OPENSKY_UNITS,
        "UTC",
        "lat",
    ),
    Layout(
        "OpenSky historical state vectors",
        "tracks",
        ("icao24", "lastposupdate", "velocity"),
        {"time": "lastposupdate", **_GEOMETRIC},
        _OPENSKY_UNITS,
        "UTC",
        "lat",
    ),
    Layout(
        "a trajectory of the traffic library",
        "tracks",
        ("icao24", "timestamp", "groundspeed", "verticalrate", "track"),
        {"time": "timestamp", **_GEOMETRIC},
        {"altitude": "ft", "geoaltitude": "ft", "groundspeed": "kt"},
        "UTC",
        "lat",
    ),
    Layout(
        "a Larson Davis time history", "levels", ("recordtype", "laeq"), {"level": "laeq"}, marker="level"
    ),
    # Its plain LAeq accumulates from the start of the measurement.
    Layout("an NTi XL2 log", "levels", ("date", "time", "timer"), {"level": "laeqdt"}),
)

PLAIN = Layout("", "", ())


def layout_of(kind: str, keys: Collection[str]) -> Layout:
    known = (layout for layout in LAYOUTS if layout.kind == kind and set(layout.signature) <= set(keys))
    return next(known, PLAIN)
