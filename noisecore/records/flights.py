"""Movements, tracks and an operator's decisions on events."""

from noisecore.language import msg
from noisecore.records.fields import OPERATIONS, POINT, Field, RecordKind

MOVEMENTS = RecordKind(
    "movements",
    "One line of the movement log",
    key=("time", "flight", "operation"),
    fields=(
        Field("time", "time", msg("time on the runway, or the start of a run-up"), required=True),
        Field("flight", "text", msg("flight number or call sign"), required=True),
        Field("operation", "text", msg("what the aircraft did"), required=True, choices=OPERATIONS),
        Field("runway", "text", "runway direction"),
        Field("route", "text", "departure or arrival route"),
        Field("aircraft_type", "text", "aircraft type"),
        Field("airline", "text", "operator"),
        Field("registration", "text", "registration mark"),
        Field("pad", "text", "pad of a run-up"),
        Field("end", "time", "end of a run-up", ahead_hours=6),
        Field("cancelled", "flag", "whether it was cancelled, or diverted before it landed"),
    ),
)

TRACKS = RecordKind(
    "tracks",
    "One position of an aircraft",
    key=("time", "flight", "icao24"),
    one_of=("flight", "icao24"),
    fields=(
        Field("time", "time", msg("time of the position"), required=True),
        Field("flight", "text", "call sign"),
        Field("icao24", "text", "transponder address"),
        Field("lat", "number", msg("latitude"), required=True, unit="°", low=-90, high=90),
        Field("lon", "number", msg("longitude"), required=True, unit="°", low=-180, high=180),
        Field("altitude_m", "number", "altitude above sea level", unit="m", low=-1000, high=40000),
        Field("speed_ms", "number", "ground speed", unit="m/s", low=0, high=1200),
        Field("on_ground", "flag", "whether the aircraft is on the ground"),
        Field("aircraft_type", "text", "aircraft type"),
        Field("registration", "text", "registration mark"),
        Field("pressure_altitude_m", "number", "altitude at 1013.25 hPa", unit="m", low=-1000, high=40000),
        Field("geometric_altitude_m", "number", "altitude above WGS 84", unit="m", low=-1000, high=40000),
        Field("altimeter_hpa", "number", "the crew's altimeter setting", unit="hPa", low=500, high=1300),
    ),
)

SOURCES = ("aircraft", "runup", "other")

OVERRIDES = RecordKind(
    "overrides",
    "An operator's decision on one event; the latest one holds",
    key=("point", "time", "decided"),
    fields=(
        POINT,
        Field("time", "time", "time of the event", required=True),
        Field("decided", "time", "when the decision was made", required=True),
        Field("action", "text", "the decision", required=True, choices=("reassign", "exclude", "undo")),
        Field("flight", "text", "flight that the event is given to"),
        Field("source", "text", "source that the event is given to", choices=SOURCES),
        Field("reason", "text", msg("why"), required=True, max_length=2000),
        Field("by", "text", "who decided", required=True),
    ),
)

KINDS = (MOVEMENTS, TRACKS, OVERRIDES)
