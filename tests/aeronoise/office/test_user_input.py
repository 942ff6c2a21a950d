from datetime import timedelta

import pytest

from aeronoise.office.user_input import parse_heard, parse_moment
from noisecore.errors import UsageError


@pytest.mark.parametrize(
    ("text", "moment", "minutes"),
    [
        ("03.11.2025 02:00-03:00", "2025-11-03T02:30:00+03:00", 30),
        ("2025-11-03 02:00-03:00", "2025-11-03T02:30:00+03:00", 30),
        ("3.11.2025 с 2 до 3", "2025-11-03T02:30:00+03:00", 30),
        ("03.11.2025 23:00 – 01:00", "2025-11-04T00:00:00+03:00", 60),
        ("03.11.2025 23:00 - 04.11.2025 01:00", "2025-11-04T00:00:00+03:00", 60),
        ("03.11.2025 22:00-24:00", "2025-11-03T23:00:00+03:00", 60),
        ("03.11.2025 10:00-10:04", "2025-11-03T10:02:00+03:00", 10),
        ("2025-11-03T02:00-03:00", "2025-11-03T02:00:00-03:00", None),
        ("2025-11-03 02:00:00-03:00", "2025-11-03T02:00:00-03:00", None),
        ("03.11.2025 00:10 (+1)", "2025-11-04T00:10:00+03:00", None),
    ],
)
def test_a_span_gives_its_middle_and_a_window_that_covers_it(text, moment, minutes):
    heard, window = parse_heard(text, "Europe/Moscow", None)
    assert (heard.isoformat(), window) == (moment, minutes and timedelta(minutes=minutes))


@pytest.mark.parametrize(
    "text", ["03.11.2025 10:00-03:00", "02:00-03:00", "03.11.2025", "03.11.2025 с 11 до 2 ночи"]
)
def test_a_doubtful_time_is_refused(text):
    with pytest.raises(UsageError):
        parse_heard(text, "Europe/Moscow", None)


def test_a_span_is_no_moment():
    with pytest.raises(UsageError, match="is a span"):
        parse_moment("03.11.2025 02:00-03:00", "Europe/Moscow")
