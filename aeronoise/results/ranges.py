"""The limits on dates, the same for the command line, the Python API and the web."""

from datetime import date

from noisecore.errors import UsageError
from noisecore.language import msg

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2999, 12, 31)
# A level is shown for every point and date, measured or not, so the range itself must be bounded.
MAX_LEVEL_DAYS = 30 * 366


def out_of_range(day: date) -> str | None:
    if FIRST_DAY <= day <= LAST_DAY:
        return None
    return msg(
        "{day} is out of range: dates run from {first} to {last}", day=day, first=FIRST_DAY, last=LAST_DAY
    )


def check_span(first: date, last: date) -> None:
    if (last - first).days > MAX_LEVEL_DAYS:
        raise UsageError(msg("{first} to {last} is over 30 years; check the dates", first=first, last=last))
