"""What was measured, and how the equivalent level follows from it."""

from noisecore.language import msg_in
from processing.doubts import Doubt, has
from reports.parts import cells, charts, methods
from reports.parts.cells import (
    figure_columns,
    keyed,
    level_cell,
    marked_table,
    period_columns,
    rows_of,
    shortened,
)
from reports.protocol.measurements import Measurements
from reports.render.blocks import Block, Bullets, Column, Paragraph, Pictures, Table
from reports.wording import NOTHING, Wording, capital, missing

EVENTS_SHOWN, TYPES_SHOWN = 40, 20


def types(data: Measurements, t: Wording) -> Block:
    if data.types.empty:
        return Paragraph(t("No aircraft noise was recorded."))
    columns = [
        Column(t(msg_in("column", "Type")), wide=True),
        Column(t("Operation")),
        *cells.ranked_columns(t),
    ]
    rows = [
        [t.aircraft(row["designator"]), t.operation(row["operation"]), *cells.ranked_cells(row, t)]
        for row in rows_of(data.types.head(TYPES_SHOWN))
    ]
    return Table(columns, rows, footnote=shortened(len(rows), len(data.types), t), small=True)


def dates(data: Measurements, t: Wording) -> list[Block]:
    levels = keyed(data.daily, "date", "period")
    over = keyed(data.exceedances[data.exceedances["kind"] == "laeq"], "date", "period")
    columns = [Column(t("Date"))]
    for group in (t("L_Aeq, dBA"), t("L_Amax, dBA"), t(msg_in("group of columns", "Events")), t("Coverage")):
        columns += period_columns(group, t)
    ranged = bool(data.daily.loc[data.daily["period"] != "24h", "range_matters"].any())
    columns[3:3] = period_columns(t("Range of L_Aeq"), t) if ranged else []
    rows = []
    for day in data.daily.loc[data.daily["coverage"] > 0, "date"].unique():
        both = {key: levels[key] for key in ((day, period) for period in charts.PERIODS)}
        rows.append(
            [
                t.date(day),
                *(
                    level_cell(row, t, cells.TONES[over[key]["status"]] if key in over else "plain")
                    for key, row in both.items()
                ),
                *(cells.bounds_cell(row, t) for row in both.values() if ranged),
                *(t.number(row["lamax"]) for row in both.values()),
                *(t.count(row["events"]) if row["coverage"] else NOTHING for row in both.values()),
                *(cells.coverage_cell(row, t) for row in both.values()),
            ]
        )
    footnote = t(
        "Dashed lines are the limits; a hollow dot is a level in doubt, and a whisker its range. A red "
        "level is a violation; a yellow one is allowed or unconfirmed."
    )
    chart = Pictures([charts.daily_levels(data.daily, t, charts.FULL)])
    return [chart, marked_table(columns, rows, t, footnote=footnote, small=True)]


def events(data: Measurements, t: Wording) -> Block:
    counted = data.events[data.events["counted"] | has(data.events["doubts"], Doubt.may_be_aircraft)]
    if counted.empty:
        return Paragraph(t("There are no aircraft events to list."))
    columns = [
        *map(Column, (t("Date and time"), t("Flight"), t(msg_in("column", "Type")), t("Operation"))),
        *figure_columns(t("dBA"), t("L_Amax"), "L_AE", t("backgr.")),
        *figure_columns("", t("τ, s"), t(msg_in("column", "Method"))),
        Column(t("Notes"), wide=True),
    ]
    rows = [
        [
            t.moment(row["time"]),
            t.text(row["flight"]),
            t.text(row["aircraft_type"]),
            t.term("operation", row["operation"]),
            *(t.number(row[name]) for name in ("lamax", "exposure", "background", "duration")),
            NOTHING if missing(row["exposure"]) else str(row["method"]),
            t.flags(row["doubts"]),
        ]
        for row in rows_of(counted.nlargest(EVENTS_SHOWN, "lamax").sort_index())
    ]
    caption = t("Events") if len(rows) == len(counted) else t("The loudest events")
    footnote = t("τ is the time within 10 dB of the maximum.") + " " + shortened(len(rows), len(counted), t)
    return Table(columns, rows, caption, footnote, small=True)


def calculation(data: Measurements, t: Wording) -> list[Block]:
    titles = (
        t(msg_in("column of counts", "Events")),
        t("Sum of L_AE, dBA"),
        t("T, s"),
        t("10 lg T"),
        t("L_Aeq, dBA"),
        t("±, dB"),
    )
    rows = [
        [
            capital(t.term("period", row["period"])),
            t.count(row["events"]),
            t.number(row["exposure"], 2),
            t.count(row["averaging_s"]),
            t.number(row["time_db"], 2),
            level_cell(row, t),
            t.number(row["uncertainty"]),
        ]
        for row in rows_of(data.sums)
    ]
    footnote = t(
        "The sum is by energy; L_Aeq is that sum less 10 lg T. ± is the expanded uncertainty (about 95 %)."
    )
    if gap_s := round((data.sums["averaging_s"] - data.sums["measured_s"]).sum()):
        footnote += " " + t(
            "T includes {seconds} s of gaps in which little or nothing flew.", seconds=t.count(gap_s)
        )
    ranges = [methods.bounds_note(t)] * bool(data.daily["range_matters"].any())
    columns = [Column(t(msg_in("column", "Period"))), *figure_columns("", *titles)]
    return [
        Bullets([*methods.calculation_notes(data.accounts, t), *ranges], small=True),
        marked_table(columns, rows, t, footnote=footnote),
    ]
