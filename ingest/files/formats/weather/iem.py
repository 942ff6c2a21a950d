"""The ASOS download of the Iowa Environmental Mesonet: decoded METARs, in UTC unless asked otherwise."""

import re

from ingest.files.formats.metar import PRESENT_WEATHER, is_falling
from ingest.files.formats.weather.archive import Archive, Reading
from noisecore.language import msg

_AMOUNT = "p01[im]"
_ZERO = re.compile(r"0(?:[.,]0*)?")


def _value(text: str) -> str:
    return "" if text in ("M", "null") else text


def _direction(degrees: str) -> str:
    """A calm has the direction 0; north is 360."""
    return "" if _ZERO.fullmatch(degrees) else _value(degrees)


def _fell(amount: str) -> bool:
    """In the last hour. Outside the United States it is 0.00 in any weather, so 0 says nothing."""
    return amount == "T" or float(_value(amount).replace(",", ".") or 0) > 0


def _precipitation(weather: str, amount: str, visibility: str) -> bool | None:
    if is_falling(weather.split()):
        return True
    if not all(re.fullmatch(PRESENT_WEATHER, group) for group in _value(weather).split()):
        raise ValueError(weather)
    observed = _value(weather) or _value(visibility)
    return False if observed and not _fell(amount) else None


IEM_ASOS = Archive(
    msg("IEM ASOS download"),
    ("station", "valid", "tmp[fc]|relh|drct|sknt|sped|wxcodes|p01[im]"),
    (
        Reading("time", ("valid",), unit="UTC"),
        Reading("metar", ("metar",), _value),
        Reading("wind_ms", ("sknt",), _value, "[kt]"),
        Reading("wind_ms", ("sped",), _value, "[mph]"),
        Reading("wind_direction", ("drct",), _direction),
        Reading("temperature_c", ("tmpf",), _value, "[°F]"),
        Reading("temperature_c", ("tmpc",), _value),
        Reading("humidity", ("relh",), _value),
        Reading("precipitation", ("wxcodes", _AMOUNT, "vsby"), _precipitation),
        Reading(
            "precipitation",
            (_AMOUNT, "wxcodes"),
            lambda amount, wx: _fell(amount) or is_falling(wx.split()) or None,
        ),
    ),
)
