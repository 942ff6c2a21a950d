"""Whether the point keeps its limits, as the protocol and the act both state it."""

from processing.statistics.overview import worst_verdict
from reports import cells, methods
from reports.cells import figure_columns, level_cell, marked_table, rows_of
from reports.model import (
    Block,
    Column,
    Note,
    Paragraph,
    Table,
)
from reports.protocol.measurements import Measurements
from reports.wording import Wording, capital


def conclusion(data: Measurements, t: Wording) -> list[Block]:
    verdict = worst_verdict(data.verdicts["verdict"])
    kinds = data.exceedances.loc[data.exceedances["status"] == "violation", "kind"]
    of_lamax, of_laeq = (t.count((kinds == kind).sum()) for kind in ("lamax", "laeq"))
    sentences = {
        "exceeds": t(
            "The aircraft noise at this point does not comply with its limits. Violations of L_Amax: "
            f"{of_lamax}; of a date's L_Aeq: {of_laeq}.",
            "Уровни авиационного шума в пункте не соответствуют допустимым значениям. Нарушений по "
            f"L_Aмакс: {of_lamax}; по L_Aэкв за отдельные даты: {of_laeq}.",
        ),
        "unconfirmed": t(
            "Levels above the limits were recorded but could not be confirmed, so compliance is not "
            "established.",
            "Зарегистрированы превышения, которые не удалось подтвердить, поэтому соответствие не "
            "установлено.",
        ),
        "no_verdict": t(
            "No conclusion can be drawn: §2.1 needs three measurements by day and three by night.",
            "Заключение дать нельзя: по п. 2.1 нужно не менее трёх измерений днём и трёх ночью.",
        ),
        "complies": t(
            "In the time measured, the aircraft noise at this point complies with its limits.",
            "За время измерений уровни авиационного шума в пункте соответствуют допустимым значениям.",
        ),
    }
    return [
        _verdicts(data, t),
        Note(" ".join([sentences[verdict], *_reservations(data, t)]), cells.TONES[verdict]),
        Paragraph(" ".join([*_limits(data, t), methods.scope_note(t)]), small=True),
    ]


def _verdicts(data: Measurements, t: Wording) -> Table:
    level, limit = t("level", "факт"), t("limit", "норма")
    columns = [
        Column(t("Period", "Время суток")),
        Column(t("Periods measured", "Число измерений"), numeric=True),
        *figure_columns(t("L_Aeq, dBA", "L_Aэкв, дБА"), level, limit),
        *figure_columns(t("L_Amax, dBA", "L_Aмакс, дБА"), level, limit),
        *figure_columns(
            t("Exceedances", "Превышения"),
            *t(("violations", "allowed", "unconf."), ("нарушения", "допуст.", "неподтв.")),
        ),
        Column(t("Verdict", "Оценка"), wide=True),
    ]
    rows = [
        [
            capital(t.term("period", row["period"])),
            t.count(row["measurements"]),
            level_cell(row, t),
            " / ".join(map(t.brief, data.places[f"{row['period']}_laeq"].unique())),
            t.number(row["lamax"]),
            " / ".join(map(t.brief, data.places[f"{row['period']}_lamax"].unique())),
            *(t.count(row[name]) for name in ("violations", "allowed", "unconfirmed")),
            cells.verdict_cell(row["verdict"], t),
        ]
        for row in rows_of(data.verdicts)
    ]
    footnote = t(
        "L_Aeq is the average and L_Amax the highest of all the dates; each date and each event is also "
        "judged.",
        "L_Aэкв — средний, L_Aмакс — наибольший за весь период; оцениваются также каждая дата и каждое "
        "событие.",
    )
    return marked_table(columns, rows, t, footnote=footnote, small=True)


def _reservations(data: Measurements, t: Wording) -> list[str]:
    until = data.point.certificate_until
    doubts = [
        (
            data.accounts["no_weather_events"].any(),
            t(
                "Where there is no weather data, the conditions of §2.4 were not checked.",
                "Для событий без метеоданных условия п. 2.4 не проверены.",
            ),
        ),
        (
            data.calibrations.empty,
            t(
                "No sensitivity check (§3.3) is recorded.",
                "Проверок чувствительности (п. 3.3) не зарегистрировано.",
            ),
        ),
        (
            until is not None and until < data.last,
            t(
                f"The meter's certificate (§3.4) ran out on {t.date(until)}.",
                f"Срок поверки (п. 3.4) истёк {t.date(until)}.",
            ),
        ),
        (
            data.places[["lat", "lon"]].drop_duplicates().shape[0] > 1,
            t(
                "The point was moved within these dates, and the figures mix its positions.",
                "За этот период пункт переносили; результаты объединяют разные места.",
            ),
        ),
    ]
    return [text for applies, text in doubts if applies]


def _limits(data: Measurements, t: Wording) -> list[str]:
    lines = [f"{t('Limits', 'Нормы')}: {'; '.join(cells.limit_sources(data.places, t))}."]
    if len(data.aircraft_limits):
        lines.append(
            t(
                "Some aircraft types have L_Amax limits of their own, which the workbook lists.",
                "Для отдельных типов ВС действуют свои нормы L_Aмакс; они приведены в файле XLSX.",
            )
        )
    return lines
