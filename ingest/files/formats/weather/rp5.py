"""The archives of rp5.ru, Russian and English: reports put into words, in the station's local time."""

import re

from ingest.files.formats.weather.archive import Archive, Reading
from ingest.files.values.weather_words import compass_degrees, is_precipitation
from noisecore.language import msg

_TIME = "(местное время|local time).*"
_NONE_FELL = re.compile("осадков нет|no precipitation", re.IGNORECASE)
_TRACE = re.compile("следы осадков|trace of precipitation", re.IGNORECASE)


def _in_metar(weather: str, cloud: str, visibility: str) -> bool | None:
    """A METAR leaves the weather out when there is none. So does a station that has only a mast."""
    if weather:
        return is_precipitation(weather)
    return False if cloud or visibility else None


def _in_synop(weather: str, cloud: str, amount: str) -> bool | None:
    """An empty cell means "nothing to report" from an observer, and "not observed" from an automaton."""
    if weather:
        return is_precipitation(weather)
    return False if cloud or _NONE_FELL.match(amount) else None


def _amount(text: str) -> bool | str:
    return False if _NONE_FELL.match(text) else bool(_TRACE.match(text)) or text


_COMMON = (
    Reading("time", (_TIME,)),
    Reading("wind_ms", ("Ff",), unit="[m/s]"),
    Reading("wind_direction", ("DD",), lambda text: text if text[:1].isdigit() else compass_degrees(text)),
    Reading("temperature_c", ("T",)),
    Reading("humidity", ("U",)),
)

RP5_METAR = Archive(
    msg("rp5's METAR archive"),
    (_TIME, "DD", "Ff", "WW", "W'W'|c|P0"),
    (*_COMMON, Reading("precipitation", ("WW", "c", "VV"), _in_metar)),
    r"METAR=(\w{4})",
)
RP5_SYNOPTIC = Archive(
    msg("rp5's synoptic archive"),
    (_TIME, "DD", "Ff", "WW"),
    (
        *_COMMON,
        Reading("precipitation", ("WW", "N", "RRR"), _in_synop),
        # The sum of up to 24 hours does not say when it fell, so it serves only on request.
        Reading("precipitation", ("RRR",), _amount),
    ),
    r"WMO_ID=(\d+)",
)
