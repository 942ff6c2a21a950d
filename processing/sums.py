"""Energies, counts and measured time by point and hour. They add up to any longer period."""

from datetime import date

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import Floats
from noisecore.periods import ONE_DAY, Calendar, epoch_seconds
from processing import flags
from processing.coverage import Coverage, heartbeat_seconds, suspiciously_quiet
from processing.downtime import spans_of
from processing.weather import Weather

PERIOD_KEY = ["point", "date", "period"]

# The clock hours of L_den (Directive 2002/49/EC, Annex I), whatever the configured day is.
BANDS = {"lday": range(7, 19), "levening": range(19, 23), "lnight": (23, *range(7))}


def hour_slots(calendar: Calendar, first: date, last: date) -> pd.DataFrame:
    """The dates cut at every clock hour and period edge: start, end, date, period, hour, calendar_date."""
    segments = calendar.segments(first, last)
    start, end = calendar.bounds(first, last)
    quarters = pd.date_range(start.ceil("15min"), end, freq="15min", unit="us")
    hours = quarters[quarters.tz_convert(calendar.timezone).minute == 0]
    edges = hours.union(pd.DatetimeIndex([*segments["start"], end]).unique()).as_unit("us")
    slots = pd.DataFrame({"start": edges[:-1], "end": edges[1:]})
    clock = slots["start"].dt.tz_convert(calendar.timezone).dt.tz_localize(None)
    return slots.join(calendar.label(slots["start"])).assign(
        hour=clock.dt.hour, calendar_date=clock.dt.normalize()
    )


def hourly_sums(
    events: pd.DataFrame,
    heartbeats: pd.DataFrame,
    weather: Weather,
    downtime: pd.DataFrame,
    calendar: Calendar,
    first: date,
    last: date,
) -> pd.DataFrame:
    """One row for each slot of each point that was heard from. Events may run a day past either end."""
    slots = hour_slots(calendar, first - ONE_DAY, last + ONE_DAY)
    edges = np.r_[epoch_seconds(slots["start"]), epoch_seconds(slots["end"])[-1]]
    points = pd.Index(sorted({*events["point"].unique(), *heartbeats["point"].unique()}), dtype="str")
    grid = _Grid(points, edges)
    heard, beats = epoch_seconds(events["time"]), epoch_seconds(heartbeats["time"])
    beat_seconds = heartbeat_seconds(heartbeats)
    event_point, beat_point = (_places(points, table["point"]) for table in (events, heartbeats))

    coverage = Coverage(slots)
    measured_s, valid_s = np.zeros((2, len(points), len(slots)))
    for index, point in enumerate(points):
        own = beat_point == index
        measured = coverage.measured(heard[event_point == index], beats[own], beat_seconds[own])
        measured -= spans_of(downtime, point, "outage")
        valid = measured - weather.invalid_time(point) - spans_of(downtime, point, "calibration")
        measured_s[index], valid_s[index] = measured.seconds_between(edges), valid.seconds_between(edges)

    event_cells = grid.cells(event_point, heard)
    beat_cells = grid.cells(beat_point, beats - beat_seconds / 2)
    total_s = np.where(heartbeats["laeq"].isna(), 0, beat_seconds)
    table = slots.take(np.tile(np.arange(len(slots)), len(points))).reset_index(drop=True)
    table = table.drop(columns="calendar_date").assign(
        point=points.repeat(len(slots)),
        measured_s=measured_s.ravel(),
        valid_s=valid_s.ravel(),
        lamax=grid.highest(event_cells, events["lamax"].where(events["counted"]).to_numpy()),
        **{name: grid.total(event_cells, values) for name, values in _event_terms(events).items()},
        total_s=grid.total(beat_cells, total_s),
        total_energy=grid.total(beat_cells, total_s * decibels.energy(heartbeats["laeq"])),
    )
    wanted = table["date"].between(pd.Timestamp(first), pd.Timestamp(last))
    table = table[wanted].reset_index(drop=True)
    dates = table.groupby(["point", "date"])[["measured_s", "total_s", "events", "unmatched", "set_aside"]]
    totals, of_row = dates.sum(), dates.ngroup().to_numpy()
    table["sparse_s"] = table["measured_s"] * suspiciously_quiet(totals)[of_row]
    alive = (totals["measured_s"] + totals["set_aside"] > 0).to_numpy()
    return table[alive[of_row]].reset_index(drop=True)


