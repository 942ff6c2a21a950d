"""Noise zones by the NIISF method: at a place, on a map, and against measurement."""
