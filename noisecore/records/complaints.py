"""Complaints, without personal details."""

from noisecore.records.fields import RecordKind

KINDS: tuple[RecordKind, ...] = ()
