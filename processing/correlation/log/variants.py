"""A first division of each way's flights into variants, by which points heard them and how loud."""

import numpy as np

from processing.correlation.common.arrays import Floats, Ints
from processing.correlation.log.learning import Evidence
from processing.correlation.log.model import Model, Setting

VARIANTS = 4
_FLIGHTS_PER_VARIANT = 12
# Being heard at a point at all tells as much as this many decibels.
_HEARD_DB = 15


def divided(evidence: Evidence, model: Model, setting: Setting) -> Evidence:
    """Evidence with one variant, made into evidence with several."""
    pairs, chance = evidence.pairs, evidence.of_pair.sum(axis=(1, 2))
    row = np.searchsorted(evidence.movements, pairs.movement)
    traits = np.zeros((len(evidence.movements), 2, setting.noises.points))
    np.add.at(traits[:, 0], (row, pairs.point), chance * _HEARD_DB)
    if model.sound is not None:
        louder = model.typeless_sound(setting, pairs)[0] - model.sound.mean[0, setting.cells(pairs)]
        np.add.at(traits[:, 1], (row, pairs.point), chance * louder)
    way, variant = setting.traffic.way[evidence.movements], np.zeros(len(traits), dtype=np.int64)
    for each in np.unique(way):
        rows = np.flatnonzero(way == each)
        variant[rows] = _halved(traits[rows].reshape(len(rows), -1))
    flown = np.eye(VARIANTS, dtype=np.float32)[variant][:, :, None]
    return Evidence(evidence.movements, evidence.of_movement * flown, pairs, evidence.of_pair * flown[row])


def _halved(traits: Floats) -> Ints:
    """Cut the most scattered group across its principal axis, again and again."""
    group = np.zeros(len(traits), dtype=np.int64)
    for new in range(1, min(VARIANTS, len(traits) // _FLIGHTS_PER_VARIANT)):
        members = [np.flatnonzero(group == each) for each in np.unique(group)]
        rows = max(members, key=lambda rows: traits[rows].var(axis=0).sum() * len(rows))
        centred = traits[rows] - traits[rows].mean(axis=0)
        # An SVD is slower, and may not converge where points repeat each other.
        along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]
        group[rows[along * along[0] < 0]] = new
    return group
