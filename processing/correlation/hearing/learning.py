"""Learning what this airport's aircraft sound like, and judging each event by that."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import scipy

from noisecore.language import msg
from processing.correlation.common.arrays import Floats, Ints, Mask, evenly
from processing.correlation.common.matches import Matches
from processing.correlation.common.reasons import Reason
from processing.correlation.hearing.features import FEATURES, OF_HISTORY
from processing.correlation.hearing.histories import Acoustics
from processing.correlation.hearing.model import SoundModel, balanced_accuracy, median_and_spread
from processing.correlation.hearing.plain import no_aircraft
from processing.doubts import UNLIKE_ITS_SOURCE, has

LEAST_CASES = 20
COLUMNS = ["basis", "events", "aircraft", "others", "decisions", "accuracy", "message"]
_MOST_CASES, _FOLDS, _DECISION_WEIGHT = 4000, 5, 5
_SURELY, _SURELY_NOT = 0.9, 0.1
# By its accuracy on the cases it has not seen, a model's say grows from nothing to all that its odds claim.
_LEAST_ACCURACY, _TRUSTED_ACCURACY = 0.65, 0.8
_PLAIN_CHANCE = 0.2
# A sound with this much more of these than the airport's aircraft have does not teach what they sound like.
_IMPOSTOR_SPREADS = 4
_OF_IMPOSTORS = ("tone", "jitter", "step", "flux")
_LIKELY = 0.8

_TOO_FEW = msg("too few sure cases to learn the sound from: {aircraft} of aircraft, {others} of other noise")
_NO_BETTER = msg("the sure cases of aircraft and of other noise sound too much alike")
_LEARNT = msg("learnt from the sure cases: {aircraft} of aircraft, {others} of other noise")
_NOT_SHOWN = msg("the history does not show the whole event")
_UNLIKE, _UNCLEAR = msg("unlike an aircraft: {reason}"), msg("the sound is unclear: {reason}")
_LIKE = {
    "history": msg("it rises and falls like an aircraft here"),
    "spectrum": msg("its history and spectrum are like an aircraft's here"),
}


@dataclass(frozen=True)
class Cases:
    """The events whose kind is known without their history."""

    aircraft: Mask
    other: Mask
    decided: Mask

    @classmethod
    def of(cls, deaf: Matches, in_runup: Mask) -> Self:
        """`deaf` was matched without any history, so the model never learns from its own output."""
        decided = deaf.reason == Reason.reassigned
        flown = np.isin(deaf.reason, (Reason.log, Reason.track, Reason.sender))
        flown &= ~has(deaf.doubts, UNLIKE_ITS_SOURCE)
        aircraft = (flown | decided) & (deaf.aircraft >= _SURELY) & ~in_runup
        other = (decided | (deaf.open & ~in_runup)) & (deaf.aircraft < _SURELY_NOT)
        return cls(aircraft, other, decided)

    def without_impostors(self, features: Floats, usable: Mask) -> Self:
        """A chainsaw that was matched for its good timing must not teach that aircraft sound so."""
        if not (rows := np.flatnonzero(self.aircraft & usable)).size:
            return self
        telling, aircraft = features[rows][:, _telling(features.shape[1])], self.aircraft.copy()
        median, spread = median_and_spread(telling)
        aircraft[rows] = self.decided[rows] | ((telling - median) <= _IMPOSTOR_SPREADS * spread).all(axis=1)
        return replace(self, aircraft=aircraft)

    def sample(self, usable: Mask) -> Ints:
        """The aircraft and then the others, with every decision."""
        parts = []
        for kind in (self.aircraft & usable, self.other & usable):
            rows = np.flatnonzero(kind)
            parts.append(np.union1d(rows[evenly(len(rows), _MOST_CASES)], rows[self.decided[rows]]))
        return np.concatenate(parts)


def judge(acoustics: Acoustics, known: Cases, matches: Matches, point: Ints) -> pd.DataFrame:
    """Set each event's chance by sound, and its reason. Returns what was learnt, in `COLUMNS`."""
    matches.sound_reason[acoustics.kept] = str(_NOT_SHOWN)
    learnt = []
    for basis, width in (("history", len(OF_HISTORY)), ("spectrum", len(FEATURES))):
        features = acoustics.features[:, :width]
        if not (usable := np.isfinite(features.sum(axis=1))).any():
            continue
        cases = known.without_impostors(features, usable)
        counts = {"aircraft": int(cases.aircraft[usable].sum()), "others": int(cases.other[usable].sum())}
        accuracy, message = np.nan, _TOO_FEW.filled(**counts)
        if min(counts.values()) >= LEAST_CASES:
            rows = cases.sample(usable)
            parts, model = _parts(features, rows, cases)
            accuracy, message = balanced_accuracy(parts[rows].sum(axis=1), cases.aircraft[rows]), _NO_BETTER
            if trust := float(np.interp(accuracy, (_LEAST_ACCURACY, _TRUSTED_ACCURACY), (0, 1))):
                message = _LEARNT.filled(**counts)
                _set(matches, usable, parts[usable], basis, trust)
                unlike = usable & (matches.sound_chance < _PLAIN_CHANCE)
                ruled_out = usable & cases.other & cases.decided
                matches.no_aircraft[usable] = False
                matches.no_aircraft[unlike] = no_aircraft(features, model, point, unlike, ruled_out)
        matches.sound_reason[usable & np.isnan(matches.sound_chance)] = str(message)
        decisions = (usable & cases.decided & (cases.aircraft | cases.other)).sum()
        learnt.append(
            (basis, usable.sum(), *counts.values(), decisions, round(100 * accuracy, 1), str(message))
        )
    return pd.DataFrame(learnt, columns=COLUMNS)


