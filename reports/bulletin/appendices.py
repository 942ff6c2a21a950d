"""The long tables. What is too long even for these is in the workbook."""

from dataclasses import replace

from noisecore.language import msg_in
from reports.bulletin.figures import Figures
from reports.bulletin.levels import ALL_PERIODS, span_cells
from reports.parts.cells import (
    TONES,
    figure_columns,
    keyed,
    level_range,
    marked_table,
    period_columns,
    shortened,
)
from reports.parts.evidence import evidence_table, largest
from reports.render.blocks import Block, Column, Heading, Paragraph, Table
from reports.wording import Row, Wording

# Up to the first number, every exceedance is listed; beyond it, only the second number of the largest.
LISTED_IN_FULL, LISTED_OF_MANY = 400, 50
LEADERS_AT_A_POINT = 3
_POINTS_ACROSS = 4


def appendices(figures: Figures, t: Wording) -> list[Block]:
    parts = [
        (t("Aircraft over the limits"), _aircraft(figures, t)),
        (t("Levels by date"), _dates(figures, t)),
        (t("Main sources at each point"), _leaders(figures, t)),
    ]
    blocks: list[Block] = []
    letters = t(msg_in("letters of the appendices", "ABC"))
    for letter, (title, content) in zip(letters, (part for part in parts if part[1]), strict=False):
        heading = t("Appendix {letter}. {title}", letter=letter, title=title)
        blocks += [Heading(heading, new_page=not blocks), *content]
    return blocks


def _aircraft(figures: Figures, t: Wording) -> list[Block]:
    loud = figures.exceedances[figures.exceedances["kind"] == "lamax"]
    blocks: list[Block] = []
    captions = {
        "violation": t("Violations"),
        "allowed": t("Allowed exceedances (§1.4, §1.5)"),
        "unconfirmed": t("Unconfirmed exceedances"),
    }
    for status, caption in captions.items():
        rows = loud[loud["status"] == status]
        too_many = len(loud) > LISTED_IN_FULL and len(rows) > LISTED_OF_MANY
        shown = largest(rows, LISTED_OF_MANY) if too_many else rows
        if too_many:
            caption = t(msg_in("table", "{caption}: the largest", caption=caption))
        footnote = shortened(len(shown), len(rows), t)
        if len(shown):
            in_order = shown.sort_values("time", kind="stable")
            blocks.append(evidence_table(in_order, t, caption, footnote, reasons=status == "unconfirmed"))
    return blocks


def _dates(figures: Figures, t: Wording) -> list[Block]:
    measured = figures.daily[figures.daily["coverage"] > 0]
    if measured.empty:
        return []
    dates, points = sorted(measured["date"].unique()), list(measured["point"].unique())
    levels = keyed(figures.daily[figures.daily["date"].isin(dates)], "point", "date", "period")
    over = keyed(figures.exceedances[figures.exceedances["kind"] == "laeq"], "point", "date", "period")
    tones = {key: TONES[row["status"]] for key, row in over.items()}
    about = t(
        "L_Aeq in dBA, and the number of events, N. Red is a violation; yellow is an exceedance that is "
        "allowed or unconfirmed. Dates on which no point measured are left out."
    )
    blocks: list[Block] = [Paragraph(about)]
    for start in range(0, len(points), _POINTS_ACROSS):
        group = points[start : start + _POINTS_ACROSS]
        columns = [Column(t("Date"))]
        for point in group:
            columns += period_columns(point, t, ALL_PERIODS) + figure_columns(point, "N")
        rows = [
            [
                f"{t.short_date(day)}\u00a0{t.weekday(day)}",
                *(cell for point in group for cell in span_cells(levels, point, day, t, tones)),
            ]
            for day in dates
        ]
        blocks.append(replace(marked_table(columns, rows, t, small=True), whole=True))
    return blocks


def _leaders(figures: Figures, t: Wording) -> list[Block]:
    types, airlines = (
        keyed(table[table["rank"] <= LEADERS_AT_A_POINT], "point", "rank")
        for table in (figures.types_by_point, figures.airlines_by_point)
    )
    if not types:
        return []
    columns = [Column(t("Point"))]
    for group, name in ((t("Types"), t("type, operation")), (t("Airlines"), t("code"))):
        titles = (
            t(msg_in("column of counts", "events")),
            t("range"),
            t(msg_in("of levels", "mean")),
            t("share"),
        )
        columns += [Column(name, group=group, wide=len(columns) == 1), *figure_columns(group, *titles)]
    rows = []
    for point, rank in sorted(types.keys() | airlines.keys()):
        kind, airline = types.get((point, rank)), airlines.get((point, rank))
        rows.append(
            [
                point if rank == 1 else "",
                f"{t.aircraft(kind['designator'])}, {t.operation(kind['operation'])}" if kind else "",
                *_spread(kind, t),
                t.text(airline["airline"]) if airline else "",
                *_spread(airline, t),
            ]
        )
    about = t(
        "Those with the largest share of each point's aircraft sound energy, with the range and the mean of "
        "their L_Amax in dBA. The workbook holds every type and airline."
    )
    return [Paragraph(about), Table(columns, rows, small=True)]


def _spread(row: Row | None, t: Wording) -> list[str]:
    if row is None:
        return [""] * 4
    return [
        t.count(row["events"]),
        level_range(row, t),
        t.number(row["mean"]),
        t.percent(row["energy_share"]),
    ]
