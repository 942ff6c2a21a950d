"""A text file of raw METARs. A report gives only its day, so the month comes from elsewhere."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import chain, islice

from ingest.files.errors import ReadError
from ingest.files.formats.metar import HEADING, times_around
from ingest.files.grid import Grid, in_chunks
from ingest.files.source import Source
from noisecore.language import msg
from noisecore.periods import Month

# As NOAA, Ogimet and most loggers put it, before the report or on the line above.
_STAMP = re.compile(
    r"(?:[A-Z0-9]{4},)?(?:(?P<year>(?:19|20)\d\d)[-/.,]?(\d\d)[-/.,]?(\d\d)|(\d\d)\.(\d\d)\.(\d{4}))"
    r"[ T,]*(\d\d)[:,]?(\d\d)(?::\d\d)?(?:Z| UTC)?[\s,;:>-]*"
)
_HEADING = re.compile(HEADING)
_MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?[0-3]\d)?(?!\d)")
# Reports follow each other closely, so a day number that jumps has crossed into another month.
_CLOSE = timedelta(days=7)

Report = tuple[int, datetime | None, str]


def holds_reports(source: Source) -> bool:
    return any(_HEADING.match(text) for _, _, text in islice(_reports(source), 200))


def metar_grid(source: Source, month: str | None) -> Grid:
    named = _MONTH_IN_NAME.search(source.path.name)
    given = Month.parse(month) if month else Month(int(named[1]), int(named[2])) if named else None
    warnings: list[str] = []

    def rows() -> Iterator[tuple[int, list[str]]]:
        start = _first_time(source, given) if given else None
        latest: dict[str, datetime] = {}
        for line, stamp, text in _reports(source):
            heading = _HEADING.match(text)
            if heading and stamp is None:
                previous = latest.get(heading["station"], start)
                if given is None and previous is None:
                    raise ReadError(
                        msg("a METAR does not say its month; add --month YYYY-MM, that of the first report")
                    )
                stamp = _following(heading, previous) if previous else None
                if stamp and previous and stamp < previous - _CLOSE:
                    warnings.append(
                        msg(
                            "line {line} goes back over a week, and is read as {date}",
                            line=line,
                            date=stamp.date(),
                        )
                    )
            if heading and stamp:
                latest[heading["station"]] = stamp
            if not (heading and text[heading.end() :].strip(" =") == "NIL"):
                yield line, [stamp.isoformat() if stamp else "", text]

    description = msg("raw METAR")
    if given:
        description = (
            msg("raw METAR, from {given} by --month", given=given)
            if month
            else msg("raw METAR, from {given} by its name", given=given)
        )
    return Grid(description, ["time", "metar"], lambda: in_chunks(rows()), warnings=warnings)


def _pieces(source: Source) -> Iterator[tuple[int, str]]:
    """Lines, cut after each "=", which ends a report."""
    for number, line in source.lines():
        text = " ".join(line.strip('"').upper().split())
        for piece in [text] if text.startswith("#") else re.findall(r"[^= ][^=]*=?|^=", text):
            yield number, piece


def _reports(source: Source) -> Iterator[Report]:
    """Each report with the date written beside it. One may run over several lines."""
    current: Report | None = None
    stamp = None
    for number, text in _pieces(source):
        if found := _STAMP.match(text):
            stamp, text = _written_time(found), text[found.end() :]
        is_forecast = text.startswith("TAF")
        if current and not (found or is_forecast or _HEADING.match(text) or current[2].endswith("=")):
            runs_on = _HEADING.match(current[2]) and not re.search(r"^#|^METAR|^SPECI|\d{5}Z|[^ -~]", text)
            if (runs_on or current[2].startswith("TAF")) and len(current[2]) < 500:
                current = (current[0], current[1], f"{current[2]} {text}")
                continue
        if current and not current[2].startswith("TAF"):
            yield current
        current = None
        if text and not text.startswith("#") and text not in ("METAR", "SPECI", "="):
            current, stamp = (number, stamp, text), None
    if current and not current[2].startswith("TAF"):
        yield current


def _written_time(stamp: re.Match[str]) -> datetime | None:
    first, month, third, hour, minute = (int(part) for part in stamp.groups() if part)
    year, day = (first, third) if stamp["year"] else (third, first)
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None


def _following(heading: re.Match[str], previous: datetime) -> datetime | None:
    times = times_around(heading, Month.of(previous))
    close = [time for time in times if abs(time - previous) <= _CLOSE]
    return next(iter(close or [time for time in times if time.month == previous.month]), None)


def _first_time(source: Source, month: Month) -> datetime | None:
    """The first report's time. A month's file may open with the last hours of the month before."""
    headings = filter(None, (_HEADING.match(text) for _, _, text in _reports(source)))
    first = next(headings, None)
    if first is None:
        return None
    days = list(dict.fromkeys(int(heading["day"]) for heading in chain([first], islice(headings, 5000))))
    spills_over = days[0] >= 28 and days[1:2] == [1] and len(days) > 15
    wanted = month.shifted(-1) if spills_over else month
    times = [time for time in times_around(first, wanted) if Month.of(time) == wanted]
    if not times:
        raise ReadError(
            msg(
                "its first report is of day {day}, which {wanted} does not have; check --month",
                day=first["day"],
                wanted=wanted,
            )
        )
    return times[0]
