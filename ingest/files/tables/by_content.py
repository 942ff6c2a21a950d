"""The mapping of a table: by its headers, and by its cells where the headers leave a doubt."""

import re
from dataclasses import replace

from ingest.files.errors import Answer, Question, ReadError, quoted
from ingest.files.grid import Grid
from ingest.files.headings.mapping import Found, Mapping, Matcher, date_part, ignoring
from ingest.files.headings.names import (
    ACTUAL_TIME,
    END_COLUMN,
    NO_READING,
    PLANNED_TIME,
    START_COLUMN,
    SYNONYMS,
)
from ingest.files.headings.questions import reference
from ingest.files.tables.flight_columns import with_airline_codes
from ingest.files.tables.itinerary import itinerary_of
from ingest.files.tables.sample import DAY_S, MOST, Sample
from ingest.files.values.words import configured_names, text_cleaner
from noisecore.language import msg
from noisecore.records.fields import Field
from noisecore.settings import Settings

# Times that are not a record's own.
_OTHER_TIME = (
    ".*(dur|elapsed|timer|length|длит|продолж|received|reported|created|updated|modified|export|print"
    "|обращени|поступ|ответ|выгруз|печат|seen|block|gate).*"
)
# Levels that lie above the maximum as an exposure level does.
_OTHER_LEVEL = ".*(peak|pk|пик|pnl|max|макс|eq|экв|l[czb]|db[czb]|dur|длит|hum|влаж|temp|темп|speed|скор).*"
_EXPOSURE = r"(?i)(?<![a-z])(sel|lae)(?![a-z])|(?-i:[a-z]SEL)|exposure|экспозиц|воздейств"
# An exposure level less the maximum is 10 lg of the effective duration: from 0.5 s to 5 min.
_SEL_OVER_LAMAX_DB = (-3, 25)
_LONGEST_EVENT_S = 3600
_LONGEST_DELAY_S = 3 * 3600
_PROSE = r"\S [a-zа-яё]{3,}"
# What the office wrote, not the resident.
_HANDLING = (
    ".*(reply|response|answer|action|result|status|ответ|меры|результат|решени|статус|принял|исполн).*"
)
_PLACEHOLDER = r"(?i)^(?:unk|unknown|zzzz|неизв\S*)$"


def mapping_of(grid: Grid, matcher: Matcher, settings: Settings) -> Mapping:
    sample, profile = Sample(grid), matcher.profile
    found = matcher.candidates(grid.header)
    taken = {index for indexes in found.values() for index in indexes}
    free = sorted(set(range(len(grid.header))) - taken - ignoring(profile, grid.header))
    itinerary = itinerary_of(sample, found, free, matcher, settings)
    for name, indexes in found.items():
        if len(indexes) > 1 and name not in ("cancelled", "contact"):
            found[name] = _fitting(matcher.fields[name], indexes, sample, settings) or indexes
    derived = itinerary.columns if itinerary else {}
    timed = "time" in derived or "time" not in matcher.fields
    notes = [] if timed else _find_time(sample, found, free, matcher)
    if matcher.kind.name == "movements" and "time" not in {*derived, *profile.map}:
        _check_actual(sample, found, free)
    if matcher.kind.name == "events" and len(found.get("lamax", ())) == 1:
        _check_readings(sample, found, free, matcher)
        notes += _find_exposure(sample, found, free, matcher)
    if matcher.kind.name == "complaints":
        _check_heard(sample, found, free, matcher)
        notes += _find_text(sample, found, free, matcher)

    def offers(field: Field) -> list[int]:
        return [index for index in free if _could_hold(field, index, sample)]

    mapping = matcher.mapping(grid.header, found, derived, offers)
    mapping = with_airline_codes(mapping, sample, matcher)
    used = {*mapping.used, *(itinerary.used if itinerary else ())}
    unused = [
        name or f"#{index + 1}"
        for index, name in enumerate(grid.header)
        if index not in used and (name or len(sample.cells(index)))
    ]
    elsewhere = itinerary.elsewhere if itinerary else None
    return replace(mapping, unused=unused, notes=notes, elsewhere=elsewhere)


def _fitting(field: Field, rivals: list[int], sample: Sample, settings: Settings) -> list[int]:
    """The rivals whose cells could be the field's."""
    rivals = [index for index in rivals if not sample.cells(index).str.contains(_PLACEHOLDER).all()]
    if field.unit == "dBA":
        return [index for index in rivals if sample.holds_numbers(index, field.low, field.high)]
    if field.name == "point":
        known = configured_names(settings)["point"]
        clean = text_cleaner(field, known)
        points = [sample.cells(index).map(clean) for index in rivals]
        whole = [at for at, ids in enumerate(points) if ids.isin(list(known)).all()]
        if whole and all(points[at].equals(points[whole[0]]) for at in whole):
            return [rivals[whole[0]]]
    return rivals


def _could_hold(field: Field, index: int, sample: Sample) -> bool:
    header = sample.headers[index]
    if field.type == "time":
        return sample.holds_times(index) and not END_COLUMN.fullmatch(header.key)
    if field.type == "number":
        other = field.name == "lamax" and re.fullmatch(".*(eq|экв|sel|peak|pk|l[cz]).*", header.key)
        is_level = not NO_READING.search(header.text) and not other
        return is_level and sample.holds_numbers(index, field.low, field.high)
    return (
        len(sample.cells(index)) > 0 and not sample.holds_times(index) and not sample.mostly(index, r"\.\d")
    )


