"""Predicted levels and zones by the NIISF method, at a place and on a map."""
