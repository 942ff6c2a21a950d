"""Which sheets of a workbook are read, and what is said of each of the others."""

import re
from dataclasses import dataclass, field

from ingest.files.containers.sheet import Sheet
from ingest.files.errors import Answer, Question, ReadError, listed, quoted
from ingest.files.headings.header_row import find_header
from ingest.files.headings.mapping import Matcher
from noisecore.language import msg

# No sheet's name may hold an asterisk.
EVERY_SHEET = "*"
# An analyst adds a row or two to an extract.
_STRAY_SHARE = 0.01
# The fields that a sheet's name or title may give in place of a column.
_IN_NAME = ("point", "operation", "date")
_CLOCK = re.compile(r"\d:\d\d(?<! 00:00)(?<! 00:00:00)|\d{5}\.\d")
_STAMP = re.compile(r"\d[-:./ ]\d\d|\d{3}|\d ?[^\W\d]")
_DATE = re.compile(r"\d[-./]\d+[-./]\d|\d{5}")
_PERIOD = re.compile(
    r"(?i)\d\d[-./]\d\d|20\d\d|\b(янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек)"
    r"(ар[ья]|рал[ья]|та?|ел[ья]|[ья]|уста?|(тя|а)?бр[ья])?\b"
    r"|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(r?uary|ch|il|e|y|ust|t?ember|ober)?\b"
)


@dataclass
class Choice:
    names: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Candidate:
    def __init__(self, sheet: Sheet, matcher: Matcher) -> None:
        self.sheet, self.name, self._matcher = sheet, sheet.name, matcher
        self.header = find_header(sheet.top, matcher)
        self.found = matcher.candidates(self.header.names)
        self._body = [cells for line, cells in sheet.top if line > self.header.last_line]
        self._when = [*self.found.get("time", ()), *self.found.get("date", ())]
        stamps = [cells[index] for cells in self._body for index in self._when]
        self.has_rows = any(map(_STAMP.search, stamps))
        if "time" not in matcher.fields:
            self.has_rows = bool(self.found and self._body)
        self.is_timed = self.has_rows and ("time" in self.found or any(map(_CLOCK.search, stamps)))
        self.is_dated = any(map(_DATE.search, stamps))

    @property
    def is_record_like(self) -> bool:
        rows = [cells for _, cells in self.sheet.top if sum(map(bool, cells)) > 1]
        return self.has_rows or any(
            _CLOCK.search(cell) or _DATE.match(cell) for cells in rows for cell in cells
        )

    def marks(self) -> set[int]:
        """A mark of each row's required cells, to tell an extract or a copy from other data."""
        matcher, marks = self._matcher, set()
        names = [name for name, field in matcher.fields.items() if field.required or name == "date"]
        columns = [index for name in (*names, *matcher.kind.one_of) for index in self.found.get(name, ())]
        written_once = dict.fromkeys([*self.found.get("date", ()), *self.found.get("point", ())], "")
        for _, cells in self.sheet.rows(self.header.last_line):
            for index, above in written_once.items():
                cells[index] = written_once[index] = cells[index] if cells[index].strip(' "-/«»') else above
            if any(map(str.isdigit, cells[self._when[0]])):
                marks.add(hash(tuple(cells[index] for index in columns)))
        return marks


def choose(sheets: list[Sheet], hidden: list[str], matcher: Matcher) -> Choice:
    choice = Choice()
    if hidden:
        choice.notes.append(msg("hidden sheets are not read: {names}", names=listed(hidden)))
    filled = [sheet for sheet in sheets if sheet.top] or sheets[:1]
    if len(filled) == 1:
        choice.names = [filled[0].name]
        return choice
    candidates = [_Candidate(sheet, matcher) for sheet in filled]
    fitting = _fitting(candidates, matcher)
    read = _without_extracts(fitting, choice)
    _check_given_values(read, matcher)
    choice.names = [each.name for each in read]
    others = [each for each in candidates if each not in fitting]
    choice.warnings += [_unread(each, matcher) for each in others if each.is_record_like]
    if rest := [each.name for each in others if not each.is_record_like]:
        choice.notes.append(msg("sheets without records are not read: {names}", names=listed(rest)))
    return choice


