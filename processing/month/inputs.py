"""How far before and after a month each kind of record bears on its results."""

from datetime import timedelta

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
# Correlation learns from the days before, so that a month's first day is matched as well as its last.
_LEARNING = 14 * DAY
# A month's last dates, built alone, begin this long before the new records, to be checked against the month.
OVERLAP = 12 * HOUR

REACH = {
    "events": (_LEARNING, DAY),
    # They decide which events count. A span may begin a day before the events that it covers.
    "redetections": (_LEARNING + DAY, DAY),
    "redetected": (_LEARNING, DAY),
    "movements": (_LEARNING, DAY),
    "movements.repeats": (_LEARNING, DAY),
    "overrides": (_LEARNING, DAY),
    "calibrations": (_LEARNING, DAY),
    "history": (_LEARNING + 2 * HOUR, DAY + HOUR),
    "spectra": (_LEARNING + 2 * HOUR, DAY + HOUR),
    "tracks": (HOUR, HOUR),
    "weather": (12 * HOUR, 12 * HOUR),
    "heartbeats": (HOUR, HOUR),
}
