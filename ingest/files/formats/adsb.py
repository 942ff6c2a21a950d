"""The JSON of ADS-B receivers and of OpenSky, as flat records. readsb and dump1090 use feet and knots."""

from collections.abc import Iterator
from typing import Any

Record = dict[str, Any]

_STATE_VECTOR = (
    *("icao24", "callsign", "origin_country", "time_position", "last_contact"),
    *("longitude", "latitude", "baro_altitude", "on_ground", "velocity"),
)
# Bit 2 of a trace point's flags marks the start of a new leg.
_NEW_LEG = 2


def positions(document: Record) -> Iterator[Record] | None:
    """The positions in a document of a known form, or None for any other."""
    if isinstance(document.get("aircraft"), list) and _is_number(document.get("now")):
        return _snapshot(document)
    if isinstance(document.get("trace"), list) and _is_number(document.get("timestamp")):
        return _trace(document)
    if "states" in document and "time" in document and isinstance(document["states"], list | None):
        states = (state if isinstance(state, list) else [] for state in document["states"] or ())
        return (dict(zip(_STATE_VECTOR, state, strict=False)) for state in states)
    return None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e18


def _position(time: float | None, icao24: Any, lat: Any, lon: Any, altitude: Any, speed: Any) -> Record:
    return {
        "time": None if time is None else f"{time:.3f}",
        "icao24": icao24,
        "lat": lat,
        "lon": lon,
        "altitude [ft]": None if altitude == "ground" else altitude,
        "speed [kt]": speed,
        "on_ground": None if altitude is None else altitude == "ground",
    }


def _snapshot(document: Record) -> Iterator[Record]:
    """aircraft.json. Each position is as old as its `seen_pos`."""
    for aircraft in document["aircraft"]:
        if isinstance(aircraft, dict) and "lat" in aircraft:
            age = aircraft.get("seen_pos", 0)
            yield _position(
                document["now"] - age if _is_number(age) else None,
                aircraft.get("hex"),
                aircraft["lat"],
                aircraft.get("lon"),
                aircraft.get("alt_baro", aircraft.get("altitude")),
                aircraft.get("gs", aircraft.get("speed")),
            ) | {
                "flight": aircraft.get("flight"),
                "aircraft_type": aircraft.get("t"),
                "registration": aircraft.get("r"),
            }


def _trace(document: Record) -> Iterator[Record]:
    """One aircraft's day. The call sign stands at some points only, and holds to the end of the leg."""
    flight = None
    for entry in document["trace"]:
        point = [*(entry if isinstance(entry, list) else ()), *[None] * 9]
        after, lat, lon, altitude, speed, _, flags, _, details = point[:9]
        if isinstance(flags, int) and flags & _NEW_LEG:
            flight = None
        if isinstance(details, dict):
            flight = details.get("flight", flight)
        time = document["timestamp"] + after if _is_number(after) else None
        yield _position(time, document.get("icao"), lat, lon, altitude, speed) | {
            "flight": flight,
            "aircraft_type": document.get("t"),
            "registration": document.get("r"),
        }
