"""The words for every code, in English and Russian."""

TERMS: dict[str, dict[str, tuple[str, str]]] = {
    "period": {
        "day": ("day", "день"),
        "night": ("night", "ночь"),
        "24h": ("24 h", "сутки"),
    },
    "operation": {
        "arrival": ("arrival", "посадка"),
        "departure": ("departure", "взлёт"),
        "holding": ("holding", "ожидание"),
        "runup": ("run-up", "опробование"),
    },
    "source": {
        "aircraft": ("aircraft", "воздушное судно"),
        "runup": ("engine run-up", "опробование двигателей"),
        "other": ("other source", "посторонний источник"),
    },
    "kind": {
        "lamax": ("L_Amax", "L_Aмакс"),
        "laeq": ("L_Aeq", "L_Aэкв"),
    },
    "status": {
        "violation": ("violation", "нарушение"),
        "allowed": ("allowed", "допускается"),
        "unconfirmed": ("unconfirmed", "не подтверждено"),
    },
    "verdict": {
        "exceeds": ("over the limits", "нормы превышены"),
        "unconfirmed": ("in doubt", "под сомнением"),
        "complies": ("within the limits", "в пределах норм"),
        "no_verdict": ("too little data", "мало данных"),
    },
    "matched_by": {
        "sender": ("sent with its flight", "рейс передан с событием"),
        "log": ("movement log", "журнал полётов"),
        "track": ("flight track", "траектория полёта"),
        "operator": ("operator", "решение оператора"),
    },
    "action": {
        "reassign": ("reassigned", "источник изменён"),
        "exclude": ("excluded", "исключено"),
        "undo": ("decision undone", "решение отменено"),
    },
    "flag": {
        "precipitation": ("precipitation (§2.4)", "осадки (п. 2.4)"),
        "wind": ("strong wind (§2.4)", "сильный ветер (п. 2.4)"),
        "attenuation": ("high attenuation in air (§2.4)", "большое затухание звука в воздухе (п. 2.4)"),
        "background": ("high background (§2.5)", "высокий шумовой фон (п. 2.5)"),
        "calibration": ("failed calibration (§3.3)", "не пройдена калибровка (п. 3.3)"),
        "no_weather": ("no weather data", "нет метеоданных"),
        "doubtful": ("doubtful match to the flight", "рейс определён ненадёжно"),
        "provisional": (
            "no flight data, source not confirmed",
            "нет данных о полётах, источник не подтверждён",
        ),
        "conflict": ("differing versions of the event", "версии записи расходятся"),
        "outage": ("during a declared outage", "во время простоя пункта"),
        "excluded": ("excluded by an operator", "исключено оператором"),
        "low_coverage": ("coverage under 70 %", "полнота данных ниже 70 %"),
        "incomplete": ("the period has not ended", "период не завершён"),
        "sparse": (
            "far fewer events than usual, so the point may have been off",
            "событий намного меньше обычного: пункт мог не работать",
        ),
        "unmatched": (
            "events with no flight hold a large share of the energy and are left out",
            "значительная доля энергии приходится на неопознанные события, которые не учтены",
        ),
        "lacking": (
            "some events lack the method's input and are left out",
            "часть событий не учтена: для этого метода нет исходных данных",
        ),
        "method_1": (
            "by method 1, which overstates modern aircraft by about 3 dB",
            "по методу 1, который завышает шум современных ВС примерно на 3 дБ",
        ),
        "certificate": ("expired certificate (§3.4)", "истёк срок поверки (п. 3.4)"),
        "inconsistent": (
            "L_AE, L_Amax and duration do not agree",
            "L_AE, L_Aмакс и длительность не согласуются",
        ),
        "clock": ("a clock is off, and it is not known which", "часы расходятся, и неизвестно, какие верны"),
        "few_valid": (
            "valid conditions for under 70 % of the time",
            "условия измерений соблюдены менее 70 % времени",
        ),
        "silent": (
            "the point missed flights that it usually hears",
            "пункт не слышал рейсов, которые обычно слышит",
        ),
        "unbounded": (
            "nothing bounds the noise of the time not measured",
            "шум за время без измерений оценить нечем",
        ),
        "flights_missed": (
            "flights passed that the point did not measure",
            "пункт не измерил часть пролётов",
        ),
        "sensitivity": (
            "the meter's readings have stepped against the other points'",
            "показания шумомера скачком разошлись с другими пунктами",
        ),
        "same_flyover": (
            "a second maximum of a flyover that is already listed",
            "второй максимум уже учтённого пролёта",
        ),
        "within_scatter": (
            "the rise is within the scatter from day to day",
            "рост не выходит за разброс по суткам",
        ),
        "imprecise_log": (
            "the log's times are too rough to name the flight",
            "время в журнале слишком неточно, чтобы назвать рейс",
        ),
        "unidentified": (
            "an aircraft that the flight data lacks",
            "воздушное судно, которого нет в данных о полётах",
        ),
        "unlike_flyover": (
            "too short or too long for its source",
            "слишком короткий или долгий шум для такого источника",
        ),
        "simultaneous": ("heard at several points at once", "слышен в нескольких пунктах одновременно"),
        "too_loud": (
            "far louder than its type here, though other points do not bear that out",
            "намного громче обычного для этого типа, что не подтверждают другие пункты",
        ),
        "may_be_aircraft": (
            "a noise with no flight may have been an aircraft",
            "шум без рейса мог быть авиационным",
        ),
        "unlike_methods": ("measured by different methods", "измерено разными методами"),
        "within_bounds": (
            "the change is smaller than the doubt about the levels",
            "изменение меньше неопределённости уровней",
        ),
        "few_measurements": ("fewer than three measurements (§2.1)", "менее трёх измерений (п. 2.1)"),
        "flagged_events": (
            "within the limit without its flagged events",
            "без сомнительных событий норма не превышена",
        ),
        "day_allowance": ("daytime allowance (§1.4)", "допустимое дневное превышение (п. 1.4)"),
        "allowance_spent": (
            "the allowance of §1.4 or §1.5 was already used",
            "число допустимых превышений исчерпано (пп. 1.4, 1.5)",
        ),
        "supersonic_allowance": (
            "allowance for supersonic aircraft (§1.5)",
            "допустимое превышение для сверхзвуковых ВС (п. 1.5)",
        ),
    },
    "condition": {
        "precipitation": ("precipitation", "осадки"),
        "wind": ("wind", "ветер"),
        "attenuation": ("attenuation in air", "затухание звука в воздухе"),
        "background": ("background", "шумовой фон"),
    },
    "gap": {
        "outage": ("declared outage", "объявленный простой"),
        "silent": (
            "the point missed flights that it usually hears",
            "пункт не слышал рейсов, которые обычно слышит",
        ),
        "low_coverage": ("no data from the point", "нет данных от пункта"),
    },
    "stake": {
        "notice": ("a notice", "уведомление"),
        "verdict": ("a verdict", "оценку"),
        "level": ("only a level", "только уровень"),
    },
    "flight_data": {
        "complete": ("complete", "полные"),
        "partial": ("partial", "неполные"),
        "rough": ("times too rough", "время неточно"),
        "none": ("none", "отсутствуют"),
    },
    "finding": {
        "flight_data_partial": (
            "the flight data lacks many flights; it explains, %",
            "в данных о полётах не хватает рейсов; объяснено событий, %",
        ),
        "log_imprecise": (
            "the movement log's times are rough; their scatter, s",
            "время в журнале полётов неточно; разброс, с",
        ),
        "log_corrected": (
            "lines of the movement log gave way to a correction, lines",
            "строки журнала полётов заменены исправленными, строк",
        ),
        "event_copies": (
            "events that came twice count once, events",
            "повторно переданные события учтены один раз, событий",
        ),
        "codeshare": (
            "one aircraft has several flight numbers, numbers",
            "у одного ВС несколько номеров рейса, номеров",
        ),
        "codeshare_operator_unknown": (
            "one aircraft has several flight numbers and no known operator, numbers",
            "у одного ВС несколько номеров рейса, эксплуатант не установлен, номеров",
        ),
        "clock_drift": ("the point's clock drifts, s a day", "часы пункта уходят, с в сутки"),
        "clock_offset": ("the point's clock is ahead, s", "часы пункта спешат, с"),
        "log_offset": ("the movement log is ahead, h", "время в журнале полётов сдвинуто вперёд, ч"),
        "sensitivity_step": (
            "the meter's readings stepped against the other points', dB",
            "показания шумомера скачком разошлись с другими пунктами, дБ",
        ),
        "silent_point": (
            "the point missed the flights that it usually hears, h",
            "пункт не слышал рейсов, которые обычно слышит, ч",
        ),
        "flight_data_hole": ("no flight data, h", "нет данных о полётах, ч"),
        "log_mismatch": (
            "the movement log fits no events and was not used, movements",
            "журнал полётов не согласуется с событиями и не использован, операций",
        ),
        "override_orphan": (
            "an operator's decision has no event",
            "решение оператора относится к отсутствующему событию",
        ),
    },
    "basis": {
        "readings": ("levels read from the NIISF charts", "приведённые уровни по графикам НИИСФ"),
        "curves": ("reconstructed curves", "восстановленные кривые"),
        "contours": ("official contours", "утверждённые контуры"),
        "none": ("no prediction", "расчёта нет"),
    },
    "change": {
        "verdict": ("verdict", "оценка"),
        "monthly_laeq": ("month's level, dBA", "уровень за месяц, дБА"),
        "events": ("events", "число событий"),
        "coverage": ("coverage, %", "полнота, %"),
        "daily_laeq": ("date's level, dBA", "уровень за дату, дБА"),
        "exceedance": ("exceedance", "превышение"),
    },
    "record": {
        "events": ("noise events", "шумовые события"),
        "movements": ("movement log", "журнал полётов"),
        "tracks": ("tracks", "траектории"),
        "weather": ("weather", "метеоданные"),
        "heartbeats": ("points' reports", "отчёты пунктов"),
        "calibrations": ("calibrations", "калибровки"),
        "outages": ("outages", "простои"),
        "overrides": ("operator's decisions", "решения оператора"),
        "complaints": ("complaints", "жалобы"),
        "complaint_steps": ("work on complaints", "рассмотрение жалоб"),
    },
    "tally": {
        "all": ("in all", "всего"),
        "complaints": ("complaints", "жалобы"),
        "complainants": ("complainants", "заявители"),
        "verdict": ("result of the check", "результат проверки"),
        "period": ("period", "время суток"),
        "point": ("nearest point", "ближайший пункт"),
    },
    "complaint": {
        "limit_exceeded": ("limit exceeded", "норма превышена"),
        "within_limits": ("aircraft within limits", "шум ВС в пределах норм"),
        "no_aircraft": ("no aircraft", "ВС не обнаружено"),
        "cannot_tell": ("cannot tell", "установить невозможно"),
        "unchecked": ("not yet checked", "ещё не проверено"),
    },
}
