"""Movements, tracks and an operator's decisions on events."""

from noisecore.records.fields import OPERATIONS, POINT, Field, RecordKind

MOVEMENTS = RecordKind(
    "movements",
    "One line of the movement log",
    key=("time", "flight", "operation"),
    fields=(
        Field("time", "time", "Time on the runway, or the start of a run-up", required=True),
        Field("flight", "text", "Flight number or call sign", required=True),
        Field("operation", "text", "What the aircraft did", required=True, choices=OPERATIONS),
        Field("runway", "text", "Runway direction"),
        Field("route", "text", "Departure or arrival route"),
        Field("aircraft_type", "text", "Aircraft type"),
        Field("airline", "text", "Operator"),
        Field("registration", "text", "Registration mark"),
        Field("pad", "text", "Pad of a run-up"),
        Field("end", "time", "End of a run-up", ahead_hours=6),
        Field("cancelled", "flag", "Whether it was cancelled, or diverted before it landed"),
    ),
)

TRACKS = RecordKind(
    "tracks",
    "One position of an aircraft",
    key=("time", "flight", "icao24"),
    one_of=("flight", "icao24"),
    fields=(
        Field("time", "time", "Time of the position", required=True),
        Field("flight", "text", "Call sign"),
        Field("icao24", "text", "Transponder address"),
        Field("lat", "number", "Latitude", required=True, unit="°", low=-90, high=90),
        Field("lon", "number", "Longitude", required=True, unit="°", low=-180, high=180),
        Field("altitude_m", "number", "Altitude above sea level", unit="m", low=-1000, high=40000),
        Field("speed_ms", "number", "Ground speed", unit="m/s", low=0, high=1200),
        Field("on_ground", "flag", "Whether the aircraft is on the ground"),
        Field("aircraft_type", "text", "Aircraft type"),
        Field("registration", "text", "Registration mark"),
    ),
)

SOURCES = ("aircraft", "runup", "other")

OVERRIDES = RecordKind(
    "overrides",
    "An operator's decision on one event; the latest one holds",
    key=("point", "time", "decided"),
    fields=(
        POINT,
        Field("time", "time", "Time of the event", required=True),
        Field("decided", "time", "When the decision was made", required=True),
        Field("action", "text", "The decision", required=True, choices=("reassign", "exclude", "undo")),
        Field("flight", "text", "Flight that the event is given to"),
        Field("source", "text", "Source that the event is given to", choices=SOURCES),
        Field("reason", "text", "Why", required=True, max_length=2000),
        Field("by", "text", "Who decided", required=True),
    ),
)

KINDS = (MOVEMENTS, TRACKS, OVERRIDES)
