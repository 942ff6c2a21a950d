"""Appendix 3, third part: equivalent levels and counts of events."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from noisecore.language import msg_in
from processing.doubts import Doubt
from reports.bulletin.figures import Figures
from reports.bulletin.ranges import ranges
from reports.parts import charts
from reports.parts.cells import (
    figure_columns,
    keyed,
    level_cell,
    marked_table,
    period_columns,
    point_column,
    rows_of,
    share_cell,
)
from reports.render.blocks import Block, Cell, Column, Heading, Paragraph, Pictures, Table, Tone
from reports.wording import NOTHING, Row, Wording

ALL_PERIODS = ("day", "night", "24h")
_WEEKS_ACROSS = 3


def equivalent_levels(figures: Figures, t: Wording) -> list[Block]:
    about = t(
        "Levels are those of aircraft noise alone, averaged by energy over the time that each point was "
        "measuring. A dash is a measured period with no aircraft. The appendix gives every date."
    )
    return [
        Heading(t("Equivalent levels")),
        Paragraph(about),
        _month(figures, t),
        *ranges(figures, t),
        *_weeks(figures, t),
        _against_all_sound(figures, t),
    ]


def _month(figures: Figures, t: Wording) -> Table:
    levels = keyed(figures.monthly, "point", "period")
    columns = [
        point_column(t),
        *period_columns(t("L_Aeq, dBA"), t, ALL_PERIODS),
        Column(t("±, dB"), numeric=True),
        *period_columns(t("L_Amax, dBA"), t),
        *period_columns(t(msg_in("group of columns", "Events")), t, ALL_PERIODS),
        *figure_columns(t("For reference"), "L_den", "L_night"),
    ]
    rows = []
    for point, name in figures.point_names.items():
        day, night, whole = (levels[point, period] for period in ALL_PERIODS)
        rows.append(
            [
                name,
                *(level_cell(row, t) for row in (day, night, whole)),
                t.number(whole["uncertainty"]),
                *(t.number(row["lamax"]) for row in (day, night)),
                *(t.count(row["events"]) if row["coverage"] else NOTHING for row in (day, night, whole)),
                *(t.number(whole[name]) for name in ("lden", "lnight")),
            ]
        )
    sums = figures.monthly.groupby("period")["events"].sum()
    rows.append(
        [
            t(msg_in("row of totals", "In all")),
            *[""] * 6,
            *(t.count(sums[period]) for period in ALL_PERIODS),
            "",
            "",
        ]
    )
    footnote = t(
        "± is the expanded uncertainty of the 24-hour level (about 95 %). L_Amax is the month's highest. "
        "The signs on the 24-hour level also hold for L_den and L_night, which have no limits here."
    )
    return marked_table(columns, rows, t, t("The month"), footnote, small=True, totals=1)


def _weeks(figures: Figures, t: Wording) -> list[Table]:
    levels = keyed(figures.weekly, "point", "date", "period")
    mondays = sorted(figures.weekly.loc[figures.weekly["coverage"] > 0, "date"].unique())
    tables = []
    for start in range(0, len(mondays), _WEEKS_ACROSS):
        weeks = mondays[start : start + _WEEKS_ACROSS]
        columns = [point_column(t)]
        for monday in weeks:
            first = max(monday.date(), figures.month.first)
            last = min(monday.date() + timedelta(days=6), figures.last)
            title = t.short_date(last) if first == last else f"{t.short_date(first)} – {t.short_date(last)}"
            columns += period_columns(title, t, ALL_PERIODS) + figure_columns(
                title, t(msg_in("column of counts", "events"))
            )
        rows = [
            [name, *(cell for monday in weeks for cell in span_cells(levels, point, monday, t))]
            for point, name in figures.point_names.items()
        ]
        caption = t("L_Aeq by week, dBA, continued") if start else t("L_Aeq by week, dBA")
        footnote = t(
            "Weeks run from Monday and are cut at the month's ends; one with no measurements is left out."
        )
        tables.append(marked_table(columns, rows, t, caption, footnote * (not start), small=True))
    return tables


def span_cells(
    levels: dict[tuple[Any, ...], Row],
    point: str,
    start: Any,
    t: Wording,
    tones: Mapping[Any, Tone] | None = None,
) -> list[str | Cell]:
    """A day's or a week's three levels and its events."""
    whole = levels[point, start, "24h"]
    cells = [
        level_cell(levels[point, start, period], t, (tones or {}).get((point, start, period), "plain"))
        for period in ALL_PERIODS
    ]
    return [*cells, t.count(whole["events"]) if whole["coverage"] else ""]


def _against_all_sound(figures: Figures, t: Wording) -> Block:
    whole = figures.monthly[figures.monthly["period"] == "24h"]
    if whole[["laeq_total", "laeq_unmatched", "laeq_runup"]].isna().all(axis=None):
        return Paragraph(
            t("The points reported no level of all sound, so aircraft noise cannot be compared with it.")
        )
    columns = [
        point_column(t),
        *figure_columns(
            t("L_Aeq over 24 hours, dBA"),
            t("all sound"),
            t(msg_in("noise", "aircraft")),
            t("of it, run-ups"),
            t("other events"),
        ),
        Column(t("Aircraft's share"), numeric=True),
    ]
    rows = [
        [
            figures.point_names[row["point"]],
            t.number(row["laeq_total"]),
            level_cell(row, t),
            t.number(row["laeq_runup"]),
            t.number(row["laeq_unmatched"]),
            share_cell(row["aircraft_share"], t),
        ]
        for row in rows_of(whole)
    ]
    footnote = t("The share is of the sound energy, and is given where both levels cover the same time.")
    caption = t("Aircraft noise and all sound")
    return marked_table(columns, rows, t, caption, footnote, small=True)


def point_charts(figures: Figures, t: Wording) -> list[Block]:
    about = t(
        "Orange is the day and blue the night; dashed lines are their limits. Left: each date's L_Aeq, with "
        "a hollow dot where it is in doubt, a whisker for its range, and grey where nothing was measured. "
        "Middle: the number of events by L_Amax, in steps of 1 dB. Right: L_Aeq by hour of the day, pale "
        "where it comes from events in doubt. Scales differ between points."
    )
    blocks: list[Block] = [Heading(t("Point by point")), Paragraph(about)]
    whole = figures.monthly[(figures.monthly["period"] == "24h") & (figures.monthly["coverage"] > 0)]
    tables = (figures.daily[charts.DAILY_COLUMNS], figures.distribution, figures.hourly, figures.points)
    by_point = [dict(iter(table.groupby("point"))) for table in tables]
    for row in rows_of(whole):
        daily, distribution, hourly, places = (
            groups[row["point"]] if row["point"] in groups else table.head(0)
            for groups, table in zip(by_point, tables, strict=True)
        )
        limits = {period: places[f"{period}_lamax"].unique().tolist() for period in charts.PERIODS}
        pictures = [
            charts.daily_levels(daily, t),
            charts.maxima(distribution, limits, t),
            charts.hourly(hourly, t),
        ]
        notes = t.flags(row["doubts"] & ~Doubt.unbounded.value)
        blocks.append(
            Pictures(pictures, figures.point_names[row["point"]] + (f" ({notes})" if notes else ""))
        )
    return blocks
