"""How precise each day's movement log is, judged by the events."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy

from noisecore.language import msg
from processing.correlation.common.arrays import Floats, Ints, Mask, evenly
from processing.correlation.common.findings import Finding
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.runups_and_holds import lasts
from processing.correlation.log.scatter import WIDE, WIDTHS_S, Lags, Scatter

# Times that scatter more than this are a timetable's, and confirm no flight.
ROUGH_S = 45.0
_DAY_S = 86400
_LEAST_MOVEMENTS, _JUDGED_MOVEMENTS, _EVENTS_TO_JUDGE = 20, 40, 0.7
_SAMPLE_MOVEMENTS = 100
# A log kept to the second proves itself this good on so few, and no figure needs its error any closer.
_GLANCE_MOVEMENTS, _TO_THE_SECOND_S = 30, 10
_STEPS_MIN, _ON_THE_STEP, _TIMES_TO_TELL, _BY_CHANCE = (5, 10, 15, 30), 0.9, 5, 1e-4
# With this share of rough lines, the others would be given their events.
_SPOILS_THE_DAY = 0.1
# Log-odds.
_PROVEN, _LIKELY = 10.0, 4.0
_NEARLY, _LENT_DAYS = 0.85, 3
# A log that is further off than this is wrong, not early.
_MOST_EARLY_S = 1800


@dataclass(eq=False)
class _Part:
    """A day's movements that were timed alike. A log may time its arrivals and schedule its departures."""

    rows: Ints
    scatter: Scatter
    rounding_s: float
    error_s: float = np.nan
    early_s: float = 0

    def prove_sharp(self) -> None:
        """One sharp cell proves the log, however vaguely distant points time their flights."""
        total, proven = self.scatter.total, self.scatter.sharpness >= _PROVEN
        if proven.any():
            self.error_s = min(_peak(self.scatter.evidence[proven].sum(axis=0)), ROUGH_S)
        elif total[~WIDE].max() >= max(total[WIDE].max(), 0) + _PROVEN:
            self.error_s = min(_peak(total), ROUGH_S)

    def settle(self, evidence: Floats) -> None:
        """Take the width that the evidence favours, if it favours any."""
        narrow, wide = evidence[~WIDE].max(), evidence[WIDE].max()
        rounded = self.rounding_s > 0 and _LIKELY <= max(narrow, wide) < max(wide, 0) + _PROVEN
        if rounded or wide >= max(narrow + _LIKELY / 2, _LIKELY):
            # The day's rush hours add to the evidence of the widest, so take the first that comes near it.
            width = int(np.argmax(WIDE & (evidence >= wide - (1 - _NEARLY) * abs(wide))))
            self.error_s = max(_peak(evidence, width), self.rounding_s, ROUGH_S + 1)
            self.early_s = self.scatter.early(width)
        elif narrow >= _LIKELY:
            self.error_s = min(_peak(evidence), ROUGH_S)


def with_precision(
    log: pd.DataFrame, noises: NoiseEvents, utc_offset_s: float, reach_s: float
) -> tuple[pd.DataFrame, list[Finding]]:
    """The log with `usable`, `error_s` and `early_s`.

    `error_s` is the scatter of the day's times, NaN if unknown. `early_s` is how much
    earlier than the flights a rough log runs.
    """
    usable, error_s, early_s = np.ones(len(log), dtype=bool), np.full(len(log), np.nan), np.zeros(len(log))
    flying, findings = np.flatnonzero(~lasts(log)), []
    if len(flying) >= _LEAST_MOVEMENTS and len(noises):
        lags = Lags.of(log.iloc[flying], noises, reach_s)
        days = [_measured(lags, rows) for rows in _days(lags.seconds, utc_offset_s)]
        unproven = [part for parts in days for part in parts if np.isnan(part.error_s)]
        for operation in np.unique(lags.operation):
            _settle_together([part for part in unproven if lags.operation[part.rows[0]] == operation])
        for part in (part for parts in days for part in _completed(parts)):
            error_s[flying[part.rows]], early_s[flying[part.rows]] = round(part.error_s, 0), part.early_s
        usable[flying] = ~_unfit(lags, days)
        findings = _findings(lags.seconds, usable[flying], error_s[flying])
    return log.assign(usable=usable, error_s=error_s, early_s=early_s), findings


