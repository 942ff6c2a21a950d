"""Why no verdict can be given, in words that follow "We cannot tell ...:"."""

OBSTACLES = {
    "no_point": (
        "no monitoring point can be related to the address",
        "адрес не удалось соотнести ни с одним пунктом контроля",
    ),
    "too_far": (
        "the nearest monitoring point is more than {reach} away, too far to speak for the address",
        "до ближайшего пункта контроля более {reach}, и по его данным нельзя судить о шуме по этому адресу",
    ),
    "too_early": (
        "the measurements for that time have not all come in yet",
        "результаты измерений за это время поступили ещё не полностью",
    ),
    "point_silent": (
        "the monitoring point was missing aircraft that it usually records, so it may have been out of order",
        "пункт контроля не регистрировал самолёты, которые обычно регистрирует, и мог быть неисправен",
    ),
    "point_down": (
        "the monitoring point was not measuring for all of that time",
        "пункт контроля в это время не работал или работал с перерывами",
    ),
    "calibration": (
        "the sound level meter failed its check around that time, so its readings are in doubt",
        "шумомер в этот период не прошёл калибровку, и его показания ненадёжны",
    ),
    "certificate": (
        "the sound level meter's verification had expired, so its readings are in doubt",
        "срок поверки шумомера истёк, и его показания ненадёжны",
    ),
    "excluded": (
        "a noise that may have been an aircraft was recorded, but the measurement had to be set aside",
        "зарегистрирован шум, который мог быть авиационным, но это измерение пришлось исключить",
    ),
    "loud_doubted": (
        "a reading above the limit was taken, but it does not meet the standard's conditions",
        "получено значение выше нормы, но измерение не отвечает требованиям стандарта",
    ),
    "loud_unidentified": (
        "a noise above the limit was recorded and was probably an aircraft, but we could not identify it",
        "зарегистрирован шум выше нормы, вероятно авиационный, но опознать воздушное судно не удалось",
    ),
    "clock": (
        "the clocks of our records disagree, so we do not know which noises belong to that time",
        "часы в наших записях расходятся, и неизвестно, какие события относятся к этому времени",
    ),
    "loud_unexplained": (
        "a noise above the limit was recorded, but we could not establish whether an aircraft made it",
        "зарегистрирован шум выше нормы, но не удалось установить, было ли его источником воздушное судно",
    ),
    "estimate_above": (
        "it was not at the monitoring point, but by our estimate it may have been at the address",
        "в пункте контроля она не превышена, но по расчётной оценке могла быть превышена по этому адресу",
    ),
    "no_flight_data": (
        "the monitoring point recorded no aircraft, but we lack the flight data to confirm that none passed",
        "пункт контроля не зарегистрировал воздушных судов, но данных о полётах за это время нет",
    ),
    "unexplained": (
        "a noise within the limit was recorded, but we could not establish whether an aircraft made it",
        "зарегистрирован шум в пределах нормы, но его источник установить не удалось",
    ),
    "flight_missed": (
        "a flight of a kind that the monitoring point usually records passed without being measured",
        "в это время выполнялся рейс из тех, что пункт контроля обычно регистрирует, но его шум не измерен",
    ),
    "flight_unheard": (
        "the monitoring point recorded no aircraft, but some flights may have been heard at the address",
        "пункт контроля не зарегистрировал воздушных судов, но в это время выполнялись полёты, "
        "которые могли быть слышны по этому адресу",
    ),
}
