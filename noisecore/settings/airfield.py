"""Runways, routes and run-up pads."""

from typing import Literal

from pydantic import Field

from noisecore.settings.base import Latitude, Level, Longitude, Name, Section


class Runway(Section):
    """One direction of a runway, from its threshold."""

    id: Name
    lat: Latitude
    lon: Longitude
    heading_deg: float = Field(ge=0, le=360)
    length_m: float = Field(default=3000, gt=0, le=6000)


class Traffic(Section):
    """Flights of one type on an average day of the plan."""

    type: Name
    day: float = Field(default=0, ge=0)
    night: float = Field(default=0, ge=0)


class Route(Section):
    """`path` lists [lat, lon] beyond the runway in flying order; empty means the centre line."""

    name: Name
    operation: Literal["arrival", "departure", "holding"]
    runway: Name | None = None
    path: tuple[tuple[Latitude, Longitude], ...] = ()
    reduced_level: dict[str, Level] = Field(default_factory=dict)
    traffic: tuple[Traffic, ...] = ()


class Pad(Section):
    """A run-up pad. `points` are those that can hear it; empty means judge by distance."""

    name: Name
    lat: Latitude | None = None
    lon: Longitude | None = None
    heading_deg: float = Field(default=0, ge=0, le=360)
    points: tuple[Name, ...] = ()
    reduced_level: dict[str, Level] = Field(default_factory=dict)
