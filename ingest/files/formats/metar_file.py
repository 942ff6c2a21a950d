"""Raw METARs, bare or in WMO bulletins. A report gives only its day, so the month comes from elsewhere."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import chain, islice

from ingest.files.errors import Question, ReadError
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
# A bulletin's starting line, abbreviated heading and ending (WMO-No. 386, part II, 2.3), and its NIL lines.
_FRAME = re.compile(
    r"ZCZC\b.*|NNNN|[A-Z]{4}\d\d [A-Z]{4} \d{6}(?: [A-Z]{3})?|(?:METAR|SPECI)(?: \d{6}Z?)?"
    r"|(?:METAR )?[A-Z][A-Z0-9]{3} NIL"
)
# A comment, and a bulletin's number and product. Within a report, a number would be a group.
_BETWEEN_REPORTS = re.compile(r"#.*|\d{3}|\d{5}|MTR[A-Z0-9]{3}")
# A bulletin of TAFs says TAF only once, but each has its period of validity.
_FORECAST = re.compile(rf"TAF|{HEADING} \d{{4}}/\d{{4}}\b")
_MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?[0-3]\d)?(?!\d)")
# Reports follow each other closely, so a day number that jumps has crossed into another month.
_CLOSE = timedelta(days=7)
_WHICH_MONTH = Question(msg("Of which month is the first report? Write it as 2026-03."), typed=("month",))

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
                        msg("a METAR does not say its month; add --month YYYY-MM, that of the first report"),
                        _WHICH_MONTH,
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
    """Lines, cut after each "=", which ends a report. A bulletin's frame ends one too."""
    for number, line in source.lines():
        text = " ".join(re.sub("[\x01-\x03]", "=", line).strip('"').upper().split())
        for piece in [text] if text.startswith("#") else re.findall(r"[^= ][^=]*=?|^=", text):
            yield number, "=" if _FRAME.fullmatch(piece.rstrip("= ")) else piece


def _reports(source: Source) -> Iterator[Report]:
    """Each report with the date written beside it. One may run over several lines."""
    current: Report | None = None
    stamp = None
    for number, text in _pieces(source):
        if found := _STAMP.match(text):
            stamp, text = _written_time(found), text[found.end() :]
        is_forecast = _FORECAST.match(text)
        if current and not (found or is_forecast or _HEADING.match(text) or current[2].endswith("=")):
            runs_on = _HEADING.match(current[2]) and not re.search(r"^#|^METAR|^SPECI|\d{5}Z|[^ -~]", text)
            if (runs_on or _FORECAST.match(current[2])) and len(current[2]) < 500:
                current = (current[0], current[1], f"{current[2]} {text}".replace(" =", "="))
                continue
        if current and not _FORECAST.match(current[2]):
            yield current
        current = None
        if text not in ("", "=", "NIL=", "METAR", "SPECI") and not _BETWEEN_REPORTS.fullmatch(text):
            current, stamp = (number, stamp, text), None
    if current and not _FORECAST.match(current[2]):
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
            ),
            _WHICH_MONTH,
        )
    return times[0]
