"""How the figures were obtained, in the words that every document uses."""

import pandas as pd

from noisecore.settings import Settings
from reports.wording import Wording


def periods_note(settings: Settings, t: Wording) -> str:
    start, end = (f"{edge:%H:%M}" for edge in settings.periods.day_hours)
    zone = settings.airport.timezone
    text = t(
        f"The day is from {start} to {end} airport time ({zone}), and the rest is the night. ",
        f"День длится с {start} до {end} по времени аэропорта ({zone}), остальное время — ночь. ",
    )
    if settings.periods.night == "following":
        text += t("A night belongs to the date on which it begins.", "Ночь относится к дате её начала.")
    else:
        text += t(
            "A date's night is its early and its late hours together.",
            "К ночи каждой даты относятся её ранние и поздние часы.",
        )
    if settings.periods.day not in ("07:00-23:00", "06:00-22:00"):
        text += t(
            " These hours are not those of GOST 22283-88 §1.2.",
            " Эти границы отличаются от установленных в п. 1.2 ГОСТ 22283-88.",
        )
    return text


def calculation_notes(accounts: pd.DataFrame, t: Wording) -> list[str]:
    """The formula, and each method of Appendix 1 that some event needed."""
    notes = [
        t(
            "L_Aeq = 10 lg(Σ 10^(0.1 L_AE) / T), where L_AE is each event's sound exposure level and T the "
            "time in seconds that the point was measuring (GOST 22283-88, Appendix 1).",
            "L_Aэкв = 10 lg(Σ 10^(0,1 L_AE) / T), где L_AE — уровень звуковой экспозиции каждого события, "
            "а T — время работы пункта в секундах (приложение 1 к ГОСТ 22283-88).",
        )
    ]
    methods = {
        3: t("L_AE is measured", "L_AE измерен"),
        2: t(
            "L_AE comes from L_Amax and the time within 10 dB of it, halved for a flyover. On real data this "
            "lies about 1 dB above the measured value",
            "L_AE вычислен по L_Aмакс и времени звучания верхних 10 дБ (для пролёта — половине этого "
            "времени). На реальных данных результат примерно на 1 дБ выше измеренного",
        ),
        1: t(
            "L_AE comes from L_Amax by Table 2, which describes the fleet of the 1980s and overstates modern "
            "aircraft by about 3 dB. Beyond its ends the table is continued by a reconstructed formula",
            "L_AE определён по L_Aмакс и таблице 2, которая описывает парк ВС 1980-х годов и завышает шум "
            "современных ВС примерно на 3 дБ. За своими пределами таблица продолжена по восстановленной "
            "формуле",
        ),
    }
    for number, text in methods.items():
        if count := int(accounts[f"method_{number}_events"].sum()):
            events = t.counted(count, "event|events", "событие|события|событий")
            notes.append(f"{t('Method', 'Метод')} {number}, {events}: {text}.")
    return notes


def conditions_note(settings: Settings, t: Wording) -> str:
    rules = settings.validity
    wind, loss, margin = map(
        t.brief, (rules.max_wind_ms, rules.max_attenuation_db, rules.min_background_margin_db)
    )
    rain = t("in precipitation, ", "при осадках, ") * rules.precipitation_invalidates
    unknown = t(
        "An event with no weather data is "
        + ("also in doubt" if rules.missing_weather_invalidates else "accepted"),
        "События без метеоданных "
        + ("также под сомнением" if rules.missing_weather_invalidates else "принимаются без этой проверки"),
    )
    return t(
        f"An event is in doubt {rain}in wind over {wind} m/s, when the air absorbs over {loss} dB per 100 m "
        f"at 8 kHz, or when it is less than {margin} dB above the background (§2.4, §2.5). The absorption "
        f"is calculated after ISO 3891, as a reconstruction of the standard's Figure 1. {unknown}.",
        f"Событие ставится под сомнение {rain}при ветре более {wind} м/с, при затухании звука в воздухе "
        f"более {loss} дБ на 100 м на частоте 8 кГц, а также если оно выше фона менее чем на {margin} дБ "
        f"(пп. 2.4, 2.5). Затухание рассчитано по ИСО 3891: это реконструкция черт. 1 стандарта. {unknown}.",
    )


def scope_note(t: Wording) -> str:
    return t(
        "Levels are judged only against the limits named in this document, and no other legal requirement is "
        "assessed. In Russia, GOST 22283-88 has been replaced by the edition of 2014.",
        "Уровни сопоставлены только с нормами, названными в этом документе; соответствие иным требованиям не "
        "оценивалось. В России ГОСТ 22283-88 заменён редакцией 2014 года.",
    )


def method_notes(accounts: pd.DataFrame, settings: Settings, t: Wording) -> list[str]:
    return [
        t(
            "An event is one noise at one point. L_Amax is its highest level. L_Aeq is the steady level "
            "that would carry the same energy as all the aircraft events of a period. Levels are "
            "A-weighted (dBA); 3 dB more is twice the energy.",
            "Событие — один случай шума в одном пункте. L_Aмакс — его максимальный уровень звука. L_Aэкв — "
            "уровень постоянного шума с той же энергией, что у всех событий авиационного шума за период. "
            "Уровни даны в дБА; рост на 3 дБ означает удвоение энергии. ВС — воздушное судно, ВПП — "
            "взлётно-посадочная полоса.",
        ),
        periods_note(settings, t),
        t(
            "Only events matched to a flight or a run-up count as aircraft noise. Where there is no flight "
            "data, all events count and the level is marked provisional. A date on which a point sent "
            "nothing is not measured and lowers no average. A point that reports events alone is taken to "
            "have measured the whole of each date on which it has one.",
            "Авиационным шумом считаются только события, сопоставленные с рейсом или опробованием "
            "двигателей. Если данных о полётах нет, учитываются все события, а уровень отмечается как "
            "предварительный. Сутки, за которые пункт ничего не передал, в средние значения не входят. "
            "Если пункт передаёт только события, сутки, в которые они есть, считаются измеренными "
            "полностью.",
        ),
        *calculation_notes(accounts, t),
        conditions_note(settings, t),
        t(
            "A limit is exceeded by a value above it, both taken to 0.1 dB. A point is within the limits "
            "only after three days and three nights with at least 70 % coverage each (§2.1).",
            "Норма превышена, если значение больше неё при округлении до 0,1 дБ. Вывод о соблюдении норм "
            "делается не менее чем по трём дням и трём ночам с полнотой данных от 70 % (п. 2.1).",
        ),
        t(
            "L_den and L_night take the day as 07–19, the evening as 19–23 (+5 dB) and the night as 23–07 "
            "(+10 dB). They are for this period only, not for a year.",
            "Для L_den и L_night приняты день 07–19 ч, вечер 19–23 ч (+5 дБ) и ночь 23–07 ч (+10 дБ). Они "
            "рассчитаны за отчётный период, а не за год.",
        ),
        scope_note(t),
    ]
