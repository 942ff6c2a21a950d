"""The JSON of ADS-B receivers and of OpenSky, as flat records. readsb and dump1090 use feet and knots."""

from collections.abc import Iterator
from typing import Any

Record = dict[str, Any]

_STATE_VECTOR = (
    *("icao24", "callsign", "origin_country", "time_position", "last_contact"),
    *("longitude", "latitude", "baro_altitude", "on_ground", "velocity"),
    *("true_track", "vertical_rate", "sensors", "geo_altitude"),
)
# A trace point's flags: it starts a new leg; its altitude is the geometric one.
_NEW_LEG, _GEOMETRIC = 2, 8
# No time in seconds is this large.
_MILLISECONDS_FROM = 1e11


def positions(document: Record) -> Iterator[Record] | None:
    """The positions in a document of a known form, or None for any other."""
    for key in ("aircraft", "ac"):
        if isinstance(document.get(key), list) and _is_number(document.get("now")):
            now = document["now"]
            return _snapshot(document[key], now / 1000 if now > _MILLISECONDS_FROM else now)
    if isinstance(document.get("trace"), list) and _is_number(document.get("timestamp")):
        return _trace(document)
    if "states" in document and "time" in document and isinstance(document["states"], list | None):
        states = (state if isinstance(state, list) else [] for state in document["states"] or ())
        return (dict(zip(_STATE_VECTOR, state, strict=False)) for state in states)
    return None


def _callsign(text: Any) -> Any:
    """A transponder fills with @ the characters that it has not been given."""
    return text.strip("@_ ") or None if isinstance(text, str) else text


def _altimeter(aircraft: Record) -> float | None:
    setting = aircraft.get("nav_qnh", 0)
    return setting if _is_number(setting) and 500 <= setting <= 1300 else None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e18


def _position(time: float | None, icao24: Any, lat: Any, lon: Any, altitude: Any, speed: Any) -> Record:
    return {
        "time": None if time is None else f"{time:.3f}",
        "icao24": icao24,
        "lat": lat,
        "lon": lon,
        "alt_baro [ft]": None if altitude == "ground" else altitude,
        "speed [kt]": speed,
        "on_ground": None if altitude is None else altitude == "ground",
    }


def _snapshot(seen: list[Any], now: float) -> Iterator[Record]:
    """aircraft.json, or an answer of readsb's API. Each position is as old as its `seen_pos`."""
    for aircraft in seen:
        if isinstance(aircraft, dict) and "lat" in aircraft:
            age = aircraft.get("seen_pos", 0)
            yield _position(
                now - age if _is_number(age) else None,
                aircraft.get("hex"),
                aircraft["lat"],
                aircraft.get("lon"),
                aircraft.get("alt_baro", aircraft.get("altitude")),
                aircraft.get("gs", aircraft.get("speed")),
            ) | {
                "geometric_altitude [ft]": aircraft.get("alt_geom"),
                "altimeter_hpa": _altimeter(aircraft),
                "flight": _callsign(aircraft.get("flight")),
                "aircraft_type": aircraft.get("t"),
                "registration": aircraft.get("r"),
            }


def _trace(document: Record) -> Iterator[Record]:
    """One aircraft's day. The call sign stands at some points only, and holds to the end of the leg."""
    flight = None
    for entry in document["trace"]:
        point = [*(entry if isinstance(entry, list) else ()), *[None] * 11]
        after, lat, lon, altitude, speed, _, flags, _, details, _, geometric = point[:11]
        if isinstance(flags, int) and flags & _NEW_LEG:
            flight = None
        if isinstance(flags, int) and flags & _GEOMETRIC and altitude != "ground":
            altitude, geometric = None, altitude
        details = details if isinstance(details, dict) else {}
        flight = _callsign(details.get("flight")) or flight
        time = document["timestamp"] + after if _is_number(after) else None
        yield _position(time, document.get("icao"), lat, lon, altitude, speed) | {
            "geometric_altitude [ft]": details.get("alt_geom") if geometric is None else geometric,
            "altimeter_hpa": _altimeter(details),
            "flight": flight,
            "aircraft_type": document.get("t"),
            "registration": document.get("r"),
        }
