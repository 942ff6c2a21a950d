"""A revision's edition for residents. It is made of figures alone, so it can name no flight and no person."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from noisecore.language import msg_in
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.doubts import Doubt
from processing.statistics.overview import range_matters, worst_verdict
from reports.bulletin.edition import provenance
from reports.bulletin.figures import Edition
from reports.parts import charts
from reports.parts.cells import figure_columns, point_column, rows_of, verdict_cell
from reports.parts.letter import letterhead
from reports.render.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Document,
    Fields,
    Heading,
    Note,
    Paragraph,
    Pictures,
    Table,
    Tile,
    Tiles,
    Title,
)
from reports.wording import NOTHING, Row, Wording, capital, missing

_MOST_IN_A_CHART = 28
_LEVEL_HEADINGS = (
    msg_in("column of a level", "average"),
    msg_in("column of a level", "range"),
    msg_in("column of a level", "limit"),
)


@dataclass(frozen=True)
class KeptFigures:
    """Tables as a revision kept them. Those of the first release have no bounds."""

    month: Month
    last: date
    verdicts: pd.DataFrame
    daily: pd.DataFrame
    exceedances: pd.DataFrame


def public_bulletin(figures: KeptFigures, issue: Edition, settings: Settings, t: Wording) -> Document:
    month, day = t.month(figures.month), t.long_date(issue.issued.astimezone(t.zone))
    revision = t("revision {number} of {day}", number=issue.number, day=day)
    blocks: list[Block] = [Title(t("Aircraft noise bulletin"), f"{capital(month)} · {revision}")]
    if figures.last < figures.month.last:
        dates = t.dates(figures.month.first, figures.last)
        blocks.append(
            Note(t("Preliminary: the month has not ended, and this covers only {dates}.", dates=dates))
        )
    if figures.verdicts["coverage"].any():
        blocks += [*_summary(figures, t), *_by_date(_ranged(figures.daily), t)]
    else:
        blocks.append(
            Note(t("Nothing was measured in this month. This does not mean that it was quiet."), "bad")
        )
    about = t(
        "This is the public edition, with the figures of the approved bulletin. The full text also lists "
        "single flights and the staff's notes; ask the office for it."
    )
    blocks += [Heading(t("About this issue")), Paragraph(about), Fields(provenance(issue, t))]
    title = t("Aircraft noise bulletin, {month}, revision {number}", month=month, number=issue.number)
    return Document(title, t.lang, letterhead(settings, t), blocks)


def _ranged(levels: pd.DataFrame) -> pd.DataFrame:
    if "laeq_low" not in levels:
        return levels.assign(laeq_low=levels["laeq"], laeq_high=levels["laeq"], range_matters=False)
    unbounded = Doubt.unbounded.value * (levels["laeq"].notna() & levels["laeq_high"].isna())
    return levels.assign(range_matters=range_matters(levels.assign(doubts=unbounded), levels["limit"]))


def _name(point: str, t: Wording) -> str:
    return f"{point} {t.place(point, None) or ''}".strip()


def _range(row: Row, t: Wording) -> str:
    return t.bounds(row) if row["range_matters"] and row["coverage"] else ""


def _level(row: Row, t: Wording) -> str | Cell:
    if not row["coverage"]:
        return Cell(t("n/d"), "muted")
    notes = "" if missing(row["notes"]) else row["notes"].split(",")
    return Cell(t.number(row["laeq"]), marks="†" * ("provisional" in notes))


def _summary(figures: KeptFigures, t: Wording) -> list[Block]:
    verdicts, found = _ranged(figures.verdicts), figures.exceedances
    worst = verdicts.groupby("point")["verdict"].agg(worst_verdict)
    over, violations = int((worst == "exceeds").sum()), found[found["status"] == "violation"]
    undecided = int(worst.isin(["unconfirmed", "no_verdict"]).sum())
    tiles = [
        Tile(
            f"{over} / {len(worst)}",
            t("Points over the limits"),
            t("undecided: {count}", count=undecided) if undecided else "",
            "bad" if over else "warn" if undecided else "good",
        ),
        Tile(
            t.count(len(violations)),
            t("Times a limit was broken"),
            tone="bad" if len(violations) else "plain",
        ),
        Tile(t.count(verdicts["events"].sum()), t("Aircraft noises measured")),
    ]
    columns = [
        point_column(t),
        Column(t(msg_in("heading", "Period"))),
        Column(t(msg_in("column", "Verdict")), wide=True),
        *figure_columns(t("L_Aeq, dBA"), *(t(name) for name in _LEVEL_HEADINGS)),
        Column(t("L_Amax, dBA"), numeric=True),
        Column(t("Violations"), numeric=True),
        Column(t("Coverage"), numeric=True),
    ]
    rows = [
        [
            _name(row["point"], t) if row["period"] == "day" else "",
            t.term("period", row["period"]),
            verdict_cell(row["verdict"], t),
            *(_level(row, t), _range(row, t), t.brief(row["limit"]), t.number(row["lamax"])),
            t.count(row["violations"]) if row["coverage"] else NOTHING,
            t.coverage(row["coverage"]),
        ]
        for row in rows_of(verdicts)
    ]
    notes = [
        t("L_Aeq is the average of aircraft noise over the measured time, and L_Amax the loudest aircraft."),
        t("One loud flight can put a point over the limits even if its average is within them."),
        t(
            "GOST 22283-88 asks for three measurements before a verdict. "
            "Violations are counted even without one."
        ),
        t("A range is given where the data leaves the average in doubt. † marks a provisional level."),
        t("n/d: nothing was measured. A dash: no aircraft was heard."),
    ]
    blocks: list[Block] = [Tiles(tiles), Table(columns, rows, small=True), Bullets(notes, small=True)]
    if len(worst) <= _MOST_IN_A_CHART:
        blocks.append(Pictures([charts.levels_by_point(verdicts, t)]))
    if len(violations):
        blocks.append(Pictures([charts.violations_by_date(violations, figures.daily, t)]))
    return blocks


def _by_date(daily: pd.DataFrame, t: Wording) -> list[Block]:
    columns = [Column(t(msg_in("heading", "Date")), wide=True)]
    for period in (t("Day"), t("Night")):
        titles = (t("L_Aeq, dBA"), t(_LEVEL_HEADINGS[1]), t("L_Amax, dBA"), t("Coverage"))
        columns += figure_columns(period, *titles)

    def cells(row: Row) -> list[str | Cell]:
        return [_level(row, t), _range(row, t), t.number(row["lamax"]), t.coverage(row["coverage"])]

    blocks: list[Block] = [Heading(t("Day by day"))]
    for point, own in daily.groupby("point", sort=False):
        days, nights = (rows_of(own[own["period"] == period]) for period in charts.PERIODS)
        rows = [
            [t.date(day["date"]), *cells(day), *cells(night)] for day, night in zip(days, nights, strict=True)
        ]
        if own["coverage"].any():
            blocks.append(Table(columns, rows, _name(str(point), t), small=True))
    return blocks
