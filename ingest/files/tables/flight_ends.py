"""Row by row, which end of a flight is at this airport, and when."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, ReadError
from ingest.files.grid import Mask, Rows, distinct, mask, matches
from ingest.files.tables.sample import DAY_S, clock_seconds
from ingest.files.values.words import is_nothing, reworded
from noisecore.decibels import Floats
from noisecore.language import msg
from noisecore.vocabulary import latin_twins, operation_of

_BARE_TIME = r"^\d\d?[:.]?\d\d(:\d\d)?$"


def place_key(name: str) -> str:
    return latin_twins(" ".join(re.findall(r"\w+", name.upper())))


def _is_code(text: str) -> bool:
    return bool(re.fullmatch("[A-Z]{3,4}", text))


def _where(rows: Rows, indexes: list[int], test: Callable[[str], bool]) -> Mask:
    found = np.zeros(len(rows), dtype=bool)
    for index in indexes:
        words, codes = distinct(rows.column(index))
        found |= np.array([test(word) for word in words], dtype=bool)[codes]
    return found


@dataclass(frozen=True)
class Flights:
    # The column that states the operation, the operation of rows that state none, and the user's words.
    operation: int | None
    given: str
    words: dict[str, str]
    # The columns of the origin, and of the destination.
    ends: Sequence[list[int]] = ([], [])
    # This airport's names. None in a log that leaves its own airport's cell empty.
    home: set[str] | None = None

    def filled(self, rows: Rows) -> list[Mask]:
        return [_where(rows, side, lambda text: not is_nothing(text)) for side in self.ends]

    def here(self, rows: Rows) -> list[Mask]:
        """Which flights start here, and which end here."""
        if (home := self.home) is None:
            origin, destination = self.filled(rows)
            return [destination & ~origin, origin & ~destination]

        def is_home(text: str) -> bool:
            return not home.isdisjoint({place_key(text), *place_key(text).split()})

        return [_where(rows, side, is_home) for side in self.ends]

    def elsewhere(self, rows: Rows) -> Mask:
        starts, ends = self.here(rows)
        origin, destination = self.filled(rows)
        known = origin | destination if self.home else origin & destination
        if self.operation is not None:
            # A town has many names, so only codes outweigh a stated operation.
            origin, destination = (_where(rows, side, _is_code) for side in self.ends)
            known = origin & destination
        return known & ~starts & ~ends

    def operations(self, rows: Rows) -> pa.Array:
        """Empty for a flight that starts and ends here, as one row cannot be both its movements."""
        if self.operation is not None or not self.ends[0]:
            words, codes = distinct(reworded(_cells(rows, self.operation), self.words))
            return pa.array([operation_of(word or self.given) or "" for word in words], pa.string()).take(
                codes
            )
        starts, ends = self.here(rows)
        return pa.array(
            np.select([starts & ~ends, ends & ~starts], ["departure", "arrival"], ""), pa.string()
        )


@dataclass(frozen=True)
class Timetable:
    """A flight's time here is that of its departure or of its arrival."""

    flights: Flights
    actual: list[int | None]
    planned: list[int | None]
    delay: int | None
    dated: bool
    after_midnight: str | None

    def times(self, rows: Rows) -> pa.Array:
        departs, arrives = (_cells(rows, index) for index in self.actual)
        overnight = self._overnight(rows)
        arrives = pc.if_else(overnight, pc.binary_join_element_wise(arrives, "+1", " "), arrives)
        return pc.if_else(self._arrivals(rows), arrives, departs)

    def planned_times(self, rows: Rows) -> pa.Array:
        arrives = pc.if_else(self._overnight(rows), "", _cells(rows, self.planned[1]))
        return pc.if_else(self._arrivals(rows), arrives, _cells(rows, self.planned[0]))

    def delays(self, rows: Rows) -> pa.Array:
        return pc.if_else(self._arrivals(rows), "", _cells(rows, self.delay))

    def _arrivals(self, rows: Rows) -> Mask:
        return mask(pc.equal(self.flights.operations(rows), "arrival"))

    def _due_to_leave(self, rows: Rows) -> Floats:
        """The time of day, in seconds, that the row's date would go with."""
        delays = _cells(rows, self.delay)
        minutes = pc.if_else(matches(delays, r"^-?\d+(\.\d+)?$"), delays, "0").cast(pa.float64()).to_numpy()
        planned, actual = (clock_seconds(_cells(rows, side[0])) for side in (self.planned, self.actual))
        return np.where(np.isnan(planned), (actual - 60 * minutes) % DAY_S, planned)

    def _overnight(self, rows: Rows) -> Mask:
        """The arrivals that belong to the day after their row's date."""
        arrives = _cells(rows, self.actual[1])
        bare = self._arrivals(rows) & matches(arrives, _BARE_TIME)
        if not self.dated or self.after_midnight == "same" or not bare.any():
            return np.zeros(len(rows), dtype=bool)
        # Flying west, one may land a little earlier by the clock than one left.
        overnight: Mask = bare & (clock_seconds(arrives) < self._due_to_leave(rows) - 3 * 3600)
        if overnight.any() and not self.after_midnight:
            line = int(rows.lines[overnight][0])
            raise ReadError(
                msg(
                    "the flight on line {line} lands after midnight; add --after-midnight next if its date "
                    "is that of the departure, or --after-midnight same if it is that of the landing",
                    line=line,
                ),
                Question(
                    msg("The flight on line {line} lands after midnight. Which day is its date?", line=line),
                    (
                        Answer(msg("The day of the departure"), {"after_midnight": "next"}),
                        Answer(msg("The day of the landing"), {"after_midnight": "same"}),
                    ),
                ),
            )
        return overnight


def _cells(rows: Rows, index: int | None) -> pa.Array:
    return pa.repeat(pa.scalar(""), len(rows)) if index is None else rows.column(index)
