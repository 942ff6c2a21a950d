"""A list of flights from one airport to another, as the movements of this one."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.grid import Mask, Rows, distinct, mask, matches
from ingest.files.headings.mapping import Column, Found, Matcher, columns_named
from ingest.files.headings.names import ACTUAL_TIME, PLANNED_TIME, SYNONYMS
from ingest.files.tables.sample import DAY_S, Sample, clock_seconds
from ingest.files.values.words import is_nothing
from noisecore.decibels import Floats
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.vocabulary import latin_twins, operation_of

_CODE = "(airport|apt)?(icao|iata)?(code)?"
_ORIGIN = (
    f"(origin|orig|from|adep|von){_CODE}|(est)?dep(arture)?(airport|icao|iata)(icao|iata|code)?"
    "|откуда|из|(аэропорт|аэродром|ап|пункт)(вылета|отправления)"
)
_DESTINATION = (
    f"(destination|dest|to|ades|nach){_CODE}|(est)?arr(ival)?(airport|icao|iata)(icao|iata|code)?"
    "|куда|(аэропорт|аэродром|ап|пункт)(прилета|прибытия|назначения|посадки)"
)
_SIDES = (
    "(?!.*(arr|land|прилет|посадк))(.*(dep|takeoff|вылет|взлет|отправл).*|[ase]td|atot|sobt|wheelsoff|firstseen)",
    "(?!.*(dep|takeoff|вылет|взлет))(.*(arr|land|прилет|посадк|прибыт).*|[ase]ta|aldt|sibt|wheelson|lastseen)",
)
# The runway's own time is surer than the gate's.
_TIMES = (
    "wheels(off|on)|atot|aldt",
    ACTUAL_TIME,
    f"{SYNONYMS['movements.time'][1]}|(first|last)seen",
    PLANNED_TIME,
)
_DELAY = "dep(arture)?delay"
_BARE_TIME = r"^\d\d?[:.]?\d\d(:\d\d)?$"


@dataclass(frozen=True)
class Itinerary:
    # Fields that are made of several columns.
    columns: dict[str, Column]
    used: set[int]
    elsewhere: Callable[[Rows], Mask]


def itinerary_of(
    sample: Sample, found: Found, free: list[int], matcher: Matcher, settings: Settings
) -> Itinerary | None:
    """None unless the table has an origin and a destination that tell something. Amends `found`."""
    if matcher.kind.name != "movements":
        return None
    profile, names = matcher.profile, [header.text for header in sample.headers]
    # "From" and "To" may also be the times of a run-up.
    among = [*free, *found.get("time", ()), *found.get("end", ())]
    ends = [
        [index for index in sample.named(pattern, among) if not sample.mostly(index, r"^\d")]
        for pattern in (_ORIGIN, _DESTINATION)
    ]
    if not all(ends):
        return None
    for name in ("time", "end"):
        if not (rest := [index for index in found.pop(name, ()) if index not in ends[0] + ends[1]]):
            continue
        found[name] = rest
    airport = settings.airport
    given = profile.set.get("airport", "").split("|")
    home = {
        _key(name) for name in (airport.icao, airport.name, airport.name_ru, airport.name_en, *given) if name
    }
    flights = _Flights(ends, home)
    stated = "operation" in found
    if not any(side.any() for side in flights.here(sample.rows)):
        filtered = {at for column in profile.where for at in columns_named(column.rstrip("!"), names)}
        has_operation = stated or "operation" in profile.set
        both = flights.filled(sample.rows)
        if has_operation and (filtered & {*ends[0], *ends[1]} or _one_airport(sample, ends, stated)):
            return None
        if (both[0] & both[1]).any():
            raise _which_airport(sample, ends, airport.icao, matcher.profile.set.get("airport"))
        flights = replace(flights, home=None)
    if stated:
        flights = replace(flights, operation=found["operation"][0], words=profile.values.get("operation", {}))
    first = ends[0][0]
    columns = {} if stated else {"operation": Column(first, sample.headers[first], derive=flights.operations)}
    used = {*ends[0], *ends[1]}
    among = [
        index for index in (*free, *found.get("time", ()), *found.get("planned", ())) if index not in used
    ]
    among = list(dict.fromkeys(among))
    times = [_side(sample, side, _TIMES, among) for side in _SIDES]
    for at, side in enumerate(_SIDES):
        if "time" in profile.map and (chosen := sample.named(side, found.get("time", []))):
            times[at] = chosen[0]
    general = [index for index in found.get("time", ()) if not sample.named("|".join(_SIDES), [index])]
    # A log that states the operation may head all its times "departure".
    if not general and sum(time is not None for time in times) > stated:
        among = [index for index in among if index not in times]
        planned = [_side(sample, side, SYNONYMS["planned"], among) for side in _SIDES]
        delay = next(iter(sample.named(_DELAY, free)), None)
        timetable = _Timetable(flights, times, planned, delay, "date" in found, profile.after_midnight)
        index = next(index for index in times if index is not None)
        zones = {sample.headers[index].zone for index in times if index is not None}
        if len(zones) == 1:
            columns["time"] = Column(index, sample.headers[index], derive=timetable.times)
            found.pop("planned", None)
            columns["delay"] = replace(columns["time"], derive=timetable.delays)
            if planned != [None, None]:
                columns["planned"] = replace(columns["time"], derive=timetable.planned_times)
            used |= {index for index in (*times, *planned, delay) if index is not None}
        else:
            found["time"] = [index for index in times if index is not None]
    return Itinerary(columns, used, flights.elsewhere)


def _key(name: str) -> str:
    return latin_twins(" ".join(re.findall(r"\w+", name.upper())))


def _side(sample: Sample, side: str, tiers: tuple[str, ...], among: list[int]) -> int | None:
    own = sample.named(side, among)
    return next((index for tier in tiers for index in sample.named(tier, own)), None)


def _one_airport(sample: Sample, ends: list[list[int]], on_either_side: bool) -> bool:
    """Whether every flight has one place in common, so that the table is that airport's own."""
    origins, destinations = (sample.cells(side[0]) for side in ends)
    if not on_either_side:
        return origins.nunique() <= 1 or destinations.nunique() <= 1
    pairs = [{origins[at], destinations[at]} for at in origins.index.intersection(destinations.index)]
    return not pairs or bool(set.intersection(*pairs))


