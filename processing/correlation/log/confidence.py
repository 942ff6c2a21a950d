"""How often a match to the log is right, which is less often than belief propagation finds.

The odds against a match have three parts: it is another noise, it is another of its candidate flights, or it
is a flight nearby that the model had all but ruled out. The constants are fitted: see docs/confidence.md.
"""

from collections.abc import Iterator

import numpy as np

from processing.correlation.common.arrays import Floats, Ints, Mask, chunks, pairs_within
from processing.correlation.common.assignment import MOST_CERTAIN, Choice, Claims, chances
from processing.correlation.log.guess import USUAL_DELAY_S
from processing.correlation.log.model import Setting

# A flight's points repeat each other's evidence, so a slight rival is far likelier than it seems.
_RIVAL_ODDS, _RIVAL_POWER, _RIVAL_POINTS_POWER, _EVEN_POWER = 0.29, 0.42, 0.5, 6
# Part of that allows for merged flights, which a history lets the matcher weigh itself.
_WITH_HISTORY = 0.5
# The odds of a flight nearby fall with its distance in time from the runway and from its usual delay.
_NEARBY_ODDS, _NEARBY_S, _FROM_RUNWAY_S, _FROM_USUAL_S = 0.084, 200, 86, 52
_ITS_SHARE_POWER, _OWN_SHARE_POWER, _NEARBY_POINTS_POWER, _IF_HEARD_ALREADY = 0.6, -1.3, 1.7, 0.25
# A log kept to the minute scatters by a little less. Beyond it, flights change places more and more often.
_GOOD_ERROR_S = 22
_USUAL_POINTS, _MOST_POINTS, _LEAN_DELAY = 4, 12, 5


def calibrated(
    setting: Setting, claims: Claims, choice: Choice, found: Ints, airline: Ints, taken: Mask, error_s: Floats
) -> tuple[Floats, Floats]:
    """For the `found` events, the probabilities that the flight is right, and that another airline's is.

    `taken` is [movement, point]: the movement has its event there.
    """
    movement, own = claims.movement[choice.pair[found]], choice.chance[found]
    chance, none = chances(claims.event, claims.claim, claims.rival)
    unmasked = chance[choice.pair[found]]
    rivals = np.maximum(1 - unmasked - none[found], 0)
    points = np.minimum(np.bincount(movement)[movement], _MOST_POINTS) / _USUAL_POINTS
    rival = _rival_odds(rivals / unmasked, points, np.isfinite(setting.noises.span_s[found, 0]))
    named = np.full(len(none), -1)
    named[found] = airline[movement]
    foreign = np.bincount(claims.event, chance * (airline[claims.movement] != named[claims.event]), len(none))

    nearby, of_others = np.zeros((2, len(found)))
    scale = points**_NEARBY_POINTS_POWER * np.fmax(error_s[movement] / _GOOD_ERROR_S, 1) ** 2
    for rows, match, flight, odds in _nearby(setting, found, movement, unmasked, taken):
        odds *= scale[rows][match]
        nearby[rows] = np.bincount(match, odds, len(own[rows]))
        odds *= airline[flight] != airline[movement[rows]][match]
        of_others[rows] = np.bincount(match, odds, len(own[rows]))
    # An even rival is mostly the flight nearby, which must not count twice.
    total = 1 + choice.none[found] / own + (rival + nearby) / (1 + np.minimum(rival, nearby).clip(max=1))
    against = rival * foreign[found] / (rivals + 1e-6) + of_others
    return np.minimum(1 / total, MOST_CERTAIN), np.minimum(against / total, 1)


def _rival_odds(odds: Floats, points: Floats, has_history: Mask) -> Floats:
    """Small odds grow, and even odds stay even."""
    slight = _RIVAL_ODDS * points**_RIVAL_POINTS_POWER * np.where(has_history, _WITH_HISTORY, 1)
    return np.where(odds < 1, slight + (1 - slight) * odds.clip(max=1) ** _EVEN_POWER, 1) * odds**_RIVAL_POWER


def _nearby(
    setting: Setting, event: Ints, movement: Ints, chance: Floats, taken: Mask
) -> Iterator[tuple[slice, Ints, Ints, Floats]]:
    """For each chunk of the matches: each with every other flight near it in time, and that flight's odds."""
    traffic, points = setting.traffic, setting.noises.points
    seconds, point = setting.noises.seconds[event], setting.noises.point[event]
    cell, cells = traffic.way[movement] * points + point, len(traffic.ways) * points
    heard = np.bincount(cell, chance, cells)
    flown = np.eye(len(traffic.ways), dtype=np.float32)[traffic.way].T @ setting.listening
    share = heard / (flown.ravel() + 1) + 0.01
    lags = np.bincount(cell, chance * (seconds - traffic.seconds[movement]), cells)
    usual = (lags + _LEAN_DELAY * USUAL_DELAY_S[traffic.operation_of_way].repeat(points)) / (
        heard + _LEAN_DELAY
    )

    its_share, own_share = share**_ITS_SHARE_POWER, share**_OWN_SHARE_POWER
    for rows in chunks(len(event), 10_000):
        match, flight = pairs_within(seconds[rows] - _NEARBY_S, seconds[rows] + _NEARBY_S, traffic.seconds)
        another = np.flatnonzero(flight != movement[rows][match])
        match, flight = match[another], flight[another]
        lag, there = seconds[rows][match] - traffic.seconds[flight], point[rows][match]
        its = traffic.way[flight] * points + there
        odds = _NEARBY_ODDS * np.exp(
            -((lag / _FROM_RUNWAY_S) ** 2) - ((lag - usual[its]) / _FROM_USUAL_S) ** 2
        )
        odds *= its_share[its] * own_share[cell[rows]][match]
        yield rows, match, flight, np.where(taken[flight, there], _IF_HEARD_ALREADY * odds, odds)
