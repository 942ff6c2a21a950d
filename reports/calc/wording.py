"""Words that the worksheets share, and their notes. Each pair is English, then Russian."""

from collections.abc import Iterable

from processing.calc.limits import Check
from reports.render.blocks import Bullets, Column, Heading
from reports.wording import Wording

_NOTES = {
    "daytime_limits": (
        "The limits of BNTU table 2.8 are for 07:00–23:00. For the night, give your own as `limits`.",
        "В таблице 2.8 пособия БНТУ есть нормы только для 7:00–23:00. Для ночи задайте свои в `limits`.",
    ),
    "unusual_room": (
        "Formula 9 is for homes, hotels and offices. For this room give area_m2 and absorption_m2.",
        "Формула 9 дана для жилья, гостиниц и кабинетов. Здесь задайте area_m2 и absorption_m2.",
    ),
    "levels_needed": (
        "Table 2 sets no reduction here. Give [outdoor] and `room` to find the one that is needed.",
        "Таблица 2 здесь не задаёт снижение шума. Чтобы найти его, укажите [outdoor] и `room`.",
    ),
    "no_window": ("No listed window suffices.", "Ни одно окно из каталогов не подходит."),
    "shut_windows": (
        "A window that must stay shut needs forced ventilation. Of a printed range, the lowest is used.",
        "Закрытому окну нужна принудительная вентиляция. Из диапазона значений взято меньшее.",
    ),
    "bare_units": (
        "The workbook's table 6 rates glazing without a frame, and some of its figures look high. "
        "Ask for the whole window's test report.",
        "В таблице 6 практикума даны стеклопакеты без рамы, и часть значений выглядит завышенной. "
        "Запросите протокол испытаний окна в сборе.",
    ),
    "traffic_spectrum": (
        "R_A is rated against town traffic. It holds for propeller aircraft, and is 1–3 dBA on the safe side "
        "for jets, at 75–85 dBA outdoors.",
        "R_A оценивается по шуму городского транспорта. При 75–85 дБА снаружи оценка верна для винтовых "
        "самолётов, а для реактивных имеет запас 1–3 дБА.",
    ),
    "room_reconstruction": (
        "The formulas for the room and the façade are reconstructions of a damaged source.",
        "Формулы для помещения и фасада восстановлены по повреждённому источнику (реконструкция).",
    ),
    "assumed_spectrum": (
        "No spectrum was given, so that of town traffic (NIISF §7.3) is assumed.",
        "Спектр не задан, поэтому принят спектр городского транспорта (НИИСФ, п. 7.3).",
    ),
    "modelled_walls": (
        "Leaves are modelled from typical properties, without leaks or flanking. Prefer a measured curve.",
        "Слои рассчитаны по типовым свойствам, без щелей и косвенной передачи. Измеренная кривая надёжнее.",
    ),
    "double_walls": (
        "Two leaves are taken to have an absorber between them. An empty gap, as in glazing, insulates less.",
        "Между двумя слоями принят звукопоглотитель. Пустой зазор, как в стеклопакете, изолирует хуже.",
    ),
    "road_reconstruction": (
        "Formula 2.3 is a reconstruction. It also serves for L_Amax, which it overstates far from the road.",
        "Формула 2.3 является реконструкцией. По ней найден и L_Aмакс; вдали от дороги он завышен.",
    ),
    "assumed_lorries": (
        "lorries_percent was not given, so the manual's reference share of 40 % is assumed.",
        "lorries_percent не задан, поэтому принята базовая доля грузовых 40 %.",
    ),
    "lorry_gap": (
        "Table 2.2 has no band from 60 to 65 % of lorries; the value is interpolated between its neighbours.",
        "В таблице 2.2 нет интервала 60–65 % грузовых; значение получено интерполяцией между соседними.",
    ),
    "speed_cell": (
        "Table 2.3 prints −2.0 for both −12 and −7 km/h. It is used as printed, and may be 1 dB too low.",
        "В таблице 2.3 для −12 и −7 км/ч напечатано −2,0. Так и принято; возможно занижение на 1 дБ.",
    ),
    "speed_alone": (
        "speed_kmh changes only L_Amax. For L_Aeq, table 2.3 needs speed_difference_kmh.",
        "speed_kmh влияет только на L_Aмакс. Для L_Aэкв по таблице 2.3 нужен speed_difference_kmh.",
    ),
    "speed_chart": (
        "The chart of L_Amax against speed is lost; 32 lg(v/50) is a reconstruction.",
        "Номограмма L_Aмакс от скорости утрачена; 32 lg(v/50) является реконструкцией.",
    ),
    "own_corrections": (
        "A value from `corrections` replaces a table's.",
        "Значение из `corrections` заменяет табличное.",
    ),
    "high_receiver": (
        "The receiver is too high for the ground to matter, so its factor is 1.",
        "Расчётная точка расположена высоко, поэтому коэффициент поверхности равен 1.",
    ),
    "green_belt": (
        "A green belt counts only if it is dense, only in its shadow, and if deciduous only in summer.",
        "Зелёная полоса действует лишь при плотной посадке, в своей тени, а лиственная только летом.",
    ),
    "above_belt": (
        "The receiver is higher than 8 m, out of the green belt's shadow, so the belt is not credited.",
        "Расчётная точка выше 8 м, вне звуковой тени зелёной полосы, поэтому полоса не учтена.",
    ),
    "wide_belt": (
        "Formula 2.4 ends at a width of 100 m; the rest of the belt is not credited.",
        "Формула 2.4 действует до ширины 100 м; остальная ширина не учтена.",
    ),
    "screen_chart": (
        "The chart for an endless screen is lost; Maekawa's formula is its reconstruction.",
        "График для бесконечного экрана утрачен; формула Маекавы служит его реконструкцией.",
    ),
    "no_shadow": (
        "The road is in sight over the screen, so the screen is not credited.",
        "Дорога видна поверх экрана, поэтому экран не учтён.",
    ),
    "strong_screen": (
        "Table 2.10 ends at 24 dB; the screen is credited with no more.",
        "Таблица 2.10 кончается на 24 дБ; большее снижение не учтено.",
    ),
    "weak_screen": (
        "Table 2.10 starts at 45° and 6 dB; a side of the screen is below that and is not credited.",
        "Таблица 2.10 начинается с 45° и 6 дБ; сторона экрана вне этих пределов не учтена.",
    ),
    "long_screen": (
        "Table 2.10 ends at 85°; the screen's length beyond that is not credited.",
        "Таблица 2.10 кончается на 85°; остальная длина экрана не учтена.",
    ),
    "loudest_only": (
        "The margin is that of the loudest flyover. Give aircraft.quietest_lamax to test the quieter ones.",
        "Запас найден для самого громкого пролёта. Для более тихих задайте aircraft.quietest_lamax.",
    ),
}


def note_texts(codes: Iterable[str], t: Wording) -> list[str]:
    return [t(*_NOTES[code]) for code in codes]


def notes(codes: list[str], t: Wording) -> list[Heading | Bullets]:
    return [Heading(t("Notes", "Примечания")), Bullets(note_texts(codes, t))] if codes else []


def symbol(figure: str, t: Wording) -> str:
    return t("L_Aeq", "L_Aэкв") if figure == "laeq" else t("L_Amax", "L_Aмакс")


def columns(label: str, *numeric: object) -> list[Column]:
    return [Column(label), *(Column(str(title), numeric=True) for title in numeric)]


def against_limit(check: Check, t: Wording) -> str:
    value, limit = f"{symbol(check.figure, t)} {t.level(check.value)}", t.brief(check.limit)
    if check.exceeded:
        return t(f"{value} EXCEEDS the limit of {limit}", f"{value} ПРЕВЫШАЕТ норму {limit}")
    return t(f"{value} is within the limit of {limit}", f"{value} не превышает норму {limit}")
