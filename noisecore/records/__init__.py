"""Each record's fields, units and ranges. MQTT, the readers, the archive and the docs follow these."""

from noisecore.records import (
    addresses,
    complaints,
    delivery,
    expiry,
    flights,
    health,
    history,
    imports,
    measurements,
    redetection,
)
from noisecore.records.fields import RecordKind

KINDS: dict[str, RecordKind] = {
    kind.name: kind
    for module in (
        measurements,
        flights,
        health,
        delivery,
        imports,
        complaints,
        history,
        redetection,
        addresses,
        expiry,
    )
    for kind in module.KINDS
}
