"""Finding clocks that are off, and setting them right for the matching. Stored times never change."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.records import KINDS
from noisecore.records.tables import conform
from noisecore.settings import Settings
from processing.correlation.arrays import Floats
from processing.correlation.clocks.lags import Marks
from processing.correlation.clocks.log_hours import log_offsets
from processing.correlation.clocks.points import Check, PointClocks
from processing.correlation.findings import Finding
from processing.correlation.flights import once_each
from processing.correlation.lasting import lasts
from processing.correlation.noises import Noises
from processing.correlation.tracks.passes import Passes

_AUDIBLE_M = 4000


@dataclass(frozen=True)
class Clocks:
    """The events and the log on one clock. The log is in time order, with each movement once.

    Where it is not known which clock was wrong, an event's true time may be `doubt_s` later than it now is.
    """

    noises: Noises
    log: pd.DataFrame
    doubt_s: Floats
    utc_offset_s: float
    findings: list[Finding]


def set_clocks_right(
    events: pd.DataFrame, noises: Noises, movements: pd.DataFrame, passes: Passes, settings: Settings
) -> Clocks:
    """Tracks are taken to be right."""
    middle = pd.Timestamp(noises.seconds.mean() if len(noises) else 0, unit="s", tz=settings.airport.timezone)
    utc_offset_s = (middle.utcoffset() or pd.Timedelta(0)).total_seconds()
    clocks, findings = PointClocks(utc_offset_s, settings.correlation.max_delay_s), []

    def checked(noises: Noises, marks: Callable[[int], Marks], check: Check) -> Noises:
        noises, found = clocks.set_right(noises, marks, check)
        findings.extend(found)
        return noises

    def tracks(point: int) -> Marks:
        return Marks.of_passes(passes.heard[(passes.point == point) & (passes.slant_m < _AUDIBLE_M)])

    if len(passes):
        noises = checked(noises, tracks, clocks.whole_hours)
    log = movements.sort_values("time", kind="stable", ignore_index=True)
    offset, found = log_offsets(log, noises, utc_offset_s)
    findings += found
    ahead = pd.to_timedelta(offset, unit="s").as_unit("us")
    log = conform(KINDS["movements"], once_each(log.assign(time=log["time"] - ahead, end=log["end"] - ahead)))
    if not (flying := log[~lasts(log)]).empty:
        marks = Marks.of_log(flying)
        for check in (clocks.whole_hours, clocks.drifts_and_jumps):
            noises = checked(noises, lambda _: marks, check)
    if len(passes):
        noises = checked(noises, tracks, clocks.drifts_and_jumps)
    return Clocks(noises, log, np.zeros(len(noises)), utc_offset_s, findings)
