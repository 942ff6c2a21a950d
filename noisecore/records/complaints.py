"""Complaints. Raw records can never be erased, so they hold nothing personal."""

from noisecore.language import msg
from noisecore.records.fields import Field, RecordKind

STATUSES = ("new", "checked", "answered", "closed")
# For an address that no point is near.
CALCULATED = ("calculated_above", "calculated_within")
VERDICTS = ("limit_exceeded", "within_limits", "no_aircraft", "cannot_tell", *CALCULATED)
ACTIONS = ("add", "check", "reply", "status", "erase", "place", "correct")

_ID = Field("id", "text", msg("the complaint's number"), required=True)
_TIME = Field("time", "time", msg("when the noise was heard"), required=True)
_REPORTED = Field("reported", "time", "when the complaint came in")

# A complaint as it is typed or imported. It is split before storing, so this is not one of KINDS.
INTAKE = RecordKind(
    "complaints",
    "A resident's complaint",
    key=("time", "reference", "name", "contact", "address", "text"),
    fields=(
        _TIME,
        _REPORTED,
        Field("reference", "text", "the office's own number for it"),
        Field("point", "text", "monitoring point that stands for the address", max_length=64),
        Field("lat", "number", "latitude of the address", unit="°", low=-90, high=90),
        Field("lon", "number", "longitude of the address", unit="°", low=-180, high=180),
        Field("name", "text", "who complained"),
        Field("contact", "text", "telephone or e-mail"),
        Field("address", "text", "where the noise was heard", max_length=500),
        Field("subject", "text", "what it is about", max_length=500),
        Field("channel", "text", "how it came in"),
        Field("text", "text", "the complaint in its own words", max_length=20_000),
    ),
)

# Anything typed freely may name a person.
PERSONAL = tuple(name for name in INTAKE.names if name not in ("time", "reported"))

COMPLAINTS = RecordKind(
    "complaints",
    "A complaint, without its personal details",
    key=("id",),
    fields=(
        _ID,
        _TIME,
        _REPORTED,
        Field("point", "text", "the monitoring point nearest to the address", max_length=64),
        Field("complainant", "text", "a random mark shared by one person's complaints within one month"),
        Field("place", "text", "a random mark shared by the complaints from one place within one month"),
    ),
)

STEPS = RecordKind(
    "complaint_steps",
    "One step in the handling of a complaint",
    key=("id", "done"),
    fields=(
        _ID,
        _TIME,
        Field("done", "time", "when the step was taken", required=True),
        Field("action", "text", "the step", required=True, choices=ACTIONS),
        Field("status", "text", "the status that it sets", choices=STATUSES),
        Field("verdict", "text", "the verdict that it reached", choices=VERDICTS),
        Field("window", "number", "how far it looked each way", unit="min", low=0),
        Field("by", "text", "who in the office took it"),
        Field("point", "text", "of `place` and `correct`: the nearest point from now on", max_length=64),
        Field("place", "text", "of `place` and `correct`: the mark of the place from now on"),
    ),
)

KINDS = (COMPLAINTS, STEPS)
