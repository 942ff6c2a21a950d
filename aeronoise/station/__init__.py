"""The station: broker, ingest, scheduled jobs, health and alerts."""
