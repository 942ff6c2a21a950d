"""A list of flights from one airport to another, as the movements of this one."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.grid import Mask, Rows
from ingest.files.headings.mapping import Column, Found, Matcher, columns_named
from ingest.files.headings.names import ACTUAL_TIME, PLANNED_TIME, SIDES, SYNONYMS
from ingest.files.tables.flight_ends import Flights, Timetable, place_key
from ingest.files.tables.sample import Sample
from noisecore.language import msg
from noisecore.settings import Settings
from noisecore.settings.airport import Airport
from noisecore.settings.imports import Profile

_CODE = "(airport|apt)?(icao|iata)?(code)?"
_ORIGIN = (
    f"(origin|orig|from|adep|von){_CODE}|(est)?dep(arture)?(airport|icao|iata)(icao|iata|code)?"
    "|откуда|из|(аэропорт|аэродром|ап|пункт)(вылета|отправления)"
)
_DESTINATION = (
    f"(destination|dest|to|ades|nach){_CODE}|(est)?arr(ival)?(airport|icao|iata)(icao|iata|code)?"
    "|куда|(аэропорт|аэродром|ап|пункт)(прилета|прибытия|назначения|посадки)"
)
# The runway's own time is surer than the gate's.
_TIMES = (
    "wheels(off|on)|atot|aldt",
    ACTUAL_TIME,
    f"{SYNONYMS['movements.time'][1]}|(first|last)seen",
    PLANNED_TIME,
)
_DELAY = "dep(arture)?delay"


@dataclass(frozen=True)
class Itinerary:
    # Fields that are made of several columns.
    columns: dict[str, Column]
    used: set[int]
    elsewhere: Callable[[Rows], Mask]


def itinerary_of(
    sample: Sample, found: Found, free: list[int], matcher: Matcher, settings: Settings
) -> Itinerary | None:
    """What follows from a flight's two ends: their airports, and their times. Amends `found`."""
    if matcher.kind.name != "movements":
        return None
    profile = matcher.profile
    flights = Flights(
        operation=found["operation"][0] if "operation" in found else None,
        given=profile.set.get("operation", ""),
        words=profile.values.get("operation", {}),
    )
    flights = _with_airports(flights, sample, found, free, profile, settings.airport)
    used = {index for side in flights.ends for index in side}
    columns = {}
    if used and flights.operation is None:
        first = flights.ends[0][0]
        columns["operation"] = Column(first, sample.headers[first], derive=flights.operations)
    among = [
        index for index in (*free, *found.get("time", ()), *found.get("planned", ())) if index not in used
    ]
    times = [_side(sample, side, _TIMES, among) for side in SIDES]
    for at, side in enumerate(SIDES):
        if "time" in profile.map and (chosen := sample.named(side, found.get("time", []))):
            times[at] = chosen[0]
    present = [index for index in times if index is not None]
    general = [index for index in found.get("time", ()) if not sample.named("|".join(SIDES), [index])]
    # A log that states the operation may head all its times "departure".
    by_side = bool(present) if columns else len(present) == 2 and "time" not in profile.map
    if by_side and not general and (columns or flights.operation is not None or flights.given):
        if len({sample.headers[index].zone for index in present}) > 1:
            found["time"] = present
            return Itinerary(columns, used, flights.elsewhere)
        among = [index for index in among if index not in times]
        shared = [index for index in found.get("planned", ()) if not sample.named("|".join(SIDES), [index])]
        own = (_side(sample, side, SYNONYMS["planned"], among) for side in SIDES)
        planned = [shared[0] if index is None and shared else index for index in own]
        delay = next(iter(sample.named(_DELAY, free)), None)
        # With a stated operation, the date is that of the movement here.
        timetable = Timetable(
            flights, times, planned, delay, "date" in found and bool(columns), profile.after_midnight
        )
        index = (sample.named(PLANNED_TIME, present) or present)[0]
        columns["time"] = Column(index, sample.headers[index], derive=timetable.times)
        if delay is not None:
            columns["delay"] = Column(delay, sample.headers[delay], derive=timetable.delays)
        found.pop("planned", None)
        if plans := [index for index in planned if index is not None]:
            columns["planned"] = Column(plans[0], sample.headers[plans[0]], derive=timetable.planned_times)
        used |= {index for index in (*times, *planned, delay) if index is not None}
    return Itinerary(columns, used, flights.elsewhere) if used else None


def _with_airports(
    flights: Flights, sample: Sample, found: Found, free: list[int], profile: Profile, airport: Airport
) -> Flights:
    """The flights with their origin and destination, where the table has both and they tell something."""
    # "From" and "To" may also be the times of a run-up.
    among = [*free, *found.get("time", ()), *found.get("end", ())]
    ends = [
        [index for index in sample.named(pattern, among) if not sample.mostly(index, r"^\d")]
        for pattern in (_ORIGIN, _DESTINATION)
    ]
    if not all(ends):
        return flights
    for name in ("time", "end"):
        if rest := [index for index in found.pop(name, ()) if index not in ends[0] + ends[1]]:
            found[name] = rest
    given = profile.set.get("airport", "")
    names = (airport.icao, airport.name, airport.name_ru, airport.name_en, *given.split("|"))
    placed = replace(flights, ends=ends, home={place_key(name) for name in names if name})
    if any(side.any() for side in placed.here(sample.rows)):
        return placed
    headers, stated = [header.text for header in sample.headers], flights.operation is not None
    filtered = {at for column in profile.where for at in columns_named(column.rstrip("!"), headers)}
    if stated and not placed.elsewhere(sample.rows).any():
        return flights
    if (stated or flights.given) and (filtered & {*ends[0], *ends[1]} or _one_airport(sample, ends, stated)):
        return flights
    origin, destination = placed.filled(sample.rows)
    if (origin & destination).any():
        raise _which_airport(sample, ends, given or airport.icao)
    return replace(placed, home=None)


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


def _which_airport(sample: Sample, ends: list[list[int]], airport: str) -> ReadError:
    counts = Counter(place for side in ends for place in sample.cells(side[0]))
    places = [place for place, _ in counts.most_common(8)]
    origin, destination = (sample.headers[side[0]].text for side in ends)
    return ReadError(
        msg(
            "neither {origin} nor {destination} names {airport}; they hold {places}. Give this airport's "
            "code or name in the file with --set airport=CODE, or add --ignore {origin}",
            origin=quoted(origin),
            destination=quoted(destination),
            airport=airport,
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
