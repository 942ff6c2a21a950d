"""Work that is done in parts, to bound the memory, gives what it would whole."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from noisecore.records import KINDS
from noisecore.records.tables import conform
from processing.correlation.tracks.pieces import in_pieces

START = pd.Timestamp("2024-03-01", tz="UTC")


def traffic(seed, days=4):
    """Twelve aircraft, each flying for 20 minutes about every two hours. `speed_ms` numbers the flights."""
    random, flights = np.random.default_rng(seed), np.arange(12 * 12 * days)
    seconds = (flights // 12 * 7200 + random.integers(0, 3600, len(flights)))[:, None] + np.arange(
        0, 1200, 120
    )
    table = {
        "time": START + pd.to_timedelta(seconds.ravel(), unit="s"),
        "icao24": (flights % 12).astype(str).repeat(10),
        "speed_ms": flights.repeat(10),
    }
    imports = np.where(flights % 12 < 4, "late", None).repeat(10)
    return conform(KINDS["tracks"], pd.DataFrame(table)).assign(import_id=pd.array(imports, dtype="str"))


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("processing.correlation.tracks.pieces.PIECE_ROWS", 400)


@pytest.mark.parametrize(("seed", "behind_s"), [(0, 0), (1, 3 * 3600), (2, -5 * 3600)])
def test_each_flight_is_whole_in_one_piece_with_its_import_put_forward(seed, behind_s):
    tracks = traffic(seed)
    pieces = list(in_pieces(tracks, {"late": behind_s} if behind_s else {}))
    assert len(pieces) > 5
    assert all((piece["speed_ms"].value_counts() == 10).all() for piece in pieces)
    together = pd.concat(pieces).sort_values(["speed_ms", "time"], ignore_index=True)
    moved_s = (together["time"] - tracks["time"]).dt.total_seconds()
    assert moved_s.tolist() == np.where(tracks["import_id"] == "late", behind_s, 0).tolist()


def test_a_transponder_that_is_never_off_is_not_held_to_the_end():
    mast = pd.DataFrame({"time": pd.date_range(START, periods=14400, freq="min"), "icao24": "mast"})
    sizes = [len(piece) for piece in in_pieces(conform(KINDS["tracks"], mast), {})]
    assert sum(sizes) == 14400
    assert max(sizes) < 2 * 1440


def test_matching_a_log_a_few_points_at_a_time_changes_nothing(week, monkeypatch):
    first_day = week.events["time"].min() + pd.Timedelta(days=1)
    events, log = (rows[rows["time"] < first_day] for rows in (week.events, week.movements))
    case = replace(week, events=events, movements=log, tracks=week.tracks[:0])
    whole = case.correlated().events
    monkeypatch.setattr("processing.correlation.log._BLOCK_EVENTS", len(events) // 3)
    assert (whole["matched_by"] == "log").sum() > 100
    pd.testing.assert_frame_equal(case.correlated().events, whole)
