"""Which streets of the list a typed address may mean, and whether it surely does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from aeronoise.office.addresses.parsing import Number, Parsed, parse
from aeronoise.office.addresses.words import AVENUE, AVENUE_OR_PASSAGE, KIND, KINDS, PASSAGE, STREET, TITLES

# Letters of a word as it sounds: from how many it may hold a slip, two slips, and any one wrong letter.
_ONE_SLIP, _TWO_SLIPS, _ANY_LETTER = 3, 6, 9
# A word shorter than this is too like others for a slip in it to be passed over.
_SURE_SLIP = 6
_HEARD_ALIKE = ({"a", "o"}, {"e", "i"})


@dataclass(frozen=True)
class Street:
    # A village whose houses have no street is its own street.
    names: tuple[str, ...]
    numbers: tuple[str, ...]
    kinds: frozenset[str]
    # The town, and what else stands between commas. Each may be left out.
    places: tuple[tuple[str, ...], ...]

    @classmethod
    def of(cls, town: str, street: str) -> "Street":
        parts = [part for part in town.split(",") if part.strip()]
        own = _parsed(street or (parts.pop() if parts else ""))
        names = tuple(word for word in own.words if not word.startswith(KIND))
        kinds = frozenset(own.words) - set(names)
        if not names:
            # Набережная улица, 5-я линия.
            names = tuple(kinds - {STREET})
        places = ((*found.words, *(n.base for n in found.numbers)) for found in map(_parsed, parts))
        numbers = tuple(number.base for number in own.numbers)
        return cls(names, numbers, kinds - set(names), tuple(filter(None, places)))


_parsed = lru_cache(maxsize=20_000)(parse)


@dataclass(frozen=True)
class Fit:
    street: int
    # The typed numbers that are not part of the street's name.
    numbers: tuple[Number, ...]
    # How many things speak against it: a word too many or too few, a doubtful slip, another kind of street.
    doubts: int
    has_town: bool
    # The street or its town was typed otherwise than the list spells it.
    by_slip: bool


# The list's words that a typed word may be, each with whether it surely is.
Readings = dict[str, bool]


class Streets:
    def __init__(self, streets: Sequence[Street]) -> None:
        self._streets = streets
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for index, street in enumerate(streets):
            for name in set(street.names or street.numbers):
                self._by_name[name].append(index)
        self._towns = {word for street in streets for place in street.places for word in place}
        self._known = {*self._by_name, *self._towns}
        spelt_out = (spelling for spelling in KINDS if len(spelling) >= _TWO_SLIPS - 1)
        self._words = sorted({*spelt_out, *(word for word in self._known if word.isalpha())})

    def fits(self, typed: Parsed) -> Iterator[Fit]:
        words = [self._readings(word) for word in typed.words]
        named = {name for readings in words for name in readings} | {n.base for n in typed.numbers}
        for index in sorted({index for name in named for index in self._by_name.get(name, ())}):
            if fit := self._fit(index, set(typed.words), list(words), list(typed.numbers)):
                yield fit

    def _readings(self, word: str) -> Readings:
        """A word that the list has is never taken for a slip: Ленина is not Ленинская."""
        if word in self._known or word.startswith(KIND) or len(word) < _ONE_SLIP:
            return {word: True}
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        near = process.extract(word, self._words, scorer=OSA.distance, score_cutoff=2, limit=None)
        nearest = {KINDS.get(known, known) for known, distance, _ in near if distance == 1}
        return {
            KINDS.get(known, known): distance == 1
            and len(nearest) == 1
            and (known in KINDS or _is_a_slip(word, known))
            for known, distance, _ in reversed(near)
            if distance == 1 or (len(known) >= _TWO_SLIPS and known not in KINDS)
        } or {word: True}

    def _fit(self, index: int, typed: set[str], words: list[Readings], numbers: list[Number]) -> Fit | None:
        """Strikes out of `words` and `numbers` what the street accounts for."""
        street, doubts = self._streets[index], 0
        own = {*street.names, *(word for place in street.places for word in place)}
        by_slip = any(own & (readings.keys() - typed) for readings in words)
        for base in street.numbers:
            if not _strike_number(numbers, base):
                if not street.names or any(number.ordinal for number in numbers):
                    return None
                doubts += 1
        missing = []
        for name in street.names:
            if (sure := _strike(words, name)) is None:
                missing.append(name)
            doubts += sure is False
        has_town = False
        for place in street.places:
            struck = [_strike(words, word) for word in place if word.isalpha()]
            if any(sure is not None for sure in struck):
                has_town = True
                doubts += not all(struck)
            for word in place:
                if word.isdigit() and (not struck or any(struck)):
                    _strike_number(numbers, word)
                elif word.startswith(KIND):
                    _strike(words, word)
        # К. Маркса, Б. Садовая.
        doubts += sum(not (_strike(words, name[0]) or name in TITLES) for name in missing)
        kinds = {kind for readings in words for kind in readings if kind.startswith(KIND)}
        others = [readings for readings in words if not kinds & readings.keys()]
        if street.places and not has_town and any(self._towns.issuperset(word) for word in others):
            return None
        doubts += len(others) + bool(street.kinds and not all(_is_kind(k, street.kinds) for k in kinds))
        return Fit(index, tuple(numbers), doubts, has_town, by_slip)


def _strike(words: list[Readings], name: str) -> bool | None:
    """Whether the name was surely typed; None if it was not typed at all."""
    found = [readings for readings in words if name in readings]
    if not found:
        return None
    best = max(found, key=lambda readings: readings[name])
    words.remove(best)
    return best[name]


def _strike_number(numbers: list[Number], base: str) -> bool:
    found = [number for number in numbers if number.key == base and not number.marked]
    # The only number of "Советская 1" is the house.
    if not found or (len(numbers) == 1 and not found[0].ordinal):
        return False
    numbers.remove(max(found, key=lambda number: number.ordinal))
    return True


def _is_kind(typed: str, kinds: frozenset[str]) -> bool:
    either = {AVENUE, PASSAGE}
    return (
        typed in kinds
        or (typed == AVENUE_OR_PASSAGE and bool(kinds & either))
        or (typed in either and AVENUE_OR_PASSAGE in kinds)
    )


def _is_a_slip(typed: str, known: str) -> bool:
    """Of two words one edit apart. Серова and Седова are two streets, and the list may lack one."""
    if max(len(typed), len(known)) < _SURE_SLIP or typed[0] != known[0]:
        return False
    differing = [{one, other} for one, other in zip(typed, known, strict=False) if one != other]
    if len(typed) != len(known) or len(differing) == 2:
        return True
    return differing[0] in _HEARD_ALIKE or len(known) >= _ANY_LETTER
