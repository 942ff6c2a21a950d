"""When a month's last dates may be built alone, on an earlier build of the whole."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import pandas as pd
import pyarrow as pa

from noisecore.archive.derived import Derived
from noisecore.archive.snapshot import Snapshot
from noisecore.errors import DamagedFileError
from noisecore.periods import Calendar, Month
from processing.month.inputs import DAY, HOUR, OVERLAP

# Interim tables are filed under the month's fingerprint with this ending.
INTERIM = "-interim"
# The table in which a whole build notes what it was built from.
INPUTS = "inputs"
# A whole build serves as a base for this long.
BASE_S = 24 * 3600
# A month with fewer rows, or fewer days before its tail, is built whole about as quickly.
LARGE = {"events": 20_000, "tracks": 1_000_000}
LEAST_KEPT_DAYS = 4
_MOST_TAIL_DAYS = 3

# A digest under "kind/UTC day" for each day's records, and under "/" for all else that bears on the month.
Inputs = Mapping[str, str]


@dataclass(frozen=True)
class Tail:
    """Dates from `first` on are built. Before `changed`, the records are those of the build `base`."""

    base: str
    first: date
    changed: pd.Timestamp


def inputs_table(inputs: Inputs) -> pa.Table:
    return pa.table({"name": list(inputs), "digest": list(inputs.values())})


def came_out_whole(files: Derived, month: Month, fingerprint: str) -> bool:
    """A tail that disagrees with its month has the month built whole after all, under both names."""
    with suppress(FileNotFoundError, DamagedFileError, KeyError):
        return bool(files.locate(str(month), fingerprint, INPUTS))
    return False


def first_open_day(month: Month, event_days: Mapping[str, int]) -> str | None:
    """The earliest UTC day that a tail may cover. None once events have gone on past the month."""
    around = (month.last + n * DAY for n in range(2 * _MOST_TAIL_DAYS, -month.last.day, -1))
    latest = next((day for day in around if str(day) in event_days), None)
    if latest is None or (day := latest - (_MOST_TAIL_DAYS - 1) * DAY) > month.last + 2 * DAY:
        return None
    kept = sum(str(month.first + n * DAY) in event_days for n in range((day - month.first).days))
    return str(day) if kept >= LEAST_KEPT_DAYS else None


def is_large(month: Month, snapshot: Snapshot) -> bool:
    return any(
        sum(file.rows for file in snapshot.files(kind) if file.month == str(month)) >= rows
        for kind, rows in LARGE.items()
    )


def find_tail(
    files: Derived, month: Month, whole: str, inputs: Inputs, open_day: str, calendar: Calendar, base_s: float
) -> Tail | None:
    """None if the month has been built under its fingerprint `whole`, or has to be."""
    builds, now = files.builds(str(month)), time.time()
    bases = [
        name for name, written in builds.items() if not name.endswith(INTERIM) and abs(now - written) < base_s
    ]
    if whole in builds or not bases:
        return None
    base = max(bases, key=builds.__getitem__)
    with suppress(FileNotFoundError, DamagedFileError, KeyError):
        was = zip(*files.read(str(month), base, INPUTS).to_pydict().values(), strict=True)
        days = [name.partition("/")[2] for name, _ in set(was) ^ inputs.items()]
        if days and min(days) >= open_day:
            midnight = pd.Timestamp(min(days), tz="UTC")
            return Tail(base, min(calendar.date_of(midnight - OVERLAP), month.last), midnight - HOUR)
    return None
