"""How the figures were obtained, in the words that every document uses."""

import pandas as pd

from noisecore.settings import Settings
from processing.statistics.overview import WIDE_DB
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
            "time in seconds that the point was measuring (GOST 22283-88, Appendix 1). A gap counts in T as "
            "far as the flight data shows that little or nothing flew in it.",
            "L_Aэкв = 10 lg(Σ 10^(0,1 L_AE) / T), где L_AE — уровень звуковой экспозиции каждого события, "
            "а T — время работы пункта в секундах (приложение 1 к ГОСТ 22283-88). Перерыв входит в T в той "
            "мере, в какой по данным о полётах в это время не было или почти не было рейсов.",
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
    if count := int(accounts["lacking_events"].sum()):
        notes.append(
            t(
                "Run-ups with neither L_AE nor a duration, which enter only the upper bound, as if they kept "
                f"their L_Amax throughout: {t.count(count)}.",
                "Опробований без L_AE и длительности, которые входят только в верхнюю границу, как если бы "
                f"L_Aмакс держался всё время: {t.count(count)}.",
            )
        )
    return notes


def bounds_note(t: Wording) -> str:
    return t(
        "Each L_Aeq has a range. Its lower bound holds only the valid events that are surely aircraft, over "
        "the whole period. Its upper bound adds all that may be aircraft, and what the flights of unmeasured "
        "time usually make at the point; it is open where nothing bounds that time. The range is shown where "
        f"it is open, wider than {WIDE_DB} dB or on both sides of a limit. The workbook always gives it.",
        "У каждого L_Aэкв есть диапазон. Нижняя граница учитывает только годные события, несомненно "
        "вызванные ВС, за весь период. В верхнюю входят также все события, которые могли быть вызваны ВС, и "
        "обычный для пункта шум рейсов за время без измерений; если оценить это время нечем, её нет. "
        f"Диапазон указан там, где он не ограничен, шире {WIDE_DB} дБ или лежит по обе стороны нормы. В "
        "файле XLSX он дан всегда.",
    )


def verdict_note(t: Wording) -> str:
    return t(
        "A limit is exceeded by a value above it, both taken to 0.1 dB; for L_Aeq, by the lower bound. A day "
        "or night with at least 70 % coverage is a measurement (§2.1), and a valid one if the conditions of "
        "§2.4, §3.3 and §3.4 were not broken for that much of it. A point is over the limits after three "
        "measurements, with a violation or an average above the limit. It is within them after three valid "
        "days and three valid nights, if no upper bound and no possible aircraft is above a limit. Between "
        "the two, the verdict is undecided.",
        "Норма превышена, если значение больше неё при округлении до 0,1 дБ; для L_Aэкв берётся нижняя "
        "граница. День или ночь с полнотой данных от 70 % — это измерение (п. 2.1); оно годно, если в такой "
        "же доле времени не нарушены условия пп. 2.4, 3.3 и 3.4. Вывод о превышении норм делается по трём "
        "измерениям при нарушении или среднем уровне выше нормы. Вывод о соблюдении норм делается по трём "
        "годным дням и трём годным ночам, если ни верхняя граница, ни шум, который мог быть авиационным, не "
        "превышают норму. В остальных случаях оценка не определена.",
    )


def conditions_note(settings: Settings, t: Wording) -> str:
    rules = settings.validity
    wind, loss, margin = map(
        t.brief, (rules.max_wind_ms, rules.max_attenuation_db, rules.min_background_margin_db)
    )
    rain = t("in precipitation, ", "при осадках, ") * rules.precipitation_invalidates
    unknown = t(
        "An event with no weather data is "
        + ("also in doubt" if rules.missing_weather_invalidates else "accepted, and said to be unchecked"),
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
            "Aircraft noise is the events matched to a flight or a run-up, and those that cross the points "
            "like an aircraft. Where flight data is missing or partial, events that may be aircraft count "
            "too, and the level is marked provisional. Time in which a point sent nothing, or missed the "
            "flights that it usually hears, is not measured. A point that sends no heartbeats is presumed "
            "to have measured the rest of each date on which it has an event.",
            "Авиационным шумом считаются события, сопоставленные с рейсом или опробованием двигателей, и "
            "шум, прошедший по пунктам как ВС. Если данных о полётах нет или они неполны, учитываются и "
            "события, которые могли быть вызваны ВС, а уровень отмечается как предварительный. Время, когда "
            "пункт ничего не передавал или не слышал рейсов, которые обычно слышит, измеренным не считается. "
            "Если пункт не передаёт отчётов о работе, остальное время суток, в которые есть события, "
            "принимается за измеренное.",
        ),
        *calculation_notes(accounts, t),
        conditions_note(settings, t),
        bounds_note(t),
        verdict_note(t),
        t(
            "L_den and L_night take the day as 07–19, the evening as 19–23 (+5 dB) and the night as 23–07 "
            "(+10 dB). They are for this period only, not for a year.",
            "Для L_den и L_night приняты день 07–19 ч, вечер 19–23 ч (+5 дБ) и ночь 23–07 ч (+10 дБ). Они "
            "рассчитаны за отчётный период, а не за год.",
        ),
        scope_note(t),
    ]
