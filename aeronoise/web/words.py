"""The dashboard's words for codes and columns, in English and Russian."""

from collections.abc import Iterable
from typing import Any

from processing.compliance.standing import Standing
from processing.doubts import Doubt, union
from reports.wording import Row, Wording, missing
from reports.wording.terms import TERMS

_WIDE_DB = 1

_OWN_TERMS: dict[str, dict[str, tuple[str, str]]] = {
    "state": {
        "ok": ("working", "работает"),
        "fault": ("fault", "неисправность"),
        "silent": ("silent", "молчит"),
        "offline": ("offline", "нет связи"),
        "no data": ("no data", "нет данных"),
        "imported": ("from files", "из файлов"),
    },
    "problem": {
        "archive": ("Archive", "Сбой архива"),
        "station": ("Station", "Сбой станции"),
        "job": ("Failed job", "Не выполнено задание"),
        "unknown_point": ("Unlisted point", "Пункта нет в настройках"),
        "silent": ("Silent", "Пункт молчит"),
        "offline": ("Offline", "Нет связи с пунктом"),
        "fault": ("Not measuring", "Пункт не измеряет"),
        "gaps": ("Gaps", "Перерывы в измерениях"),
        "clock": ("Clock", "Часы пункта сбиты"),
        "calibration": ("Calibration", "Не пройдена калибровка"),
        "certificate": ("Certificate", "Срок поверки"),
        "refused": ("Refused records", "Отклонённые записи"),
        "conflict": ("Conflicting records", "Версии записей расходятся"),
    },
    "complaint_status": {
        "new": ("new", "новое"),
        "checked": ("checked", "проверено"),
        "answered": ("answered", "дан ответ"),
        "closed": ("closed", "закрыто"),
    },
    "step": {
        "add": ("registered", "зарегистрировано"),
        "import": ("imported", "загружено из файла"),
        "check": ("checked", "проверка"),
        "reply": ("reply written", "подготовлен ответ"),
        "status": ("status set", "изменён статус"),
        "erase": ("personal details erased", "персональные данные удалены"),
    },
    "record": {
        "events": ("noise events", "шумовые события"),
        "movements": ("movement log", "журнал полётов"),
        "tracks": ("flight tracks", "траектории"),
        "weather": ("weather", "погода"),
        "complaints": ("complaints", "обращения"),
        "levels": ("a meter's level log", "запись уровней шумомера"),
        "heartbeats": ("heartbeats", "контрольные сигналы"),
        "calibrations": ("calibrations", "калибровки"),
        "outages": ("outages", "простои"),
    },
    "at_stake": {
        "notice": ("a notice", "уведомление"),
        "verdict": ("a verdict", "вывод"),
        "level": ("the range only", "только диапазон"),
    },
    "case": {
        "flight": ("which flight was it?", "какой это рейс?"),
        "source": ("was it an aircraft?", "это воздушное судно?"),
        "record": ("a faulty record", "ошибка в записи"),
        "period": ("is L_Aeq over its limit?", "превышена ли норма L_Aэкв?"),
        "silence": ("a silent point", "пункт молчал"),
        "flight_data": ("missing flight data", "не хватает данных о полётах"),
        "timetable": ("a log with rough times", "журнал с неточным временем"),
        "clock": ("a clock that is off", "часы сбиты"),
        "certificate": ("an expired certificate", "истёк срок поверки"),
        "calibration": ("a failed check", "не пройдена калибровка"),
        "weather": ("missing weather", "не хватает метеоданных"),
    },
    "remedy": {
        "flight": ("Name the flight, if it can be told.", "Укажите рейс, если его можно установить."),
        "source": ("Say what made the noise.", "Укажите источник шума."),
        "record": (
            "Upload the right values, or exclude the event.",
            "Загрузите верные значения или исключите событие.",
        ),
        "period": ("The limit lies within the range of L_Aeq.", "Норма лежит внутри диапазона L_Aэкв."),
        "silence": (
            "Upload the events if the meter has them; else declare the outage.",
            "Загрузите события, если они есть в шумомере; иначе оформите простой.",
        ),
        "flight_data": (
            "Upload the movement log or the tracks of this time.",
            "Загрузите журнал полётов или траектории за это время.",
        ),
        "timetable": (
            "Upload a log with the actual times, or the tracks.",
            "Загрузите журнал с фактическим временем или траектории.",
        ),
        "clock": (
            "Set the clock right, withdraw the file whose times are wrong, and upload it corrected.",
            "Исправьте часы, отзовите файл с неверным временем и загрузите его с верным.",
        ),
        "certificate": (
            "Have the meter verified, and set the point's certificate_until in the configuration.",
            "Проведите поверку и укажите новый срок в certificate_until в настройках пункта.",
        ),
        "calibration": (
            "If the check was entered wrongly, upload the right one. Else calibrate the meter and declare "
            "the outage, which takes these events out.",
            "Если калибровка введена с ошибкой, загрузите верную. Иначе откалибруйте шумомер и оформите "
            "простой: эти события не будут учитываться.",
        ),
        "weather": ("Upload the weather of this time.", "Загрузите метеоданные за это время."),
    },
    "ruling": {
        "flight": ("the flight was named on review", "рейс установлен при разборе"),
        "aircraft": ("found to be an aircraft on review", "при разборе признано шумом ВС"),
        "runup": ("found to be a run-up on review", "при разборе признано опробованием"),
        "other": ("found to be no aircraft on review", "при разборе признано посторонним шумом"),
        "exclude": ("found to be a faulty record on review", "при разборе запись признана ошибочной"),
        "outage": ("the point was not measuring", "пункт не измерял"),
    },
    "flag_value": {"1": ("yes", "да"), "0": ("no", "нет")},
    "measure": {"lamax": ("one flight", "один пролёт"), "laeq": ("day or night", "день или ночь")},
    "language": {"ru": ("Russian", "русский"), "en": ("English", "английский")},
    "span": {
        "day": ("day", "суткам"),
        "week": ("week", "неделям"),
        "month": ("month", "месяцам"),
        "all": ("whole range", "всему периоду"),
    },
    "sort": {
        "latest": ("latest first", "сначала новые"),
        "time": ("earliest first", "сначала старые"),
        "loudest": ("loudest first", "сначала громкие"),
    },
}

