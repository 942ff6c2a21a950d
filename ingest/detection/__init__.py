"""From a series of sound levels to events, heartbeats and calibration checks.

Every stage takes one sample at a time, so the result cannot depend on how the series was cut into
chunks. The stages are plain dataclasses, so that a collector can save them and go on after a restart.
"""
