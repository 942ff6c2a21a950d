"""What was found of a clock, as a finding."""

import numpy as np

from processing.correlation.clocks.lags import DAY_S, HOUR_S
from processing.correlation.clocks.points import ClockError
from processing.correlation.common.arrays import Floats
from processing.correlation.common.findings import Finding
from processing.correlation.common.noise_events import NoiseEvents

_ALLOWED_FOR = "matching and periods allow for it"
_UNSETTLED = "nothing shows which is wrong, so {} unconfirmed"


def _size(ahead_s: float) -> str:
    size = f"{abs(ahead_s) / HOUR_S:.3g} h" if abs(ahead_s) >= HOUR_S else f"{abs(ahead_s):.0f} s"
    return f"{size} {'ahead of' if ahead_s > 0 else 'behind'}"


def point_finding(error: ClockError, noises: NoiseEvents, against: str, settled: bool) -> Finding:
    point, (first, last) = noises.names[error.point], noises.seconds[error.rows[[0, -1]]]
    if error.drift:
        kind, value = "clock_drift", round(error.drift * DAY_S, 1)
        fault = f"{'gains' if value > 0 else 'loses'} {abs(value):g} s a day against {against}"
    else:
        kind, value = "clock_offset", float(round(error.ahead_s[0]))
        fault = f"is {_size(value)} {against}"
    outcome = f"{_ALLOWED_FOR}, but set the clock right"
    if not settled:
        doubted = "its events are" if abs(value) >= HOUR_S else "an event that may be in another period is"
        outcome = f"{_UNSETTLED.format(doubted)}; check both clocks"
    return Finding(first, last, point, kind, value, f"the clock of {point} {fault}; {outcome}")


def log_finding(seconds: Floats, ahead_s: float, settled: bool) -> Finding:
    outcome = f"{_ALLOWED_FOR}, but check the log's clock and time zone"
    if not settled:
        outcome = (
            f"{_UNSETTLED.format('the events are')}; check both time zones, and import the wrong one anew"
        )
    message = f"the movement log is {_size(ahead_s)} the events; {outcome}"
    return Finding(seconds[0], seconds[-1], None, "log_offset", float(np.round(ahead_s / HOUR_S, 3)), message)
