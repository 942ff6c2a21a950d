"""What a section row, a title, or the name of a sheet or a file says of the rows under it."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from ingest.files.values.dates import readings
from noisecore.settings import Settings
from noisecore.vocabulary import latin_twins, operation_of

_MONTH = (
    r"(?:январ[ья]|феврал[ья]|марта?|апрел[ья]|ма[йя]|ию[нл][ья]|августа?|(?:сент|окт|но)ябр[ья]|декабр[ья]"
    r"|янв|фев|апр|авг|сент?|окт|нояб?|дек|january|february|march|april|may|june|july|august|september"
    r"|october|november|december|jan|feb|mar|apr|jun|jul|aug|sep|oct|nov|dec)\b\.?"
)
_YEAR = r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"(?i)(?<![\d.])(?:{_YEAR}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./](?:{_YEAR}|\d\d)|{_YEAR}[01]\d[0-3]\d"
    rf"|\d\d?[ -]?{_MONTH}[ -]?{_YEAR}|{_MONTH} \d\d?,? {_YEAR})(?!\d)(?: 00:00:00)?"
)
_DAY_AND_MONTH = re.compile(rf"(?i)(?<![\d.])(?:\d\d?\.[01]\d(?!\.?\d)|\d\d? ?{_MONTH})")
_MONTH_AND_YEAR = re.compile(
    rf"(?i)\b{_MONTH}(?:[ -]?{_YEAR})?|(?<![\d.])(?:{_YEAR}-[01]\d|[01]\d\.{_YEAR})\b"
)
# 03-04.11.2026, с 3 по 4 ноября.
_SPAN = re.compile(r"(?i)(?<![\w.])\d\d?(?:\.\d\d)? ?(?:[-–—/]|по|на|to) ?$")
# Ночь с 5 на 6 ноября, с 05.11 на 06.11.2026, Night of 5/6 November.
_NIGHT = re.compile(
    rf"(?i)(?:\b(?:с|со|of|from) )?(?<![\w.])(\d\d?)(\.\d\d(?:\.\d\d(?:\d\d)?)?| {_MONTH}(?: {_YEAR})?)?"
    r"(?: ?г\.)?( на | to | ?[-–—/] ?)(?=\d)"
)
_LABEL = r"(?:пункте?|посте?|точк[ае]|point|nmt|site|station)(?: (?:контроля|измерени[яй]|мониторинга))?"
_LABELLED = re.compile(
    rf"\b(?i:{_LABEL})(?![^\W\d])[ :№#«\"]*(?:No\.? ?)?"
    r"([^\W\d]{0,4}-?\d+\w*|[A-ZА-ЯЁ][\w-]*(?: [A-ZА-ЯЁ][\w-]*)?)"
)
# Words that a caption has besides what it says.
_FILLER = re.compile(
    rf"(?i)\b(?:{_LABEL}|дата|date|за|на|в|for|on|г|года?|сутки|смена|день|ночь|day|night|no|данные|измерения|месяц"
    r"|пн|вт|ср|чт|пт|сб|вс|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?)\b|\(.*?\)|[\W_]"
)


@dataclass(frozen=True)
class Caption:
    text: str
    # By field: point, operation, date, and month (2026-11). A date that needs a year and has none is empty.
    says: dict[str, str]
    # It holds nothing else, as a remark that mentions a point or a date would.
    plain: bool

    @property
    def may_name_a_point(self) -> bool:
        is_a_name = self.text[0].isalnum() and len(self.text.split()) <= 2
        return not self.plain and not self.says and (is_a_name or bool(re.match(f"(?i){_LABEL} ", self.text)))


def year_in(text: str) -> str | None:
    years = set(re.findall(rf"(?<!\d){_YEAR}(?!\d)", text))
    return years.pop() if len(years) == 1 else None


def days_of(text: str) -> set[date]:
    """The days that a date cell can mean. With dots, the day comes first."""
    found = readings(text.removesuffix(" 00:00:00"))
    return {found["dmy"]} if "." in text and "dmy" in found else set(found.values())


class Captions:
    """Reads captions. `year` completes a date such as 03.11."""

    def __init__(self, settings: Settings, year: str | None) -> None:
        self.year = year
        self.points = {
            _folded(name): point.id
            for point in settings.points
            for name in (point.name, point.name_ru, point.id)
            if name
        }
        # A bare number is more often that of a sheet or a day.
        names = sorted(
            (name for name in self.points if not name.isdigit() and name[1:]), key=len, reverse=True
        )
        self._known = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names)) or '(?!)'})(?!\w)")

    def point_named(self, text: str) -> str | None:
        """The configured point that a text is the id or the name of."""
        loose = {name.lstrip("0"): point for name, point in self.points.items()}
        return self.points.get(_folded(text)) or loose.get(_folded(text).lstrip("0"))

    def read(self, text: str) -> Caption:
        rest = re.sub(r"(?<!\d)(\d\d|\d{4})_(\d\d)_(\d\d|\d{4})(?!\d)", r"\1.\2.\3", text[:300])
        rest = " ".join(rest.replace("_", " ").split())
        says: dict[str, set[str]] = {}
        says["point"], rest = self._points(rest)
        says["date"], rest = self._dates(rest)
        if not says["date"]:
            says["month"] = {self._month(found) for found in _MONTH_AND_YEAR.findall(rest)}
            rest = _MONTH_AND_YEAR.sub(" ", rest)
        words = _FILLER.sub(" ", rest).split()
        ways = {word: _operation(word) for word in words}
        says["operation"] = {way for way in ways.values() if way}
        single = {name: min(found) for name, found in says.items() if len(found) == 1}
        if len(says["date"]) > 1:
            single["date"] = ""
        return Caption(text, single, all(ways.values()) and all(len(found) < 2 for found in says.values()))

    def _points(self, text: str) -> tuple[set[str], str]:
        folded, found = _folded(text), set()
        for known in self._known.finditer(folded) if len(folded) == len(text) else ():
            found.add(self.points[known[0]])
            text = text[: known.start()] + "·" * len(known[0]) + text[known.end() :]
        if not found:
            found = {self.point_named(name) or name for name in _LABELLED.findall(text)}
        return found, _LABELLED.sub(" ", text)

    def _dates(self, text: str) -> tuple[set[str], str]:
        if night := self._night(text):
            return night
        found = set()
        for pattern, ending in ((_DATE, ""), (_DAY_AND_MONTH, self.year)):
            for written in pattern.finditer(text):
                whole = written[0].rstrip(".")
                if ending:
                    whole += f"{'.' if whole[-1].isdigit() else ' '}{ending}"
                days = days_of(whole)
                found.add(min(days).isoformat() if len(days) == 1 else whole if days else "")
                if _SPAN.search(text[: written.start()]):
                    found.add("")
            text = pattern.sub(" ", text)
        return found, text

    def _night(self, text: str) -> tuple[set[str], str] | None:
        """A night's two dates, as 2026-11-05/2026-11-06."""
        start = _NIGHT.search(text)
        if not start or not (start[3] == " на " or re.search(r"(?i)\b(ночь|night)\b", text)):
            return None
        tail = text[start.end() :]
        if _NIGHT.search(tail) or not (_DATE.match(tail) or _DAY_AND_MONTH.match(tail)):
            return None
        ends, rest = self._dates(tail)
        if len(ends) != 1 or len(days := days_of(min(ends))) != 1:
            return None
        eve = min(days) - timedelta(days=1)
        first = start[1] + (start[2] or f".{eve:%m}")
        if eve not in days_of(first) | days_of(f"{first}{' ' if ' ' in first else '.'}{eve.year}"):
            return None
        others, head = self._dates(text[: start.start()])
        return {f"{eve}/{min(days)}", *others}, f"{head} {rest}"

    def _month(self, text: str) -> str:
        if text[0].isdigit():
            return "-".join(sorted(re.split(r"[-.]", text), key=len, reverse=True))
        days = days_of(f"1 {text}" if year_in(text) else f"1 {text} {self.year}")
        return f"{min(days):%Y-%m}" if days else ""


def _operation(word: str) -> str | None:
    return (operation_of(word) or operation_of(word[:-1])) if len(word) > 4 else None


def _folded(text: str) -> str:
    return latin_twins(text.upper().replace("Ё", "Е"))
