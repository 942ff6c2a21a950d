"""Deleting what has reached the end of its term. docs/retention.md lists all that grows."""

from aeronoise.station.retention.rules import Outcome, apply_retention

__all__ = ["Outcome", "apply_retention"]
