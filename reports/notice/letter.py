"""A letter to an airline about its confirmed violations (GOST 22283-88 Appendix 3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from noisecore.language import msg_in, msg_plural
from noisecore.periods import Month
from noisecore.settings import Settings
from noisecore.settings.points import Point
from processing.doubts import Condition, has
from processing.flights.tracks.approach import Flyover
from processing.levels.time_history import TimeHistory
from reports.notice.breaches import (
    addressee,
    breach_evidence,
    breach_notice,
    breach_subject,
    breach_summary,
    numbered,
    request,
)
from reports.notice.histories import history_blocks
from reports.notice.marks import Reference, sequel
from reports.notice.tracks import track_blocks
from reports.parts import methods
from reports.parts.cells import (
    figure_columns,
    limit_sources,
    period_columns,
    point_column,
    point_labels,
    rows_of,
    shortened,
)
from reports.parts.evidence import evidence_table, largest
from reports.parts.instruments import certificate_cell
from reports.parts.letter import letter, letterhead
from reports.parts.reservations import (
    clock_notes,
    lower_bound_notes,
    meter_notes,
    sound_card_notes,
    unchecked_notes,
)
from reports.render.blocks import Block, Bullets, Column, Document, Heading, Note, Paragraph, Table, Title
from reports.wording import Wording, missing

# Up to the first number, every violation is listed; beyond it, only the second number of the largest.
LISTED_IN_FULL, LISTED_OF_MANY = 250, 100


@dataclass(frozen=True)
class Case:
    """The violations and breaches by one airline, or by no known one. Each row has its `entry`, a number."""

    airline: str | None
    month: Month
    last: date
    violations: pd.DataFrame
    flights: int
    # The points at which they were measured, with their limits and meters.
    points: pd.DataFrame
    # The points that have a sensitivity check on these dates.
    checked: frozenset[str]
    # Of the largest violations, by time; None where none was kept.
    histories: Sequence[TimeHistory | None] = ()
    sound_cards: frozenset[str] = frozenset()
    # Of the gates, corridors and night restrictions.
    breaches: pd.DataFrame | None = None
    # Of the largest violations that have one, by time, each with its point.
    tracks: Sequence[tuple[str, Flyover]] = ()


def subject(case: Case, t: Wording) -> str:
    month = t.month(case.month)
    if case.violations.empty:
        return breach_subject(case.airline, case.month, t)
    if case.airline is None:
        return t("Violations with no known airline, {month}", month=month)
    return t("Notice of noise violations in {month}", month=month)


def notice(case: Case, reference: Reference, settings: Settings, t: Wording) -> Document:
    if case.violations.empty and case.breaches is not None:
        return breach_notice(case.airline, case.breaches, case.month, case.last, reference, settings, t)
    enclosure = [_evidence(case, t), _meters(case, t), Bullets(grounds(case, settings, t), small=True)]
    enclosure += history_blocks(case.histories, len(case.violations), t)
    enclosure += track_blocks(case.tracks, len(case.violations), settings, t)
    enclosure += breach_evidence(case.breaches, settings, t)
    if case.airline is None:
        text = t(
            "These violations are confirmed, but their operator is not known, so no notice names them. Add "
            "the airline to the movement log, or reassign the event, and write the notices again."
        )
        blocks = [
            Title(subject(case, t), centred=True),
            Paragraph(text),
            *_reserved(case, settings, t),
            *enclosure,
        ]
        return Document(subject(case, t), t.lang, letterhead(settings, t), blocks)
    to = addressee(case.airline, settings, t)
    heading = Heading(t("Enclosure. The evidence"), level=2, new_page=True)
    body = [*sequel(reference, t), *_body(case, settings, t)]
    return letter(
        settings, t, to, subject(case, t), body, reference.day, reference.number, [heading, *enclosure]
    )


def _body(case: Case, settings: Settings, t: Wording) -> list[Block]:
    worst, count = rows_of(largest(case.violations, 1))[0], len(case.violations)
    confirmed = msg_plural(
        "For {dates}, the airport's noise monitoring system confirmed {count}\u00a0violation of the limit "
        "on the maximum sound level by your aircraft. Flights and engine run-ups concerned: {flights}.",
        "For {dates}, the airport's noise monitoring system confirmed {count}\u00a0violations of the limit "
        "on the maximum sound level by your aircraft. Flights and engine run-ups concerned: {flights}.",
        count,
        dates=t.dates(case.month.first, case.last),
        count=t.count(count),
        flights=t.count(case.flights),
    )
    flight, when = t.text(worst["flight"]), t.moment(worst["time"])
    level, limit = t.level(worst["value"]), t.level(worst["limit"])
    blocks: list[Block] = [
        Paragraph(t(confirmed)),
        Paragraph(
            t(
                "The largest excess was that of {flight} on {when} at point {point}: {level} against a "
                "limit of {limit}.",
                flight=flight,
                when=when,
                point=worst["point"],
                level=level,
                limit=limit,
            )
        ),
        _by_point(case, t),
        *_reserved(case, settings, t),
    ]
    return [*blocks, *breach_summary(case.breaches, case.month, case.last, t), request(t)]


def reservations(case: Case, settings: Settings, t: Wording) -> list[str]:
    rows = case.violations
    counts = {f"{each.name}_unchecked": has(rows["unchecked_conditions"], each).sum() for each in Condition}
    points = [
        settings.point(name) or Point.model_construct(id=name) for name in case.points["point"].unique()
    ]
    return [
        *unchecked_notes(counts, len(rows), t),
        *sound_card_notes(case.sound_cards & set(rows["point"]), t),
        *lower_bound_notes(rows, t),
        *meter_notes(points, case.checked, t),
        *clock_notes(rows, t),
    ]


def _reserved(case: Case, settings: Settings, t: Wording) -> list[Block]:
    notes = reservations(case, settings, t)
    lead = t("Reservations under GOST 22283-88.")
    return [Note(" ".join([lead, *notes]))] if notes else []


def _by_point(case: Case, t: Wording) -> Table:
    columns = [
        point_column(t),
        *period_columns(t("Violations"), t),
        *figure_columns("", t("Highest L_Amax, dBA"), t("Largest excess, dB")),
    ]
    names = point_labels(case.points)
    periods = {period: case.violations["period"] == period for period in ("day", "night")}
    table = case.violations.assign(**periods).groupby("point", as_index=False)
    rows = [
        [
            names[row["point"]],
            *(t.count(row[period]) for period in periods),
            t.number(row["value"]),
            t.number(row["excess"], signed=True),
        ]
        for row in rows_of(table.agg({"day": "sum", "night": "sum", "value": "max", "excess": "max"}))
    ]
    return Table(columns, rows, small=True)


def _evidence(case: Case, t: Wording) -> Table:
    all_shown = len(case.violations) <= LISTED_IN_FULL
    shown = case.violations if all_shown else largest(case.violations, LISTED_OF_MANY).sort_index()
    caption = t("Violations") if all_shown else t("The largest violations")
    table = evidence_table(shown, t, caption, shortened(len(shown), len(case.violations), t), airline=False)
    return numbered(table, shown["entry"], t)


def _meters(case: Case, t: Wording) -> Block:
    known = case.points.dropna(subset=["lat", "instrument", "certificate", "certificate_until"], how="all")
    if known.empty:
        text = t("The points' positions and meters are not listed.")
        return Paragraph(text, small=True)
    columns = [
        Column(t("Point")),
        Column(t(msg_in("column", "From"))),
        Column(t("Position, °")),
        Column(t("Meter"), wide=True),
        Column(t(msg_in("meter", "Certificate")), wide=True),
    ]
    latest = case.violations.groupby("point")["time"].max().dt.tz_convert(t.timezone).dt.date
    rows = [
        [
            row["point"],
            t.date(row["since"]),
            t.text(None) if missing(row["lat"]) else f"{t.number(row['lat'], 5)}; {t.number(row['lon'], 5)}",
            t.text(row["instrument"]),
            certificate_cell(row, latest[row["point"]], t),
        ]
        for row in rows_of(case.points)
    ]
    return Table(columns, rows, t("Points and meters"), small=True)


def grounds(case: Case, settings: Settings, t: Wording) -> list[str]:
    limits = t("Limits: {names}.", names="; ".join(limit_sources(case.points, t)))
    return [
        f"{limits} {methods.scope_note(t)}",
        t(
            "Only confirmed violations are listed: none that GOST 22283-88 §1.4 or §1.5 allows, and none in "
            "which the data held shows a fault of the measurement or a doubt about the flight. What could "
            "not be checked is stated as such. One flyover counts once at each point where it exceeded the "
            "limit, by its largest excess. The workbook says how each flight was identified."
        ),
        methods.periods_note(settings, t),
        methods.conditions_note(settings, t),
    ]
