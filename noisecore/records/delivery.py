"""What the station keeps about messages."""

from noisecore.records.fields import RecordKind

KINDS: tuple[RecordKind, ...] = ()
