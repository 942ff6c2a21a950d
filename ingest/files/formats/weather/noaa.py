"""NOAA's hourly CSV files: the Integrated Surface Database and Local Climatological Data.

Cells follow the "Federal Climate Complex Data Documentation for Integrated Surface Data".
"""

import re

from ingest.files.formats.metar import HEADING, humidity
from ingest.files.formats.weather.archive import Archive, Reading
from noisecore.language import msg

# Quality codes: suspect or erroneous.
_REJECTED = frozenset("2367")
_METAR = re.compile(rf"MET(\d{{3}})(?=(?:[\d/]+ [\d:]+ )?{HEADING})")
_LOCAL_STAMP = re.compile(r"^[\d/]+ [\d:]+ ")
# The indicator i_x of a SYNOP is 2 or 5 when the weather was observed and there was none to report.
_NO_WEATHER = re.compile(r"SYN\d{3}(?:AAXX +\d{5} +)?\d{5} +[0-4][25][\d/]{3}\b")
# By WMO code tables 4677 (an observer's) and 4680 (an automaton's): the figures of precipitation at the
# time, and those that leave it open, such as rain in the hour before.
_MANUAL = ({*range(50, 98), 99}, {*range(20, 28), 29, 98})
_AUTOMATIC = ({11, *range(40, 90), 92, 93, 95, 96}, {*range(21, 27), 90})
_CODED = {
    "MW1": _MANUAL,
    "MW2": _MANUAL,
    "MW3": _MANUAL,
    "AW1": _AUTOMATIC,
    "AW2": _AUTOMATIC,
    "AW3": _AUTOMATIC,
}


def _metar(remarks: str) -> str | None:
    """Each remark opens with its kind and length."""
    found = _METAR.search(remarks)
    return _LOCAL_STAMP.sub("", remarks[found.end() :][: int(found[1])]) if found else None


def _tenths(cell: str) -> float | None:
    value, quality = (cell or "9999,9").split(",")
    return None if value.lstrip("+") == "9999" or quality in _REJECTED else int(value) / 10


def _speed(wind: str) -> float | None:
    _, _, kind, speed = (wind or ",,,").split(",", 3)
    return 0.0 if kind == "C" and speed.startswith("9999") else _tenths(speed)


def _direction(wind: str) -> int | None:
    degrees, quality, *_ = (wind or "999,9").split(",")
    return None if degrees == "999" or quality in _REJECTED or _speed(wind) == 0 else int(degrees)


def _humidity(dew_point: str, temperature: str) -> float | None:
    air, dew = _tenths(temperature), _tenths(dew_point)
    return None if air is None or dew is None else humidity(air, dew)


def _precipitation(_: str, remarks: str, amount: str, *codes: str) -> bool | None:
    said = set()
    for cell, (falling, open_) in zip(codes, _CODED.values(), strict=True):
        figure, _, quality = cell.partition(",")
        if figure.isdecimal() and quality not in _REJECTED:
            said.add(None if int(figure) in open_ else int(figure) in falling)
    if said:
        return True if True in said else None if None in said else False
    if _NO_WEATHER.search(remarks):
        return False
    # Hours, tenths of a millimetre, condition (2 is a trace) and quality.
    hours, depth, condition, quality = (amount or ",9999,,").split(",")
    if depth == "9999" or condition not in ("2", "9") or quality in _REJECTED:
        return None
    if int(depth) == 0 and condition == "9":
        return False
    return True if hours == "01" else None


NOAA_ISD = Archive(
    msg("NOAA's Integrated Surface Database"),
    ("DATE", "WND", "TMP"),
    (
        Reading("time", ("DATE",), unit="UTC"),
        Reading("metar", ("REM",), _metar),
        Reading("wind_ms", ("WND",), _speed, "[m/s]"),
        Reading("wind_direction", ("WND",), _direction),
        Reading("temperature_c", ("TMP",), _tenths),
        Reading("humidity", ("DEW", "TMP"), _humidity),
        Reading("precipitation", ("WND", "REM", "AA1", *_CODED), _precipitation),
    ),
)
# Its clock is local standard time and its units differ by edition, but the reports in it leave no doubt.
# The date serves only to give them their month.
NOAA_LCD = Archive(
    msg("NOAA's Local Climatological Data"),
    ("DATE", "HourlyDryBulbTemperature", "REM"),
    (Reading("time", ("DATE",), "{}Z".format), Reading("metar", ("REM",), _metar)),
)
