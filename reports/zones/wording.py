"""Notes on a prediction, and NIISF table 2, in words."""

from noisecore.standards import niisf
from processing.prediction.notes import Note
from reports.wording import Wording

_NOTES = {
    "reconstruction": (
        "The curves of reduced level are a reconstruction: NIISF figures 1-4 are lost, and a physical model "
        "fitted to five known readings stands in for them. No reading is known for landing or holding.",
        "Кривые приведённых уровней — реконструкция: рис. 1–4 рекомендаций НИИСФ утрачены и заменены "
        "физической моделью, подобранной по пяти известным отсчётам. Для посадки и ожидания отсчётов нет.",
    ),
    "own_curves": (
        "The airport's own readings are used for: {0}. Beyond their range the reconstruction is used.",
        "Собственные отсчёты аэропорта применены для: {0}. За их пределами применена реконструкция.",
    ),
    "outside_table": (
        "Outside the range of your readings, so taken from the reconstruction: {0}.",
        "Вне диапазона ваших отсчётов, поэтому взяты по реконструкции: {0}.",
    ),
    "corrected": (
        "The model is corrected from measurements ({0}).",
        "Модель уточнена по измерениям ({0}).",
    ),
    "official": (
        "The prediction is the official contours in {0}.",
        "Расчётные зоны взяты из официальных контуров: {0}.",
    ),
    "official_gaps": (
        "The official contours lack some limits of table 1, so a zone may be worse than shown: {0}.",
        "Зона может быть хуже показанной, так как в официальных контурах нет части пределов табл. 1: {0}.",
    ),
    "estimated_types": (
        "The groups of these types are estimates, which [[fleet]] can override: {0}.",
        "Группы этих типов оценочные; их можно задать в [[fleet]]: {0}.",
    ),
    "estimated_runups": (
        "These run-up groups are estimates, which [[fleet]] can override: {0}.",
        "Группы этих типов при опробовании оценочные; их можно задать в [[fleet]]: {0}.",
    ),
    "unknown_types": (
        "Unknown types are taken as jets of group {1} (group {2} in run-ups); add them to [[fleet]]: {0}.",
        "Неизвестные типы приняты за реактивные группы {1} (при опробовании — {2}); "
        "добавьте их в [[fleet]]: {0}.",
    ),
    "no_type": (
        "Movements with no aircraft type are taken as jets of group {0} (group {1} in run-ups).",
        "Операции без типа ВС приняты за реактивные группы {0} (при опробовании — {1}).",
    ),
    "long_runups": (
        "Run-ups add up to more than the whole day or night on pad {0}. Give minutes on an average day.",
        "На МО {0} опробования в сумме длиннее всего дня или ночи. Задайте минуты за средние сутки.",
    ),
    "pnl": (
        "For foreign types L_A = PNL − 13, and K is scaled from group II by the slope of formula 2.",
        "Для зарубежных типов L_A = PNL − 13, а K пересчитан от группы II по наклону формулы (2).",
    ),
    "mixed_pad": (
        "One reduced level serves both jets and turboprops on pad {0}, though each class has its own chart "
        "(§4.3); list them as two pads.",
        "На МО {0} один приведённый уровень принят и для ТРДД, и для ТВД, хотя графики у них разные "
        "(п. 4.3); задайте их как два МО.",
    ),
    "no_model": (
        "There is no prediction, so the measured zone stands alone. To get one, configure [[runways]], "
        "a reduced_level for each route and point, or [zones] contours.",
        "Расчёта нет, поэтому приведена только измеренная зона. Для расчёта задайте [[runways]], "
        "reduced_level для трасс и пунктов или [zones] contours.",
    ),
    "no_geometry": (
        "There is no prediction: the configuration has no [[runways]], placed pads or [zones] contours.",
        "Расчёта нет: в конфигурации нет ни [[runways]], ни МО с координатами, ни [zones] contours.",
    ),
    "no_traffic": (
        "There is no prediction: no traffic is known on the configured routes. Import movements, "
        "or give the routes a traffic plan.",
        "Расчёта нет: движение по заданным трассам неизвестно. Загрузите журнал полётов "
        "или задайте для трасс план (traffic).",
    ),
    "no_traffic_at": (
        "No prediction for points whose routes have no known traffic in the measured time: {0}.",
        "Нет расчёта для пунктов, по трассам которых за время измерений движение неизвестно: {0}.",
    ),
    "strange_points": (
        "A reduced_level is given for points that are neither configured nor measured; check the names: {0}.",
        "reduced_level задан для пунктов, которых нет ни в конфигурации, ни в измерениях: {0}.",
    ),
    "no_heading": (
        "Aircraft are taken to face north on pads with no heading_deg: {0}.",
        "На МО без heading_deg принято, что самолёты стоят носом на север: {0}.",
    ),
    "no_position": (
        "No prediction for points with neither a position nor a reduced level: {0}.",
        "Нет расчёта для пунктов без координат и приведённого уровня: {0}.",
    ),
    "no_measurements": ("Nothing was measured in this range.", "За этот период измерений нет."),
    "off_the_map": (
        "Left out of the prediction for want of a runway, path or position: {0}.",
        "Не вошли в расчёт, так как не заданы ВПП, линия пути или координаты: {0}.",
    ),
    "no_spread": (
        "No spread is configured (spread_deg) or measured for routes {0}. GOST 22283-88 Appendix 4, item 6 "
        "asks for one; without it the zones are narrower.",
        "Для трасс {0} разброс не задан (spread_deg) и не измерен. ГОСТ 22283-88 (прил. 4, п. 6) требует "
        "его учитывать; без него зоны получаются уже.",
    ),
    "measured_spread": ("Spread measured from tracks: {0}.", "Разброс измерен по траекториям: {0}."),
    "plan_traffic": (
        "The traffic is the configured plan.",
        "Интенсивность движения принята по плану из конфигурации.",
    ),
    "plan_at": (
        "The plan stands in where no flights on the routes are logged for the measured time: {0}.",
        "Где за время измерений нет данных о полётах по заданным трассам, принят план: {0}.",
    ),
    "archive_traffic": (
        "The traffic of each route is the average of its three busiest months among {0}.",
        "Интенсивность по каждой трассе — средняя за три самых напряжённых месяца из числа {0}.",
    ),
    "short_traffic": (
        "Dates with flight data: {0}. NIISF §5.2 asks for at least three months.",
        "Дат с данными о полётах: {0}. По п. 5.2 рекомендаций НИИСФ нужно не менее трёх месяцев.",
    ),
    "heard_flights": (
        "Dates with no movement log: {0}. On them, only flights that some point heard are counted.",
        "Дат без журнала полётов: {0}. За них учтены только рейсы, зарегистрированные пунктами.",
    ),
    "unlogged_dates": (
        "Measured dates with no flight data: {0}. The prediction is for the other dates.",
        "Дат с измерениями, но без данных о полётах: {0}. Расчёт выполнен по остальным датам.",
    ),
    "unplaced": (
        "The prediction omits {0} of {1} movements, whose runway, route or pad is not configured: {2}.",
        "В расчёт не вошли операции ({0} из {1}), ВПП, трасса или МО которых не заданы в конфигурации: {2}.",
    ),
    "shared": (
        "{0} of {1} movements name no route or pad. They are shared among the possible ones as in the plan, "
        "else equally.",
        "Операции без указания трассы или МО ({0} из {1}) распределены между возможными по плану, "
        "а без него — поровну.",
    ),
    "endless_runups": (
        "Run-ups with no end time, which the prediction omits: {0}.",
        "Опробований без времени окончания, не вошедших в расчёт: {0}.",
    ),
    "rare_types": (
        "Types that come less than once a fortnight count in L_Aeq but do not set L_Amax: {0}.",
        "Типы, которые бывают реже раза в две недели, учтены в L_Aэкв, но не определяют L_Aмакс: {0}.",
    ),
    "planned_types": (
        "Types that are planned but do not yet fly are added: {0}.",
        "Добавлены типы, которые есть в плане, но ещё не летают: {0}.",
    ),
    "minor_kept": (
        "Routes with under 10 % of the flights are included, though Appendix 4 lets them be omitted: {0}.",
        "Трассы с долей полётов менее 10 % учтены, хотя прил. 4 допускает их исключить: {0}.",
    ),
    "minor_omitted": (
        "Routes with under 10 % of the flights are omitted (Appendix 4, item 2): {0}.",
        "Трассы с долей полётов менее 10 % исключены (прил. 4, п. 2): {0}.",
    ),
    "cut_off": (
        "A contour reaches the end of a route, {0} km out, and is cut off there.",
        "Контур доходит до конца трассы ({0} км) и там обрывается.",
    ),
    "low_coverage": (
        "Coverage is under 70 % by day or by night at: {0}.",
        "Полнота измерений днём или ночью ниже 70 % в пунктах: {0}.",
    ),
    "silent": (
        "Time in which a point missed flights that it usually hears counts as not measured, at: {0}.",
        "Время, когда пункт не слышал рейсов, которые обычно слышит, не считается измеренным в пунктах: {0}.",
    ),
    "zone_undecided": (
        "Events in doubt, or time not measured, leave the measured zone undecided at: {0}.",
        "Из-за сомнительных событий или перерывов в измерениях зона не определена однозначно в пунктах: {0}.",
    ),
    "unconfirmed_events": (
        "{0} of {1} aircraft events are not confirmed, and are left out of the fit of single flyovers.",
        "Неподтверждённые авиационные события ({0} из {1}) в подборе по отдельным пролётам не участвуют.",
    ),
    "wide_periods": (
        "{0} of {1} measured days and nights are left out of the fit of L_Aeq and of its errors, "
        "since their level is not known to within {2} dB, at: {3}.",
        "Дни и ночи, уровень которых не известен с точностью до {2} дБ ({0} из {1}), не участвуют "
        "в подборе L_Aэкв и в оценке его ошибки, в пунктах: {3}.",
    ),
    "no_narrow_periods": (
        "No day or night is known closely enough to fit or test L_Aeq. The fit rests on flyovers alone.",
        "Нет ни дня, ни ночи, по которым можно подобрать и проверить L_Aэкв. Поправки получены только "
        "по отдельным пролётам.",
    ),
    "provisional": (
        "Measured levels are provisional, as some events have no flight data to check them against, at: {0}.",
        "Измеренные уровни предварительные (часть событий не с чем сверить) в пунктах: {0}.",
    ),
    "unmatched": (
        "Events with no flight hold a large share of the energy, and are not counted, at: {0}.",
        "Значительная доля энергии приходится на события без рейса и не учтена в пунктах: {0}.",
    ),
    "method_1": (
        "Measured L_Aeq rests on method 1, which overstates today's aircraft, at: {0}.",
        "Измеренный L_Aэкв получен методом 1, завышающим шум современных ВС, в пунктах: {0}.",
    ),
    "loudest_event": (
        "A measured L_Amax is that of the one loudest event. A predicted one is usual for the noisiest type.",
        "Измеренный L_Aмакс относится к одному самому громкому событию, расчётный — к обычному пролёту "
        "самого шумного типа.",
    ),
    "still_worse": (
        "The corrected zones follow the usual flight of each type, not the loudest. "
        "The measured zone is worse than the corrected one at: {0}.",
        "Уточнённые зоны отвечают обычному, а не самому громкому пролёту каждого типа. "
        "Измеренная зона хуже уточнённой в пунктах: {0}.",
    ),
    "runups_unfitted": ("Run-ups are not corrected.", "Для опробования двигателей поправки не подбираются."),
    "unfitted": (
        "Too few flyovers to fit, so left uncorrected: {0}.",
        "Слишком мало пролётов, поэтому без поправок остались: {0}.",
    ),
    "no_gain_lamax": (
        "The corrections do not lower the error of L_Amax at points left out of the fit. Check the routes "
        "and the log's runways before you adopt them.",
        "Поправки не уменьшают ошибку L_Aмакс в пунктах, исключённых из подбора. Прежде чем применять их, "
        "проверьте трассы и ВПП в журнале полётов.",
    ),
    "no_gain": (
        "The corrections do not lower the error at points left out of the fit. Do not adopt them.",
        "Поправки не уменьшают ошибку в пунктах, исключённых из подбора. Применять их не следует.",
    ),
}

