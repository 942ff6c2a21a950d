"""Each point's time, parted into what it measured and what it did not, with the reason."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisecore.decibels import Floats
from noisecore.language import msg
from noisecore.periods import epoch_seconds
from noisecore.spans import Spans
from processing.correlation.common.findings import Finding
from processing.correlation.common.flights import instants
from processing.doubts import MISREADING, Doubt
from processing.validity.audibility import Audibility, Flights, Missed
from processing.validity.coverage import BRIDGE_S, Coverage, heartbeat_seconds
from processing.validity.downtime import spans_of
from processing.validity.weather import Weather

# No place out of doors stays this quiet for so long: it is the meter's own noise.
_DEAD_DB, _DEAD_S = 20, 12 * 3600
# A background this far under the quietest in which the point still heard aircraft is no sign of life.
_LIFELESS_DB = 6
# Where no flight data tells what a gap held, one shorter than this is charged at the point's loudest hour.
BLINK_S = 600
_PASS_S = 30


@dataclass(frozen=True)
class Uptime:
    """`presumed` time is measured, but no heartbeat says so. `silent` time would be, but for missed flights.

    `unheard` are the moments of single flights that it should have heard.
    `unlisted` is where the flight data does not say what flew.
    """

    measured: Spans
    valid: Spans
    presumed: Spans
    silent: Spans
    outages: Spans
    unheard: Spans
    unlisted: Spans
    missed: Missed

    @property
    def unbounded(self) -> Spans:
        return (~self.measured).lasting(BLINK_S) & self.unlisted

    @property
    def blinks(self) -> Spans:
        return self.unlisted - self.measured - self.unbounded


def uptime_of(
    flights: Flights,
    heartbeats: pd.DataFrame,
    weather: Weather,
    downtime: pd.DataFrame,
    unlisted: Spans,
    slots: pd.DataFrame,
) -> dict[str, Uptime]:
    """For each point that was heard from. Flights and events reach further back than the slots."""
    coverage, start = Coverage(slots), slots["start"].iloc[0].timestamp()
    beats_of, uptime = heartbeats.groupby("point").indices, {}
    heartbeats = heartbeats[["time", "seconds", "laeq", "fault"]]
    for point in {*flights.points, *map(str, beats_of)}:
        audibility, beats = Audibility(flights, point), heartbeats.iloc[beats_of.get(point, [])]
        ends, seconds, levels = (
            epoch_seconds(beats["time"]),
            heartbeat_seconds(beats),
            beats["laeq"].to_numpy(),
        )
        claimed, presumed = coverage.measured(audibility.event_seconds, ends, seconds)
        dead = Spans.of(ends - seconds * (levels < _DEAD_DB), ends, BRIDGE_S).lasting(_DEAD_S)
        lively = _lively(ends, seconds, levels, audibility.event_seconds)
        outages = spans_of(downtime, point, Doubt.outage)
        silences = audibility.silences(lively, ~(claimed - outages) & Spans.of([start], [np.inf])) | dead
        measured = claimed - outages - silences
        untrusted = spans_of(downtime, point, MISREADING | Doubt.certificate)
        earlier = Spans.of([audibility.event_seconds.min(initial=start)], [start]) - silences
        # Nothing shows that the point was on in a period with neither heartbeats nor events.
        vouched = measured - (presumed & coverage.eventless(audibility.event_seconds))
        taught = (vouched | earlier) - spans_of(downtime, point, MISREADING)
        unheard = audibility.unheard(vouched - unlisted)
        uptime[point] = Uptime(
            measured=measured,
            valid=measured - weather.invalid_time(point) - untrusted,
            presumed=presumed & measured,
            silent=(claimed & silences) - outages,
            outages=outages,
            unlisted=unlisted,
            unheard=Spans.of(audibility.passing[unheard] - _PASS_S, audibility.passing[unheard] + _PASS_S)
            & measured,
            missed=audibility.missed(vouched, unheard, taught, unlisted),
        )
    return uptime


def _lively(ends: Floats, seconds: Floats, levels: Floats, events: Floats) -> Spans:
    audibility = Spans.of(events - 3600, events + 3600).contains(ends) & ~np.isnan(levels)
    quietest = np.quantile(levels[audibility], 0.02) if audibility.any() else np.inf
    return Spans.of(ends - seconds * (levels >= quietest - _LIFELESS_DB), ends, BRIDGE_S)


def gaps_table(uptime: Mapping[str, Uptime], unlisted: Spans, segments: pd.DataFrame) -> pd.DataFrame:
    """Time that was not measured, cut at each period's edge, with its `doubts` and the `flights` missed.

    A row without a point is time that the flight data does not cover.
    """
    edges = np.r_[epoch_seconds(segments["start"]), epoch_seconds(segments["end"])[-1]]
    parts: list[tuple[str | None, Doubt, Spans, Floats]] = [(None, Doubt.provisional, unlisted, np.zeros(0))]
    for point, watch in sorted(uptime.items()):
        missed = np.sort(watch.missed.seconds[watch.missed.energy != 0])
        off = ~watch.measured - watch.silent - watch.outages
        causes = {
            Doubt.outage: watch.outages,
            Doubt.silent: watch.silent,
            Doubt.low_coverage: off,
            Doubt.flights_missed: watch.unheard,
        }
        parts += [(point, cause, spans, missed) for cause, spans in causes.items()]
    rows = []
    for name, cause, spans, missed in parts:
        cuts = np.unique(np.r_[spans.starts, spans.ends, edges].clip(edges[0], edges[-1]))
        kept = spans.contains(cuts[:-1])
        flights = np.diff(np.searchsorted(missed, cuts))[kept]
        rows += [
            (name, cause.value, *row) for row in zip(cuts[:-1][kept], cuts[1:][kept], flights, strict=True)
        ]
    table = pd.DataFrame(rows, columns=["point", "doubts", "time", "end", "flights"])
    start, end = (table[name].to_numpy(dtype=float) for name in ("time", "end"))
    labels = segments[["date", "period"]].take(np.searchsorted(edges, start, side="right") - 1)
    table = table.assign(time=instants(start), end=instants(end)).join(labels.reset_index(drop=True))
    return table.astype({"point": "str", "doubts": np.int64, "flights": np.int64})


def silence_findings(uptime: Mapping[str, Uptime], start: pd.Timestamp, end: pd.Timestamp) -> list[Finding]:
    findings = []
    for point, watch in uptime.items():
        spans = watch.silent & Spans.of([start.timestamp()], [end.timestamp()])
        for since, until in zip(spans.starts, spans.ends, strict=True):
            hours = round((until - since) / 3600, 1)
            message = msg(
                "{point} heard nothing for {hours} h when it should have; that time counts as not "
                "measured, so check the microphone, the meter and its export",
                point=point,
                hours=f"{hours:g}",
            )
            findings.append(Finding(since, until, point, "silent_point", hours, message))
    return findings
