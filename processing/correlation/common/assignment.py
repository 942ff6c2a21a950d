"""Joint assignment of events to slots. A slot is one pass of one flight by one point, and takes one event.

The probabilities come from belief propagation over the candidate pairs of event and slot. A pair's `claim`
is how strongly its slot wants the event, given the other events that the slot could take. An event's
`rival` is the claim of everything that is not a flight.
"""

from dataclasses import dataclass, replace

import numpy as np

from processing.correlation.common.arrays import Floats, Ints, best_of

# Two flights can merge into one noise and a log can be wrong, which no weighing of candidates shows.
MOST_CERTAIN = 0.99
_LEAST_MATCH = 0.25
_LEAST_RUNNER_UP = 0.001


def unclaimed(group: Ints, claim: Floats, rest: Floats) -> Floats:
    """For each pair, one over all the other claims within its group."""
    others: Floats = np.bincount(group, claim, len(rest)).astype(float, copy=False).take(group)
    others -= claim
    np.maximum(others, 0, out=others)
    others += rest.take(group)
    return np.reciprocal(others, out=others)


def propagate(event: Ints, slot: Ints, weight: Floats, claim: Floats, rival: Floats, rounds: int) -> Floats:
    """Better claims. `weight` is each pair's odds against its slot staying empty."""
    empty = np.ones(slot.max(initial=-1) + 1)
    for _ in range(rounds):
        claim = weight * unclaimed(slot, weight * unclaimed(event, claim, rival), empty)
    return claim


def chances(event: Ints, claim: Floats, rival: Floats) -> tuple[Floats, Floats]:
    """The probability of each pair, and for each event that of being no flight's."""
    total = rival + np.bincount(event, claim, len(rival))
    return claim / total.take(event), rival / total


@dataclass(frozen=True)
class Claims:
    """The arguments of `choose`, with each pair's movement."""

    event: Ints
    slot: Ints
    claim: Floats
    rival: Floats
    movement: Ints


@dataclass(frozen=True)
class Choice:
    """For each event: its pair and the next best (or -1), and the chances of its pair and of none."""

    pair: Ints
    runner_up: Ints
    chance: Floats
    none: Floats

    def masked(self, factor: Floats) -> "Choice":
        """With the odds of being no flight's multiplied."""
        total = 1 + (factor - 1) * self.none
        return replace(self, chance=self.chance / total, none=factor * self.none / total)

    @property
    def aircraft(self) -> Floats:
        """The probability that the event is any flight's."""
        return 1 - self.none

    @property
    def confidence(self) -> Floats:
        """The probability that the verdict is right, where each point was weighed on its own."""
        return np.where(self.pair >= 0, self.chance, self.none).clip(0, MOST_CERTAIN)


def choose(event: Ints, slot: Ints, claim: Floats, rival: Floats) -> Choice:
    """Give each slot at most one event, the most probable pairs first."""
    chance, none = chances(event, claim, rival)
    slots = slot.max(initial=-1) + 1
    # Of three like noises one is the flight's, though each alone is more probably not.
    slot_is_heard = (np.bincount(slot, chance, slots)[slot] > 0.5) & (chance > _LEAST_MATCH)
    open_pairs = np.flatnonzero(((none[event] < 0.5) & (chance > none[event] / 2)) | slot_is_heard)
    pair, taken = np.full(len(rival), -1), np.zeros(slots, dtype=bool)
    while open_pairs.size:
        events, places, score = event[open_pairs], slot[open_pairs], chance[open_pairs]
        rows = np.arange(len(open_pairs))
        mutual = (best_of(events, score, len(rival))[events] == rows) & (
            best_of(places, score, slots)[places] == rows
        )
        pair[events[mutual]], taken[places[mutual]] = open_pairs[mutual], True
        open_pairs = open_pairs[(pair[events] < 0) & ~taken[places]]
    passed_over = (pair[event] != np.arange(len(event))) & (chance >= _LEAST_RUNNER_UP)
    return Choice(pair, best_of(event, chance * passed_over, len(rival)), np.append(chance, 0)[pair], none)
