"""A finding in sentences, the same on the screen and in the letter."""

import re
from collections.abc import Mapping
from typing import Any

from noisecore.decibels import exceeds
from processing.complaints.check import Finding
from processing.complaints.places import BESIDE_M, NEAR_M
from reports.replies.obstacles import OBSTACLES
from reports.wording import NBSP, Wording, missing

Row = Mapping[Any, Any]


def one_line(text: str) -> str:
    """Without line breaks, or anything else that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def distance(t: Wording, metres: float) -> str:
    if missing(metres):
        return t.text(None)
    if metres < 995:
        return f"{t.count(round(metres, -1))}{NBSP}{t('m', 'м')}"
    return f"{t.brief(metres / 1000)}{NBSP}{t('km', 'км')}"


def summary(t: Wording, finding: Finding, zone_letter: str | None, zone_basis: str) -> list[str]:
    """Everything but the tables, for the clerk."""
    return [
        f"{t('Verdict', 'Вывод')}: {t.term('complaint', finding.verdict)}",
        conclusion(t, finding),
        *circumstances(t, finding, zone_letter, zone_basis),
    ]


def circumstances(t: Wording, finding: Finding, zone_letter: str | None, zone_basis: str) -> list[str]:
    witness, flown = finding.witness, finding.movements
    presumed = t(
        "The point sends no heartbeats, so that it was working is inferred from its events.",
        "Пункт не передаёт контрольных сигналов, поэтому о его работе судят по событиям.",
    )
    lines = [
        method(t, finding),
        presumed if witness and witness["presumed"] and witness["coverage"] else "",
        estimate(t, finding),
        limit(t, finding),
        zone(t, zone_letter, zone_basis) or t("The noise zone is not known.", "Шумовая зона не определена."),
        f"{t('Weather', 'Погода')}: {t.weather(finding.weather)}.",
        t("No movement log covers that time.", "Журнала полётов за это время нет.")
        if flown is None
        else t(
            f"Movements at the airport in that time: {flown}.", f"Операций в аэропорту за это время: {flown}."
        ),
    ]
    return [line for line in lines if line]


def conclusion(t: Wording, finding: Finding) -> str:
    """The verdict and its ground."""
    if finding.verdict == "cannot_tell":
        obstacle = t(*OBSTACLES[finding.reason]).format(reach=distance(t, NEAR_M))
        return t(
            f"We cannot tell whether the limit was exceeded: {obstacle}.",
            f"Установить, была ли превышена норма, невозможно: {obstacle}.",
        ) + (_reading_in_doubt(t, finding.event) if finding.event else "")
    if finding.verdict == "no_aircraft":
        return _no_aircraft(t, finding)
    flight = finding.event
    assert flight is not None
    level, limit = t.level(flight["lamax"]), f"{t.brief(flight['limit'])}{NBSP}{t('dBA', 'дБА')}"
    clock, source = t.clock(flight["corrected_time"], seconds=False), source_of(t, flight)
    if finding.verdict == "within_limits":
        return t(
            f"Aircraft noise was recorded, and it was within the limit. The loudest was {source} at {clock}: "
            f"{level}, against a limit of {limit}.",
            f"Авиационный шум зарегистрирован, и норму он не превысил. Наибольший уровень отмечен в {clock} "
            f"({source}): {level} при норме {limit}.",
        )
    return t(
        f"The limit was exceeded. At {clock} the monitoring point recorded {level} from {source}, "
        f"against a limit of {limit}.",
        f"Норма была превышена. В {clock} в пункте контроля измерено {level} ({source}) при норме {limit}.",
    ) + _standing(t, finding.reason, flight)


def _reading_in_doubt(t: Wording, event: Row) -> str:
    clock, level = t.clock(event["corrected_time"], seconds=False), t.level(event["lamax"])
    limit, doubts = t.brief(event["limit"]), t.flags(event["reason_codes"])
    return t(
        f" At {clock} the monitoring point read {level}, against a limit of {limit}{NBSP}dBA.",
        f" В {clock} в пункте контроля отмечено {level} при норме {limit}{NBSP}дБА.",
    ) + (doubts and t(f" The reason for doubt: {doubts}.", f" Причина сомнений: {doubts}."))


def source_of(t: Wording, flight: Row) -> str:
    """A flight is named only where the match is sure."""
    if not flight["flight_sure"]:
        if flight["source"] == "runup":
            return t("an engine test on the ground", "опробование двигателей на земле")
        if flight["sure"]:
            return t("an aircraft whose flight we could not establish", "воздушное судно, рейс не установлен")
        return t("a noise taken to be an aircraft", "предположительно воздушное судно")
    name = (
        flight["flight"]
        if missing(flight["aircraft_type"])
        else f"{flight['flight']}, {flight['aircraft_type']}"
    )
    if missing(flight["operation"]):
        return t(f"flight {name}", f"рейс {name}")
    if flight["operation"] == "runup":
        return t(f"an engine test on the ground ({name})", f"опробование двигателей на земле, {name}")
    doing = {"arrival": "an arrival", "departure": "a departure", "holding": "a holding aircraft"}
    return t(
        f"{doing[flight['operation']]} ({name})", f"{t.term('operation', flight['operation'])}, рейс {name}"
    )


def _standing(t: Wording, status: str, flight: Row) -> str:
    if status == "allowed":
        return t(
            " The standard allows a small number of such excesses, and this is one of them, "
            "so it is not a violation.",
            " Стандарт допускает небольшое число таких превышений, и это одно из них, "
            "поэтому нарушением оно не считается.",
        )
    if status == "unconfirmed":
        doubts = t.flags(flight["reason_codes"])
        return t(
            f" The reading cannot be confirmed as a violation: {doubts}.",
            f" Подтвердить его как нарушение нельзя: {doubts}.",
        )
    return t(" It is recorded as a violation.", " Превышение учтено как нарушение.")


def _no_aircraft(t: Wording, finding: Finding) -> str:
    text = t(
        "The monitoring point was working, and recorded no aircraft noise.",
        "Пункт контроля работал и авиационного шума не зарегистрировал.",
    )
    if (noise := finding.event) is None:
        return text
    level, clock = t.level(noise["lamax"]), t.clock(noise["corrected_time"], seconds=False)
    return text + t(
        f" It did record {level} at {clock}, which was not attributed to any aircraft.",
        f" В {clock} отмечен шум с уровнем {level}, не отнесённый к воздушным судам.",
    )


def method(t: Wording, finding: Finding) -> str:
    """What was looked at."""
    start, end = (t.clock(edge, seconds=False) for edge in finding.question.span)
    text = t(
        f"We examined the records from {start} to {end}, local time.",
        f"Проверены данные с {start} до {end} по местному времени.",
    )
    if (witness := finding.witness) is None:
        return text
    name = t.place(witness["point"], witness["name"])
    point = witness["point"] if missing(name) else f"{witness['point']} ({name})"
    if finding.question.address is None or missing(witness["distance_m"]):
        return text + t(f" The monitoring point is {point}.", f" Пункт контроля — {point}.")
    if witness["distance_m"] <= BESIDE_M:
        return text + t(
            f" Monitoring point {point} is close to the address.",
            f" Пункт контроля {point} находится рядом с указанным адресом.",
        )
    away = distance(t, witness["distance_m"])
    return text + t(
        f" Monitoring point {point} is {away} from the address.",
        f" Пункт контроля {point} находится в {away} от указанного адреса.",
    )


def estimate(t: Wording, finding: Finding) -> str:
    """The level at the address; empty where there is no address, or no flight to estimate."""
    levels = finding.flights["estimated_lamax"]
    if finding.question.address is None or finding.flights.empty:
        return ""
    if levels.isna().all():
        return t(
            "We could not estimate the level at the address itself: the flight paths are not known.",
            "Оценить уровень шума непосредственно по адресу не удалось: траектории полётов неизвестны.",
        )
    level = t.count(levels.max())
    above = t(", above the limit", ", что выше нормы") if exceeds(round(levels.max()), finding.limit) else ""
    return t(
        f"At the address itself we estimate up to about {level}{NBSP}dBA{above}. This is a calculation, "
        "not a measurement, and may be out by several decibels.",
        f"Непосредственно по адресу уровень звука, по нашей оценке, достигал {level}{NBSP}дБА{above}. "
        "Это расчёт, а не измерение: действительный уровень мог отличаться на несколько децибел.",
    )


def limit(t: Wording, finding: Finding) -> str:
    value, name = t.brief(finding.limit), t.limit_name(finding.limits.name)
    when = t("by day", "днём") if finding.period == "day" else t("at night", "ночью")
    return t(
        f"The limit on the highest level of a single flight {when} is {value}{NBSP}dBA ({name}).",
        f"Допустимый максимальный уровень звука при одном пролёте {when} — {value}{NBSP}дБА ({name}).",
    )


def zone(t: Wording, letter: str | None, basis: str) -> str:
    if letter is None:
        return ""
    how = (
        t("By the official contours", "По утверждённым контурам")
        if basis == "contours"
        else t("By our own approximate calculation", "По нашему ориентировочному расчёту")
    )
    return how + t(
        f", the place is in noise zone {letter}; the zones run А, Б, В, Г from quietest to loudest.",
        f" это место находится в шумовой зоне {letter} (А — наименее шумная зона, Г — наиболее шумная).",
    )
