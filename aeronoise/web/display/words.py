"""The dashboard's words for codes and columns."""

from collections.abc import Iterable
from typing import Any

from aeronoise.web.language import language_name
from noisecore.language import Message, msg, msg_in
from processing.compliance.standing import Standing
from processing.doubts import Doubt, union
from reports.wording import Row, Wording, missing
from reports.wording.flight_rules import RULE_COLUMNS
from reports.wording.terms import TERMS

_WIDE_DB = 1

_OWN_TERMS: dict[str, dict[str, Message]] = {
    "meter_fault": {
        "stuck": msg_in("meter's fault", "the reading is stuck"),
        "too low": msg_in("meter's fault", "too low to be true"),
        "too high": msg_in("meter's fault", "too high to be true"),
        "calibration": msg_in("meter's fault", "calibration"),
        "placeholder": msg_in("meter's fault", "no reading"),
        "overload": msg_in("meter's fault", "overload"),
        "invalid": msg_in("meter's fault", "invalid reading"),
        "dead input": msg_in("meter's fault", "dead input"),
        "dropout": msg_in("meter's fault", "dropout"),
        "no clock": msg_in("meter's fault", "the clock is not set"),
    },
    "state": {
        "ok": msg_in("point's state", "working"),
        "fault": msg_in("point's state", "fault"),
        "silent": msg_in("point's state", "silent"),
        "offline": msg_in("point's state", "offline"),
        "no data": msg_in("point's state", "no data"),
        "imported": msg_in("point's state", "from files"),
    },
    "problem": {
        "archive": msg_in("problem", "Archive"),
        "station": msg_in("problem", "Station"),
        "mail": msg_in("problem", "Mail"),
        "notice": msg_in("problem", "Notice"),
        "bulletin": msg_in("problem", "Bulletin"),
        "job": msg_in("problem", "Failed job"),
        "unknown_point": msg_in("problem", "Unlisted point"),
        "silent": msg_in("problem", "Silent"),
        "offline": msg_in("problem", "Offline"),
        "fault": msg_in("problem", "Not measuring"),
        "gaps": msg_in("problem", "Gaps"),
        "clock": msg_in("problem", "Clock"),
        "calibration": msg_in("problem", "Calibration"),
        "certificate": msg_in("problem", "Certificate"),
        "refused": msg_in("problem", "Refused records"),
        "conflict": msg_in("problem", "Conflicting records"),
    },
    "letter_state": {
        "waiting": msg_in("letter's state", "waiting"),
        "failed": msg_in("letter's state", "sending failed"),
        "sent": msg_in("letter's state", "sent"),
        "cancelled": msg_in("letter's state", "cancelled"),
    },
    "letter_kind": {
        "notice": msg_in("letter's kind", "notice"),
        "reply": msg_in("letter's kind", "reply"),
        "bulletin": msg_in("letter's kind", "bulletin"),
        "alert": msg_in("letter's kind", "alert"),
        "test": msg_in("letter's kind", "test"),
    },
    "complaint_status": {
        "new": msg_in("complaint's status", "new"),
        "checked": msg_in("complaint's status", "checked"),
        "answered": msg_in("complaint's status", "answered"),
        "closed": msg_in("complaint's status", "closed"),
    },
    "step": {
        "add": msg_in("complaint's history", "registered"),
        "import": msg_in("complaint's history", "imported"),
        "check": msg_in("complaint's history", "checked"),
        "reply": msg_in("complaint's history", "reply written"),
        "status": msg_in("complaint's history", "status set"),
        "erase": msg_in("complaint's history", "personal details erased"),
        "place": msg_in("complaint's history", "place established"),
        "correct": msg_in("complaint's history", "details corrected"),
    },
    "record": {
        "events": msg_in("kind of file", "noise events"),
        "movements": msg_in("kind of file", "movement log"),
        "tracks": msg_in("kind of file", "flight tracks"),
        "weather": msg_in("kind of file", "weather"),
        "complaints": msg_in("kind of file", "complaints"),
        "addresses": msg_in("kind of file", "the district's addresses"),
        "levels": msg_in("kind of file", "a meter's level log"),
        "heartbeats": msg_in("kind of file", "heartbeats"),
        "calibrations": msg_in("kind of file", "calibrations"),
        "outages": msg_in("kind of file", "outages"),
    },
    "at_stake": {
        "notice": msg_in("at stake", "a notice"),
        "verdict": msg_in("at stake", "a verdict"),
        "level": msg_in("at stake", "the range only"),
    },
    "case": {
        "flight": msg_in("open case", "which flight was it?"),
        "source": msg_in("open case", "was it an aircraft?"),
        "record": msg_in("open case", "a faulty record"),
        "period": msg_in("open case", "is L_Aeq over its limit?"),
        "silence": msg_in("open case", "a silent point"),
        "flight_data": msg_in("open case", "missing flight data"),
        "timetable": msg_in("open case", "a log with rough times"),
        "clock": msg_in("open case", "a clock that is off"),
        "certificate": msg_in("open case", "an expired certificate"),
        "calibration": msg_in("open case", "a failed check"),
        "weather": msg_in("open case", "missing weather"),
    },
    "remedy": {
        "flight": msg("Name the flight, if it can be told."),
        "source": msg("Say what made the noise."),
        "record": msg("Upload the right values, or exclude the event."),
        "period": msg("The limit lies within the range of L_Aeq."),
        "silence": msg("Upload the events if the meter has them; else declare the outage."),
        "flight_data": msg("Upload the movement log or the tracks of this time."),
        "timetable": msg("Upload a log with the actual times, or the tracks."),
        "clock": msg(
            "Set the clock right, withdraw the file whose times are wrong, and upload it corrected."
        ),
        "certificate": msg(
            "Have the meter verified, and set the point's certificate_until in the configuration."
        ),
        "calibration": msg(
            "If the check was entered wrongly, upload the right one. Else calibrate the meter and declare "
            "the outage, which takes these events out."
        ),
        "weather": msg("Upload the weather of this time."),
    },
    "ruling": {
        "flight": msg("the flight was named on review"),
        "aircraft": msg("found to be an aircraft on review"),
        "runup": msg("found to be a run-up on review"),
        "other": msg("found to be no aircraft on review"),
        "exclude": msg("found to be a faulty record on review"),
        "outage": msg("the point was not measuring"),
    },
    "flag_value": {"1": msg("yes"), "0": msg("no")},
    "measure": {"lamax": msg_in("limit on", "one flight"), "laeq": msg_in("limit on", "day or night")},
    "span": {
        "day": msg_in("average by", "day"),
        "week": msg_in("average by", "week"),
        "month": msg_in("average by", "month"),
        "all": msg_in("average by", "whole range"),
    },
    "sort": {
        "latest": msg("latest first"),
        "time": msg("earliest first"),
        "loudest": msg("loudest first"),
    },
}