def _fitting(candidates: list[_Candidate], matcher: Matcher) -> list[_Candidate]:
    """Those with the kind's columns, but for what a name may give; else the nearest, to be asked about."""
    given = {name: "?" for name in _IN_NAME if name in matcher.kind.names} | dict(matcher.profile.set)
    lenient = Matcher(matcher.kind, matcher.profile.model_copy(update={"set": given}))
    fitting = [each for each in candidates if each.header.merit[0] or lenient.merit(each.header.names)[0]]
    # Beside records with times, a table by dates is a summary.
    fitting = [each for each in fitting if each.is_timed] or [each for each in fitting if each.has_rows]
    best = max(candidates, key=lambda each: (each.header.merit[0], each.is_record_like, each.header.merit))
    return fitting or [each for each in candidates if each.header.names == best.header.names]


def _without_extracts(fitting: list[_Candidate], choice: Choice) -> list[_Candidate]:
    # Rows that take their date or point from the sheet may be alike on two sheets, and yet be other records.
    whole = [each for each in fitting if each.header.merit[0] and each.is_dated]
    if len(whole) < 2:
        return fitting
    marks = {each.name: each.marks() for each in whole}
    seen: set[int] = set()
    extracts = []
    for each in sorted(whole, key=lambda each: (len(marks[each.name]), each.header.merit), reverse=True):
        lacking = len(marks[each.name] - seen)
        if lacking > _STRAY_SHARE * len(marks[each.name]) or not seen:
            seen |= marks[each.name]
            continue
        extracts.append(each.name)
        if lacking:
            choice.warnings.append(
                msg(
                    "sheet {name} is not read: it is an extract, but for {lacking} rows",
                    name=quoted(each.name),
                    lacking=lacking,
                )
            )
    if extracts:
        choice.notes.append(
            msg("sheets that repeat other sheets are not read: {names}", names=listed(extracts))
        )
    return [each for each in fitting if each.name not in extracts]


def _check_given_values(read: list[_Candidate], matcher: Matcher) -> None:
    """One date or point for all sheets is wrong where that is what tells them apart."""
    if matcher.profile.sheet == EVERY_SHEET:
        return
    for name in _IN_NAME:
        lacking = [
            each.name for each in read if name not in each.found and not (name == "date" and each.is_dated)
        ]
        by_period = name != "date" and all(map(_PERIOD.search, lacking))
        if name in matcher.profile.set and len(lacking) > 1 and not by_period:
            values = {"field": name, "value": quoted(matcher.profile.set[name]), "names": listed(lacking)}
            raise ReadError(
                msg(
                    "{field} {value} is given for all of the sheets {names}, which may differ in just that; "
                    'import each with --sheet and its own value, or add --sheet "*" if it is true of all',
                    **values,
                ),
                Question(
                    msg("Which of the sheets {names} have {field} {value}?", **values),
                    (Answer(msg("All of them"), {"sheet": EVERY_SHEET}), *_each(lacking)),
                ),
            )


def _each(names: list[str]) -> tuple[Answer, ...]:
    return tuple(Answer(name, {"sheet": name}) for name in names)


def _unread(candidate: _Candidate, matcher: Matcher) -> str:
    return msg(
        "sheet {name} is not read: it has rows with dates or times, but not the columns of {kind}. If they "
        "are records, import it with --sheet {name}, which says what is lacking",
        name=quoted(candidate.name),
        kind=matcher.kind.name,
    )


def one_at_a_time(names: list[str], matcher: Matcher) -> ReadError:
    return ReadError(
        msg(
            "sheets {records} hold different {kind}; name each that you want with --sheet",
            records=listed(names),
            kind=matcher.kind.name,
        ),
        Question(msg("Which sheet is to be read?"), _each(names)),
    )
