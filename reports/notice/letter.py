"""A letter to an airline about its confirmed violations (GOST 22283-88 Appendix 3)."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from noisecore.periods import Month
from noisecore.settings import Settings
from noisecore.settings.points import Point
from processing.doubts import Condition, has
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
from reports.parts.reservations import clock_notes, meter_notes, unchecked_notes
from reports.render.blocks import Block, Bullets, Column, Document, Heading, Note, Paragraph, Table, Title
from reports.wording import Wording, missing

# Up to the first number, every violation is listed; beyond it, only the second number of the largest.
LISTED_IN_FULL, LISTED_OF_MANY = 250, 100


@dataclass(frozen=True)
class Case:
    """The violations of L_Amax by one airline, or by no known one."""

    airline: str | None
    month: Month
    last: date
    violations: pd.DataFrame
    flights: int
    # The points at which they were measured, with their limits and meters.
    points: pd.DataFrame
    # The points that have a sensitivity check on these dates.
    checked: frozenset[str]


def subject(case: Case, t: Wording) -> str:
    month = t.month(case.month)
    if case.airline is None:
        return t(
            f"Violations with no known airline, {month}",
            f"Нарушения неустановленных эксплуатантов за {month}",
        )
    return t(
        f"Notice of noise violations in {month}", f"Уведомление о нарушениях требований по шуму за {month}"
    )


def notice(case: Case, day: date, settings: Settings, t: Wording) -> Document:
    enclosure = [_evidence(case, t), _meters(case, t), Bullets(grounds(case, settings, t), small=True)]
    if case.airline is None:
        text = t(
            "These violations are confirmed, but their operator is not known, so no notice names them. Add "
            "the airline to the movement log, or reassign the event, and write the notices again.",
            "Эти нарушения подтверждены, но эксплуатант не установлен, поэтому в уведомления они не вошли. "
            "Укажите авиакомпанию в журнале полётов или исправьте рейс события и подготовьте уведомления "
            "заново.",
        )
        blocks = [
            Title(subject(case, t), centred=True),
            Paragraph(text),
            *_reserved(case, settings, t),
            *enclosure,
        ]
        return Document(subject(case, t), t.lang, letterhead(settings, t), blocks)
    listed = settings.documents.airlines.get(case.airline)
    to = [t("To the management of", "Руководителю авиакомпании"), t.airline(case.airline)]
    to += listed.address(t.lang).splitlines() if listed else []
    heading = Heading(t("Enclosure. The evidence", "Приложение. Данные измерений"), level=2, new_page=True)
    reference = f"{settings.airport.icao}/{case.month}/{case.airline}"
    return letter(
        settings, t, to, subject(case, t), _body(case, settings, t), day, reference, [heading, *enclosure]
    )


def _body(case: Case, settings: Settings, t: Wording) -> list[Block]:
    worst, count = rows_of(largest(case.violations, 1))[0], len(case.violations)
    dates = t.dates(case.month.first, case.last)
    violations = t.counted(count, "violation|violations", "нарушение|нарушения|нарушений")
    flights = t.count(case.flights)
    flight, when = t.text(worst["flight"]), t.moment(worst["time"])
    level, limit = t.level(worst["value"]), t.level(worst["limit"])
    blocks: list[Block] = [
        Paragraph(
            t(
                f"For {dates}, the airport's noise monitoring system confirmed {violations} of the limit on "
                f"the maximum sound level by your aircraft. Flights and engine run-ups concerned: {flights}.",
                f"Сообщаем, что за {dates} система контроля шума аэропорта подтвердила {violations} нормы "
                "максимального уровня звука вашими воздушными судами. Число рейсов и опробований "
                f"двигателей с нарушениями: {flights}.",
            )
        ),
        Paragraph(
            t(
                f"The largest excess was that of {flight} on {when} at point {worst['point']}: {level} "
                f"against a limit of {limit}.",
                f"Наибольшее превышение зарегистрировано {when} в пункте {worst['point']}: рейс {flight}, "
                f"{level} при норме {limit}.",
            )
        ),
        _by_point(case, t),
        *_reserved(case, settings, t),
    ]
    request = t(
        "Please look into the causes and tell us what you will do to prevent a repeat. If you dispute an "
        "entry, send us its date, time and flight with your own records. The evidence is enclosed.",
        "Просим установить причины нарушений и сообщить о мерах по их предупреждению. Если вы не согласны с "
        "какой-либо записью, укажите её дату, время и номер рейса и приложите свои данные. Результаты "
        "измерений приведены в приложении.",
    )
    return [*blocks, Paragraph(request)]


def reservations(case: Case, settings: Settings, t: Wording) -> list[str]:
    rows = case.violations
    counts = {f"{each.name}_unchecked": has(rows["unchecked_conditions"], each).sum() for each in Condition}
    points = [
        settings.point(name) or Point.model_construct(id=name) for name in case.points["point"].unique()
    ]
    return [
        *unchecked_notes(counts, len(rows), t),
        *meter_notes(points, case.checked, t),
        *clock_notes(rows, t),
    ]


def _reserved(case: Case, settings: Settings, t: Wording) -> list[Block]:
    notes = reservations(case, settings, t)
    lead = t("Reservations under GOST 22283-88.", "Оговорки по ГОСТ 22283-88.")
    return [Note(" ".join([lead, *notes]))] if notes else []


def _by_point(case: Case, t: Wording) -> Table:
    columns = [
        point_column(t),
        *period_columns(t("Violations", "Нарушения"), t),
        *figure_columns(
            "",
            t("Highest L_Amax, dBA", "Наиб. L_Aмакс, дБА"),
            t("Largest excess, dB", "Наиб. превышение, дБ"),
        ),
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
    caption = (
        t("Violations", "Нарушения") if all_shown else t("The largest violations", "Наибольшие нарушения")
    )
    return evidence_table(shown, t, caption, shortened(len(shown), len(case.violations), t), airline=False)


def _meters(case: Case, t: Wording) -> Block:
    known = case.points.dropna(subset=["lat", "instrument", "certificate", "certificate_until"], how="all")
    if known.empty:
        text = t(
            "The points' positions and meters are not listed.",
            "Сведений о размещении и аппаратуре пунктов нет.",
        )
        return Paragraph(text, small=True)
    columns = [
        Column(t("Point", "Пункт")),
        Column(t("From", "С даты")),
        Column(t("Position, °", "Координаты, °")),
        Column(t("Meter", "Средство измерений"), wide=True),
        Column(t("Certificate", "Поверка"), wide=True),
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
    return Table(columns, rows, t("Points and meters", "Пункты и аппаратура"), small=True)


def grounds(case: Case, settings: Settings, t: Wording) -> list[str]:
    limits = "; ".join(limit_sources(case.points, t))
    return [
        f"{t('Limits', 'Нормы')}: {limits}. {methods.scope_note(t)}",
        t(
            "Only confirmed violations are listed: none that GOST 22283-88 §1.4 or §1.5 allows, and none "
            "in which the data held shows a fault of the measurement or a doubt about the flight. What could "
            "not be checked is stated as such. One flyover counts once at each point where it exceeded the "
            "limit, by its largest excess. The workbook says how each flight was identified.",
            "Перечислены только подтверждённые нарушения: не учтены превышения, допустимые по пп. 1.4 и 1.5 "
            "ГОСТ 22283-88, и события, для которых имеющиеся данные ставят под сомнение рейс или измерение. "
            "То, что проверить не удалось, оговорено отдельно. Пролёт учитывается один раз в каждом пункте, "
            "где он превысил норму, по наибольшему превышению. Как определён каждый рейс, указано в файле "
            "XLSX.",
        ),
        methods.periods_note(settings, t),
        methods.conditions_note(settings, t),
    ]
