"""Naming the flight behind each noise event. Start at `pipeline.correlate`."""
