"""A match beside a leftover event that could as well be the flight's.

The matcher prefers the louder of two such events, since other noises are seldom loud. But the louder may be
an aircraft that the log lacks, and then the flight would be blamed for it.
"""

import numpy as np
import pandas as pd

from processing.correlation.common.arrays import Floats, Ints, Mask, pairs_within
from processing.correlation.common.noise_events import NoiseEvents
from processing.correlation.log.traffic import Traffic

# A time kept to the minute is this far off at most, and flights differ a little in their delays.
_ROUNDING_S, _SLACK_S = 30, 8
# Events sound alike within this much, in level and in length.
_ALIKE_DB = 2.0
# A leftover is a rival if such flights sound like it at least this often, against the event that was matched.
_AS_USUAL = 0.1
_LEAST_OF_A_TYPE = 10
# Groups are laid end to end on the scale of levels, and points on the scale of time.
_GROUPS_APART_DB, _POINTS_APART_S = 1000, 86400


def share_against_leftovers(
    traffic: Traffic, noises: NoiseEvents, event: Ints, movement: Ints, leftover: Mask
) -> Floats:
    """For each match of `event` and `movement`, its share against its strongest rival; 1 if it has none."""
    share = np.ones(len(event))
    if not event.size or not leftover.any():
        return share
    cell = traffic.way[movement] * noises.points + noises.point[event]
    lag = pd.Series(noises.seconds[event] - traffic.seconds[movement])
    late_s = (lag - lag.groupby(cell).transform("median")).to_numpy()
    reach_s = np.maximum(np.abs(late_s), _ROUNDING_S * traffic.rounded[movement]) + _SLACK_S
    place = noises.point * (np.ptp(noises.seconds) + _POINTS_APART_S) + noises.seconds
    spare = np.flatnonzero(leftover)
    spare = spare[np.argsort(place[spare], kind="stable")]
    due = place[event] - late_s
    match, rival = pairs_within(due - reach_s, due + reach_s, place[spare])

    sound, kind = noises.sound[:, event], cell * (traffic.type.max() + 1) + traffic.type[movement]
    typed = pd.factorize(kind)[0]
    # A rare type is judged by all that flies its way.
    common = (np.bincount(typed)[typed] >= _LEAST_OF_A_TYPE)[match]
    heard = np.hstack([sound[:, match], noises.sound[:, spare[rival]]])
    twice, by_type, like = np.tile(match, 2), np.tile(common, 2), np.zeros(2 * len(match), dtype=np.int64)
    for rows, group in ((by_type, typed), (~by_type, cell)):
        like[rows] = _like(heard[:, rows], group[twice[rows]], sound, group)
    own, its = like.reshape(2, -1)
    others = np.maximum(own - 1, 0)
    rivalled = (its > 0) & (its >= _AS_USUAL * others)
    # An unlisted aircraft that may have been taken for the flight at one point may have been at the others.
    rivalled = (its > 0) & np.isin(movement[match], movement[match[rivalled]])
    np.minimum.at(share, match[rivalled], np.maximum(own / (own + its).clip(min=1), 0.5)[rivalled])
    return share


def _like(asked: Floats, asked_group: Ints, sound: Floats, group: Ints) -> Ints:
    """How many matches of its group sound like each `asked` sound. An unknown length differs from none."""
    rows = np.flatnonzero(np.isin(group, asked_group))
    sound, group = sound[:, rows], group[rows]
    scale, level = group * _GROUPS_APART_DB + sound[0], asked_group * _GROUPS_APART_DB + asked[0]
    order = np.argsort(scale)
    which, near = pairs_within(level - _ALIKE_DB, level + _ALIKE_DB, scale[order])
    unlike = np.abs(asked[1, which] - sound[1, order[near]]) > _ALIKE_DB
    return np.bincount(which[~unlike], minlength=len(level))
