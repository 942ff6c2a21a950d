"""The levels and verdicts that the data leaves open. On sound data there is nothing here."""

from noisecore.language import msg_in
from processing.doubts import Doubt, has
from processing.statistics.overview import UNDECIDED, astride
from reports.bulletin.figures import Figures
from reports.parts.cells import figure_columns, rows_of, shortened, why_undecided
from reports.render.blocks import Block, Column, Table
from reports.wording import NOTHING, Wording, capital, missing

DATES_SHOWN = 15


def ranges(figures: Figures, t: Wording) -> list[Block]:
    return [table for table in (_month(figures, t), _dates(figures, t)) if table.rows]


def _level_columns(group: str, t: Wording) -> list[Column]:
    return figure_columns(group, t(msg_in("beside its limit", "level")), t("range"), t("limit"))


def _month(figures: Figures, t: Wording) -> Table:
    undecided = figures.verdicts["verdict"].isin(UNDECIDED)
    points = figures.verdicts.loc[undecided | figures.verdicts["range_matters"], "point"]
    rows = []
    for point, periods in figures.verdicts[figures.verdicts["point"].isin(points)].groupby("point"):
        cells = [str(point)]
        for row in rows_of(periods):
            silent = missing(row["laeq_high"]) and not has(row["doubts"], Doubt.unbounded)
            cells += [t.number(row["laeq"]), NOTHING if silent else t.bounds(row), t.brief(row["limit"])]
        reasons = " ".join(f"{capital(when)}: {why}." for when, why in why_undecided(periods, t))
        rows.append(cells + [reasons] * int(undecided.any()))
    columns = [
        Column(t("Point"), wide=not undecided.any()),
        *_level_columns(t("L_Aeq by day, dBA"), t),
        *_level_columns(t("L_Aeq at night, dBA"), t),
        *[Column(t("Why the verdict is undecided"), wide=True)] * int(undecided.any()),
    ]
    caption = t("The month's ranges and undecided verdicts")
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
    caption = t("Days and nights whose range lies on both sides of the limit")
    columns = [
        Column(t("Date"), wide=True),
        Column(t("Point")),
        Column(t(msg_in("column", "Period"))),
        *_level_columns(t("L_Aeq, dBA"), t),
    ]
    return Table(columns, rows, caption, shortened(len(rows), len(daily), t), small=True)
