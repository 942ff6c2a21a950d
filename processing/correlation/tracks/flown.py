"""The positions that a month's predicted levels need, in as little memory as will hold them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from processing.correlation.common.arrays import Floats, Ints
from processing.correlation.log.guess import SOUND_MS
from processing.correlation.tracks.passes import Passes
from processing.correlation.tracks.paths import Positions
from processing.prediction.doc29.passes import Tracks, reach_m

# One axis holds all paths, each in an age of its own.
_AGE_S = 1e10


@dataclass(frozen=True)
class Flown:
    """The stretches of one piece's paths near their passes. `counts` and `start_s` are for each path.

    A row of `positions` has the seconds since its path's start, x, y, height and speed.
    """

    counts: Ints
    start_s: Floats
    positions: NDArray[np.float32]

    @classmethod
    def of(cls, every: Positions, paths: int, passes: Passes) -> Self:
        every, passes = every.where(~np.isnan(every.height)), passes.take(np.flatnonzero(passes.measured))
        along = np.cumsum(np.append(0, every.legs_m))[: len(every)]
        closest = passes.path * _AGE_S + passes.heard - passes.slant_m / SOUND_MS
        after, reach = np.searchsorted(every.path * _AGE_S + every.seconds, closest), reach_m(passes.slant_m)
        first, last = np.full(paths, np.inf), np.full(paths, -np.inf)
        np.minimum.at(first, passes.path, along[(after - 1).clip(min=0)] - reach)
        np.maximum.at(last, passes.path, along[after.clip(max=len(every) - 1)] + reach)
        # With the positions on both sides of the stretch, however long a leg is.
        before, beyond = np.append(along[:1], along[:-1]), np.append(along[1:], along[-1:])
        kept = every.where((beyond >= first[every.path]) & (before <= last[every.path]))
        start_s = np.full(paths, np.inf)
        np.minimum.at(start_s, kept.path, kept.seconds)
        columns = (kept.seconds - start_s[kept.path], kept.x, kept.y, kept.height, kept.speed)
        return cls(
            np.bincount(kept.path, minlength=paths), start_s, np.stack(columns, axis=1, dtype=np.float32)
        )


def tracks_of(pieces: list[Flown], wanted: Ints) -> Tracks:
    """Some paths, which are numbered on from piece to piece."""
    counts, start_s = (
        np.concatenate([getattr(each, name) for each in pieces]) for name in ("counts", "start_s")
    )
    taken = np.zeros(len(counts), dtype=bool)
    taken[wanted] = True
    of_piece = np.split(taken, np.cumsum([len(each.counts) for each in pieces])[:-1])
    rows = [each.positions[own.repeat(each.counts)] for each, own in zip(pieces, of_piece, strict=True)]
    path, (seconds, *state) = (
        np.flatnonzero(taken).repeat(counts[taken]),
        np.concatenate(rows).T.astype(float, "C"),
    )
    return Tracks.of(len(counts), path, start_s[path] + seconds, *state)
