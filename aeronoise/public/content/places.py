"""Where a resident is, and what is known of the noise there. No address is kept, logged or sent anywhere."""

import re
from dataclasses import dataclass
from datetime import date

import shapely

from aeronoise.office.addresses import Address, Match, address_list
from aeronoise.results.queries import Results
from noisecore.geometry import airport_plane, distance_m
from noisecore.settings import Settings
from noisecore.standards import niisf
from processing.complaints.places import LISTED_M, points_by_distance
from processing.flights.tracks.approach import Place
from processing.prediction.airfield import ROUTE_LENGTH_M
from processing.prediction.maps.mapping import CONTOUR_LEVELS, ZoneMap

_POSITION = re.compile(r"(-?\d{1,2}[.,]\d+)°?[,;\s]+(-?\d{1,3}[.,]\d+)°?")


@dataclass(frozen=True)
class Surroundings:
    """`bands` has each period's calculated L_Aeq as the contours below and above it, None for an open end."""

    zone: str | None
    bands: dict[str, tuple[float | None, float | None]]
    # The nearest point within reach, and the metres to it.
    nearest: tuple[str, float] | None


def position_in(text: str) -> Place | None:
    """As online maps copy one: "55.97, 37.41"."""
    if found := _POSITION.fullmatch(text.strip()):
        lat, lon = (float(number.replace(",", ".")) for number in found.groups())
        return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None
    return None


def locate(results: Results, typed: str) -> Match:
    """In the district's own list alone."""
    if position := position_in(typed):
        return Match("found", (Address(typed, *position),))
    return address_list(results.archive).find(typed)


def is_near(settings: Settings, place: Place) -> bool:
    plane = airport_plane(settings)
    return plane is None or bool(distance_m(plane.lat, plane.lon, *place) <= ROUTE_LENGTH_M)


def surroundings(settings: Settings, zones: ZoneMap | None, day: date, place: Place) -> Surroundings:
    """From the polygons of the map, so that the words agree with the picture and no model has to run."""
    near = (each for each in points_by_distance(settings, day, *place).items() if each[1] <= LISTED_M)
    nearest = next(near, None)
    if zones is None:
        return Surroundings(None, {}, nearest)
    spot, bands = shapely.Point(*map(float, zones.plane.to_xy(*place))), {}
    for period in niisf.PERIODS:
        own = [each for each in zones.contours if (each.period, each.metric) == (period, "laeq")]
        # A calculated contour that no ground reaches may be left out; an official one may be unknown.
        levels = {each.level for each in own} | {
            *(CONTOUR_LEVELS[period, "laeq"] if zones.basis != "contours" else ())
        }
        low = max((each.level for each in own if each.area.covers(spot)), default=None)
        if levels:
            bands[period] = low, min((level for level in levels if low is None or level > low), default=None)
    return Surroundings(
        niisf.worst(zone for zone, area in zones.zones.items() if area.covers(spot)), bands, nearest
    )
