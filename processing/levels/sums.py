"""Energies, counts and measured time by point and hour. They add up to any longer period."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from datetime import date

import numpy as np
import pandas as pd

from noisecore import decibels
from noisecore.decibels import Floats
from noisecore.frames import Arrays, with_columns
from noisecore.periods import Calendar, epoch_seconds
from noisecore.records.health import SOUND_CARD
from noisecore.spans import Spans
from processing.doubts import Bits, Doubt, has
from processing.validity.audibility import Missed
from processing.validity.coverage import heartbeat_seconds, suspiciously_quiet
from processing.validity.events import SURELY_AIRCRAFT
from processing.validity.uptime import Uptime

Terms = dict[str, np.ndarray]

PERIOD_KEY = ["point", "date", "period"]
HIGHEST = ["lamax", "lamax_low", "lamax_high", "lamax_unsure", "missed_lamax"]
METHODS = (1, 2, 3)
_HALF_HOUR_S = 1800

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
    uptime: Mapping[str, Uptime],
    slots: pd.DataFrame,
) -> pd.DataFrame:
    """One row for each of the slots at each point. `heard_from` marks the dates on which it gave any sign."""
    edges = np.r_[epoch_seconds(slots["start"]), epoch_seconds(slots["end"])[-1]]
    points = pd.Index(sorted(uptime), dtype="str")
    grid, watches = _Grid(points, edges), [uptime[point] for point in points]
    heard, beat_seconds = epoch_seconds(events["corrected_time"]), heartbeat_seconds(heartbeats)
    event_point, beat_point = (_places(points, table["point"]) for table in (events, heartbeats))
    event_cells = grid.cells(event_point, heard)
    beat_cells = grid.cells(beat_point, epoch_seconds(heartbeats["time"]) - beat_seconds / 2)
    total_s = np.where(heartbeats["laeq"].isna(), 0, beat_seconds)

    def seconds(spans: Iterable[Spans]) -> Floats:
        return np.concatenate([np.zeros(0), *(each.seconds_between(edges) for each in spans)])

    table = slots.take(np.tile(np.arange(len(slots)), len(points))).reset_index(drop=True)
    table = with_columns(
        table.drop(columns="calendar_date"),
        point=points.repeat(len(slots)),
        measured_s=seconds(watch.measured for watch in watches),
        valid_s=seconds(watch.valid for watch in watches),
        presumed_s=seconds(watch.presumed for watch in watches),
        silent_s=seconds(watch.silent for watch in watches),
        lamax=grid.highest(event_cells, events["lamax"].where(events["counted"]).to_numpy()),
        lamax_low=grid.highest(event_cells, events["lamax"].where(events["sure"]).to_numpy()),
        **{name: grid.total(event_cells, values) for name, values in _event_terms(events)},
        **_possible_terms(events, grid, event_point, heard),
        **_missed_terms(watches, grid),
        sound_card_s=grid.total(
            beat_cells, beat_seconds * (heartbeats["instrument"] == SOUND_CARD).to_numpy()
        ),
        total_s=grid.total(beat_cells, total_s),
        total_energy=grid.total(beat_cells, total_s * decibels.energy(heartbeats["laeq"])),
    )
    table = _with_unknown_time(
        table,
        seconds(watch.unlisted & watch.presumed for watch in watches),
        seconds(watch.unbounded for watch in watches),
        seconds(watch.blinks for watch in watches),
    )
    signs = table["measured_s"] + table["silent_s"] + table["set_aside"]
    table["heard_from"] = signs.groupby([table["point"], table["date"]]).transform("sum") > 0
    return table[table["heard_from"] | (table["unbounded_s"] == 0)].reset_index(drop=True)


def _with_unknown_time(
    table: pd.DataFrame, unwitnessed_s: Floats, unbounded_s: Floats, blink_s: Floats
) -> pd.DataFrame:
    """`unwitnessed_s` is presumed time that no log can check. Without events, nothing speaks for it."""
    dates = table.groupby(["point", "date"])[["measured_s", "total_s", "events", "unmatched"]]
    sparse = suspiciously_quiet(dates.sum())[dates.ngroup().to_numpy()]
    noises = table["events"] + table["unmatched"] + table["set_aside"]
    eventless = noises.groupby([table[name] for name in PERIOD_KEY]).transform("sum") == 0
    power = table["high_energy"] / table["measured_s"].clip(lower=_HALF_HOUR_S)
    return table.assign(
        sparse_s=table["measured_s"] * sparse,
        unbounded_s=table["unbounded_s"] + unbounded_s + unwitnessed_s * (sparse | eventless),
        missed_energy=table["missed_energy"] + blink_s * power.groupby(table["point"]).transform("max"),
    )


def _possible_terms(events: pd.DataFrame, grid: "_Grid", point: np.ndarray, times: Floats) -> Terms:
    """An event whose clock is in doubt is possible in both of the periods that it may belong to."""
    once = np.flatnonzero(events["possible"])
    twice = np.flatnonzero(events["possible"] & events["other_period"])
    rows = np.r_[once, twice]
    cells = grid.cells(point[rows], np.r_[times[once], times[twice] + events["clock_doubt_s"].iloc[twice]])

    def column(name: str) -> np.ndarray:
        return events[name].to_numpy()[rows]

    high = decibels.energy(column("exposure_high"))
    terms = {
        "high_energy": grid.total(cells, high),
        "high_tabled_energy": grid.total(cells, high * (column("method") == 1)),
    }
    for method in METHODS:
        own = decibels.energy(column(f"sel_{method}") + column("exposure_high") - column("exposure"))
        terms[f"high_energy_{method}"] = grid.total(cells, np.where(np.isnan(own), high, own))
    overloaded = has(column("doubts"), Doubt.overload)
    in_doubt = ~column("confirmed") | overloaded
    return terms | {
        "lamax_high": grid.highest(cells, column("lamax_high")),
        "lamax_unsure": grid.highest(cells, np.where(in_doubt, column("lamax_high"), np.nan)),
        "overloads": grid.total(cells, overloaded),
        "event_doubts": grid.union(cells, column("doubts") * in_doubt),
    }


def _missed_terms(watches: list[Uptime], grid: "_Grid") -> Terms:
    point = np.repeat(np.arange(len(watches)), [len(watch.missed.seconds) for watch in watches])
    seconds, energy, variance, lamax = (
        np.concatenate([np.zeros(0), *(getattr(watch.missed, field.name) for watch in watches)])
        for field in fields(Missed)
    )
    cells = grid.cells(point, seconds)
    return {
        "missed_flights": grid.total(cells, ~(energy == 0)),
        "missed_energy": grid.total(cells, energy),
        "missed_variance": grid.total(cells, variance),
        "missed_lamax": grid.highest(cells, lamax),
        # A flight whose like was never measured leaves its moment without a bound.
        "unbounded_s": grid.total(cells, np.isnan(energy) * 1.0),
    }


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

    def union(self, cells: np.ndarray, bits: Bits) -> Bits:
        result = np.zeros(self._size + 1, dtype=np.int64)
        np.bitwise_or.at(result, cells[bits != 0], bits[bits != 0])
        return result[:-1]


def _event_terms(events: pd.DataFrame) -> Iterator[tuple[str, np.ndarray]]:
    """What each event adds to each sum, a few sums at a time."""
    counted, valid, sure = (events[name].to_numpy() for name in ("counted", "valid", "sure"))
    set_aside = has(events["doubts"], Doubt.excluded | Doubt.outage)
    other = ~counted & ~set_aside
    best = decibels.energy(events["exposure"])
    low = decibels.energy(events["exposure_low"])
    # Only an estimated duration lowers the bound, and only method 2 uses it.
    low_share = np.divide(low, best, out=np.ones(len(best)), where=best > 0)
    lamax = decibels.rounded(events["lamax"])
    yield from {
        "events": counted,
        "valid_events": counted & valid,
        "provisional_events": counted & events["provisional"].to_numpy(),
        "runups": counted & (events["source"] == "runup").to_numpy(),
        "supersonic": counted & (events["supersonic"] & (events["source"] == "aircraft")).to_numpy(),
        "unmatched": other,
        "set_aside": set_aside,
        "n65": counted & (lamax > 65),
        "n70": counted & (lamax > 70),
        "energy": best * counted,
        "valid_energy": best * (counted & valid),
        "low_tabled_energy": best * (sure & (events["method"] == 1).to_numpy()),
        "low_energy": low * sure,
        "doubtful_energy": best * (counted & ~(events["aircraft_chance"] >= SURELY_AIRCRAFT).to_numpy()),
        "runup_energy": best * (counted & (events["source"] == "runup").to_numpy()),
        "unmatched_energy": best * other,
        "energy_squared": best**2 * counted,
    }.items()
    for method in METHODS:
        energy = decibels.energy(events[f"sel_{method}"])
        yield f"energy_{method}", energy * counted
        yield f"valid_energy_{method}", energy * (counted & valid)
        yield f"low_energy_{method}", energy * sure * (low_share if method == 2 else 1)
        yield f"lacking_{method}", counted & np.isnan(energy)
        yield f"auto_energy_{method}", best * (counted & (events["method"] == method).to_numpy())
    yield "lacking", counted & np.isnan(best)


def period_sums(hours: pd.DataFrame, now: pd.Timestamp | None = None) -> pd.DataFrame:
    """Hours added up by point, date and period. Time after `now` has not been measured yet."""
    length = (hours["end"] - hours["start"]).dt.total_seconds()
    elapsed = length if now is None else (now - hours["start"]).dt.total_seconds().clip(0, length)
    sums, seconds = Arrays(hours), ("measured_s", "valid_s", "presumed_s", "silent_s")
    terms = {name: np.minimum(sums[name], elapsed.to_numpy()) for name in seconds}
    terms["summed_s"] = length.to_numpy()
    for band, clock_hours in BANDS.items():
        inside = np.isin(sums["hour"], list(clock_hours))
        terms |= {f"{band}_s": terms["measured_s"] * inside, f"{band}_energy": sums["energy"] * inside}
        terms |= {f"{band}_energy_{method}": sums[f"energy_{method}"] * inside for method in METHODS}
    return added_up(with_columns(hours.drop(columns=["start", "end", "hour"]), **terms), PERIOD_KEY)


def added_up(sums: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    # A copy joins a hundred columns into a few blocks, and pandas sums a block at a time.
    groups = sums.copy().groupby(by, sort=True)
    doubts = np.zeros(groups.ngroups, dtype=np.int64)
    np.bitwise_or.at(doubts, groups.ngroup().to_numpy(), sums["event_doubts"].to_numpy(dtype=np.int64))
    highest = groups[HIGHEST].max()
    table = groups.sum(numeric_only=True)
    return table.assign(
        **{name: highest[name].to_numpy() for name in HIGHEST},
        event_doubts=doubts,
        heard_from=table["heard_from"].to_numpy() > 0,
    ).reset_index()
