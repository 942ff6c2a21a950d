"""Whether a noise sounds like an engine run-up, logged or not."""

import numpy as np
import pandas as pd

from processing.correlation.common.arrays import Floats, Ints, Mask, pairs_within
from processing.correlation.common.noise_events import NoiseEvents

# An engine takes several seconds to spool up and down, and a spell of power lasts a minute or more.
_SHORTEST_S, _BRIEF_S, _SPELL_S = 8, 45, 60
# A burst peaks at two points within the sound's way between them; a spell may peak anywhere in its course.
_BURST_APART_S, _SPELL_APART_S = 20, 300
_LEAST_RUNUPS, _LOUDER_DB = 2, 6.0


def unlike_runup(
    noises: NoiseEvents, runup: Mask, flight: Ints, logged_s: Floats, flights: pd.DataFrame
) -> Mask:
    """Run-ups' events that are too short, brief with nothing to bear them out, or twice the logged time."""
    length = noises.sound[1]
    brief = runup & (length < _length_db(_BRIEF_S))
    borne_out = _heard_together(noises, brief, _BURST_APART_S) | _usual(noises, runup, flight, flights)
    # The log may be kept to the minute.
    too_long = length > 10 * np.log10(2 * logged_s + 120)
    return np.asarray(runup & ((length < _length_db(_SHORTEST_S)) | (brief & ~borne_out) | too_long))


def like_unlogged_runup(noises: NoiseEvents, unexplained: Mask) -> Mask:
    """Noises as long as a spell of power, at several points at once."""
    return _heard_together(noises, unexplained & (noises.sound[1] >= _length_db(_SPELL_S)), _SPELL_APART_S)


def _length_db(duration_s: float) -> float:
    return float(10 * np.log10(duration_s / 2))


def _heard_together(noises: NoiseEvents, these: Mask, apart_s: float) -> Mask:
    rows, found = noises.in_order(these), np.zeros(len(noises), dtype=bool)
    seconds, point = noises.seconds[rows], noises.point[rows]
    one, other = pairs_within(seconds - apart_s, seconds + apart_s, seconds)
    found[rows[one[point[one] != point[other]]]] = True
    return found


def _usual(noises: NoiseEvents, runup: Mask, flight: Ints, flights: pd.DataFrame) -> Mask:
    """The point heard half or more of the other run-ups on the same pad, and about as loud."""
    pad = np.append(pd.factorize(flights["pad"].where(flights["operation"] == "runup"))[0], -1)
    rows, found = np.flatnonzero(runup & (pad[flight] >= 0)), np.zeros(len(noises), dtype=bool)
    level, place = noises.sound[0], pad[flight[rows]] * noises.points + noises.point[rows]
    for each in np.unique(place):
        here = rows[place == each]
        peaks = pd.Series(level[here]).groupby(flight[here]).max()
        others = np.count_nonzero(pad == each // noises.points) - 1
        if len(peaks) - 1 >= max(_LEAST_RUNUPS, others / 2):
            found[here] = level[here] <= peaks.median() + _LOUDER_DB
    return found