def _find_time(sample: Sample, found: Found, free: list[int], matcher: Matcher) -> list[str]:
    """The only column of times; or of an event's three times, the one between the other two."""
    if "time" in matcher.profile.map or "time" in matcher.profile.set or "metar" in found:
        return []
    is_event, named = matcher.kind.name == "events", found.get("time", [])
    if named and not (is_event and sample.named(END_COLUMN.pattern, free)):
        return []
    if sample.named(SYNONYMS["events.time"][0], named):
        return []
    if not named and any(sample.holds_times(index) for index in found.get(date_part("time"), ())):
        return []
    others = sample.named(_OTHER_TIME, free)
    times = [index for index in (*named, *free) if index not in others and sample.holds_times(index)]
    if is_event and len(times) == 3:
        times = _middle(sample, times)
    barred = f"{END_COLUMN.pattern}|{PLANNED_TIME}" + (".*|.*(start|begin|onset|начал).*" if is_event else "")
    if len(times) != 1 or times == named or sample.named(barred, times):
        return []
    found["time"] = times
    free.remove(times[0])
    return [_by_cells("time", times[0], sample)]


def _middle(sample: Sample, times: list[int]) -> list[int]:
    def follows(first: int, second: int) -> bool:
        return bool((sample.seconds_between(first, second) < _LONGEST_EVENT_S).mean() >= MOST)

    return [
        index
        for index in times
        if not START_COLUMN.fullmatch(sample.headers[index].key)
        and any(
            follows(first, index) and follows(index, last)
            for first in times
            for last in times
            if len({first, index, last}) == 3
        )
    ]


def _check_actual(sample: Sample, found: Found, free: list[int]) -> None:
    """Another time close to a movement's may be the actual one, whatever it is called."""
    named = found.get("time", [])
    if len(named) != 1 or sample.named(ACTUAL_TIME, named):
        return
    known = sample.named(f"{_OTHER_TIME}|{PLANNED_TIME}|{END_COLUMN.pattern}|{START_COLUMN.pattern}", free)
    for index in free:
        if index not in known and sample.holds_times(index):
            apart = sample.seconds_between(named[0], index)
            # Whole hours apart, it is the same time in another zone.
            if (apart % 3600).any() and apart.clip(upper=DAY_S - apart).median() < _LONGEST_DELAY_S:
                named.append(index)


def _check_heard(sample: Sample, found: Found, free: list[int], matcher: Matcher) -> None:
    """A time that is not called the noise's may be that of the complaint, if there is another."""
    named = found.get("time", [])
    if (
        len(named) != 1
        or "time" in matcher.profile.map
        or sample.named(SYNONYMS["complaints.time"][0], named)
    ):
        return
    known = sample.named(f"{_OTHER_TIME}|{_HANDLING}|{END_COLUMN.pattern}", free)
    named += [index for index in free if index not in known and sample.holds_times(index)]


def _find_text(sample: Sample, found: Found, free: list[int], matcher: Matcher) -> list[str]:
    """A complaint's own words, under any header."""
    if "text" in found or "text" in matcher.profile.map or not found:
        return []
    known = [*sample.named(_HANDLING, free), *found.get("time", ())]
    prose = [at for at in free if at not in known and sample.cells(at).str.contains(_PROSE).mean() >= 0.5]
    if not prose:
        return []
    found["text"] = prose
    return [_by_cells("text", prose[0], sample)]


def _check_readings(sample: Sample, found: Found, free: list[int], matcher: Matcher) -> None:
    """A level beside a column called "measured" is likely its limit."""
    measured = sample.named(
        "(measured|actual|измерен(о|ный|ное|ие)|факт(ическ..)?)(level|value|уровень|значение)?", free
    )
    measured = [index for index in measured if sample.holds_numbers(index, 10, 160)]
    if measured and "lamax" not in matcher.profile.map:
        found["lamax"] += measured


def _find_exposure(sample: Sample, found: Found, free: list[int], matcher: Matcher) -> list[str]:
    """A column that keeps to the maximum as an exposure level does: taken if its name agrees, else asked."""
    if "sel" in found or "sel" in matcher.profile.map or not free:
        return []
    lamax = sample.numbers(found["lamax"][0])
    named, alike = [], []
    for index in free:
        header = sample.headers[index]
        if NO_READING.search(header.text) or re.search(r"[czbс]\)?$", header.unit):
            continue
        levels = sample.numbers(index)
        excess = (levels - lamax).dropna()
        if not excess.between(*_SEL_OVER_LAMAX_DB).mean() >= MOST:
            continue
        if re.search(_EXPOSURE, header.text) and not re.match("l[czb]", header.key):
            named.append(index)
        elif (
            not re.fullmatch(_OTHER_LEVEL, header.key)
            and excess.median() > 3
            and len(excess) > 2
            and excess.std() < levels.std()
        ):
            alike.append(index)
    if named:
        found["sel"] = named
        return [_by_cells("sel", named[0], sample)]
    if alike:
        name = reference(alike[0], [header.text for header in sample.headers])
        raise ReadError(
            msg(
                "{column} looks like the sound exposure level; add --map sel={column} if it is, "
                "or --ignore {column}",
                column=quoted(name),
            ),
            Question(
                msg("Is {column} the sound exposure level?", column=quoted(name)),
                (
                    Answer(msg("Yes, it is the exposure level"), {"map": {"sel": name}}),
                    Answer(msg("Leave this column out"), {"ignore": [name]}),
                ),
            ),
        )
    return []


def _by_cells(field: str, index: int, sample: Sample) -> str:
    column = quoted(sample.headers[index].text or f"#{index + 1}")
    return msg("{column} is taken for {field}, by what its cells hold", column=column, field=field)
