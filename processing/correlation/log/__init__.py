"""Matching events to a movement log, by expectation-maximisation: match, learn from the matches, repeat."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from noisecore.settings import Settings
from processing.correlation.common.arrays import Floats, Ints, Mask, bell, chunks, evenly
from processing.correlation.common.assignment import Claims, chances, propagate
from processing.correlation.common.background import Background
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.common.plausibility import Expected
from processing.correlation.log.beliefs import Beliefs, weigh
from processing.correlation.log.covered import Levels, covering, second_flights
from processing.correlation.log.guess import first_guess
from processing.correlation.log.learning import Evidence, Learner
from processing.correlation.log.model import BIN_S, SLACK, Model, Setting
from processing.correlation.log.order import EXACT, FIRST, PLACES, told_apart
from processing.correlation.log.timbre import with_timbre
from processing.correlation.log.traffic import Pairs, Traffic, numbered
from processing.correlation.log.variants import divided

_ROUGH_STEPS, _STEPS_BEFORE_VARIANTS, _STEPS_WITH_VARIANTS = 2, 2, 4
_SAMPLE_MOVEMENTS, _SAMPLE_OF_A_WAY = 3000, 80
_BLOCK_EVENTS, _CHUNK_MOVEMENTS, _LAST_ROUNDS = 250_000, 500, 2
# Pairs less probable than these are not weighed any more, and not learnt from.
_HOPELESS, _NEGLIGIBLE = 0.0015, 0.02
# A movement whose pairs are all this probable point by point needs no finer weighing.
_SETTLED = 0.99
# A flight that may lie under an event by these odds stays its candidate.
_COVERED = 0.1
# A second flight's chance is underrated while the timbre of both still counts for one of them.
_ALONE_POWER = 8
_LIKE_MATCHES = 5
_KNOWN_RIVAL = 1e-9
# A faint aircraft must not pass for another noise by its level alone, since that counts for little elsewhere.
_OTHER_SOUND_WEIGHT = 0.6


class LogMatcher:
    """`free` events are to be matched. The others are flights' already, and teach if `known` gives theirs.

    `as_lasting` is how often a run-up or a hold would make each event. `ruled_out` is [movement, point].
    """

    pairs: Pairs
    claim: Floats

    def __init__(
        self,
        traffic: Traffic,
        noises: NoiseEvents,
        known: Ints,
        free: Mask,
        as_lasting: Floats,
        ruled_out: Mask,
        settings: Settings,
    ) -> None:
        self.setting = Setting(traffic, noises, settings.correlation.max_delay_s)
        self.learner = Learner(self.setting, first_guess(self.setting, settings))
        self.free, self.as_lasting = free, as_lasting
        self._known, self._ruled_out = known, ruled_out
        self.model = self.learner.guess.model(self.setting)
        self.alone = np.ones(len(noises))
        self._use(Background.guessed(noises, traffic.seconds))

    def run(self, expected: Expected | None, with_variants: bool) -> Claims:
        self._start_from_delays()
        for _ in range(_ROUGH_STEPS):
            self._learn_roughly()
            self._learn_timbre()
            self._weigh_roughly()
        self._learn_timbre()
        if expected:
            self._weigh_levels(expected)
        self._learn_finely(with_variants)
        self._weigh_all_finely()
        if self.setting.has_spans:
            self._find_merged()
            self._weigh_all_finely()
        if np.isnan(self.claim).any():
            raise FloatingPointError("learning gave a claim that is no number")
        return Claims(self.pairs.event, self.pairs.slots(), self.claim, self.rival, self.pairs.movement)

    def unsupported(self, chosen: Ints) -> Mask:
        """Of the chosen pairs, those against the first guess with too few like them to overrule it.

        So are those far louder than predicted, which only a flight off its route could have made.
        """
        pairs = self.pairs.take(chosen)
        cell = self.setting.traffic.way[pairs.movement] * self.setting.noises.points + pairs.point
        odd = self.learner.guess.contradicts(self.setting, pairs)
        odd &= np.bincount(cell, odd)[cell] < _LIKE_MATCHES
        return odd if pairs.implausible is None else odd | pairs.implausible

    def among_twins(self, movement: Ints) -> Floats:
        """The most confidence in each of these movements.

        Nothing but the log's order tells flights of one time, way and type apart, unless an event is known to
        be one's. Their points repeat that one piece of evidence, which must not make it any surer.
        """
        traffic = self.setting.traffic
        alike = pd.DataFrame({"time": traffic.seconds, "way": traffic.way, "type": traffic.type})
        group = numbered(alike, ["time", "way", "type"])
        known = np.isin(group[movement], group[self.pairs.movement[~self.free[self.pairs.event]]])
        by_order = np.where(traffic.place[movement] >= FIRST, told_apart(self.model.error_share), 0.5)
        return np.where((np.bincount(group)[group[movement]] > 1) & ~known, by_order, 1)

    def second_flights(self, chosen: Ints) -> tuple[Ints, Ints]:
        """The events that hold another flight besides that of their `chosen` pair, and those movements."""
        if not self.setting.has_spans:
            return chosen[:0], chosen[:0]
        return second_flights(
            Levels.of(self.model, self.setting, self.pairs), self.pairs, self.covered, chosen
        )

    def _use(self, background: Background) -> None:
        self.background, self.as_aircraft = background, background.as_aircraft
        self.as_other = background.as_other(_OTHER_SOUND_WEIGHT)
        self.rival = np.where(self.free, (self.as_other + self.as_lasting) / self.as_aircraft, _KNOWN_RIVAL)

    def _start_from_delays(self) -> None:
        """Most candidates fall to one count of their delays, before the dearer weighing of levels.

        They are ten times the events, so a large network's are never all held at once.
        """
        setting, noises = self.setting, self.setting.noises
        block = (np.cumsum(np.bincount(noises.point)) // _BLOCK_EVENTS)[noises.point]

        @lru_cache(maxsize=1)
        def candidates(number: int) -> tuple[Pairs, Ints]:
            own = block == number
            pairs = Pairs.near(
                setting.traffic, noises, np.where(own, self._known, -1), self.free & own, setting.reach_s
            )
            if self._ruled_out.any():
                possible = ~self._ruled_out[pairs.movement, pairs.point] | ~self.free[pairs.event]
                pairs = pairs.take(np.flatnonzero(possible))
            return pairs, setting.cells(pairs) * len(setting.delays) + setting.bins(pairs)

        blocks, counts = range(block.max() + 1), np.zeros(self.model.delay.size)
        for pairs, place in map(candidates, blocks):
            chance = chances(pairs.event, self.model.density.take(place), self.rival)[0]
            counts += np.bincount(place, chance, len(counts))
        self.model, kept, claims = self.learner.fit_delays(counts, self.model), [], []
        for pairs, place in map(candidates, reversed(blocks)):
            self.pairs, self.claim = pairs, self.model.density.take(place)
            self._prune()
            self._weigh_roughly()
            kept.append(self.pairs)
            claims.append(self.claim)
        if len(kept) > 1:
            self.pairs, order = Pairs.joined(kept[::-1])
            self.claim = np.concatenate(claims[::-1])[order]

    def _weigh_roughly(self) -> None:
        """Each point on its own, with one variant and no timing error, which is cheap."""
        pairs, weight = self.pairs, np.empty(len(self.pairs))
        for rows in chunks(len(pairs)):
            chunk = pairs.take(rows)
            cells = self.setting.cells(chunk)
            delay = self.model.delay.take(cells * len(self.setting.delays) + self.setting.bins(chunk))
            weight[rows] = delay * self.model.odds(self.setting, chunk, cells, self.as_aircraft)[:, 0]
        self.claim = propagate(pairs.event, pairs.slots(), weight, weight, self.rival, rounds=2)
        self._prune()

    def _weigh_levels(self, expected: Expected) -> None:
        pairs, chance = self.pairs, chances(self.pairs.event, self.claim, self.rival)[0]
        lamax = self.setting.noises.sound[0, pairs.event]
        factor, implausible = expected.plausibility(pairs.movement, pairs.point, lamax, chance)
        self.pairs = replace(pairs, plausibility=factor, implausible=implausible)
        self._weigh_roughly()

    def _learn_roughly(self) -> None:
        chance, none = chances(self.pairs.event, self.claim, self.rival)
        rows, count = np.flatnonzero(chance > _NEGLIGIBLE), len(self.setting.traffic)
        evidence = Evidence(
            np.arange(count),
            np.ones((count, 1, 1), dtype=np.float32),
            self.pairs.take(rows),
            chance[rows, None, None].astype(np.float32),
        )
        self._learn_background(none)
        self.model = self.learner.fit(evidence, self.model, self.background.aircraft)

    def _learn_timbre(self) -> None:
        if self.setting.noises.timbre.size:
            chance = chances(self.pairs.event, self.claim, self.rival)[0]
            level_fit = Levels.of(self.model, self.setting, self.pairs).fit
            self.pairs = with_timbre(self.setting, self.pairs, chance, self.alone, level_fit)

    def _find_merged(self) -> None:
        if self.setting.has_spans:
            merged = np.bincount(self.pairs.event, self.covered, len(self.alone)).clip(max=1)
            self.alone = (1 - merged) ** _ALONE_POWER
            self._learn_timbre()

    def _learn_background(self, none: Floats) -> None:
        other = none * self.free * self.as_other / (self.as_other + self.as_lasting)
        self._use(self.background.refitted(1 - none * self.free, other))

    def _prune(self) -> None:
        hopeful = chances(self.pairs.event, self.claim, self.rival)[0] > _HOPELESS
        if self.setting.has_spans:
            for chunk in chunks(len(hopeful)):
                hopeful[chunk] |= (
                    covering(self.model, self.setting, self.pairs.take(chunk))[:, 0, 0] > _COVERED
                )
        rows = np.flatnonzero(hopeful)
        self.pairs, self.claim = self.pairs.take(rows), self.claim[rows]

    def _learn_finely(self, with_variants: bool) -> None:
        """Learn timing errors and variants from a sample of each way's movements."""
        self.covered = np.zeros(len(self.pairs))
        movements = _sample(self.setting.traffic.way)
        rows = np.flatnonzero(np.isin(self.pairs.movement, movements))
        errors = np.arange(-SLACK, SLACK + 1, dtype=np.float64) * BIN_S
        share = np.tile(np.where(np.abs(errors) <= 30, 1, 0.1), (len(PLACES), 1))
        share[EXACT] = bell(errors, 4) + 0.003
        self.model = replace(self.model, error_share=share / share.sum(axis=1, keepdims=True))
        for step in range(1, _STEPS_BEFORE_VARIANTS + _STEPS_WITH_VARIANTS + 1):
            beliefs = self._weigh_finely(movements, rows, self._claimed(), rounds=2)
            self._find_merged()
            chance, none = chances(self.pairs.event, self.claim, self.rival)
            likely = np.flatnonzero(chance[rows] > _NEGLIGIBLE)
            of_pair = beliefs.of_pair[likely]
            of_pair *= (chance[rows[likely]] / (np.einsum("pve->p", of_pair) + 1e-30))[:, None, None]
            evidence = Evidence(movements, beliefs.of_movement, self.pairs.take(rows[likely]), of_pair)
            if with_variants and step == _STEPS_BEFORE_VARIANTS:
                evidence = divided(evidence, self.model, self.setting)
            if len(movements) == len(self.setting.traffic) or step % 2 == 0:
                self._learn_background(none)
            self.model = self._trimmed(self.learner.fit(evidence, self.model, self.background.aircraft))

    def _weigh_all_finely(self) -> None:
        """A few hundred movements at a time, which keeps the tables in the processor's cache."""
        chance = chances(self.pairs.event, self.claim, self.rival)[0]
        unsettled = np.bincount(self.pairs.movement, chance < _SETTLED) > 0
        doubtful, rows = np.flatnonzero(unsettled), np.flatnonzero(unsettled[self.pairs.movement])
        firsts = np.arange(0, len(doubtful), _CHUNK_MOVEMENTS)
        parts = np.split(rows, np.searchsorted(self.pairs.movement[rows], doubtful[firsts[1:]]))
        claimed = self._claimed()
        for first, chunk in zip(firsts, parts, strict=False):
            self._weigh_finely(doubtful[first : first + _CHUNK_MOVEMENTS], chunk, claimed, _LAST_ROUNDS)

    def _claimed(self) -> Floats:
        return np.bincount(self.pairs.event, self.claim, len(self.rival)).astype(float)

    def _weigh_finely(self, movements: Ints, rows: Ints, claimed: Floats, rounds: int) -> Beliefs:
        """Renew the claims of some movements' pairs, and with them `claimed`, the sum for each event."""
        pairs, claim = self.pairs.take(rows), self.claim[rows]
        np.subtract.at(claimed, pairs.event, claim)
        rival = self.rival + np.maximum(claimed, 0)
        beliefs = weigh(self.model, self.setting, movements, pairs, claim, rival, self.as_aircraft, rounds)
        self.claim[rows], self.covered[rows] = beliefs.claim, beliefs.covered
        np.add.at(claimed, pairs.event, beliefs.claim)
        return beliefs

    def _trimmed(self, model: Model) -> Model:
        """Without the timing errors that this log does not make."""
        share = model.error_share[np.unique(self.setting.traffic.rounded).astype(int)]
        beyond = (share + share[:, ::-1]).cumsum(axis=1).max(axis=0)
        cut = min(int(np.searchsorted(beyond, 0.02)), model.errors // 2)
        return replace(model, error_share=model.error_share[:, cut : model.errors - cut])


def _sample(way: Ints) -> Ints:
    members = [np.flatnonzero(way == each) for each in np.unique(way)]
    share = _SAMPLE_MOVEMENTS / len(way)
    chosen = [rows[evenly(len(rows), max(_SAMPLE_OF_A_WAY, int(share * len(rows))))] for rows in members]
    return np.sort(np.concatenate(chosen))
