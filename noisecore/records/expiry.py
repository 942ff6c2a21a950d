"""The register of records that were deleted at the end of their term."""

from noisecore.records.fields import Field, RecordKind

EXPIRIES = RecordKind(
    "expiries",
    "The deletion of one kind's records of one UTC month",
    key=("time", "kind", "deleted"),
    fields=(
        Field("time", "time", "start of the month", required=True),
        Field("kind", "text", "what was deleted", required=True),
        Field("deleted", "time", "when", required=True),
        Field("records", "number", "how many, with those of withdrawn imports", required=True, low=0),
    ),
)

KINDS = (EXPIRIES,)
