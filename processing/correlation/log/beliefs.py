"""Weighing each movement's variants and timing errors, so that its events at all points agree."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from processing.correlation.common.arrays import Floats, Ints
from processing.correlation.common.assignment import unclaimed
from processing.correlation.log.covered import covering
from processing.correlation.log.model import Model, Setting, Table
from processing.correlation.log.traffic import Pairs

_TINY = 1e-20


@dataclass(frozen=True)
class Beliefs:
    """`of_movement` is [movement, variant, error]. `of_pair` is the same if a pair is true, unscaled.

    `covered` is each pair's probability that the flight passed under the event, and made none of its own.
    """

    claim: Floats
    covered: Floats
    of_movement: Table
    of_pair: Table


def weigh(
    model: Model,
    setting: Setting,
    movements: Ints,
    pairs: Pairs,
    claim: Floats,
    rival: Floats,
    as_aircraft: Floats,
    rounds: int,
) -> Beliefs:
    """Improve the claims of all the pairs of some movements. `rival` includes other movements' claims."""
    shape = (-1, model.variants, model.errors)
    cells = setting.cells(pairs)
    windows = sliding_window_view(model.delay.reshape(-1, *model.delay.shape[-2:]), model.errors, axis=2)
    weight = windows[cells, :, setting.bins(pairs) - model.errors // 2]
    weight *= model.odds(setting, pairs, cells, as_aircraft).astype(np.float32)[:, :, None]
    weight = weight.reshape(len(pairs), model.variants * model.errors)

    slot = pairs.slots()
    slot_starts = np.flatnonzero(np.diff(slot, prepend=-1))
    owner = np.searchsorted(movements, pairs.movement[slot_starts])
    by_movement = _summing(np.ones(len(owner)), np.searchsorted(owner, np.arange(len(movements))))
    prior = _log_prior(model, setting, movements)
    event, events = pd.factorize(pairs.event)
    rival = rival[events]
    under, silent = None, np.ones((len(slot_starts), 1), dtype=np.float32)
    if setting.has_spans:
        under = covering(model, setting, pairs).reshape(weight.shape)
        silent = silent + _summing(np.ones(len(pairs)), slot_starts) @ under
    for _ in range(rounds):
        free = unclaimed(event, claim, rival)
        filled = _summing(free, slot_starts) @ weight
        filled += silent
        belief = prior + by_movement @ np.log(filled)
        belief -= belief.max(axis=1, keepdims=True)
        np.exp(np.maximum(belief, -30, out=belief), out=belief)
        belief /= belief.sum(axis=1, keepdims=True)
        empty = np.divide(belief.take(owner, axis=0), filled, out=filled)
        without = empty.take(slot, axis=0)
        wanted = np.einsum("ij,ij->i", without, weight).astype(float) + _TINY
        quiet = np.einsum("ij->i", empty) if under is None else np.einsum("ij,ij->i", empty, silent)
        claim = wanted * unclaimed(slot, wanted * free, quiet.astype(float) + _TINY)
    covered = np.zeros(len(pairs)) if under is None else np.einsum("ij,ij->i", without, under).astype(float)
    without *= weight
    return Beliefs(claim, covered, belief.reshape(shape), without.reshape(shape))


def _summing(factors: Floats, starts: Ints) -> "scipy.sparse.csr_array[np.float32]":
    """A matrix that adds up runs of rows, each times its factor; quicker than `np.add.reduceat`."""
    count = len(factors)
    parts = (
        factors.astype(np.float32),
        np.arange(count, dtype=np.int32),
        np.append(starts, count).astype(np.int32),
    )
    return scipy.sparse.csr_array(parts, shape=(len(starts), count))


def _log_prior(model: Model, setting: Setting, movements: Ints) -> Table:
    """[movement, variant and error], for a movement that no point heard."""
    way, traffic = setting.fold_way[movements], setting.traffic
    missed = np.log1p(-model.heard).reshape(-1, setting.noises.points, model.variants)
    variant = np.log(model.variant_share[way, traffic.type[movements]] + _TINY)
    variant += np.einsum("mp,mpv->mv", setting.listening[movements], missed[way])
    error = np.log(model.error_share + _TINY)[traffic.place[movements]]
    return np.asarray(variant[:, :, None] + error[:, None, :], dtype=np.float32).reshape(len(movements), -1)