def _days(seconds: Floats, utc_offset_s: float) -> list[Ints]:
    """The rows of each date. A date with few movements goes with the next, unless only one is rounded."""
    dates = np.maximum.accumulate(seconds + utc_offset_s) // _DAY_S
    days: list[Ints] = []
    for rows in np.split(np.arange(len(seconds)), np.flatnonzero(np.diff(dates)) + 1):
        few = days and min(len(days[-1]), len(seconds) - rows[0]) < _LEAST_MOVEMENTS
        if few and (_rounding_s(seconds[days[-1]]) > 0) == (_rounding_s(seconds[rows]) > 0):
            rows = np.concatenate([days.pop(), rows])
        days.append(rows)
    return days


def _measured(lags: Lags, day: Ints) -> list[_Part]:
    """A sample is enough to prove most good logs."""
    kind = 2 * lags.operation[day] + _scheduled(lags.seconds[day])
    alike = [day[kind == each] for each in np.unique(kind)]

    def sampled(count: int) -> list[_Part]:
        samples = [(rows, lags.scatter(rows[evenly(len(rows), count)])) for rows in alike]
        parts = [_Part(rows, each, _rounding_s(lags.seconds[rows])) for rows, each in samples]
        for part in parts:
            part.prove_sharp()
        return parts

    if len(day) > 2 * _SAMPLE_MOVEMENTS and (lags.seconds[day] % 30 > 0).mean() > _ON_THE_STEP:
        parts = sampled(_GLANCE_MOVEMENTS)
        if all(part.error_s <= _TO_THE_SECOND_S for part in parts):
            return parts
    parts = sampled(_SAMPLE_MOVEMENTS)
    for part in parts:
        if np.isnan(part.error_s) and len(part.rows) > _SAMPLE_MOVEMENTS:
            part.scatter = lags.scatter(part.rows)
            part.prove_sharp()
    sharp = [part for part in parts if not WIDE[part.scatter.total.argmax()]]
    for part in parts:
        if sharp and np.isnan(part.error_s) and WIDE[part.scatter.total.argmax()]:
            # Departures follow arrivals loosely, so the arrivals' events would pass for a timetable's.
            taken = np.any([lags.explained(each.rows, each.scatter) for each in sharp], axis=0)
            part.scatter = replace(lags, events=lags.events[~taken]).scatter(part.rows)
    return parts


