"""Naming the flight behind each noise event."""

from processing.correlation.pipeline import Correlated, correlate

__all__ = ["Correlated", "correlate"]
