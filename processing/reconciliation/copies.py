"""One noise that was exported twice, with times that differ by rounding."""

import numpy as np
import pandas as pd

from noisecore.periods import epoch_seconds
from processing.correlation.arrays import Floats, Ints, Mask, pairs_within
from processing.correlation.clocks.log_hours import runs
from processing.correlation.decisions import EVENT_KEY, in_force
from processing.correlation.findings import Finding
from processing.reconciliation.sources import arrivals, sources

_SAME_NOISE_S = 2.0
# This many times without seconds are no coincidence.
_TO_THE_MINUTE = 4


def without_copies(events: pd.DataFrame, overrides: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Of each noise, the copy with the latest decision of an operator, else the one that came first."""
    if events.empty:
        return events, []
    seconds = epoch_seconds(events["time"])
    origin = pd.factorize(events["origin"], use_na_sentinel=False)[0]
    file = pd.factorize(sources(events) * (origin.max() + 1) + origin)[0]
    one, other = _alike(events, seconds, file)
    if not one.size:
        return events, []
    decisions = events[EVENT_KEY].merge(in_force(overrides), how="left", on=EVENT_KEY)
    rank = np.argsort(np.lexsort((arrivals(events), -np.nan_to_num(epoch_seconds(decisions["decided"])))))
    noises: dict[int, list[int]] = {}
    for a, b in zip(one.tolist(), other.tolist(), strict=True):
        ours, theirs = noises.get(a, [a]), noises.get(b, [b])
        # A copy stands for one noise, so two noises of one file are not joined through it.
        if len(ours) + len(theirs) == 2 or set(file[ours]).isdisjoint(file[theirs]):
            noises |= dict.fromkeys(ours + theirs, ours + theirs)
    copy = np.zeros(len(events), dtype=bool)
    copy[[row for row, rows in noises.items() if rank[row] > rank[rows].min()]] = True
    message = "events at {} that came twice, with slightly different times, count once: {}"
    return events[~copy].reset_index(drop=True), [
        Finding(run[0], run[-1], point, "event_copies", len(run), message.format(point, len(run)))
        for point in events["point"][copy].unique()
        for run in runs(seconds[copy & (events["point"] == point).to_numpy()])
    ]


def _alike(events: pd.DataFrame, seconds: Floats, file: Ints) -> tuple[Ints, Ints]:
    """The pairs of rows that could be one noise, the likeliest first."""
    coarse = (np.bincount(file, seconds % 60 != 0) == 0) & (np.bincount(file) >= _TO_THE_MINUTE)
    # With the points laid end to end, a search in time finds only the same point.
    place = pd.factorize(events["point"])[0] * (np.ptp(seconds) + 3600) + (seconds - seconds.min())
    order = np.argsort(place, kind="stable")
    reach = 60.0 if coarse.any() else _SAME_NOISE_S + 0.5
    near = np.diff(place[order]) < reach
    order = order[np.r_[near, False] | np.r_[False, near]]
    first, second = pairs_within(place[order] - 0.5, place[order] + reach, place[order])
    one, other = order[first[first < second]], order[second[first < second]]
    gap = seconds[other] - seconds[one]
    lamax, sel, duration = (events[name].to_numpy() for name in ("lamax", "sel", "duration"))
    # Within one file, only a noise too long to have ended in between, and alike in every figure.
    twice_in_a_file = (gap <= _SAME_NOISE_S) & (duration[one] > 4 * _SAME_NOISE_S)
    for figures in (lamax, sel, duration):
        twice_in_a_file &= np.nan_to_num(figures[one]) == np.nan_to_num(figures[other])
    in_two_files = (gap <= _SAME_NOISE_S) | ((coarse[file[one]] != coarse[file[other]]) & (gap < 60))
    in_two_files &= _rounds_to(lamax[one], lamax[other]) & _rounds_to(sel[one], sel[other])
    alike = np.flatnonzero(np.where(file[one] == file[other], twice_in_a_file, in_two_files))
    alike = alike[np.lexsort((gap[alike], np.abs(lamax[one] - lamax[other])[alike].round(1)))]
    return one[alike], other[alike]


def _rounds_to(one: Floats, other: Floats) -> Mask:
    """Whether two levels differ by no more than rounding or cutting; an absent one differs from none."""
    step = np.where((one % 1 == 0) | (other % 1 == 0), 0.99, 0.11)
    return ~(np.abs(one - other) > step)
