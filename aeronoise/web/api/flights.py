"""Flights, their tracks and their density."""

from dataclasses import asdict
from typing import Annotated, Any

import numpy as np
import orjson
import pandas as pd
from fastapi import APIRouter, Query, Request, Response

from aeronoise.office.user_input import parse_moment
from aeronoise.results.export import json_rows
from aeronoise.results.listings import published
from aeronoise.web.access.roles import Role, needs
from aeronoise.web.api.paged import PREFIX, Listing, listed
from aeronoise.web.inputs.flights import DensityFilter, FlightFilter, TrackFilter
from aeronoise.web.lookup.flights import chosen_flights, figures_of, new_density, one_flight, passes
from aeronoise.web.state.dashboard import TheOffice
from processing.flights.tracks.tracks import FlightTracks

router = APIRouter(prefix=PREFIX, tags=["flights"])


def _json(content: dict[str, Any], media_type: str = "application/json") -> Response:
    return Response(orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY), media_type=media_type)


def _features(tracks: FlightTracks, timezone: str) -> list[dict[str, Any]]:
    features = []
    for about, arrays in zip(json_rows(tracks.flights, timezone), tracks.arrays(), strict=True):
        places = np.column_stack([arrays.pop("lon"), arrays.pop("lat")])
        line = {"type": "LineString", "coordinates": places} if len(places) else None
        features.append({"type": "Feature", "geometry": line, "properties": about | arrays})
    return features


@router.get("/flights", response_model=Listing)
@needs(Role.VIEWER)
def flights(request: Request, dashboard: TheOffice, wanted: Annotated[FlightFilter, Query()]) -> Response:
    """Every flight that the log or the tracks show."""
    parts = (part.flights for part in chosen_flights(dashboard.results.frozen(), wanted))
    return listed(request, "flights", parts, wanted)


@router.get("/flights/tracks")
@needs(Role.VIEWER)
def tracks(request: Request, dashboard: TheOffice, wanted: Annotated[TrackFilter, Query()]) -> Response:
    """Their cleaned tracks as GeoJSON, with each position's `seconds` and `height_m` among the properties."""
    features, total, stop = [], 0, wanted.offset + wanted.limit
    for part in chosen_flights(dashboard.results.frozen(), wanted):
        numbers, total = total + np.arange(len(part)), total + len(part)
        if len(part := part.where((numbers >= wanted.offset) & (numbers < stop))):
            features += _features(part.thinned(wanted.tolerance_m), dashboard.results.calendar.timezone)
    following = request.url.include_query_params(offset=stop)
    more = {"total": total, "next": f"{following.path}?{following.query}" if stop < total else None}
    return _json({"type": "FeatureCollection", "features": features} | more, "application/geo+json")


@router.get("/flights/density")
@needs(Role.VIEWER)
def density(dashboard: TheOffice, wanted: Annotated[DensityFilter, Query()]) -> Response:
    """How many of their tracks pass through each cell of a grid."""
    grid = new_density(dashboard.settings)
    for part in chosen_flights(dashboard.results.frozen(), wanted):
        grid.add(part)
    return _json(grid.as_json())


@router.get("/flight")
@needs(Role.VIEWER)
def flight(dashboard: TheOffice, flight: str, time: str) -> Response:
    """One flight with its track, its closest approach to each point, its events and its crossings."""
    results, timezone = dashboard.final.frozen(), dashboard.results.calendar.timezone
    track = one_flight(results, flight, parse_moment(time, timezone))
    nearest = [{"point": name} | asdict(each) for name, each in passes(results.settings, track).items()]
    tables = {"passes": pd.DataFrame(nearest), **vars(figures_of(results, track))}
    rows = {
        name: json_rows(published(table), timezone) if len(table) else [] for name, table in tables.items()
    }
    return _json({"flight": _features(track, timezone)[0]} | rows)
