"""Numbers, dates and terms as the reader of a language expects them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self, TypeVar
from zoneinfo import ZoneInfo

import pandas as pd

from noisecore.altimetry import HEIGHT_CAVEATS
from noisecore.decibels import rounded
from noisecore.language import Message, msg, msg_in, translated
from noisecore.periods import Month
from noisecore.settings import Settings
from noisecore.settings.documents import Addressee
from noisecore.settings.points import Point
from noisecore.standards import gost
from noisecore.vocabulary import airline_name
from processing.doubts import Condition, Doubt
from reports.wording.formats import separators, written_date
from reports.wording.terms import TERMS

T = TypeVar("T")
Row = Mapping[Any, Any]

NOTHING = "—"
NBSP = "\u00a0"

_UNLISTED = Addressee()
_LEVEL = msg_in("unit", "{level}\u00a0dBA")
_BEFORE = {
    "arrival": msg("{seconds} s before the arrival of {flight}"),
    "departure": msg("{seconds} s before the departure of {flight}"),
    None: msg("{seconds} s before the {operation} of {flight}"),
}
_AFTER = {
    "arrival": msg("{seconds} s after the arrival of {flight}"),
    "departure": msg("{seconds} s after the departure of {flight}"),
    None: msg("{seconds} s after the {operation} of {flight}"),
}
_NO_FLIGHT = {
    "no_flight": msg("no flight explains it"),
    "no_data": msg("no flight data for that date"),
    "hole": msg("no flight data for that hour"),
    "clock": msg("the log's times do not fit the events"),
    "partial": msg("the flight data lacks many flights, and it sounds like one"),
    "unidentified": msg("it crossed the points like an aircraft, but the flight data lacks it"),
}


def missing(value: Any) -> bool:
    return bool(pd.isna(value))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _codes(flags: Any, kind: type[Doubt | Condition]) -> list[str]:
    if isinstance(flags, str):
        return [code for code in flags.split(",") if code]
    return [] if missing(flags) else [str(flag.name) for flag in kind(int(flags))]


@dataclass(frozen=True)
class Wording:
    lang: str
    timezone: str = "UTC"
    airlines: Mapping[str, Addressee] = field(default_factory=dict, hash=False)
    points: tuple[Point, ...] = field(default=(), hash=False)

    @classmethod
    def of(cls, settings: Settings, lang: str) -> Self:
        return cls(lang, settings.airport.timezone, settings.documents.airlines, settings.points)

    def __call__(self, text: str, /, **values: Any) -> str:
        """A literal template with its values, or a Message declared elsewhere, in this language."""
        if not isinstance(text, Message):
            return translated(Message(text, values), self.lang)
        return translated(text.filled(**values) if values else text, self.lang)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def number(self, value: Any, digits: int = 1, signed: bool = False) -> str:
        if missing(value) or math.isinf(value):
            return NOTHING
        exact = float(rounded(value, digits))
        sign = "−" if exact < 0 else "+" if signed and exact > 0 else ""
        text = f"{abs(exact):,.{digits}f}"
        return sign + text.translate(separators(self.lang))

    def brief(self, value: Any) -> str:
        """A number without a decimal place that it does not need, as limits are written."""
        return self.number(value, 0 if missing(value) or rounded(value) % 1 == 0 else 1)

    def count(self, value: Any) -> str:
        return self.number(value, 0)

    def percent(self, share: Any, digits: int = 0) -> str:
        return NOTHING if missing(share) else f"{self.number(100 * share, digits)}{NBSP}%"

    def coverage(self, share: Any) -> str:
        """Rounded down, so that 69.6 % never shows as the 70 % it fell short of."""
        return NOTHING if missing(share) else self.percent(math.floor(round(100 * share, 4)) / 100)

    def level(self, value: Any) -> str:
        return NOTHING if missing(value) else self(_LEVEL, level=self.number(value))

    def text(self, value: Any) -> str:
        return NOTHING if missing(value) or value == "" else str(value)

    def yes_no(self, value: Any) -> str:
        return NOTHING if missing(value) else self(msg("yes") if value else msg("no"))

    def month(self, month: Month) -> str:
        return self._date("month", month.first)

    def short_month(self, month: Month) -> str:
        return self._date("short_month", month.first)

    def long_date(self, day: date) -> str:
        return self._date("long_date", day)

    def dates(self, first: date, last: date) -> str:
        if first == last:
            return self.long_date(last)
        if (first.year, first.month) == (last.year, last.month):
            return self(
                msg_in(
                    "dates of one month",
                    "{first_day}–{last_date}",
                    first_day=first.day,
                    last_date=self.long_date(last),
                )
            )
        start = self._date("day_and_month" if first.year == last.year else "long_date", first)
        return f"{start} – {self.long_date(last)}"

    def short_date(self, day: date) -> str:
        return self._date("short_date", day)

    def weekday(self, day: date) -> str:
        return self._date("weekday", day)

    def date(self, day: Any) -> str:
        return NOTHING if missing(day) else self._date("date", day)

    def clock(self, instant: Any, seconds: bool = True) -> str:
        if missing(instant):
            return NOTHING
        return str(
            pd.Timestamp(instant).tz_convert(self.timezone).strftime("%H:%M:%S" if seconds else "%H:%M")
        )

    def moment(self, instant: Any, seconds: bool = True) -> str:
        if missing(instant):
            return NOTHING
        local = pd.Timestamp(instant).tz_convert(self.timezone)
        return f"{self.date(local)}{NBSP}{self.clock(instant, seconds)}"

    def term(self, group: str, code: Any) -> str:
        words = None if missing(code) else TERMS[group].get(code)
        return self(words) if words else self.text(code)

    def flags(self, doubts: Any) -> str:
        """Takes `Doubt` bits, or the codes as they are published."""
        return "; ".join(self.term("flag", code) for code in _codes(doubts, Doubt))

    def conditions(self, conditions: Any) -> str:
        """The same for `Condition`."""
        return "; ".join(self.term("condition", code) for code in _codes(conditions, Condition))

    def bounds(self, row: Row) -> str:
        """The lowest and the highest L_Aeq that the data allows."""
        low, high = row["laeq_low"], row["laeq_high"]
        if missing(high):
            return self(msg_in("level", "not known")) if missing(low) else f"≥{NBSP}{self.number(low)}"
        return f"≤{NBSP}{self.number(high)}" if missing(low) else f"{self.number(low)}–{self.number(high)}"

    def airline(self, code: Any) -> str:
        if missing(code):
            return self(msg_in("airline", "not known"))
        name = self.airlines.get(code, _UNLISTED).name(self.lang) or airline_name(code, self.lang)
        return f"{name} ({code})" if name and name != code else str(code)

    def place(self, point_id: str, name: Any) -> Any:
        """A point's own name in this language. That of a place where it only stayed is left as it is."""
        point = next((point for point in self.points if point.id == point_id), None)
        return point.name_in(self.lang) if point and (missing(name) or name == point.name) else name

    def places(self, points: pd.DataFrame) -> pd.DataFrame:
        names = list(map(self.place, points["point"], points["name"]))
        return points.assign(name=pd.array(names, dtype="str"))

    def aircraft(self, designator: Any) -> str:
        return self(msg("type not known")) if missing(designator) else str(designator)

    def operation(self, code: Any) -> str:
        return self(msg_in("operation", "not known")) if missing(code) else self.term("operation", code)

    def limit_name(self, name: str) -> str:
        return self(msg("GOST 22283-88, Table 1")) if name == gost.NAME else name

    def weather(self, row: Row) -> str:
        """Wind, temperature, humidity and precipitation, as far as the row has them."""
        wind, direction, temperature, humidity, precipitation = (
            row.get(name)
            for name in ("wind_ms", "wind_direction", "temperature_c", "humidity", "precipitation")
        )
        parts = []
        if not missing(wind):
            whence = "" if missing(direction) or not wind else f"{self.count(direction)}°{NBSP}"
            parts.append(whence + self(msg_in("unit", "{speed}\u00a0m/s", speed=self.brief(wind))))
        if not missing(temperature):
            parts.append(f"{self.number(temperature, 0, signed=True)}{NBSP}°C")
        if not missing(humidity):
            parts.append(f"{self.count(humidity)}{NBSP}%")
        if not missing(precipitation):
            parts.append(
                self(msg_in("weather", "precipitation") if precipitation else msg_in("weather", "dry"))
            )
        return self(msg_in("between numbers", ", ")).join(parts) or self(msg("no data"))

    def reason(self, event: Row) -> str:
        """Why an event was given to its source."""
        flight = self.text(event.get("flight"))
        match event.get("reason_code"):
            case "sender":
                return self.term("matched_by", "sender")
            case "log" if missing(event.get("delay_s")):
                return self(msg("while {flight} was holding", flight=flight))
            case "log":
                return self._by_log(event, flight)
            case "track" if missing(event.get("slant_m")) or missing(event.get("height_m")):
                return self(msg("by the track of {flight}", flight=flight))
            case "track":
                slant, height = self.count(event.get("slant_m")), self.count(event.get("height_m"))
                passed = msg(
                    "{flight} passed at {slant} m, {height} m up", flight=flight, slant=slant, height=height
                )
                caveat = HEIGHT_CAVEATS.get(str(event.get("height_basis")))
                return f"{self(passed)}; {self(caveat)}" if caveat else self(passed)
            case "runup":
                pad = self.text(event.get("pad"))
                return self(msg("during the run-up of {flight} on pad {pad}", flight=flight, pad=pad))
            case str(code) if code in _NO_FLIGHT:
                return self(_NO_FLIGHT[code])
            case "reassigned" | "excluded" as code:
                action = self.term("action", "exclude" if code == "excluded" else "reassign")
                who, why = self.text(event.get("override_by")), self.text(event.get("override_reason"))
                return f"{action} ({who}): {why}"
        return self.text(event.get("reason"))

    def _by_log(self, event: Row, flight: str) -> str:
        delay, usual = event["delay_s"], event.get("usual_delay_s", math.nan)
        seconds, operation = self.count(abs(delay)), self.text(event.get("operation"))
        texts = _BEFORE if delay < 0 else _AFTER
        text = self(
            texts.get(operation, texts[None]),
            seconds=seconds,
            operation=self.term("operation", operation),
            flight=flight,
        )
        if missing(usual):
            return text
        typical = self.count(abs(usual) if usual * delay > 0 else usual)
        return self(msg("{reason}; usually {seconds} s here", reason=text, seconds=typical))

    def _date(self, form: str, day: Any) -> str:
        return written_date(form, day.year, day.month, day.day, self.lang)
