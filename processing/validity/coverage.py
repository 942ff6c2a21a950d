"""When a point was measuring. Silence and no data are different things."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from noisecore.decibels import Floats
from noisecore.periods import epoch_seconds
from noisecore.spans import Spans

HEARTBEAT_S = 60
# Heartbeats jitter; a gap this short between two is no outage.
BRIDGE_S = 5
# An event this near a heartbeat comes from the same run of the collector.
NEAR_HEARTBEAT_S = 120
# A point that usually hears this many events a day was off, not quiet, on a day with none.
BUSY_EVENTS_A_DAY = 20

SPARSE_SHARE = 0.1


def suspiciously_quiet(dates: pd.DataFrame) -> NDArray[np.bool_]:
    """Dates with a tenth of a busy point's usual events, and no levels to show that it listened.

    The runway in use may explain it, or a dead meter may, so the time stays measured and is only marked.
    """
    measured_s = dates["measured_s"].where(dates["measured_s"] > 0)
    a_day = (dates["events"] + dates["unmatched"]) / measured_s * 86400
    usual = a_day.groupby("point").transform("median")
    return np.asarray((usual >= BUSY_EVENTS_A_DAY) & (a_day < SPARSE_SHARE * usual) & (dates["total_s"] == 0))


def heartbeat_seconds(heartbeats: pd.DataFrame) -> Floats:
    """The time that each heartbeat vouches for; none if it reports a fault."""
    return np.where(heartbeats["fault"].isna(), heartbeats["seconds"].fillna(HEARTBEAT_S), 0.0)


class Coverage:
    """Measured time within consecutive slots (start, end, date, period, calendar_date)."""

    def __init__(self, slots: pd.DataFrame) -> None:
        self._starts, self._ends = epoch_seconds(slots["start"]), epoch_seconds(slots["end"])
        self._date = pd.factorize(slots["date"])[0]
        self._period = slots.groupby(["date", "period"]).ngroup().to_numpy()
        self._by_day = (slots["period"] == "day").to_numpy()
        self._calendar_date = pd.factorize(slots["calendar_date"])[0]

    def measured(self, events: Floats, beats: Floats, beat_seconds: Floats) -> tuple[Spans, Spans]:
        """One point's measured time, from the times of its events and the ends of its heartbeats.

        On a date with heartbeats, they decide. A date with events alone is taken as measured throughout,
        and such time is also given apart, as presumed.
        """
        event_slots = self._slots_of(events)
        has_beats = np.isin(self._date, self._date[self._slots_of(beats - 1e-3)])
        presumed = np.isin(self._date, self._date[event_slots]) & ~has_beats
        a_day = np.bincount(self._calendar_date[event_slots], minlength=self._calendar_date[-1] + 1)
        # Data that begins after midnight shows that the night was measured, but not the day before it.
        lately = a_day + np.r_[0, a_day[:-1]]
        presumed &= ~self._by_day | (lately[self._calendar_date] > 0)
        if a_day.any() and np.median(a_day[a_day > 0]) >= BUSY_EVENTS_A_DAY:
            presumed &= a_day[self._calendar_date] > 0
        vouched = Spans.of(beats - beat_seconds, beats, BRIDGE_S)
        # An event outside all heartbeats adds energy, so it must add the time in which it was heard.
        stray = events[~vouched.contains(events)]
        reach = np.maximum(beat_seconds, HEARTBEAT_S) + NEAR_HEARTBEAT_S
        near = Spans.of(beats - reach, beats + NEAR_HEARTBEAT_S).contains(stray)
        presumed[self._slots_of(stray[~near])] = True
        around = Spans.of(stray[near] - HEARTBEAT_S / 2, stray[near] + HEARTBEAT_S / 2)
        whole_slots = Spans.of(self._starts[presumed], self._ends[presumed])
        return vouched | around | whole_slots, whole_slots - vouched

    def eventless(self, events: Floats) -> Spans:
        """The days and nights without one event."""
        empty = ~np.isin(self._period, self._period[self._slots_of(events)])
        return Spans.of(self._starts[empty], self._ends[empty])

    def _slots_of(self, times: Floats) -> NDArray[np.intp]:
        inside = times[(times >= self._starts[0]) & (times < self._ends[-1])]
        return np.asarray(np.searchsorted(self._starts, inside, side="right") - 1)
