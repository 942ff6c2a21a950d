"""A date with no time of day. A workbook keeps it just as it keeps a midnight."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.files.errors import Question, ReadError
from ingest.files.grid import Mask, matches
from ingest.files.tables.columns import Columns
from ingest.files.values.stamps import DAY, HOUR, NEVER, Stamps
from noisecore.language import Message, msg

DATE_ALONE = r"^(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{2,4})$"
_DATE_CELL = r"^\d{4}-\d\d-\d\d( 00:00:00)?$"
# Kinds that an office may keep by whole days, and kinds that a person times one by one.
_BY_DAYS = ("outages", "calibrations")
_ONE_BY_ONE = ("events", "movements", "complaints", *_BY_DAYS)


@dataclass(frozen=True)
class BareDates:
    """The rows to refuse, those kept at a midnight that nothing proves, and whether all are whole days."""

    refused: dict[int, Message] = field(default_factory=dict)
    unproven: list[int] = field(default_factory=list)
    whole_days: bool = False


def bare_dates(
    kind: str, columns: Columns, times: pa.Array, stamps: Stamps, parse: Callable[[pa.Array], Stamps]
) -> BareDates:
    """Settle the stamps of such cells."""
    unread = stamps.clock == NEVER
    at_midnight = ~unread & (stamps.clock % DAY == 0)
    likely = unread | at_midnight
    cells, bare = np.zeros((2, len(times)), dtype=bool)
    texts = times.filter(likely)
    cells[likely] = matches(texts, _DATE_CELL) & bool(columns.grid.sheet)
    bare[likely] = cells[likely] | np.where(
        unread[likely], matches(texts, DATE_ALONE), matches(texts, r"^\d{5}$")
    )
    if not bare.any():
        return BareDates()
    whole_column = not (~unread & ~at_midnight).any()
    untimed = whole_column and "time" not in columns.mapping.columns
    if whole_column and kind in _BY_DAYS and not (untimed and _has_unused_clocks(columns)):
        meant = bare
    elif untimed and (cells.sum() > 1 or kind in _BY_DAYS):
        raise ReadError(
            msg('it has dates but no times of day; name their column with --map time="COLUMN"'),
            Question(msg("Which column holds the time of day?"), typed=("map", "time")),
        )
    else:
        meant = bare & (cells | at_midnight)
    if (meant & unread).any():
        dated = pc.replace_substring_regex(times.filter(meant & unread), DATE_ALONE, r"\1 00:00")
        stamps.clock[meant & unread] = parse(dated).clock
    if whole_column and kind in _BY_DAYS:
        return BareDates(whole_days=True)
    if kind in _ONE_BY_ONE:
        meant &= _between_neighbours(stamps, meant)
    elif whole_column and bare.sum() > 1:
        meant[:] = False
    problem = msg("{cell} has no time of day; if midnight is meant, write 00:00:01")
    refused = bare & ~meant & (cells | at_midnight)
    # Its author saw 00:00 in a cell whose format shows the time.
    shown = refused & cells & matches(times, " 00:00:00$")
    return BareDates(
        dict.fromkeys(np.flatnonzero(refused & ~shown).tolist(), problem), np.flatnonzero(shown).tolist()
    )


def _has_unused_clocks(columns: Columns) -> bool:
    rows = next(columns.grid.chunks())
    unused = [at for at, name in enumerate(columns.grid.header) if name in columns.mapping.unused]
    return "time" not in columns.profile.map and any(
        matches(rows.column(at), r"^([01]?\d|2[0-3]):[0-5]\d(:\d\d)?$").any() for at in unused
    )


def _between_neighbours(stamps: Stamps, bare: Mask) -> Mask:
    """Whether the rows above and below lie close on either side of the midnight, which proves it."""
    timed = np.flatnonzero((stamps.clock != NEVER) & ~bare)
    proven = np.zeros(len(bare), dtype=bool)
    for row in np.flatnonzero(bare).tolist():
        if 0 < (index := int(np.searchsorted(timed, row))) < len(timed):
            before, after = sorted(stamps.clock[timed[index - 1 : index + 1]] - stamps.clock[row])
            proven[row] = -2 * HOUR <= before <= 0 <= after <= 2 * HOUR
    return proven
