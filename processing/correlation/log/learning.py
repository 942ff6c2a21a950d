"""Fitting the model to probable matches. A table with few events leans on the broader one above it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from processing.correlation.common.arrays import Floats, Ints, bell, chunks
from processing.correlation.common.noise_events import Sound, moments_of
from processing.correlation.log.guess import Guess
from processing.correlation.log.model import Model, Setting, Table
from processing.correlation.log.order import error_shares
from processing.correlation.log.traffic import FLYING, Pairs

Array = TypeVar("Array", bound=NDArray[Any])

# Smoothing of delays, as (spread in seconds, share). A point that hears few of a way's flights is far from
# it, where the time of the maximum is vague, and a sharp peak is more probably another way's.
_SHARP = ((3.0, 0.72), (9.0, 0.2), (35.0, 0.08))
_VAGUE = ((25.0, 0.7), (60.0, 0.3))
_WELL_HEARD = 0.7
# How many events the broader table is worth.
_LEAN_DELAY, _LEAN_HEARD, _LEAN_SOUND, _LEAN_TYPE = 2.0, 1.0, 3.0, 3.0


@dataclass(frozen=True)
class Evidence:
    """`of_movement` is [movement, variant, error] and sums to 1; `of_pair` sums to the pair's probability."""

    movements: Ints
    of_movement: Table
    pairs: Pairs
    of_pair: Table