HEADINGS: dict[str, tuple[str, str]] = {
    "id": ("Number", "Номер"),
    "point": ("Point", "Пункт"),
    "time": ("Time", "Время"),
    "date": ("Date", "Дата"),
    "period": ("Period", "Период"),
    "lamax": ("L_Amax, dBA", "L_Aмакс, дБА"),
    "laeq": ("L_Aeq, dBA", "L_Aэкв, дБА"),
    "laeq_low": ("L_Aeq at least, dBA", "L_Aэкв не менее, дБА"),
    "laeq_high": ("L_Aeq at most, dBA", "L_Aэкв не более, дБА"),
    "lamax_high": ("L_Amax at most, dBA", "L_Aмакс не более, дБА"),
    "corrected_time": ("Corrected time", "Время с поправкой"),
    "unchecked": ("Not checked", "Не проверено"),
    "possible": ("May be an aircraft", "Может быть шумом ВС"),
    "confirmed": ("Confirmed", "Подтверждено"),
    "aircraft_chance": ("Chance of an aircraft", "Вероятность, что это ВС"),
    "stake": ("At stake", "На что влияет"),
    "flights_missed": ("Flights missed", "Пропущено рейсов"),
    "event_point": ("Loudest event's point", "Пункт самого громкого события"),
    "event_time": ("Loudest event's time", "Время самого громкого события"),
    "runner_up": ("Next best", "Следующий вариант"),
    "settle": ("What settles it", "Что сделать"),
    "sel": ("L_AE as measured, dBA", "L_AE измеренный, дБА"),
    "exposure": ("L_AE, dBA", "L_AE, дБА"),
    "duration": ("Duration, s", "Длительность, с"),
    "method": ("Method", "Метод"),
    "source": ("Source", "Источник"),
    "flight": ("Flight", "Рейс"),
    "aircraft_type": ("Aircraft", "Тип ВС"),
    "designator": ("ICAO type", "Тип по ИКАО"),
    "airline": ("Airline", "Авиакомпания"),
    "operation": ("Operation", "Операция"),
    "runway": ("Runway", "ВПП"),
    "route": ("Route", "Маршрут"),
    "pad": ("Pad", "Площадка"),
    "end": ("End", "Окончание"),
    "derived": ("Made from a track", "Получено по траектории"),
    "group": ("NIISF group", "Группа по НИИСФ"),
    "known_type": ("Type is known", "Тип известен"),
    "registration": ("Registration", "Бортовой номер"),
    "matched_by": ("Matched by", "Чем опознано"),
    "confidence": ("Confidence", "Достоверность"),
    "provisional": ("Provisional", "Предварительно"),
    "counted": ("Enters L_Aeq", "Учтено в L_Aэкв"),
    "flags": ("Notes", "Примечания"),
    "notes": ("Notes", "Примечания"),
    "reason_codes": ("Notes", "Примечания"),
    "events": ("Events", "События"),
    "coverage": ("Coverage", "Полнота"),
    "uncertainty": ("Uncertainty, dB", "Неопределённость, дБ"),
    "laeq_valid": ("L_Aeq in valid conditions, dBA", "L_Aэкв в допустимых условиях, дБА"),
    "valid_coverage": ("Time in valid conditions", "Время в допустимых условиях"),
    "laeq_total": ("L_Aeq of all sound, dBA", "L_Aэкв общего шума, дБА"),
    "laeq_runup": ("L_Aeq of run-ups, dBA", "L_Aэкв опробований, дБА"),
    "laeq_unmatched": ("L_Aeq of unmatched events, dBA", "L_Aэкв неопознанных событий, дБА"),
    "lden": ("L_den, dBA", "L_den, дБА"),
    "lnight": ("L_night, dBA", "L_night, дБА"),
    "n65": ("Events over 65 dBA", "Событий выше 65 дБА"),
    "n70": ("Events over 70 dBA", "Событий выше 70 дБА"),
    "unmatched": ("Unmatched events", "Неопознанных событий"),
    "unmatched_share": ("Their share of the energy", "Их доля в энергии"),
    "lacking": ("Events left out", "Не учтено событий"),
    "kind": ("Measure", "Показатель"),
    "value": ("Level, dBA", "Уровень, дБА"),
    "limit": ("Limit, dBA", "Норма, дБА"),
    "limit_name": ("Limits", "Нормы"),
    "excess": ("Excess, dB", "Превышение, дБ"),
    "status": ("Status", "Статус"),
    "verdict": ("Verdict", "Вывод"),
    "laeq_verdict": ("Verdict on L_Aeq", "Вывод по L_Aэкв"),
    "measurements": ("Periods measured", "Измерено периодов"),
    "violations": ("Violations", "Нарушения"),
    "allowed": ("Allowed", "Допускаемые"),
    "unconfirmed": ("Unconfirmed", "Не подтверждены"),
    "wind_ms": ("Wind, m/s", "Ветер, м/с"),
    "wind_direction": ("Wind from, °", "Направление ветра, °"),
    "temperature_c": ("Temperature, °C", "Температура, °C"),
    "humidity": ("Humidity, %", "Влажность, %"),
    "precipitation": ("Precipitation", "Осадки"),
    "reported": ("Received", "Поступило"),
    "erased": ("Erased", "Данные удалены"),
}


def term(t: Wording, group: str, code: Any) -> str:
    """A code of the dashboard's own groups or of the documents'; an unknown one stands for itself."""
    if code in TERMS.get(group, ()):
        return t.term(group, code)
    return t(*_OWN_TERMS[group][code]) if code in _OWN_TERMS.get(group, ()) else t.text(code)


def laeq_range(t: Wording, row: Row) -> str:
    """The bounds, where they are wide or the limit lies between them. Otherwise nothing."""
    low, high = row["laeq_low"], row["laeq_high"]
    if missing(low):
        return "" if missing(high) else t.bounds(row)
    wide = (row["laeq"] if missing(high) else high) - low >= _WIDE_DB
    return t.bounds(row) if wide or row["standing"] == Standing.astride else ""


def remarks(t: Wording, doubts: Iterable[int]) -> str:
    """The caveats of some levels, each once. That a level is unbounded shows in its range."""
    return t.flags(union(list(doubts)).value & ~Doubt.unbounded.value)
