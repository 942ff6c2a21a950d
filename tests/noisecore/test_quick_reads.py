"""The short cuts in reading give what the long way does."""

from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from noisecore.archive.files import read_parquet, to_parquet
from noisecore.archive.store import open_store
from noisecore.periods import Calendar
from tests.support import make_settings


@pytest.mark.parametrize("in_order", [True, False])
def test_some_dates_are_read_without_the_rest_and_none_is_lost(in_order):
    days = np.random.default_rng(0).integers(0, 31, 100_000)
    days = np.sort(days) if in_order else days
    dates = (np.datetime64("2024-01-01") + days).astype("datetime64[us]")
    content = to_parquet(pa.table({"row": np.arange(len(days)), "date": dates}))
    for day in range(-1, 32):
        wanted = date(2024, 1, 1) + timedelta(day)
        rows = read_parquet(content, ["row"], (wanted, wanted))["row"].to_numpy()
        assert np.isin(np.flatnonzero(days == day), rows).all()
        assert len(rows) <= (40_000 if in_order else len(days))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe"])
@pytest.mark.parametrize("start", [time(0), time(2, 15), time(7)])
def test_a_dates_bounds_are_those_of_its_segments(zone, start):
    calendar = Calendar(zone, start)
    segments = calendar.segments(date(2024, 1, 1), date(2024, 12, 31)).groupby("date")
    for day, first, last in segments.agg({"start": "first", "end": "last"}).itertuples():
        assert calendar.bounds(day.date(), day.date()) == (first, last)
    assert pd.Series(calendar.bounds(date(2024, 1, 1), date(2024, 1, 1))).dtype == "datetime64[us, UTC]"


@pytest.mark.parametrize("in_a_bucket", [False, True])
def test_subfolders_are_those_just_below(tmp_path, request, in_a_bucket):
    storage = request.getfixturevalue("s3")("airport") if in_a_bucket else ""
    store = open_store(make_settings(storage, folder=tmp_path).storage)
    assert store.subfolders("notices") == set()
    for name in ("notices/2024-01/001/record.json", "notices/2024-02/001/record.json", "notices/stray.txt"):
        store.write(name, b"")
    assert store.subfolders("notices") == {"2024-01", "2024-02"}