@dataclass(frozen=True)
class Learner:
    setting: Setting
    guess: Guess

    def fit(self, evidence: Evidence, earlier: Model, aircraft: Sound) -> Model:
        setting, variants = self.setting, evidence.of_pair.shape[1]
        groups = setting.cells(evidence.pairs)[:, None] * variants + np.arange(variants)
        flown = evidence.of_movement.sum(axis=2)
        counts, flights = self._delay_counts(evidence, groups), self._flights(evidence.movements, flown)
        sound, type_offset = self._sound(evidence, groups, earlier, aircraft)
        place = setting.traffic.place[evidence.movements]
        return Model(
            *self._timing(counts, flights),
            sound,
            type_offset,
            self._variant_share(evidence.movements, flown),
            error_shares(place, evidence.of_movement.sum(axis=1), earlier.error_share),
        )

    def fit_delays(self, flat_counts: Floats, earlier: Model) -> Model:
        """Only the delays and the shares heard, from the probable matches in each bin of the delays."""
        counts = flat_counts.astype(np.float32).reshape(earlier.delay.shape)
        count = len(self.setting.traffic)
        flights = self._flights(np.arange(count), np.ones((count, 1), dtype=np.float32))
        delay, heard = self._timing(self._from_other_folds(counts), flights)
        return replace(earlier, delay=delay, heard=heard)

    def _timing(self, counts: Table, flights: Floats) -> tuple[Table, Floats]:
        events = counts.sum(axis=4)
        way_heard = events.sum(axis=3) + _LEAN_HEARD * self.guess.heard
        way_heard /= flights.sum(axis=3) + _LEAN_HEARD
        heard = (events + _LEAN_HEARD * way_heard[..., None]) / (flights + _LEAN_HEARD)
        return self._delay(counts, way_heard), heard.clip(0.001, 0.99)

    def _from_other_folds(self, sums: Array, axis: int = 0) -> Array:
        if self.setting.folds > 1:
            np.subtract(sums.sum(axis=axis, keepdims=True), sums, out=sums)
        return sums

    def _delay_counts(self, evidence: Evidence, groups: Ints) -> Table:
        setting, (_, variants, errors) = self.setting, evidence.of_pair.shape
        shape = (*setting.shape, variants, len(setting.delays))
        first = groups * shape[-1] + setting.bins(evidence.pairs)[:, None] - errors // 2
        index = first[:, :, None] + np.arange(errors)
        counts = np.bincount(index.ravel(), evidence.of_pair.ravel(), int(np.prod(shape)))
        return self._from_other_folds(counts.astype(np.float32).reshape(shape))

    def _flights(self, movements: Ints, flown: Table) -> Floats:
        """[fold, way, point, variant]: how many flights the point could have heard."""
        setting = self.setting
        way, listening = setting.fold_way[movements], setting.listening[movements]
        flights = [
            listening[way == each].T @ flown[way == each] for each in range(np.prod(setting.shape[:2]))
        ]
        return self._from_other_folds(np.array(flights, dtype=float).reshape(*setting.shape, -1))

    @cached_property
    def _kernels(self) -> list[Table]:
        apart = self.setting.delays[:, None] - self.setting.delays
        kernels = [sum(share * bell(apart, spread) for spread, share in mix) for mix in (_SHARP, _VAGUE)]
        return [(np.asarray(kernel) + 1e-9).astype(np.float32) for kernel in kernels]

    def _delay(self, counts: Table, way_heard: Floats) -> Table:
        sharpness = (np.minimum(way_heard / _WELL_HEARD, 1) ** 4).astype(np.float32)[..., None, None]
        sharp, vague = ((counts.reshape(-1, len(k)) @ k).reshape(counts.shape) for k in self._kernels)
        smooth = vague + sharpness * (sharp - vague)
        events = counts.sum(axis=4, keepdims=True)
        way_smooth, way_events = smooth.sum(axis=3, keepdims=True), events.sum(axis=3, keepdims=True)
        broader = self.guess.delay[None, :, :, None].repeat(self.setting.folds, axis=0)
        for operation in range(len(FLYING)):
            ways = self.setting.traffic.operation_of_way == operation
            pooled = way_smooth[:, ways].sum(axis=1, keepdims=True) + _LEAN_DELAY * broader[:, ways]
            pooled /= way_events[:, ways].sum(axis=1, keepdims=True) + _LEAN_DELAY
            trust = np.where(self.guess.from_geometry[ways], 0.1, 0.7)[None, :, :, None, None]
            broader[:, ways] += trust * (pooled - broader[:, ways])
        delay: Table = (way_smooth + _LEAN_DELAY * broader) / (way_events + _LEAN_DELAY)
        if counts.shape[3] > 1:
            delay = (smooth + _LEAN_DELAY * delay) / (events + _LEAN_DELAY)
        return delay

    def _sound(
        self, evidence: Evidence, groups: Ints, earlier: Model, aircraft: Sound
    ) -> tuple[Sound, Floats]:
        setting, pairs, variants = self.setting, evidence.pairs, groups.shape[1]
        folds, ways, points = setting.shape
        cells, weight = folds * ways * points, np.einsum("pve->pv", evidence.of_pair).astype(float)
        parts = [(pairs.take(rows), groups[rows], weight[rows]) for rows in chunks(len(pairs))]
        moments = np.zeros((3, 2, cells * variants))
        for these, group, share in parts:
            typeless = earlier.typeless_sound(setting, these).repeat(variants, axis=1)
            moments += moments_of(typeless, group.ravel(), share.ravel(), cells * variants)
        moments = self._from_other_folds(moments.reshape(3, 2, folds, -1), 2).reshape(3, 2, cells, variants)
        sound = aircraft.take(np.arange(cells) % points).updated(moments.sum(axis=3), _LEAN_SOUND)
        if variants > 1:
            sound = sound.take(np.arange(cells).repeat(variants))
            sound = sound.updated(moments.reshape(3, 2, -1), _LEAN_SOUND)
        sums = np.zeros((3, 2, folds * setting.types))
        for these, group, share in parts:
            chance = np.einsum("pv->p", share)
            usual = np.einsum("spv,pv->sp", sound.mean.take(group, axis=1), share) / chance
            left = setting.noises.sound.take(these.event, axis=1) - usual
            sums += moments_of(left, setting.fold_type[these.movement], chance, folds * setting.types)
        count, total, _ = self._from_other_folds(sums.reshape(3, 2, folds, -1), 2).reshape(3, 2, -1)
        return sound, total / (count + _LEAN_TYPE)

    def _variant_share(self, movements: Ints, flown: Table) -> Floats:
        setting, variants = self.setting, flown.shape[1]
        folds, ways, _ = setting.shape
        counts: Floats = np.zeros((folds * ways, setting.types, variants))
        np.add.at(counts, (setting.fold_way[movements], setting.traffic.type[movements]), flown)
        counts = self._from_other_folds(counts.reshape(folds, ways, -1, variants))
        of_way = counts.sum(axis=2, keepdims=True) + (np.arange(variants) == 0) * 0.01
        share = counts + _LEAN_TYPE * of_way / of_way.sum(axis=3, keepdims=True)
        return np.reshape(share / share.sum(axis=3, keepdims=True), (folds * ways, -1, variants))