def _telling(width: int) -> list[int]:
    return [at for at, each in enumerate(FEATURES[:width]) if each.name in _OF_IMPOSTORS]


def _parts(features: Floats, rows: Ints, cases: Cases) -> tuple[Floats, SoundModel]:
    """Each event's `SoundModel.parts`. A case is judged by the other cases, so it is not its own evidence."""

    def fitted(taken: Ints) -> SoundModel:
        weight = np.where(cases.decided[taken], _DECISION_WEIGHT, 1.0)
        return SoundModel.fitted(features[taken], cases.aircraft[taken], weight)

    model, fold = fitted(rows), np.arange(len(rows)) % _FOLDS
    parts = model.parts(features)
    for each in range(_FOLDS):
        parts[rows[fold == each]] = fitted(rows[fold != each]).parts(features[rows[fold == each]])
    return parts, model


def _tempered(log_odds: Floats, trust: float, known: Floats) -> Floats:
    """The chance by a model that is trusted in part. The rest is left to the chance `known` before, if any.

    A weak model's odds are fair, but fall against so many aircraft that most of those it doubts are true.
    Its faint leanings go to even odds exactly, since some rules ask only which way a sound leans.
    """
    own = np.sign(log_odds) * np.maximum(trust * np.abs(log_odds) - (1 - trust), 0)
    before = scipy.special.logit(np.nan_to_num(known, nan=0.5).clip(1e-6, 1 - 1e-6))
    chance: Floats = scipy.special.expit(own + (1 - trust) * before)
    return chance


def _set(matches: Matches, rows: Mask, parts: Floats, basis: str, trust: float) -> None:
    chance = _tempered(parts.sum(axis=1), trust, matches.sound_chance[rows])
    features = FEATURES[: parts.shape[1] // 2]
    faults = [*(each.less for each in features), *(each.more for each in features)]
    texts = [str(lead.filled(reason=fault)) for lead in (_UNLIKE, _UNCLEAR) for fault in faults]
    text = parts[:, :-1].argmin(axis=1) + len(faults) * (chance > 1 - _LIKELY)
    worded = np.array([*texts, str(_LIKE[basis])], dtype=object)[np.where(chance < _LIKELY, text, -1)]
    matches.sound_chance[rows], matches.sound_reason[rows] = chance, worded
