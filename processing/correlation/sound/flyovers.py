"""How loud and how long a flyover is at each point, and how far each event departs from that.

A length is SEL - L_Amax in dB, so 3 dB more is twice as long.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from processing.correlation.common.arrays import Floats, Mask
from processing.correlation.common.noise_events import NoiseEvents

# A point's usual flyovers lie between these quantiles. The physical limits are worth this many of them.
_USUAL, _PRIOR_FLYOVERS = (0.07, 0.93), 3
# A nearer aircraft is louder and sooner past, a noisier type only louder: dB of length for a dB of level.
_SLOPES, _PRIOR_SLOPE, _PRIOR_SQUARES = (-0.5, 0.0), -0.2, 200
# How far outside the usual lengths is doubtful, and how far is plainly no flyover.
_SHORT_DB, _LONG_DB = (3.5, 6.5), (5.0, 9.0)
# A meter's trigger cuts a faint flyover short: by up to so much, at so far from the point's median level.
_CUT_DB = ((-2.0, 6.0), (2.5, 0.0))
# Other noises: lengths spread over this range, and levels that thin out above the meter's trigger.
_OTHER_LENGTHS_DB, _OTHER_DECAY_DB = 14.0, 7.0
_LEVEL_ODDS = (0.02, 3.0)
# A noise this far under the shortest usual flyover is still as long as one.
_NEARLY_DB = 1.5


def physical_lengths(lamax: Floats) -> Floats:
    """The shortest and longest that a flyover anywhere usually is: 7 to 80 s at 70 dBA, 4 to 35 s at 95."""
    return np.stack([np.interp(lamax, [70, 95], [5.5, 3.0]), np.interp(lamax, [70, 95], [16.0, 12.5])])


@dataclass(frozen=True)
class Likeness:
    """For each event. `odds` is how much more often flyovers sound like it than other noises do."""

    as_long: Mask
    unlike: Mask
    plainly_unlike: Mask
    odds: Floats

    @classmethod
    def of(cls, noises: NoiseEvents, duration_s: Floats, flyovers: Mask) -> Self:
        """`flyovers` are the events to learn from."""
        level, length = noises.sound
        shortest, longest = lengths = physical_lengths(level)
        blur, level_odds = np.full(len(noises), 1.5), np.ones(len(noises))
        cut = np.zeros(len(noises))
        for rows in noises.of_point:
            known, own = rows[flyovers[rows]], level[rows]
            if known.size > _PRIOR_FLYOVERS:
                level_odds[rows] = _level_odds(own, level[known])
                cut[rows] = np.interp(own - _quantiles(level[known])[1], *_CUT_DB)
            if (known := known[~np.isnan(length[known])]).size > _PRIOR_FLYOVERS:
                weight = known.size / (known.size + _PRIOR_FLYOVERS)
                for bound, usual in zip(
                    lengths, _usual_lengths(own, level[known], length[known]), strict=True
                ):
                    bound[rows] += weight * (usual - bound[rows])
                blur[rows] -= 0.7 * weight

        def beyond(length: Floats, grade: int) -> Mask:
            return np.asarray(
                (length < shortest - cut - _SHORT_DB[grade]) | (length > longest + _LONG_DB[grade])
            )

        # Where the duration belies the SEL, the record is at fault rather than the noise.
        by_duration = 10 * np.log10(np.maximum(duration_s, 0.5) / 2)
        plain = beyond(length, 1) & (np.isnan(by_duration) | beyond(by_duration, 0))
        outside = np.maximum(np.maximum(shortest - length, (length - longest) / 1.5), 0)
        density = np.exp(-0.5 * (outside / blur) ** 2) / (longest - shortest + 3 * blur)
        odds = level_odds * np.nan_to_num(density * _OTHER_LENGTHS_DB, nan=1)
        unlike = beyond(length, 0)
        return cls(~unlike & ~(length < shortest - _NEARLY_DB), unlike, plain, odds)


def _quantiles(values: Floats) -> Floats:
    """The least usual value, the median and the greatest usual one. A sort is quicker than `np.quantile`."""
    places = np.array([_USUAL[0], 0.5, _USUAL[1]]) * (len(values) - 1)
    return np.asarray(np.interp(places, np.arange(len(values)), np.sort(values)))


def _usual_lengths(at_level: Floats, level: Floats, length: Floats) -> Floats:
    """The shortest and longest usual flyover of each level, from a point's flyovers."""
    (faintest, middle, loudest), (shortest, usual, longest) = _quantiles(level), _quantiles(length)
    # Clipped, so that a bark among the flyovers cannot tilt the line towards itself.
    x, y = level.clip(faintest, loudest) - middle, length.clip(shortest, longest) - usual
    slope = np.clip((x @ y + _PRIOR_SLOPE * _PRIOR_SQUARES) / (x @ x + _PRIOR_SQUARES), *_SLOPES)
    low, _, high = _quantiles(length - slope * (level - middle))
    # Beyond the levels heard so far, the aircraft may be another type at the same distance, or a nearer one.
    within = at_level.clip(faintest, loudest)
    line, further = slope * (within - middle), (at_level - within) * min(slope, _PRIOR_SLOPE / 2)
    return np.stack([low + line + np.minimum(further, 0), high + line + np.maximum(further, 0)])


def _level_odds(level: Floats, flyovers: Floats) -> Floats:
    """A level above the point's flyovers does not speak against an aircraft; one below them does."""
    faintest, _, loudest = _quantiles(flyovers)
    blur = 2 + 8 / np.sqrt(len(flyovers))
    as_flyover = np.exp(-0.5 * (np.maximum(faintest - level, 0) / blur) ** 2) / (loudest - faintest + 4)
    as_other = np.exp((level.min() - level) / _OTHER_DECAY_DB) / _OTHER_DECAY_DB
    odds: Floats = (as_flyover / as_other).clip(*_LEVEL_ODDS)
    return odds