def _scheduled(seconds: Floats) -> Mask:
    """The times on a multiple of five minutes, if only some are, yet far more than chance would put there."""
    # `Lags` has a time that was kept to the minute in the middle of it.
    whole, on_step = seconds % 30 == 0, (seconds % 30 == 0) & (seconds // 60 % 5 == 0)
    chance = scipy.special.bdtrc(on_step.sum() - 1, whole.sum(), 0.2)
    return np.asarray(on_step & (chance < _BY_CHANCE) & (on_step.mean() < _ON_THE_STEP))


def _rounding_s(seconds: Floats) -> float:
    """The scatter that comes of keeping times to five minutes or more, if these are so kept."""
    minutes = seconds // 60
    steps = [step for step in _STEPS_MIN if np.mean(minutes % step == 0) >= _ON_THE_STEP]
    return 60 * max(steps, default=0) / 12**0.5 * (len(np.unique(minutes)) >= _TIMES_TO_TELL)


def _peak(evidence: Floats, best: int | None = None) -> float:
    """The best width, refined by a parabola through its neighbours where they are both lower."""
    best = int(evidence.argmax()) if best is None else best
    if best in (0, len(evidence) - 1) or evidence[best] <= evidence[[best - 1, best + 1]].max():
        return float(WIDTHS_S[best])
    before, top, after = evidence[best - 1 : best + 2]
    return float(WIDTHS_S[best] * 2 ** ((after - before) / (2 * (2 * top - before - after))))


def _settle_together(parts: list[_Part]) -> None:
    """One day tells little of a rough log, so each that is not proven sharp leans on the others."""
    lent = _LENT_DAYS / max(len(parts) - 1, _LENT_DAYS)
    together = np.sum([part.scatter.total for part in parts], axis=0)
    for part in parts:
        part.settle(part.scatter.total + lent * (together - part.scatter.total))
    rough = [part for part in parts if part.error_s > ROUGH_S]
    usual_s = float(np.median([part.early_s for part in rough])) if rough else 0
    for part in rough:
        if abs(part.early_s - usual_s) < part.error_s or part.scatter.total.max() < 2 * _PROVEN:
            part.early_s = usual_s


def _completed(parts: list[_Part]) -> list[_Part]:
    """All of a day's parts with an error, or none if nothing fits."""
    known = [part for part in parts if part.error_s > 0 and abs(part.early_s) <= _MOST_EARLY_S]
    if sharp := [part for part in known if part.error_s <= ROUGH_S]:
        # A part that no point hears still shares the day's rush hours with a good part's events.
        known = [part for part in known if part.error_s < WIDTHS_S[-1]]
    if any(not part.rounding_s for part in sharp):
        # Round times beside exact ones are scheduled, however little the events show of them.
        scheduled = [part for part in parts if part.rounding_s and part not in known]
        known += [replace(part, error_s=part.rounding_s, early_s=0) for part in scheduled]
        parts = [part for part in parts if part not in scheduled and part not in known] + known
    if not known:
        return []
    rough = [part for part in known if part.error_s > ROUGH_S]
    if sum(len(part.rows) for part in rough) >= _SPOILS_THE_DAY * sum(len(part.rows) for part in parts):
        usual, kept = max(rough, key=lambda part: len(part.rows)), rough
    else:
        usual, kept = max(sharp or rough, key=lambda part: len(part.rows)), known
    return [
        part
        if part in kept
        else replace(usual, rows=part.rows, early_s=0 if part in sharp else usual.early_s)
        for part in parts
    ]


def _unfit(lags: Lags, days: list[list[_Part]]) -> Mask:
    """The movements of days whose events follow them no more than chance would have it, or far too late."""
    unfit, far_off = np.zeros((2, len(lags.seconds)), dtype=bool)
    for parts in days:
        rows = np.sort(np.concatenate([part.rows for part in parts]))
        if not _completed(parts):
            events = lags.heard_between(lags.seconds[rows[0]], lags.seconds[rows[-1]]).sum()
            unfit[rows] = events >= _EVENTS_TO_JUDGE * len(rows)
            far_off[rows] = any(part.error_s > 0 for part in parts)
    return np.asarray(far_off | (unfit & (unfit.sum() >= _JUDGED_MOVEMENTS)))


def _findings(seconds: Floats, usable: Mask, error_s: Floats) -> list[Finding]:
    message = msg(
        "the movement log does not fit the events, so it was not used; check its dates and its clock"
    )
    findings = [
        Finding(seconds[run[0]], seconds[run[-1]], None, "log_mismatch", len(run), message)
        for run in _runs(seconds, ~usable)
    ]
    for run in _runs(seconds, error_s > ROUGH_S):
        error = round(float(np.median(error_s[run])))
        message = msg(
            "the movement log's times scatter by {seconds} s, as a timetable's do, so they confirm no "
            "flight; withdraw it and import the actual times on the runway",
            seconds=error,
        )
        findings.append(Finding(seconds[run[0]], seconds[run[-1]], None, "log_imprecise", error, message))
    return findings


def _runs(seconds: Floats, wanted: Mask) -> list[Ints]:
    """Some rows, parted wherever a whole day lies between."""
    rows = np.flatnonzero(wanted)
    return np.split(rows, np.flatnonzero(np.diff(seconds[rows]) > _DAY_S) + 1) if rows.size else []
