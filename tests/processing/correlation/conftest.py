import pandas as pd
import pytest

from benchmarks.correlation_cases import simulated_case
from processing.correlation.pipeline import correlate
from tests.support import make_settings, records

START = pd.Timestamp("2026-03-02 08:00", tz="Europe/Moscow")


@pytest.fixture(scope="session")
def match():
    """Correlate rows whose `time` and `end` are seconds after 08:00. Events default to 80 dB at point A."""

    def table(kind, rows, defaults):
        timed = [
            defaults
            | row
            | {name: START + pd.Timedelta(seconds=row[name]) for name in {"time", "end"} & set(row)}
            for row in rows
        ]
        return records(kind, timed)

    def run(events=(), movements=(), tracks=(), config=""):
        return correlate(
            table("events", events, {"point": "A", "lamax": 80}),
            table("movements", movements, {"operation": "departure"}),
            table("tracks", tracks, {}),
            records("overrides", []),
            make_settings(config),
        )

    return run


@pytest.fixture(scope="session")
def week():
    """The simulated airport, with tracks and a log."""
    return simulated_case(days=6, seed=11)
