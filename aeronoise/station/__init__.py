"""The station: broker, ingest, scheduled jobs and the dashboard."""

from aeronoise.station.service import Station

__all__ = ["Station"]
