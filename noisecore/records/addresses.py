"""The district's houses and their positions. The list is public knowledge and names nobody."""

from noisecore.language import msg
from noisecore.records.fields import Field, RecordKind

ADDRESSES = RecordKind(
    "addresses",
    "A house of the district",
    key=("id",),
    fields=(
        Field("id", "text", "the same for every spelling of one address", required=True),
        Field("time", "time", "when this version was first imported", required=True),
        Field("town", "text", "town or village"),
        Field("street", "text", "street, with its kind"),
        Field("house", "text", "house number, with its letter and building", required=True),
        Field("postcode", "text", "postcode"),
        Field("lat", "number", msg("latitude of the house"), required=True, unit="°", low=-90, high=90),
        Field("lon", "number", msg("longitude of the house"), required=True, unit="°", low=-180, high=180),
    ),
)

# A row of the list as it is imported: the whole address in one column, or its parts.
LISTED = RecordKind(
    "addresses",
    "A line of the district's address list",
    key=("town", "street", "house"),
    one_of=("address", "street", "house"),
    fields=(
        Field("address", "text", "the whole address", max_length=500),
        *map(ADDRESSES.field, ("town", "street")),
        Field("house", "text", "house number"),
        Field("block", "text", "building of the house (корпус)"),
        Field("structure", "text", "structure of the house (строение)"),
        Field("letter", "text", "letter of the house (литера)"),
        *map(ADDRESSES.field, ("postcode", "lat", "lon")),
    ),
)

KINDS = (ADDRESSES,)
