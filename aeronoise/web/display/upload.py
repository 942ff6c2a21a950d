"""The upload page's words for fields, cells and answers."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from aeronoise.office.importing import IMPORT_KINDS, FileReport
from aeronoise.web.display.words import HEADINGS
from aeronoise.web.inputs.uploads import nested
from ingest.files.errors import Question
from noisecore.language import msg, msg_in
from noisecore.records.fields import Field
from reports.wording import Wording, missing

_FIELDS = {
    "date": msg_in("field", "Date, if apart from the time"),
    "background": msg_in("field", "Background, dBA"),
    "level": msg_in("field", "Level, dBA"),
    "cancelled": msg_in("field", "Cancelled"),
    "icao24": msg_in("field", "Transponder address"),
    "lat": msg_in("field", "Latitude"),
    "lon": msg_in("field", "Longitude"),
    "altitude_m": msg_in("field", "Altitude, m"),
    "pressure_altitude_m": msg_in("field", "Pressure altitude, m"),
    "geometric_altitude_m": msg_in("field", "Geometric altitude, m"),
    "altimeter_hpa": msg_in("field", "Altimeter setting, hPa"),
    "overload": msg_in("field", "Overload"),
    "cut_off": msg_in("field", "Cut off"),
    "invalid": msg_in("field", "Pause or invalid reading"),
    "speed_ms": msg_in("field", "Speed, m/s"),
    "on_ground": msg_in("field", "On the ground"),
    "wind_ms": msg_in("field", "Wind, m/s"),
    "wind_direction": msg_in("field", "Wind direction, °"),
    "temperature_c": msg_in("field", "Temperature, °C"),
    "humidity": msg_in("field", "Humidity, %"),
    "precipitation": msg_in("field", "Precipitation"),
    "metar": msg_in("field", "METAR report"),
    "seconds": msg_in("field", "Measured time, s"),
    "l90": msg_in("field", "L_A90, dBA"),
    "meter_clock_s": msg_in("field", "Meter's clock ahead, s"),
    "queue": msg_in("field", "Records waiting"),
    "fault": msg_in("field", "Fault"),
    "instrument": msg_in("field", "Instrument"),
    "reference": msg_in("field", "Calibrator's level, dB"),
    "complaints.reference": msg_in("field", "Office's own number"),
    "measured": msg_in("field", "Meter's reading, dB"),
    "reason": msg_in("field", "Reason"),
    "name": msg_in("field", "Name"),
    "contact": msg_in("field", "Phone or e-mail"),
    "address": msg_in("field", "Address"),
    "town": msg_in("field", "Town"),
    "street": msg_in("field", "Street"),
    "house": msg_in("field", "House"),
    "block": msg_in("field", "Building"),
    "structure": msg_in("field", "Structure"),
    "letter": msg_in("field", "Letter of the house"),
    "postcode": msg_in("field", "Postcode"),
    "subject": msg_in("field", "Subject"),
    "channel": msg_in("field", "How it came"),
    "text": msg_in("field", "Text"),
}
_OPTIONS = {
    "map": msg_in("answer", "Column"),
    "set": msg("For all rows"),
    "unit": msg_in("answer", "Unit in the file"),
    "values": msg_in("answer", "Meaning of a word"),
    "where": msg("Only rows with"),
    "ignore": msg_in("answer", "Column without bearing"),
    "fill_down": msg_in("answer", "Empty cells repeat the row above"),
    "after_midnight": msg_in("answer", "Date after midnight"),
    "label": msg_in("answer", "Time of an interval"),
    "sheet": msg("Sheet"),
    "timezone": msg("Time zone"),
    "encoding": msg("Encoding"),
    "date_order": msg("01/02 means"),
    "decimal": msg("Decimal mark"),
    "repeated_hour": msg("Autumn's hour"),
    "month": msg("Month of METARs"),
    "station": msg("Weather station"),
}
CODES = {
    "date_order": {
        "dmy": msg("1 February (dmy)"),
        "mdy": msg("2 January (mdy)"),
        "ymd": msg("year first (ymd)"),
    },
    "decimal": {"comma": msg_in("decimal mark", "comma"), "point": msg_in("decimal mark", "point")},
    "repeated_hour": {"first": msg_in("repeated hour", "first"), "second": msg_in("repeated hour", "second")},
    "after_midnight": {"same": msg_in("answer", "as written"), "next": msg_in("answer", "the next day")},
    "label": {"start": msg_in("answer", "its start"), "end": msg_in("answer", "its end")},
}


def field_name(t: Wording, name: str, kind: str = "") -> str:
    known = _FIELDS.get(f"{kind}.{name}") or _FIELDS.get(name) or HEADINGS.get(name)
    return t(known) if known else name


def fields_of(kind: str) -> list[Field]:
    """Those that a column can be chosen for, the required first."""
    fields = IMPORT_KINDS[kind].read_as.fields
    required = [field for field in fields if field.required]
    date = [Field("date", "text", "date")] if any(field.type == "time" for field in fields) else []
    return [*required, *date, *(field for field in fields if not field.required)]


def cell(t: Wording, name: str, value: Any) -> str:
    if missing(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return t.moment(value)
    if isinstance(value, bool):
        return t.yes_no(value)
    if isinstance(value, float):
        return t.number(
            value, len(f"{value:.{5 if name in ('lat', 'lon') else 2}f}".rstrip("0").partition(".")[2])
        )
    return t.operation(value) if name == "operation" else str(value)


def choices(
    place: list[str], values: Mapping[str, str] | list[str], t: Wording | None = None
) -> list[tuple[dict[str, Any], str]]:
    """Each value as keys of a profile, with its words. Only with `t` are the words ours, to translate."""
    words = values if isinstance(values, Mapping) else {value: value for value in values}
    return [(nested(place, value), t(text) if t else text) for value, text in words.items()]


def distinct_questions(files: Iterable[FileReport]) -> list[Question]:
    """Files of one kind tend to ask the same."""
    return list({question.text: question for file in files for question in file.questions}.values())


def described(t: Wording, answers: Mapping[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Each single answer, as keys of a profile and in words."""
    found = []
    for (option, *place), value in _leaves(answers, ()):
        shown = str(value[0] if isinstance(value, list) else value)
        if shown in CODES.get(option, {}):
            shown = t(CODES[option][shown])
        elif option == "fill_down":
            shown = field_name(t, shown)
        subject = [t(_OPTIONS[option]) if option in _OPTIONS else option]
        subject += [field_name(t, part) for part in place[:1]] + place[1:]
        found.append((nested([option, *place], value), f"{' · '.join(subject)}: {shown or t('not used')}"))
    return found


def _leaves(value: Any, place: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _leaves(inner, (*place, key))
    elif isinstance(value, list):
        yield from ((place, [item]) for item in value)
    else:
        yield place, value
