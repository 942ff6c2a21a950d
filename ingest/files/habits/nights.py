"""A night that is named by both its dates: the evening is on the first, the small hours on the second."""

import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.grid import matches
from ingest.files.values.spans import split_spans
from ingest.files.values.stamps import HOUR, NEVER, parse_stamps

_NIGHT = r"^(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)$"


def night_dates(dates: pa.Array, times: pa.Array) -> pa.Array:
    """Each 2026-11-05/2026-11-06 as one date. At midday, which is in no night, it stays unreadable."""
    if not matches(dates, _NIGHT).any():
        return dates
    clock = parse_stamps(split_spans(times)[0], pa.repeat("", len(times)), lambda _: None).clock
    for rows, date in ((clock >= 12 * HOUR, r"\1"), ((clock != NEVER) & (clock <= 10 * HOUR), r"\2")):
        dates = pc.if_else(pa.array(rows), pc.replace_substring_regex(dates, _NIGHT, date), dates)
    return dates