_BUILDINGS = {
    "housing": ("Housing, nurseries", "Жилые здания, детские сады"),
    "clinics": ("Outpatient clinics", "Поликлиники"),
    "schools": ("Schools, colleges", "Школы, учебные заведения"),
    "hotels": ("Hotels, hostels", "Гостиницы, общежития"),
    "offices": ("Offices, institutes", "Административные здания, институты"),
}


def say(note: Note, lang: str) -> str:
    return Wording(lang)(*_NOTES[note.code]).format(*note.values)


def building_rules(zone: str, day_laeq: float, lang: str) -> list[tuple[str, str]]:
    """Each kind of building, and what NIISF table 2 says of it in this zone."""
    t = Wording(lang)
    return [(t(*_BUILDINGS[cell.building]), _rule(t, cell)) for cell in niisf.permissions(zone, day_laeq)]


def _rule(t: Wording, cell: niisf.Permission) -> str:
    if cell.verdict != "insulated":
        return t("allowed", "разрешается") if cell.verdict == "allowed" else t("forbidden", "запрещается")
    if cell.reduction_db is None:
        return t("allowed with the insulation that is needed", "разрешается при необходимой звукоизоляции")
    return t(
        f"allowed with insulation that gives ΔL_A = {cell.reduction_db} dBA",
        f"разрешается при звукоизоляции, дающей ΔL_A = {cell.reduction_db} дБА",
    )
