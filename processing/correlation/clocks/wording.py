"""What was found of a clock, as a finding."""

from typing import Literal

import numpy as np

from noisecore.language import msg
from processing.correlation.clocks.lags import DAY_S, HOUR_S
from processing.correlation.clocks.points import ClockError
from processing.correlation.common.arrays import Floats
from processing.correlation.common.findings import Finding
from processing.correlation.common.noise_events import NoiseEvents

Reference = Literal["log", "tracks"]

# By what the clock was compared with, the unit of its error, and whether it is ahead.
_POINT_FAULTS = {
    ("log", "s", True): msg("the clock of {point} is {size} s ahead of the movement log; {advice}"),
    ("log", "s", False): msg("the clock of {point} is {size} s behind the movement log; {advice}"),
    ("log", "h", True): msg("the clock of {point} is {size} h ahead of the movement log; {advice}"),
    ("log", "h", False): msg("the clock of {point} is {size} h behind the movement log; {advice}"),
    ("log", "s a day", True): msg(
        "the clock of {point} gains {size} s a day against the movement log; {advice}"
    ),
    ("log", "s a day", False): msg(
        "the clock of {point} loses {size} s a day against the movement log; {advice}"
    ),
    ("tracks", "s", True): msg("the clock of {point} is {size} s ahead of the tracks; {advice}"),
    ("tracks", "s", False): msg("the clock of {point} is {size} s behind the tracks; {advice}"),
    ("tracks", "h", True): msg("the clock of {point} is {size} h ahead of the tracks; {advice}"),
    ("tracks", "h", False): msg("the clock of {point} is {size} h behind the tracks; {advice}"),
    ("tracks", "s a day", True): msg(
        "the clock of {point} gains {size} s a day against the tracks; {advice}"
    ),
    ("tracks", "s a day", False): msg(
        "the clock of {point} loses {size} s a day against the tracks; {advice}"
    ),
}
_LOG_FAULTS = {
    ("s", True): msg("the movement log is {size} s ahead of the events; {advice}"),
    ("s", False): msg("the movement log is {size} s behind the events; {advice}"),
    ("h", True): msg("the movement log is {size} h ahead of the events; {advice}"),
    ("h", False): msg("the movement log is {size} h behind the events; {advice}"),
}

_TRACK_FAULTS = {
    True: msg("the tracks are {size} h ahead of the events at every point; {advice}"),
    False: msg("the tracks are {size} h behind the events at every point; {advice}"),
}


def _size(ahead_s: float) -> tuple[str, str]:
    """The number and its unit."""
    return (f"{abs(ahead_s) / HOUR_S:.3g}", "h") if abs(ahead_s) >= HOUR_S else (f"{abs(ahead_s):.0f}", "s")


def point_finding(error: ClockError, noises: NoiseEvents, against: Reference, settled: bool) -> Finding:
    point, (first, last) = noises.names[error.point], noises.seconds[error.rows[[0, -1]]]
    if error.drift:
        kind, value = "clock_drift", round(error.drift * DAY_S, 1)
        size, unit = f"{abs(value):g}", "s a day"
    else:
        kind, value = "clock_offset", float(round(error.ahead_s[0]))
        size, unit = _size(value)
    if settled:
        advice = msg("matching and periods allow for it, but set the clock right")
    elif abs(value) >= HOUR_S:
        advice = msg("nothing shows which is wrong, so its events are unconfirmed; check both clocks")
    else:
        advice = msg(
            "nothing shows which is wrong, so an event that may be in another period is unconfirmed; "
            "check both clocks"
        )
    message = _POINT_FAULTS[against, unit, value > 0].filled(point=point, size=size, advice=advice)
    return Finding(first, last, point, kind, value, message)


def tracks_finding(seconds: Floats, ahead_s: float, in_utc: bool, settled: bool) -> Finding:
    if in_utc:
        advice = msg(
            "their times are UTC, as readsb writes them. Matching allows for it, but withdraw their import "
            "and repeat it with --timezone UTC"
        )
    elif settled:
        advice = msg(
            "matching allows for it, but withdraw their import and repeat it with the right --timezone"
        )
    else:
        advice = msg(
            "nothing shows which is wrong, so the events are unconfirmed; check both time zones, and "
            "import the wrong one anew"
        )
    message = _TRACK_FAULTS[ahead_s > 0].filled(size=f"{abs(ahead_s) / HOUR_S:.3g}", advice=advice)
    return Finding(seconds[0], seconds[-1], None, "tracks_offset", round(ahead_s / HOUR_S, 3), message)


def log_finding(seconds: Floats, ahead_s: float, settled: bool) -> Finding:
    if settled:
        advice = msg("matching and periods allow for it, but check the log's clock and time zone")
    else:
        advice = msg(
            "nothing shows which is wrong, so the events are unconfirmed; check both time zones, and "
            "import the wrong one anew"
        )
    size, unit = _size(ahead_s)
    message = _LOG_FAULTS[unit, ahead_s > 0].filled(size=size, advice=advice)
    return Finding(seconds[0], seconds[-1], None, "log_offset", float(np.round(ahead_s / HOUR_S, 3)), message)
