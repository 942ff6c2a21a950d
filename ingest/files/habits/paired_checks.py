"""A row that holds a meter's check before a measurement and its check after, as two calibrations."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ingest.files.grid import Grid, Rows
from ingest.files.habits.turnarounds import is_paired, merged
from ingest.files.headings.mapping import Matcher
from ingest.files.values.words import is_nothing

_WORK = r"( (измерени|замер|работ|смен|measur|survey)\w*)?"
_SIDES = {
    "before": re.compile(rf"(?i)\b(до|перед|before|pre){_WORK}\b"),
    "after": re.compile(rf"(?i)\b(после|after|post(?= ?-| check| cal| time| read)){_WORK}\b"),
}
_CLOCK = re.compile(r"(\d\d?)[:.-]?([0-5]\d)(:\d\d)?")


def with_paired_checks(grid: Grid, matcher: Matcher) -> Grid | None:
    """None unless each side has its own time and its own reading."""
    if matcher.kind.name != "calibrations" or {"time", "measured"} & matcher.profile.map.keys():
        return None
    header, sources = merged(grid.header, _SIDES)
    found = matcher.candidates(header)
    if not all(name in found and is_paired(sources, found[name][0]) for name in ("time", "measured")):
        return None
    time, measured = found["time"][0], found["measured"][0]
    has_two_dates = any(is_paired(sources, index) for index in found.get("date", ()))

    def checks(cells: list[str]) -> list[list[str]]:
        cells = cells + [""] * len(grid.header)
        pair = [
            [cells[side[at]] if at in side else "" for at in range(len(header))] for side in sources.values()
        ]
        clocks = [(int(at[1]), int(at[2])) for own in pair if (at := _CLOCK.fullmatch(own[time]))]
        if len(clocks) == 2 and clocks[1] < clocks[0] and not has_two_dates:
            pair[1][time] += " +1"
        made = [own for own in pair if not (is_nothing(own[time]) and is_nothing(own[measured]))]
        return made or pair[:1]

    def chunks() -> Iterator[Rows]:
        for rows in grid.chunks():
            lines = enumerate(rows.lines.tolist())
            yield Rows.of([(line, own) for at, line in lines for own in checks(rows.cells(at))], rows.faults)

    return replace(grid, header=header, chunks=chunks)