def _which_airport(sample: Sample, ends: list[list[int]], icao: str, given: str | None) -> ReadError:
    counts = Counter(place for side in ends for place in sample.cells(side[0]))
    places = [place for place, _ in counts.most_common(8)]
    origin, destination = (sample.headers[side[0]].text for side in ends)
    return ReadError(
        msg(
            "neither {origin} nor {destination} names {airport}; they hold {places}. Give this airport's "
            "code or name in the file with --set airport=CODE, or add --ignore {origin}",
            origin=quoted(origin),
            destination=quoted(destination),
            airport=given or icao,
            places=listed(places),
        ),
        Question(
            msg("What does the file call this airport?"),
            (
                *(Answer(place, {"set": {"airport": place}}) for place in places),
                Answer(msg("Leave these columns out"), {"ignore": [origin, destination]}),
            ),
            ("set", "airport"),
        ),
    )


def _where(rows: Rows, indexes: list[int], test: Callable[[str], bool]) -> Mask:
    found = np.zeros(len(rows), dtype=bool)
    for index in indexes:
        words, codes = distinct(rows.column(index))
        found |= np.array([test(word) for word in words], dtype=bool)[codes]
    return found


@dataclass(frozen=True)
class _Flights:
    # The columns of the origin, and of the destination.
    ends: list[list[int]]
    # None in a log that leaves its own airport's cell empty.
    home: set[str] | None
    operation: int | None = None
    words: dict[str, str] | None = None

    def filled(self, rows: Rows) -> list[Mask]:
        return [_where(rows, side, lambda text: not is_nothing(text)) for side in self.ends]

    def here(self, rows: Rows) -> list[Mask]:
        """Which flights start here, and which end here."""
        if (home := self.home) is None:
            origin, destination = self.filled(rows)
            return [destination & ~origin, origin & ~destination]

        def is_home(text: str) -> bool:
            return not home.isdisjoint({_key(text), *_key(text).split()})

        return [_where(rows, side, is_home) for side in self.ends]

    def elsewhere(self, rows: Rows) -> Mask:
        starts, ends = self.here(rows)
        origin, destination = self.filled(rows)
        known = origin | destination if self.operation is None and self.home else origin & destination
        return known & ~starts & ~ends

    def operations(self, rows: Rows) -> pa.Array:
        """Empty for a flight that starts and ends here, as one row cannot be both its movements."""
        if self.operation is not None:
            words, codes = distinct(rows.column(self.operation))
            meant = [operation_of((self.words or {}).get(word, word)) or "" for word in words]
            return pa.array(meant, pa.string()).take(codes)
        starts, ends = self.here(rows)
        return pa.array(
            np.select([starts & ~ends, ends & ~starts], ["departure", "arrival"], ""), pa.string()
        )


@dataclass(frozen=True)
class _Timetable:
    """A flight's time here is that of its departure or of its arrival."""

    flights: _Flights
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
