"""What the station keeps about messages."""

from noisecore.records.fields import Field, RecordKind

REFUSED = RecordKind(
    "refused",
    "A message, or one record of it, that the station refused",
    key=("time", "topic", "element"),
    fields=(
        Field("time", "time", "when the message arrived", required=True),
        Field("topic", "text", "its topic; empty on a row that only counts"),
        Field("point", "text", "the point in that topic", max_length=64),
        Field("element", "number", "place of the record in the message, from 1", low=1),
        Field("reason", "text", "why it was refused", required=True, max_length=300),
        Field("content", "text", "the start of what was sent", max_length=500),
        Field("count", "number", "refusals that this row stands for; sum it for the total", low=1),
    ),
)

KINDS = (REFUSED,)
