"""Matching events to the tracks of a radar or an ADS-B receiver."""
