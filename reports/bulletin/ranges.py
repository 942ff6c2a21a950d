"""The levels and verdicts that the data leaves open. On sound data there is nothing here."""

from processing.statistics.overview import UNDECIDED, astride
from reports.bulletin.figures import Figures
from reports.cells import bounds_cell, figure_columns, rows_of, shortened, verdict_cell, why_undecided
from reports.model import Block, Column, Rows, Table
from reports.wording import Wording, capital

DATES_SHOWN = 15


def ranges(figures: Figures, t: Wording) -> list[Block]:
    return [table for table in (_month(figures, t), _dates(figures, t)) if table.rows]


def _level_columns(t: Wording) -> list[Column]:
    titles = t(("level", "range", "limit"), ("факт", "диапазон", "норма"))
    return [
        Column(t("Point", "Пункт")),
        Column(t("Period", "Время суток")),
        *figure_columns(t("L_Aeq, dBA", "L_Aэкв, дБА"), *titles),
    ]


def _month(figures: Figures, t: Wording) -> Table:
    verdicts = figures.verdicts
    rows: Rows = [
        [
            row["point"],
            t.term("period", row["period"]),
            t.number(row["laeq"]),
            bounds_cell(row, t),
            t.brief(row["limit"]),
            verdict_cell(row["verdict"], t),
            capital(why_undecided(row, t)) if row["verdict"] in UNDECIDED else "",
        ]
        for row in rows_of(verdicts[verdicts["range_matters"] | verdicts["verdict"].isin(UNDECIDED)])
    ]
    columns = [
        *_level_columns(t),
        Column(t("Verdict", "Оценка")),
        Column(t("Why it is undecided", "Почему оценка не определена"), wide=True),
    ]
    caption = t("The month's ranges and undecided verdicts", "Диапазоны за месяц и неопределённые оценки")
    return Table(columns, rows, caption, small=True)


def _dates(figures: Figures, t: Wording) -> Table:
    daily = figures.daily[figures.daily["range_matters"] & astride(figures.daily, figures.daily["limit"])]
    largest = (daily["laeq_high"] - daily["limit"]).nlargest(DATES_SHOWN).sort_index()
    rows = [
        [
            t.date(row["date"]),
            row["point"],
            t.term("period", row["period"]),
            t.number(row["laeq"]),
            t.bounds(row),
            t.brief(row["limit"]),
        ]
        for row in rows_of(daily.loc[largest.index])
    ]
    caption = t(
        "Days and nights whose range lies on both sides of the limit",
        "Дни и ночи, у которых диапазон лежит по обе стороны нормы",
    )
    columns = [Column(t("Date", "Дата"), wide=True), *_level_columns(t)]
    return Table(columns, rows, caption, shortened(len(rows), len(daily), t), small=True)
