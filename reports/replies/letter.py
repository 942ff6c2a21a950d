"""The letter to a resident."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from noisecore.settings import Settings
from processing.complaints.check import Finding
from reports.parts.letter import author_signature, letter, simulation_warning
from reports.render import to_pdf
from reports.render.blocks import Block, Column, Document, Paragraph, Table
from reports.render.file_names import safe_name
from reports.replies import wording
from reports.wording import NBSP, Wording, missing

FLIGHTS_LISTED = 5


@dataclass(frozen=True)
class Reply:
    name: str
    # For an e-mail.
    text: str
    document: Document

    def files(self) -> dict[str, bytes]:
        return {f"{self.name}.pdf": to_pdf(self.document), f"{self.name}.txt": self.text.encode()}


def write_reply(
    settings: Settings,
    lang: str,
    number: str,
    details: Mapping[str, Any],
    finding: Finding,
    zone: str | None,
    zone_basis: str,
    today: date,
    period_exceedance: Mapping[str, Any] | None = None,
) -> Reply:
    """`period_exceedance` is the row of an L_Aeq exceedance in the same day or night."""
    t = Wording.of(settings, lang)
    heard = finding.question.at.tz_convert(t.timezone)
    day, clock, name = (
        t.long_date(heard),
        t.clock(heard, seconds=False),
        wording.one_line(details["name"] or ""),
    )
    setting = [wording.limit(t, finding), wording.zone(t, zone, zone_basis), _weather(t, finding)]
    paragraphs = [
        t(
            f"Dear {name}," if name else "Dear resident,",
            f"Здравствуйте, {name}!" if name else "Здравствуйте!",
        ),
        t(
            f"Thank you for telling us about the noise on {day} at about {clock}. ",
            f"Мы рассмотрели Ваше обращение о шуме {day} около {clock}. ",
        )
        + wording.method(t, finding),
        wording.conclusion(t, finding),
        _on_average(t, period_exceedance) if period_exceedance else "",
        wording.estimate(t, finding),
        " ".join(filter(None, setting)),
        _closing(t, finding, number),
    ]
    paragraphs = [paragraph for paragraph in paragraphs if paragraph]
    subject = t("Your complaint about aircraft noise", "О рассмотрении обращения об авиационном шуме")
    to = [details[field] for field in ("name", "address", "contact") if details[field]]
    body: list[Block] = [Paragraph(paragraph) for paragraph in paragraphs]
    document = letter(settings, t, to, subject, body, today, number, _flights(t, finding))
    signature = author_signature(settings, t)
    signed = "\n".join(filter(None, (signature.name, signature.title, settings.airport.name_in(lang))))
    text = "\n\n".join(filter(None, [simulation_warning(settings, t), *paragraphs, signed]))
    return Reply(f"reply-{safe_name(number)}-{lang}", text + "\n", document)


def _on_average(t: Wording, exceedance: Mapping[str, Any]) -> str:
    level, limit = t.level(exceedance["value"]), t.brief(exceedance["limit"])
    when = t("day", "тот день") if exceedance["period"] == "day" else t("night", "ту ночь")
    doubt = t(" This figure is not confirmed.", " Этот результат не подтверждён.")
    return t(
        f"Averaged over that whole {when}, aircraft noise at the point was {level}, "
        f"which is above the separate limit of {limit}{NBSP}dBA for the average.",
        f"Эквивалентный (средний) уровень авиационного шума в пункте за {when} составил {level}, "
        f"что выше установленной для него нормы {limit}{NBSP}дБА.",
    ) + (doubt if exceedance["status"] == "unconfirmed" else "")


def _weather(t: Wording, finding: Finding) -> str:
    wind, warmth, wet = (finding.weather[name] for name in ("wind_ms", "temperature_c", "precipitation"))
    parts = [
        "" if missing(wind) else t(f"wind {t.brief(wind)}{NBSP}m/s", f"ветер {t.brief(wind)}{NBSP}м/с"),
        "" if missing(warmth) else f"{t.number(warmth, 0, signed=True)}{NBSP}°C",
        "" if missing(wet) else t("rain or snow", "осадки") if wet else t("dry", "без осадков"),
    ]
    known = ", ".join(filter(None, parts))
    return known and t(f"The weather at the time: {known}.", f"Погода в это время: {known}.")


def _closing(t: Wording, finding: Finding, number: str) -> str:
    opening = {
        "limit_exceeded": t("We are sorry for the disturbance. ", "Приносим извинения за беспокойство. "),
        "within_limits": t(
            "We know that noise within the limit can still disturb. ",
            "Мы понимаем, что шум может мешать и тогда, когда он не превышает норму. ",
        ),
        "no_aircraft": t(
            "If the time may have been different, tell us and we will look again. ",
            "Если время могло быть другим, сообщите нам, и мы повторим проверку. ",
        ),
        "cannot_tell": t(
            "This does not mean that there was no noise. ", "Это не означает, что шума не было. "
        ),
    }[finding.verdict]
    return opening + t(
        f"If you write to us again, please quote {number}.",
        f"При повторном обращении укажите, пожалуйста, номер {number}.",
    )


def _described(t: Wording, flight: Mapping[Any, Any]) -> list[str]:
    if not flight["flight_sure"]:
        return [t("not established", "не установлен"), t.text(None), t.text(None)]
    return [
        t.text(flight["flight"]),
        t.text(flight["aircraft_type"]),
        t.term("operation", flight["operation"]),
    ]


def _flights(t: Wording, finding: Finding) -> list[Block]:
    if finding.flights.empty:
        return []
    estimated = bool(finding.flights["estimated_lamax"].notna().any())
    columns = [
        Column(t("Time", "Время")),
        Column(t("Flight", "Рейс")),
        Column(t("Aircraft", "Тип ВС")),
        Column(t("Operation", "Операция"), wide=True),
        Column(t("Point", "Пункт")),
        Column(t("Measured, dBA", "Измерено, дБА"), numeric=True),
        Column(t("Estimate at the address, dBA", "Оценка по адресу, дБА"), numeric=True),
    ]
    rows = [
        [
            t.clock(flight["corrected_time"], seconds=False),
            *_described(t, flight),
            t.text(flight["point"]),
            t.number(flight["lamax"]),
            t.count(flight["estimated_lamax"]),
        ]
        for flight in finding.flights.head(FLIGHTS_LISTED).to_dict("records")
    ]
    width = len(columns) if estimated else -1
    caption = t(
        "Enclosure: the flights that you most likely heard",
        "Приложение. Рейсы, которые Вы могли слышать, начиная с наиболее вероятного",
    )
    return [Table(columns[:width], [row[:width] for row in rows], caption, small=True)]
