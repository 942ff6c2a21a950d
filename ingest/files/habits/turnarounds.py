"""A row that holds an aircraft's arrival and its departure, as two movements."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from ingest.files.errors import Answer, Question, ReadError
from ingest.files.grid import Grid, Rows
from ingest.files.habits.captions import days_of
from ingest.files.headings.mapping import Matcher
from ingest.files.values.words import is_nothing
from noisecore.language import msg
from noisecore.vocabulary import squashed

_SIDES = {
    "arrival": re.compile(
        r"(?i)\b((на |по )?(прил[её]т|прибыти|посадк)\w*|arr|arrival|inbound|[as]ta|aldt)\b"
    ),
    "departure": re.compile(
        r"(?i)\b((на |по )?(вылет|отправлени|взл[её]т)\w*|dep|departure|outbound|[as]td|atot)\b"
    ),
}
_CODES = {"at": "actual time", "al": "actual time", "st": "scheduled time"}
_CLOCK = re.compile(r"(\d\d?)[:.-]?([0-5]\d)(:\d\d(\.\d+)?)?")
_HALF_A_DAY = 12 * 60


def with_turnarounds(grid: Grid, matcher: Matcher) -> Grid | None:
    """None unless each side has its own flight: one flight with two times goes between two airports."""
    profile = matcher.profile
    if matcher.kind.name != "movements" or {"operation", "time", "flight"} & {*profile.set, *profile.map}:
        return None
    header, sources = merged(grid.header, _SIDES)
    found = matcher.candidates(header)
    for name in ("flight", "time"):
        if not any(is_paired(sources, index) for index in found.get(name, ())):
            return None
    if "operation" in found:
        return None
    movements = _Movements(sources, found, matcher)
    return replace(grid, header=[*header, "operation"], chunks=lambda: movements.chunks(grid))


def is_paired(sources: dict[str, dict[int, int]], index: int) -> bool:
    return len({side[index] for side in sources.values() if index in side}) == len(sources)


def merged(
    names: Sequence[str], marks: dict[str, re.Pattern[str]]
) -> tuple[list[str], dict[str, dict[int, int]]]:
    """One header for both sides, and for each side the file's column under each of its headings."""
    header: list[str] = []
    places: dict[str, int] = {}
    sources: dict[str, dict[int, int]] = {side: {} for side in marks}
    for index, name in enumerate(names):
        spaced = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", name)
        words = {side: found[0] for side, pattern in marks.items() if (found := pattern.search(spaced))}
        place, sides = len(header), list(marks)
        if len(words) == 1:
            sides, word = list(words), min(words.values())
            name = (
                " ".join(spaced.replace(word, _CODES.get(word[:2].lower(), "")).split()).strip(" /,-")
                or "time"
            )
            if places.get(squashed(name)) not in sources[sides[0]]:
                place = places.setdefault(squashed(name), place)
        if place == len(header):
            header.append(name)
        for side in sides:
            sources[side][place] = index
    return header, sources


class _Movements:
    def __init__(
        self, sources: dict[str, dict[int, int]], found: dict[str, list[int]], matcher: Matcher
    ) -> None:
        self._sources, self._profile = sources, matcher.profile
        self._width = 1 + max(max(side) for side in sources.values())
        self._flight, self._time = found["flight"][0], found["time"][0]
        self._planned = [index for index in found.get("planned", ()) if is_paired(sources, index)][:1]
        self._date = found["date"][0] if "date" in found else None

    def chunks(self, grid: Grid) -> Iterator[Rows]:
        before = ("", 0)
        for rows in grid.chunks():
            movements: list[tuple[int, list[str]]] = []
            for position, line in enumerate(rows.lines.tolist()):
                cells = rows.cells(position)
                if cells[: len(grid.header)] == grid.header:
                    continue
                pair = self._pair(cells)
                if any(self._minute(each) is not None for each in pair):
                    before = self._date_pair(pair, before, line)
                movements += [(line, each) for each in pair] or [(line, [" ".join(filter(None, cells))])]
            # In time order, lest the step from a departure back to the next arrival be taken for midnight.
            movements.sort(key=lambda each: self._order(each[1]))
            yield Rows.of(movements, rows.faults)

    def _pair(self, cells: list[str]) -> list[list[str]]:
        pair = []
        for side, columns in self._sources.items():
            own = [
                "".join(cells[columns[at] : columns[at] + 1]) if at in columns else ""
                for at in range(self._width)
            ]
            if not all(is_nothing(own[at]) for at in (self._flight, self._time, *self._planned)):
                pair.append([*own, side])
        return pair

    def _minute(self, cells: list[str]) -> int | None:
        """The time that the row's date goes with: the planned one, where there is one."""
        clock = next(filter(None, (_CLOCK.fullmatch(cells[at]) for at in (*self._planned, self._time))), None)
        return int(clock[1]) * 60 + int(clock[2]) if clock else None

    def _order(self, cells: list[str]) -> tuple[list[str], int]:
        if len(cells) == 1:
            return [], 0
        days = days_of(cells[self._date]) if self._date is not None else set()
        return sorted(map(str, days)), self._minute(cells) or 0

    def _date_pair(self, pair: list[list[str]], before: tuple[str, int], line: int) -> tuple[str, int]:
        """Date what follows midnight. `before` is the last arrival: its written date, and its minute."""
        if self._date is not None and is_paired(self._sources, self._date):
            return before
        written = self._profile.set.get("date", "") if self._date is None else pair[0][self._date]
        earliest = before[1] - _HALF_A_DAY if before[0] == written else 0
        for cells in pair:
            if (minute := self._minute(cells)) is None:
                continue
            if minute < earliest and self._is_next_day(line):
                days = days_of(written)
                if self._date is None or len(days) != 1:
                    raise ReadError(
                        msg("line {line} runs past midnight; write its dates as 2026-12-20", line=line)
                    )
                cells[self._date], minute = (min(days) + timedelta(days=1)).isoformat(), minute + 24 * 60
            if cells[-1] == "arrival":
                before, earliest = (written, minute), minute
        return before

    def _is_next_day(self, line: int) -> bool:
        if self._profile.after_midnight:
            return self._profile.after_midnight == "next"
        raise ReadError(
            msg(
                "line {line} has a time before the arrival that it follows; add --after-midnight next if "
                "such times belong to the next day, or --after-midnight same",
                line=line,
            ),
            Question(
                msg(
                    "Line {line} has a time before the arrival that it follows. Which day is it on?",
                    line=line,
                ),
                (
                    Answer(msg("On the next day"), {"after_midnight": "next"}),
                    Answer(msg("On the day that is written"), {"after_midnight": "same"}),
                ),
            ),
        )
