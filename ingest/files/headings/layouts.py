"""Exports that are known by their columns, and whose units and zones are fixed by their format."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Layout:
    name: str
    kind: str
    # Patterns over the keys of headers that together mark it.
    signature: tuple[str, ...]
    # Field to the key of its header, where the synonyms would not settle it.
    columns: dict[str, str] = field(default_factory=dict)
    # By the key of a header.
    units: dict[str, str] = field(default_factory=dict)
    timezone: str | None = None
    # A row without this field is no record, and no fault either.
    marker: str | None = None
    # The key of a level that accumulates from the start of the measurement.
    running: str | None = None


def _meter(
    name: str, signature: tuple[str, ...], level: str, running: str | None = None, **columns: str
) -> tuple[Layout, Layout]:
    """A meter's log holds samples or longer intervals, as the meter was set."""
    return (
        Layout(name, "levels", signature, {"level": level, **columns}, running=running),
        Layout(name, "heartbeats", signature, {"laeq": level, **columns}, running=running),
    )


_GEOMETRIC = {"geometric_altitude_m": "geoaltitude"}
_OPENSKY_UNITS = {"baroaltitude": "m", "geoaltitude": "m", "velocity": "m/s"}
# Such as "P1 (A, Lin) LAeq (TH)" or "LAeq (Ch1, P1)".
_SVANTEK = r"(p\d[a-z]*)?{}(th|sr|ch\dp\d)"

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
    *_meter("a Larson Davis time history", ("recordtype", "laeq"), "laeq"),
    *_meter("an NTi XL2 log", ("date", "time", "timer"), "laeqdt", running="laeq"),
    *_meter("a Svantek logger's export", (_SVANTEK.format("l[acz]eq"),), _SVANTEK.format("laeq")),
    *_meter("a Noise Sentry log", ("timedatehhmmss(ms)?",), "leq(dba)?", time="timedatehhmmss(ms)?"),
    *_meter("an NVSPL file", ("siteid", "stime", "dba"), "dba", time="stime"),
    *_meter("levels from WebTrak", ("time", "timelocal", "level", "flag"), "level", time="time"),
    *_meter("an OpeNoise log", ("datatime", "dba"), "dba", time="datatime"),
    *_meter("an OpeNoise log", ("laeqt", "laeq1s"), "laeq1s", running="laeqt"),
    # Its times do not say that they are UTC.
    Layout("a Sensornet export", "events", ("locationshort", "locationlong", "selden"), timezone="UTC"),
)

PLAIN = Layout("", "", ())


def layout_of(kind: str, keys: Collection[str]) -> Layout:
    lines = "\n".join(keys)
    known = (
        layout
        for layout in LAYOUTS
        if layout.kind == kind and all(re.search(f"(?m)^(?:{mark})$", lines) for mark in layout.signature)
    )
    return next(known, PLAIN)
