"""Journals that run past midnight under one date, and flights that are dated by their schedule."""

from collections import Counter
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
# No shift ends later than this, and a night is over by the second.
_MORNING, _DAWN = 9 * HOUR, 7 * HOUR
# A flight leaves up to this much before its planned time, or after it.
_EARLY, _LATE = 4 * HOUR, 16 * HOUR


@dataclass
class Overrun:
    """By line, the days to add if the file's dates are those of shifts."""

    days: dict[int, int] = field(default_factory=dict)
    # The file shows that they are; or that they are not. With neither, only its author knows.
    proven: bool = False
    disproven: bool = False


@dataclass(frozen=True)
class _Run:
    """Rows of one date that should be in time order."""

    date: int
    lines: Integers
    times: Integers
    # The midnights before each row, if counting them puts the rows in order.
    days: Integers | None
    # It is surely one list, and not the end of one point's and the start of another's.
    sure: bool = True


def crosses_midnight(clock: Integers) -> bool:
    """A quick test of whether `overrun` could find anything in these rows."""
    dates, times = np.divmod(clock, DAY)
    same = np.diff(dates) == 0
    newest_first = (np.diff(clock) < 0).sum() >= len(clock) / 4
    return bool((_turns(times) & same).any() or (newest_first and (_turns(times[::-1])[::-1] & same).any()))


def overrun(rows: pd.DataFrame) -> Overrun:
    """`rows` is the whole file in order: line, clock (as written) and series (a point or an operation)."""
    dates, times = np.divmod(rows["clock"].to_numpy(), DAY)
    steps = np.diff(times)[np.diff(dates) == 0]
    lead = int(np.sign(steps[np.abs(steps) < 12 * HOUR]).sum())
    order = slice(None, None, -1 if lead < 0 else 1)
    dates, times, series = dates[order], times[order], pd.factorize(rows["series"])[0][order]
    runs = list(_runs(rows["line"].to_numpy()[order], dates, times, series))
    rolled = [(run, run.days) for run in runs if run.days is not None and run.days.any()]
    if not rolled:
        return Overrun()
    result = Overrun()
    for run, days in rolled:
        result.days |= dict(zip(run.lines[days > 0].tolist(), days[days > 0].tolist(), strict=True))
    # A date with nothing but small hours may be a shift that had no earlier row.
    limit = max(run.times[days > 0].max() for run, days in rolled)
    if any(run.times[0] < 12 * HOUR for run in runs if run.times.max() > 12 * HOUR):
        limit = max(limit, _DAWN)
    nights = [run for run in runs if run.times.max() <= min(limit, _MORNING)]
    result.days = {line: 1 for run in nights for line in run.lines.tolist()} | result.days
    opening: dict[int, int] = {}
    for run in runs:
        if run.times.max() > min(limit, _MORNING):
            opening[run.date] = min(opening.get(run.date, DAY), run.times[0])
    signs = Counter(_sign(run, days, opening) for run, days in rolled)
    # In a file in order, a date comes back only with another point or operation.
    visits = pd.DataFrame({"date": dates, "series": series})
    returns = int(visits[visits.groupby("series")["date"].diff() != 0].duplicated().sum())
    against = signs["clash"] + returns + sum(run.days is None for run in runs)
    result.proven = bool(signs["proof"]) and abs(lead) >= 2 and not (against or nights or signs["doubt"])
    result.disproven = against >= signs["fits"] + signs["doubt"] + 2 * signs["proof"]
    return result


def _sign(run: _Run, days: Integers, opening: dict[int, int]) -> str:
    """What a run that steps back says of the file. `opening` is each date's first time."""
    elapsed = run.times + days * DAY
    latest, gap = elapsed.max() - DAY, np.diff(elapsed)[np.argmax(days > 0) - 1]
    if latest > opening.get(run.date + 1, np.inf) + _JITTER:
        return "clash"
    if gap > 8 * HOUR and (len(days) == 2 or latest > _MORNING):
        return "none"
    if not run.sure or latest > min(opening.values(), default=0):
        return "doubt"
    return "proof" if run.date + 1 in opening and gap <= 8 * HOUR and latest <= _MORNING else "fits"


def _runs(lines: Integers, dates: Integers, times: Integers, series: Integers) -> Iterator[_Run]:
    def run(start: int, end: int, sure: bool = True) -> _Run:
        return _Run(
            int(dates[start]), lines[start:end], times[start:end], _days_passed(times[start:end]), sure
        )

    for start, end in pairwise([0, *(np.flatnonzero(np.diff(dates)) + 1).tolist(), len(dates)]):
        whole = run(start, end)
        changes = np.flatnonzero(np.diff(series[start:end])) + 1 + start
        in_blocks = 0 < len(changes) < len(np.unique(series[start:end]))
        one_day = whole.days is not None and np.ptp(whole.times + whole.days * DAY) < DAY
        unbroken = (times[changes] >= times[changes - 1]).all()
        ends_early = whole.times[-1] < _DAWN or whole.times[-1] >= whole.times[0]
        if not in_blocks or (one_day and unbroken and ends_early):
            yield whole
        elif one_day and not unbroken and whole.times[0] >= _DAWN and whole.times[-1] <= _MORNING:
            yield run(start, end, sure=False)
        else:
            yield from (run(*block) for block in pairwise([start, *changes.tolist(), end]))


def _turns(times: Integers) -> Mask:
    """The steps back into the small hours."""
    return (np.diff(times) < -_JITTER) & (times[:-1] >= _DAWN) & (times[1:] < _MORNING)


def _days_passed(times: Integers) -> Integers | None:
    steps, turns = np.diff(times), _turns(times).astype(np.int64)
    for index in np.flatnonzero(steps > DAY - _JITTER).tolist():
        turns[index] = -int(turns[:index].sum() > 0)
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