def _places(points: "pd.Index[str]", names: "pd.Series[str]") -> np.ndarray:
    codes, distinct = pd.factorize(names)
    return np.asarray(points.get_indexer(distinct)[codes])


class _Grid:
    """Points by slots, flattened, with one more cell for what falls outside."""

    def __init__(self, points: "pd.Index[str]", edges: Floats) -> None:
        self._edges = edges
        self._slots = len(edges) - 1
        self._size = len(points) * self._slots

    def cells(self, point: np.ndarray, times: Floats) -> np.ndarray:
        slot = np.searchsorted(self._edges, times, side="right") - 1
        return np.where((slot >= 0) & (slot < self._slots), point * self._slots + slot, self._size)

    def total(self, cells: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Of energies, seconds or counts, which are never negative. A missing value adds nothing."""
        sums = np.bincount(cells, np.fmax(values, 0), self._size + 1)[:-1]
        return sums.astype(np.int64 if values.dtype == bool else float)

    def highest(self, cells: np.ndarray, values: Floats) -> Floats:
        result = np.full(self._size + 1, np.nan)
        np.fmax.at(result, cells, values)
        return result[:-1]


def _event_terms(events: pd.DataFrame) -> dict[str, np.ndarray]:
    """What each event adds to each sum."""
    counted, valid, confirmed = (events[name].to_numpy() for name in ("counted", "valid", "confirmed"))
    set_aside = (events["excluded"] | flags.has(events["flags"], "outage")).to_numpy()
    other = ~counted & ~set_aside
    provisional = counted & events["provisional"].to_numpy()
    best = decibels.energy(events["exposure"])
    lamax = decibels.rounded(events["lamax"])
    terms = {
        "events": counted,
        "valid_events": counted & valid,
        "provisional_events": provisional,
        "runups": counted & (events["source"] == "runup").to_numpy(),
        "supersonic": counted & (events["supersonic"] & (events["source"] == "aircraft")).to_numpy(),
        "unmatched": other,
        "set_aside": set_aside,
        "n65": counted & (lamax > 65),
        "n70": counted & (lamax > 70),
        "energy": best * counted,
        "valid_energy": best * (counted & valid),
        "confirmed_energy": best * confirmed,
        "doubtful_energy": best * (provisional | counted & flags.has(events["flags"], "doubtful").to_numpy()),
        "runup_energy": best * (counted & (events["source"] == "runup").to_numpy()),
        "unmatched_energy": best * other,
        "energy_squared": best**2 * counted,
    }
    for method, column in enumerate(["sel_1", "sel_2", "sel"], start=1):
        energy = decibels.energy(events[column])
        terms[f"energy_{method}"] = energy * counted
        terms[f"valid_energy_{method}"] = energy * (counted & valid)
        terms[f"lacking_{method}"] = counted & np.isnan(energy)
        terms[f"auto_energy_{method}"] = best * (counted & (events["method"] == method).to_numpy())
    return terms


def period_sums(hours: pd.DataFrame, now: pd.Timestamp | None = None) -> pd.DataFrame:
    """Hours added up by point, date and period. Time after `now` has not been measured yet."""
    length = (hours["end"] - hours["start"]).dt.total_seconds()
    elapsed = length if now is None else (now - hours["start"]).dt.total_seconds().clip(0, length)
    measured = np.minimum(hours["measured_s"], elapsed)
    terms = {"measured_s": measured, "valid_s": np.minimum(hours["valid_s"], elapsed)}
    terms["future_s"] = length - elapsed
    for band, clock_hours in BANDS.items():
        inside = hours["hour"].isin(clock_hours)
        terms |= {f"{band}_s": measured * inside, f"{band}_energy": hours["energy"] * inside}
        terms |= {f"{band}_energy_{method}": hours[f"energy_{method}"] * inside for method in (1, 2, 3)}
    return added_up(hours.drop(columns=["start", "end", "hour"]).assign(**terms), PERIOD_KEY)


def added_up(sums: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = sums.groupby(by, sort=True)
    return groups.sum(numeric_only=True).assign(lamax=groups["lamax"].max()).reset_index()
