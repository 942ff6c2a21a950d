"""Cells, columns and footnotes that several documents share."""

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from noisecore.language import msg_in
from processing.doubts import Doubt, has
from processing.statistics.overview import UNDECIDED
from reports.render.blocks import Cell, Column, Rows, Table, Tone
from reports.wording import NBSP, NOTHING, Row, Wording, capital, missing

MARKS = {
    Doubt.low_coverage: "*",
    Doubt.provisional: "†",
    Doubt.method_1: "‡",
    Doubt.unmatched: "◊",
    Doubt.incomplete: "¶",
    Doubt.sparse: "?",
    Doubt.silent: "!",
    Doubt.lacking: "×",
}
LOOSE, PRESUMED = "≈", "°"
# Less would not show in a whole percentage.
PRESUMED_SHARE = 0.01
TONES: dict[Any, Tone] = {
    "exceeds": "bad",
    "violation": "bad",
    "unconfirmed": "warn",
    "allowed": "warn",
    "complies": "good",
    "no_verdict": "muted",
}


def rows_of(table: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """Quicker than `to_dict`, which takes text and times a cell at a time."""
    columns = (column.tolist() for _, column in table.items())
    names = table.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def keyed(table: pd.DataFrame, *key: str) -> dict[tuple[Any, ...], Row]:
    return {tuple(row[name] for name in key): row for row in rows_of(table)}


def figure_columns(group: str, *titles: str) -> list[Column]:
    return [Column(title, numeric=True, group=group) for title in titles]


def period_columns(group: str, t: Wording, periods: Sequence[str] = ("day", "night")) -> list[Column]:
    return figure_columns(group, *(t.term("period", period) for period in periods))


def point_column(t: Wording) -> Column:
    return Column(t("Point"), wide=True)


def point_labels(points: pd.DataFrame) -> dict[str, str]:
    """Each point's id with its name, or with each name that it had as it moved."""
    names: dict[str, list[str]] = {}
    for row in rows_of(points[["point", "name"]].drop_duplicates()):
        names.setdefault(row["point"], []).extend([] if missing(row["name"]) else [row["name"]])
    return {point: f"{point} {' → '.join(places)}".strip() for point, places in names.items()}


def marks_of(doubts: int) -> str:
    return "".join(mark for doubt, mark in MARKS.items() if doubt.value & doubts)


def level_cell(row: Row, t: Wording, tone: Tone = "plain", name: str = "laeq") -> str | Cell:
    """A level with its notes. Time that was not measured reads differently from silence."""
    if missing(row[name]) and not row["coverage"]:
        return Cell(t("n/d"), "muted")
    text, marks = t.number(row[name]), marks_of(row["doubts"]) + LOOSE * row["range_matters"]
    return Cell(text, tone, marks) if marks or tone != "plain" else text


def verdict_cell(verdict: str, t: Wording) -> Cell:
    return Cell(t.term("verdict", verdict), TONES[verdict])


def coverage_cell(row: Row, t: Wording) -> Cell:
    tone: Tone = "warn" if has(row["doubts"], Doubt.low_coverage) else "plain"
    return Cell(t.coverage(row["coverage"]), tone, PRESUMED * (row["presumed_coverage"] >= PRESUMED_SHARE))


def bounds_cell(row: Row, t: Wording) -> str:
    return t.bounds(row) if row["range_matters"] else ""


def why_undecided(verdicts: pd.DataFrame, t: Wording) -> list[tuple[str, str]]:
    """When and why a point is undecided: its day and its night, or both at once for the same reasons."""
    astride = t("the range of L_Aeq lies on both sides of the limit")
    periods: dict[str, str] = {}
    for row in rows_of(verdicts[verdicts["verdict"].isin(UNDECIDED)]):
        why = t.flags(row["doubts"] & ~Doubt.method_1.value) or astride
        when = t("by day") if row["period"] == "day" else t("at night")
        periods[why] = t("by day and at night") if why in periods else when
    return [(when, why) for why, when in periods.items()]


def share_cell(share: float, t: Wording) -> Cell:
    return Cell(NOTHING) if missing(share) else Cell(t.percent(share, 1), bar=float(share))


def level_range(row: Row, t: Wording) -> str:
    return f"{t.number(row['lowest'])}–{t.number(row['highest'])}"


def ranked_columns(t: Wording) -> list[Column]:
    return [
        Column(t(msg_in("column of counts", "Events")), numeric=True),
        *figure_columns(t("L_Amax, dBA"), t("range"), t(msg_in("of levels", "mean"))),
        Column(t("Share of energy"), numeric=True),
    ]


def ranked_cells(row: Row, t: Wording) -> list[str | Cell]:
    return [
        t.count(row["events"]),
        level_range(row, t),
        t.number(row["mean"]),
        share_cell(row["energy_share"], t),
    ]


def limit_sources(points: pd.DataFrame, t: Wording) -> list[str]:
    """The name and source of every set of limits in a table of points."""
    names = [
        t.limit_name(row["limit_name"])
        + ("" if missing(row["limit_source"]) else f" ({row['limit_source']})")
        for row in rows_of(points[["limit_name", "limit_source"]].drop_duplicates())
    ]
    own = t("points' own limits, set by the airport")
    return names + [own] * bool(points["own"].any())


def legend(rows: Rows, t: Wording) -> str:
    """The meaning of the signs that these rows use."""
    cells = [cell for row in rows for cell in row if isinstance(cell, Cell)]
    used = "".join(cell.marks for cell in cells)
    meanings = {mark: t.flags(doubt) for doubt, mark in MARKS.items()} | {
        LOOSE: t("the data allows a range that is wide, open or on both sides of the limit"),
        PRESUMED: t("presumed in whole or in part: no heartbeats show that the point was measuring"),
    }
    parts = [f"{mark}{NBSP}{capital(words)}." for mark, words in meanings.items() if mark in used]
    if any(cell.text == t("n/d") for cell in cells):
        parts.append(t("n/d: not measured."))
    return " ".join(parts)


def marked_table(
    columns: Sequence[Column],
    rows: Rows,
    t: Wording,
    caption: str = "",
    footnote: str = "",
    small: bool = False,
    totals: int = 0,
) -> Table:
    return Table(columns, rows, caption, f"{legend(rows, t)} {footnote}".strip(), small, totals)


def shortened(shown: int, total: int, t: Wording) -> str:
    """The footnote of a list that goes on in the workbook."""
    if shown >= total:
        return ""
    return t(
        "Rows shown: {shown} of {total}. The workbook (XLSX) holds them all.",
        shown=t.count(shown),
        total=t.count(total),
    )
