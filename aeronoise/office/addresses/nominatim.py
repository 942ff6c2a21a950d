"""Asking an outside Nominatim service, within its usage policy. It learns the address, and nothing else."""

import time
import urllib.request
from http.client import HTTPException
from importlib.metadata import version
from typing import Any
from urllib.parse import urlencode

import orjson
import pandas as pd
from filelock import FileLock

from aeronoise.office.addresses.matching import AddressList, Match
from aeronoise.office.addresses.parsing import house_number, without_flat
from noisecore.errors import AeronoiseError
from noisecore.geometry import distance_m
from noisecore.language import msg
from noisecore.settings import Settings

INTERVAL_S = 1.0
_TIMEOUT_S, _MOST_BYTES = 10, 2**20
# A namesake further from the airport than this is not meant.
_DISTRICT_M = 150_000
_TOWN = ("city", "town", "village", "hamlet", "municipality")


class NominatimError(AeronoiseError):
    """The service gave no usable answer."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The address goes to the configured service alone."""

    def redirect_request(self, *_: Any) -> None:
        return None


def ask_nominatim(settings: Settings, typed: str) -> Match:
    """The service's houses are judged as a list's are, since it answers with whatever is nearest."""
    try:
        houses = [house for hit in orjson.loads(_search(settings, typed)) if (house := _house(settings, hit))]
    except (OSError, HTTPException, ValueError, KeyError, TypeError, AttributeError) as error:
        # Not the error's whole text, which may quote the address.
        reason = getattr(error, "code", None) or getattr(error, "reason", None) or type(error).__name__
        raise NominatimError(
            msg(
                "the address service at {url} gave no usable answer ({reason}); try again later",
                url=settings.complaints.nominatim_url,
                reason=str(reason),
            )
        ) from None
    if not houses:
        return Match("none")
    return AddressList(pd.DataFrame(houses).drop_duplicates(["town", "street", "house"])).find(typed)


def _search(settings: Settings, typed: str) -> bytes:
    query = urlencode({"q": without_flat(typed), "format": "jsonv2", "addressdetails": 1, "limit": 10})
    base = str(settings.complaints.nominatim_url).rstrip("/").removesuffix("/search")
    agent = f"aeronoise/{version('aeronoise')} (airport noise office, {settings.airport.icao})"
    request = urllib.request.Request(f"{base}/search?{query}", headers={"User-Agent": agent})
    # Resting under the lock keeps all processes of this machine to one request a second, whatever the clock.
    with FileLock(settings.storage.state_folder / "nominatim.lock"):
        try:
            with urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_S) as answer:
                return bytes(answer.read(_MOST_BYTES))
        finally:
            time.sleep(INTERVAL_S)


def _house(settings: Settings, hit: dict[str, Any]) -> dict[str, Any] | None:
    """A hit that is only a street or a town is no house."""
    address, airport = hit.get("address", {}), settings.airport
    lat, lon = float(hit["lat"]), float(hit["lon"])
    if not house_number(address.get("house_number", "")) or not (abs(lat) <= 90 and abs(lon) <= 180):
        return None
    if airport.lat and airport.lon and distance_m(airport.lat, airport.lon, lat, lon) > _DISTRICT_M:
        return None
    return {
        "town": next((address[name] for name in _TOWN if name in address), ""),
        "street": address.get("road", ""),
        "house": address["house_number"],
        "postcode": address.get("postcode", ""),
        "lat": lat,
        "lon": lon,
    }
