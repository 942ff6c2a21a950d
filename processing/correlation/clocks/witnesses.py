"""Which clock is the odd one out, when the log and the events disagree."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from processing.correlation.clocks.lags import CERTAIN, DAY_S, HOUR_S, LAG_REACH_S, Marks, apart, bunching
from processing.correlation.clocks.points import LEAST_EVENTS, ClockError
from processing.correlation.common.arrays import Floats, Ints, Mask, evenly
from processing.correlation.common.noise_events import NoiseEvents

_SAMPLE = 300
# A live record arrives within this of its time, and a wrong time zone errs by more.
_LIVE_S = 600
_LIVE_SHARE = 0.8


class Culprit(Enum):
    log = auto()
    all_points = auto()
    some_points = auto()
    unknown = auto()


@dataclass(frozen=True)
class Provenance:
    """For each record: its file or topic, and how long after its time it came as a message, or NaN."""

    source: Ints
    late_s: Floats

    @classmethod
    def of(cls, records: pd.DataFrame) -> "Provenance":
        absent = pd.Series(np.nan, index=records.index)
        imports, origins = (records.get(name, absent) for name in ("import_id", "origin"))
        files, names = (pd.factorize(column)[0] + 1 for column in (imports, origins))
        late = absent.to_numpy()
        if "received" in records:
            late = np.where(
                files == 0, epoch_seconds(records["received"]) - epoch_seconds(records["time"]), late
            )
        return cls(files * (names.max(initial=0) + 1) + names, late.astype(float))

    def came_live(self, rows: Mask, ahead_s: Floats | float = 0) -> bool:
        """Whether the station's clock confirms that these records are so far ahead."""
        prompt = np.abs(self.late_s + ahead_s)[rows] < _LIVE_S
        return bool(len(prompt) >= LEAST_EVENTS and prompt.mean() >= _LIVE_SHARE)


def follows(seconds: Floats, marks: Marks) -> bool:
    """Whether one point's events follow the marks more closely than chance would have it."""
    seconds = seconds[apart(seconds, np.zeros(len(seconds), dtype=np.int64))]
    _, way, lag = marks.lags(seconds[evenly(len(seconds), _SAMPLE)], LAG_REACH_S)
    return bool(bunching(lag, way, (1, marks.ways))[1][0] >= CERTAIN)


@dataclass(frozen=True)
class Witnesses:
    """`tracks` has each point's passes, and `stored_s` each event's time before any correction."""

    events: Provenance
    log: Provenance
    stored_s: Floats
    tracks: list[Marks]

    def vouch_for(self, noises: NoiseEvents, rows: Mask) -> bool:
        """Whether tracks or the station's clock show these events' times to be right at some point."""
        for point in np.unique(noises.point[rows]):
            own = rows & (noises.point == point)
            if self.events.came_live(own, self.stored_s - noises.seconds):
                return True
            if len(self.tracks[point].seconds) and follows(np.sort(noises.seconds[own]), self.tracks[point]):
                return True
        return False

    def culprit(
        self, noises: NoiseEvents, log: pd.DataFrame, marks: Marks, offset: Floats, lines: Mask, heard: Mask
    ) -> Culprit:
        """For lines of the log that are the same hours ahead of the events `heard` in their time."""
        shift = offset[lines][0]
        with_log = with_shifted = 0
        for point in np.unique(noises.point[heard]):
            own = heard & (noises.point == point)
            if follows(np.sort(noises.seconds[own]) + shift, marks):
                with_shifted += 1
                if self.vouch_for(noises, own):
                    return Culprit.log
            else:
                with_log += follows(np.sort(noises.seconds[noises.point == point]), marks)
        if with_log:
            return Culprit.some_points
        if self.vouch_for(noises, heard) or self.log.came_live(lines, shift):
            return Culprit.log
        if self.log.came_live(lines) or self.events.came_live(heard, -shift):
            return Culprit.all_points
        return self._odd_source(noises, epoch_seconds(log["time"]), offset, lines, heard, with_shifted)

    def _odd_source(
        self, noises: NoiseEvents, logged: Floats, offset: Floats, lines: Mask, heard: Mask, points: int
    ) -> Culprit:
        """A source that agrees with the other side elsewhere is not the one that changed."""
        right = offset == 0
        same_log = np.isin(self.log.source[lines], self.log.source[right]).mean() > 0.5
        agreeing = np.isin(noises.seconds // HOUR_S, logged[right] // HOUR_S)
        # Near the shifted lines, an event may belong to either; unless another file covers the same hours.
        if same_log or agreeing[heard].mean() < 0.5:
            margin, times = abs(offset[lines][0]), noises.seconds[heard]
            agreeing &= (noises.seconds < times.min() - margin) | (noises.seconds > times.max() + margin)
        if agreeing.sum() < max(LEAST_EVENTS, heard.sum() / 4):
            return Culprit.unknown
        same_events = np.isin(self.events.source[heard], self.events.source[agreeing]).mean() > 0.5
        # Separate clocks do not jump alike, but one export can change the zone of all its points at once.
        separate = points > 1 and len(np.unique(self.events.source[heard])) > 1
        if same_events and (not same_log or separate):
            return Culprit.log
        return Culprit.all_points if same_log and not same_events else Culprit.unknown


def errors_at(seconds: Floats, noises: NoiseEvents, errors: list[ClockError]) -> Floats:
    """[point, time]: how far each point was found ahead; NaN where it heard nothing within a day."""
    ahead = np.zeros(len(noises))
    for error in errors:
        ahead[error.rows] = error.ahead_s
    table = np.full((noises.points, len(seconds)), np.nan)
    for point in range(noises.points):
        if len(rows := noises.in_order(noises.point == point)) >= LEAST_EVENTS:
            times = noises.seconds[rows] - ahead[rows]
            order = np.argsort(times, kind="stable")
            nearest = order[np.searchsorted((times[order][1:] + times[order][:-1]) / 2, seconds)]
            table[point] = np.where(np.abs(times[nearest] - seconds) < DAY_S, ahead[rows[nearest]], np.nan)
    return table


def shared_error(seconds: Floats, noises: NoiseEvents, errors: list[ClockError]) -> Floats:
    """At each time, how far most of two or more points are ahead together; else 0."""
    table = errors_at(seconds, noises, errors)
    points = (~np.isnan(table)).sum(axis=0)
    ordered, column = np.sort(table, axis=0), np.arange(len(seconds))
    low, high = ordered[(points - 1).clip(min=0) // 2, column], ordered[points // 2, column]
    middle = (low + high) / 2
    together = (np.abs(table - middle) <= np.abs(middle) / 2).sum(axis=0)
    return np.where((points > 1) & (together > points / 2), middle, 0)