HEADINGS: dict[str, Message] = {
    **RULE_COLUMNS,
    "id": msg_in("heading", "Number"),
    "point": msg_in("heading", "Point"),
    "time": msg_in("heading", "Time"),
    "date": msg_in("heading", "Date"),
    "period": msg_in("heading", "Period"),
    "lamax": msg_in("heading", "L_Amax, dBA"),
    "laeq": msg_in("heading", "L_Aeq, dBA"),
    "laeq_low": msg_in("heading", "L_Aeq at least, dBA"),
    "laeq_high": msg_in("heading", "L_Aeq at most, dBA"),
    "lamax_high": msg_in("heading", "L_Amax at most, dBA"),
    "predicted_sel": msg_in("heading", "Calculated L_AE, dBA"),
    "predicted_lamax": msg_in("heading", "Calculated L_Amax, dBA"),
    "prediction_basis": msg_in("heading", "Basis of the calculation"),
    "prediction_approximate": msg_in("heading", "Approximate calculation"),
    "corrected_time": msg_in("heading", "Corrected time"),
    "unchecked": msg_in("heading", "Not checked"),
    "possible": msg_in("heading", "May be an aircraft"),
    "confirmed": msg_in("heading", "Confirmed"),
    "aircraft_chance": msg_in("heading", "Chance of an aircraft"),
    "stake": msg_in("heading", "At stake"),
    "flights_missed": msg_in("heading", "Flights missed"),
    "event_point": msg_in("heading", "Loudest event's point"),
    "event_time": msg_in("heading", "Loudest event's time"),
    "runner_up": msg_in("heading", "Next best"),
    "settle": msg_in("heading", "What settles it"),
    "sel": msg_in("heading", "L_AE as measured, dBA"),
    "exposure": msg_in("heading", "L_AE, dBA"),
    "duration": msg_in("heading", "Duration, s"),
    "method": msg_in("heading", "Method"),
    "source": msg_in("heading", "Source"),
    "flight": msg_in("heading", "Flight"),
    "aircraft_type": msg_in("heading", "Aircraft"),
    "designator": msg_in("heading", "ICAO type"),
    "airline": msg_in("heading", "Airline"),
    "operation": msg_in("heading", "Operation"),
    "runway": msg_in("heading", "Runway"),
    "route": msg_in("heading", "Route"),
    "pad": msg_in("heading", "Pad"),
    "start": msg_in("heading", "Start"),
    "end": msg_in("heading", "End"),
    "track": msg_in("heading", "Track"),
    "callsign": msg_in("heading", "Call sign"),
    "height_basis": msg_in("column", "Basis of the height"),
    "time_estimated": msg_in("column", "Time is estimated"),
    "derived": msg_in("heading", "Made from a track"),
    "group": msg_in("heading", "NIISF group"),
    "known_type": msg_in("heading", "Type is known"),
    "registration": msg_in("heading", "Registration"),
    "matched_by": msg_in("heading", "Matched by"),
    "confidence": msg_in("heading", "Confidence"),
    "provisional": msg_in("heading", "Provisional"),
    "counted": msg_in("heading", "Enters L_Aeq"),
    "flags": msg_in("heading", "Notes"),
    "notes": msg_in("heading", "Notes"),
    "reason_codes": msg_in("heading", "Notes"),
    "events": msg_in("heading", "Events"),
    "coverage": msg_in("heading", "Coverage"),
    "uncertainty": msg_in("heading", "Uncertainty, dB"),
    "laeq_valid": msg_in("heading", "L_Aeq in valid conditions, dBA"),
    "valid_coverage": msg_in("heading", "Time in valid conditions"),
    "laeq_total": msg_in("heading", "L_Aeq of all sound, dBA"),
    "laeq_runup": msg_in("heading", "L_Aeq of run-ups, dBA"),
    "laeq_unmatched": msg_in("heading", "L_Aeq of unmatched events, dBA"),
    "lden": msg_in("heading", "L_den, dBA"),
    "lnight": msg_in("heading", "L_night, dBA"),
    "n65": msg_in("heading", "Events over 65 dBA"),
    "n70": msg_in("heading", "Events over 70 dBA"),
    "unmatched": msg_in("heading", "Unmatched events"),
    "unmatched_share": msg_in("heading", "Their share of the energy"),
    "lacking": msg_in("heading", "Events left out"),
    "kind": msg_in("heading", "Measure"),
    "value": msg_in("heading", "Level, dBA"),
    "limit": msg_in("heading", "Limit, dBA"),
    "limit_name": msg_in("heading", "Limits"),
    "excess": msg_in("heading", "Excess, dB"),
    "status": msg_in("heading", "Status"),
    "verdict": msg_in("heading", "Verdict"),
    "laeq_verdict": msg_in("heading", "Verdict on L_Aeq"),
    "measurements": msg_in("heading", "Periods measured"),
    "violations": msg_in("heading", "Violations"),
    "allowed": msg_in("heading", "Allowed"),
    "unconfirmed": msg_in("heading", "Unconfirmed"),
    "wind_ms": msg_in("heading", "Wind, m/s"),
    "wind_direction": msg_in("heading", "Wind from, °"),
    "temperature_c": msg_in("heading", "Temperature, °C"),
    "humidity": msg_in("heading", "Humidity, %"),
    "precipitation": msg_in("heading", "Precipitation"),
    "reported": msg_in("heading", "Received"),
    "erased": msg_in("heading", "Erased"),
}


def term(t: Wording, group: str, code: Any) -> str:
    """A code of the dashboard's own groups or of the documents'; an unknown one stands for itself."""
    if group == "language":
        return language_name(code, t.lang)
    if code in TERMS.get(group, ()):
        return t.term(group, code)
    return t(_OWN_TERMS[group][code]) if code in _OWN_TERMS.get(group, ()) else t.text(code)


def laeq_range(t: Wording, row: Row) -> str:
    """The bounds, where they are wide or the limit lies between them. Otherwise nothing."""
    low, high = row["laeq_low"], row["laeq_high"]
    if missing(low):
        return "" if missing(high) else t.bounds(row)
    wide = (row["laeq"] if missing(high) else high) - low >= _WIDE_DB
    return t.bounds(row) if wide or row["standing"] == Standing.astride else ""


def remarks(t: Wording, doubts: Iterable[int]) -> str:
    """The caveats of some levels, each once. That a level is unbounded shows in its range."""
    return t.flags(union(list(doubts)).value & ~Doubt.unbounded.value)
