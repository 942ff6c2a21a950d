"""The register of imports."""

from noisecore.records.fields import RecordKind

KINDS: tuple[RecordKind, ...] = ()
