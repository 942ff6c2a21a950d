"""Journals that run past midnight under one date, and flights that are dated by their schedule."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from ingest.files.grid import Integers, Mask
from ingest.files.values.stamps import DAY, HOUR

# A journal in order may still have a row this much out of place.
_JITTER = HOUR
_DISORDER = 0.1
# A flight leaves up to this much before its planned time, or after it.
_EARLY, _LATE = 4 * HOUR, 16 * HOUR


@dataclass
class Overrun:
    """By line, the days to add if the file's dates are those of shifts."""

    days: dict[int, int] = field(default_factory=dict)
    # The file shows that they are; or that they are not. With neither, only its author knows.
    proven: bool = False
    disproven: bool = False


def crosses_midnight(clock: Integers) -> bool:
    """A quick test of whether `overrun` could find anything in these rows."""
    steps = np.diff(clock)[np.diff(clock // DAY) == 0]
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    return bool((steps < -6 * HOUR).any() or (newest_first and (steps > 6 * HOUR).any()))


def overrun(rows: pd.DataFrame) -> Overrun:
    """`rows` is the whole file in order: line, clock (as written) and series (a point or an operation)."""
    steps = np.diff(rows["clock"])[np.diff(rows["clock"] // DAY) == 0]
    steps = steps[np.abs(steps) < 12 * HOUR]
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if falls > rises:
        rows, rises, falls = rows[::-1], falls, rises
    lines, series = rows["line"].to_numpy(), pd.factorize(rows["series"])[0]
    dates, times = np.divmod(rows["clock"].to_numpy(), DAY)
    found, unsorted, opening = [], 0, dict[int, int]()
    for run, whole in _runs(dates, times, series):
        days = _days_passed(times[run])
        if whole:
            opening[dates[run.start]] = min(opening.get(dates[run.start], DAY), times[run.start])
        if days is None:
            unsorted += whole
        elif days.any():
            found.append((run, days, whole))
    result, proofs, clashes, doubts = Overrun(), 0, 0, 0
    for run, days, whole in found:
        result.days |= dict(zip(lines[run][days > 0].tolist(), days[days > 0].tolist(), strict=True))
        date, elapsed = dates[run.start], times[run] + days * DAY
        latest, gap = elapsed.max() - DAY, np.diff(elapsed)[np.argmax(days > 0) - 1]
        if latest > opening.get(date + 1, np.inf) + _JITTER or (len(days) == 2 and gap > 8 * HOUR):
            clashes += 1
        elif not whole or latest > min(opening.values()):
            doubts += 1
        elif date + 1 in opening and gap <= 8 * HOUR and latest <= 9 * HOUR:
            proofs += 1
    # In a file in order, a date comes back only with another point or operation.
    visits = pd.DataFrame({"date": dates, "series": series})
    visits = visits[visits.groupby("series")["date"].diff() != 0]
    returns = int(visits.duplicated().sum())
    result.proven = bool(proofs) and rises - falls >= 2 and not (clashes or doubts or unsorted or returns)
    result.disproven = clashes + unsorted + returns >= max(len(found) - clashes + bool(proofs), 1)
    return result


def _runs(dates: Integers, times: Integers, series: Integers) -> Iterator[tuple[slice, bool]]:
    """Stretches of one date that should be in time order, and whether that is sure."""
    edges = [0, *(np.flatnonzero(np.diff(dates)) + 1).tolist(), len(dates)]
    for start, end in pairwise(edges):
        changes = (np.flatnonzero(np.diff(series[start:end])) + 1 + start).tolist()
        if not changes or len(changes) >= len(set(series[start:end].tolist())):
            yield slice(start, end), True
            continue
        # One point after another, each from its own morning; or a single night that has few rows.
        own = times[start:end]
        back = (np.flatnonzero(np.diff(own) < -_JITTER) + 1 + start).tolist()
        if not set(back) & set(changes):
            yield slice(start, end), True
            continue
        yield from ((slice(*block), True) for block in pairwise([start, *changes, end]))
        if len(back) == 1 and times[start] >= 18 * HOUR and times[end - 1] <= 9 * HOUR:
            yield slice(start, end), False


def _days_passed(times: Integers) -> Integers | None:
    """The midnights before each row, if counting them puts the rows in order; else None."""
    steps = np.diff(times)
    turns = ((steps < -6 * HOUR) & (times[:-1] >= 12 * HOUR) & (times[1:] < 9 * HOUR)).astype(np.int64)
    for index in np.flatnonzero(steps > DAY - _JITTER).tolist():
        turns[index] = -(turns[:index].sum() > 0).astype(np.int64)
    days = np.concatenate([[0], np.cumsum(turns)])
    elapsed = times + days * DAY
    if (np.diff(elapsed) < -_JITTER).sum() > _DISORDER * len(steps):
        return None
    # More than a day under one date is a log that never pauses.
    if np.ptp(elapsed) > DAY + _JITTER and (np.diff(elapsed)[turns > 0] > 3 * HOUR).any():
        return None
    return days


def delays(actual: Integers, planned: Integers) -> tuple[Integers, Mask]:
    """How late each flight is, from the times of day alone; and where it may as well be very early."""
    late = (actual - planned + _EARLY) % DAY - _EARLY
    return late, (late > _LATE) & (actual % DAY < planned % DAY)
