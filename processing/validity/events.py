"""What is known of each event (GOST 22283-88 §2.4, §2.5, §3.3, §3.4). Nothing is deleted."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from noisecore.decibels import Floats, rounded
from noisecore.frames import with_columns
from noisecore.periods import Calendar, epoch_seconds
from noisecore.records.measurements import EVENTS
from noisecore.settings import Settings
from processing.doubts import MISREADING, UNLIKE_ITS_SOURCE, Condition, Doubt, codes, has, marked
from processing.validity.coverage import BRIDGE_S, heartbeat_seconds
from processing.validity.downtime import reads_low_db, spans_of
from processing.validity.weather import QUANTITIES, Weather

# From the first chance a noise is surely an aircraft's, and under the second it is surely not.
SURELY_AIRCRAFT, MAYBE_AIRCRAFT = 0.9, 0.1

_DOWN = (*MISREADING, Doubt.certificate, Doubt.outage)
_OF_THE_METER = Doubt.background | MISREADING | Doubt.certificate | Doubt.outage
_OF_THE_SOUND = Doubt.inconsistent | Doubt.conflict | UNLIKE_ITS_SOURCE
# These leave the level standing, but not whose it was or when.
_OF_THE_FLIGHT = Doubt.doubtful | Doubt.provisional | Doubt.imprecise_log | Doubt.unidentified | Doubt.clock
_OF_THE_FLIGHT |= Doubt.two_aircraft
# In a heartbeat under this many times the event's length, L90 may be the event's own sound.
_QUIET_LENGTHS, _USUAL_DURATION_S = 10, 30

# Nothing bounds an overloaded event but what a record can hold.
_HIGHEST_DB = EVENTS.field("lamax").high


def with_validity(
    events: pd.DataFrame,
    weather: Weather,
    downtime: pd.DataFrame,
    heartbeats: pd.DataFrame,
    settings: Settings,
) -> pd.DataFrame:
    """Add the weather, the `doubts`, the conditions left `unchecked`, and each event's standing.

    `counted`: it enters L_Aeq. `valid`: it was measured in the conditions of the standard. `sure`: it is
    valid and surely an aircraft's, so it enters the lower bound. `confirmed`: its flight is sure too.
    `possible`: it may be an aircraft's, so it enters the upper bound, with `lamax_high` and `exposure_high`.
    """
    rules, times = settings.validity, epoch_seconds(events["corrected_time"])
    conditions = {name: np.full(len(events), np.nan) for name in (*QUANTITIES, "attenuation")}
    down = {cause: np.zeros(len(events), dtype=bool) for cause in _DOWN}
    background, low_db = events["background"].to_numpy(copy=True), np.zeros(len(events))
    sound_beat = (heartbeats["l90"].notna() & heartbeats["fault"].isna()).to_numpy()
    beats, beats_of = heartbeats[["time", "seconds", "l90", "fault"]], heartbeats.groupby("point").indices
    for point, members in events.groupby("point").indices.items():
        rows = np.asarray(members)
        for name, values in weather.at(str(point), times[rows]).items():
            conditions[name][rows] = values
        for cause, mask in down.items():
            mask[rows] = spans_of(downtime, str(point), cause).contains(times[rows])
        low_db[rows] = reads_low_db(downtime, str(point), times[rows])
        own = np.asarray(beats_of.get(point, []), dtype=np.int64)
        if (own := own[sound_beat[own]]).size and (bare := rows[np.isnan(background[rows])]).size:
            background[bare] = _l90_around(events[["time", "duration"]].iloc[bare], beats.iloc[own])

    aircraft, excluded = (events["source"] != "other").to_numpy(), events["excluded"].to_numpy()
    provisional, chance = events["provisional"].to_numpy(), events["aircraft_chance"].to_numpy()
    counted = aircraft & ~excluded & ~down[Doubt.outage]
    possible = (counted | ~(chance < MAYBE_AIRCRAFT)) & ~down[Doubt.outage]
    overload, cut_off = (events[name].fillna(False).to_numpy(dtype=bool) for name in ("overload", "cut_off"))
    found: dict[Doubt, ArrayLike] = {
        Doubt.overload: overload,
        Doubt.cut_off: cut_off,
        Doubt.background: rounded(events["lamax"] - background) < rules.min_background_margin_db,
        Doubt.clock: events["clock_doubt_s"] != 0,
        Doubt.doubtful: aircraft & ~provisional & (events["confidence"] < rules.min_confidence),
        Doubt.provisional: provisional,
        Doubt.may_be_aircraft: possible & ~counted & ~excluded,
        # An operator who has ruled on the event has seen its versions.
        Doubt.conflict: events["conflict"] & (events["matched_by"] != "operator"),
        Doubt.excluded: excluded,
    }
    doubts = events["doubts"] | weather.doubts(conditions) | marked(down) | marked(found)
    unchecked = weather.unchecked(conditions) | marked({Condition.background: np.isnan(background)})
    valid = ~has(doubts, weather.ruled_out | _OF_THE_METER)
    sound = counted & valid & ~has(doubts, _OF_THE_SOUND)
    confirmed = sound & ~has(doubts, _OF_THE_FLIGHT)
    other_period = _in_another_period(events, Calendar.of(settings))
    return with_columns(
        events,
        **conditions | {"precipitation": pd.array(conditions["precipitation"], dtype="boolean")},
        background=background,
        overload=overload,
        cut_off=cut_off,
        doubts=doubts,
        flags=codes(pd.Series(doubts, events.index)),
        unchecked_conditions=unchecked,
        unchecked=codes(pd.Series(unchecked, events.index), Condition),
        counted=counted,
        valid=valid,
        sure=confirmed | (sound & (chance >= SURELY_AIRCRAFT) & ~other_period),
        confirmed=confirmed,
        possible=possible,
        other_period=other_period,
        lamax_high=(events["lamax"] + low_db).mask(overload, _HIGHEST_DB),
        exposure_high=events["exposure_high"] + low_db,
    )


def _in_another_period(events: pd.DataFrame, calendar: Calendar) -> np.ndarray:
    """Events that would fall in another day or night if the other of two clocks were the right one."""
    rows, moved = np.flatnonzero(events["clock_doubt_s"]), np.zeros(len(events), dtype=bool)
    if rows.size:
        times, doubt = (events[name].iloc[rows] for name in ("corrected_time", "clock_doubt_s"))
        later = times + pd.to_timedelta(doubt, unit="s")
        moved[rows] = (calendar.label(times) != calendar.label(later)).any(axis=1)
    return moved


def _l90_around(events: pd.DataFrame, beats: pd.DataFrame) -> Floats:
    """The L90 of the heartbeat that holds each event, or of a neighbour if lower and that one is short."""
    ends, seconds = epoch_seconds(beats["time"]), heartbeat_seconds(beats)

    def at(times: Floats) -> tuple[Floats, Floats]:
        row = np.searchsorted(ends, times).clip(max=len(ends) - 1)
        inside = (times <= ends[row]) & (times >= ends[row] - seconds[row] - BRIDGE_S)
        return np.where(inside, beats["l90"].to_numpy()[row], np.nan), seconds[row]

    times, duration = epoch_seconds(events["time"]), events["duration"].fillna(_USUAL_DURATION_S).to_numpy()
    own, length_s = at(times)
    beside = np.fmin(*(at(times + side * (duration + length_s))[0] for side in (-1, 1)))
    return np.where(length_s < _QUIET_LENGTHS * duration, np.fmin(own, beside), own)
