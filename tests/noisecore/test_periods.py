from datetime import date, time

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisecore.errors import UsageError
from noisecore.periods import Calendar, Month

CLOCK = st.builds(time, st.integers(0, 23), st.sampled_from([0, 1, 30]))


@given(
    zone=st.sampled_from(["Europe/Amsterdam", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"]),
    hours=st.lists(CLOCK, min_size=2, max_size=2, unique=True),
    night=st.sampled_from(["following", "calendar"]),
)
def test_periods_fill_a_year_and_follow_the_clock(zone, hours, night):
    start, end = hours
    calendar = Calendar(zone, start, end, night)
    segments = calendar.segments(date(2024, 1, 1), date(2024, 12, 31))
    lengths = segments["end"] - segments["start"]
    assert lengths.sum() == pd.Timedelta(days=366)
    assert lengths.min() >= pd.Timedelta(0)
    times = pd.Series(pd.date_range("2024-06-01", periods=300, freq="7min", tz="UTC"))
    clock = times.dt.tz_convert(zone).dt.time
    by_day = (clock >= start) & (clock < end) if start < end else (clock >= start) | (clock < end)
    assert (calendar.label(times)["period"] == "day").tolist() == by_day.tolist()


@pytest.mark.parametrize("text", ["2022-13", "12-2022", "../2022-12", "2022"])
def test_a_wrong_month_is_a_wrong_call(text):
    with pytest.raises(UsageError, match="YYYY-MM"):
        Month.parse(text)
