"""An airline's breaches of gates, corridors and night restrictions, in its notice or as one."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from noisecore.language import msg_in
from noisecore.periods import Month
from noisecore.settings import Settings
from reports.notice.marks import Reference, sequel
from reports.parts.cells import rows_of, shortened
from reports.parts.flight_rules import rule_texts, rules_method
from reports.parts.letter import letter, letterhead
from reports.render.blocks import Block, Bullets, Column, Document, Heading, Paragraph, Table, Title
from reports.wording import Wording
from reports.wording.columns import COLUMNS

LISTED = 250


def breach_subject(airline: str | None, month: Month, t: Wording) -> str:
    if airline is None:
        return t("Breaches of the flight rules with no known airline, {month}", month=t.month(month))
    return t("Notice of breaches of the flight rules in {month}", month=t.month(month))


def breach_summary(breaches: pd.DataFrame | None, month: Month, last: date, t: Wording) -> list[Block]:
    if breaches is None:
        return []
    counts = breaches["gate"].value_counts().sort_index()
    text = t(
        "For {dates}, flight data shows that your aircraft breached the airport's flight rules. Breaches by "
        "rule: {counts}.",
        dates=t.dates(month.first, last),
        counts="; ".join(f"{name} — {t.count(count)}" for name, count in counts.items()),
    )
    return [Paragraph(text)]


def breach_grounds(breaches: pd.DataFrame, settings: Settings, t: Wording) -> list[str]:
    broken = [rule for rule in settings.flight_rules if rule.name in set(breaches["gate"])]
    sign = t(
        "An offset is from the gate's middle or the corridor's centre line; a plus is to the pilot's right."
    )
    return [*rule_texts(broken, settings, t), f"{rules_method(t)} {sign}"]


def breach_evidence(breaches: pd.DataFrame | None, settings: Settings, t: Wording) -> list[Block]:
    if breaches is None:
        return []
    columns = [
        Column(t(COLUMNS["time"])),
        Column(t(COLUMNS["flight"])),
        Column(t(msg_in("column", "Type"))),
        Column(t(COLUMNS["gate"]), wide=True),
        Column(t(COLUMNS["rule_reason"]), wide=True),
        Column(t("Height, m"), numeric=True),
        Column(t("Offset, m"), numeric=True),
        Column(t(COLUMNS["limit_m"]), numeric=True),
    ]
    rows = [
        [
            t.moment(row["time"]),
            t.text(row["flight"]),
            t.text(row["aircraft_type"]),
            row["gate"],
            t.term("rule_reason", row["rule_reason"]),
            t.count(row["height_m"]) + "*" * (row["height_basis"] in ("uncorrected", "no_elevation")),
            t.number(row["offset_m"], 0, signed=True),
            "±" * (row["rule_status"] == "missed" and pd.notna(row["limit_m"])) + t.count(row["limit_m"]),
        ]
        for row in rows_of(breaches.head(LISTED))
    ]
    notes = [t("* The height is not corrected. Its possible error is allowed for.")] * any(
        "*" in row[5] for row in rows
    )
    footnote = " ".join([*notes, shortened(len(rows), len(breaches), t)]).strip()
    table = Table(columns, rows, t("Breaches of the flight rules"), footnote, small=True)
    return [numbered(table, breaches["entry"], t), Bullets(breach_grounds(breaches, settings, t), small=True)]


def breach_notice(
    airline: str | None,
    breaches: pd.DataFrame,
    month: Month,
    last: date,
    reference: Reference,
    settings: Settings,
    t: Wording,
) -> Document:
    """For an airline that has no violation of a noise limit."""
    subject, evidence = breach_subject(airline, month, t), breach_evidence(breaches, settings, t)
    if airline is None:
        return Document(subject, t.lang, letterhead(settings, t), [Title(subject, centred=True), *evidence])
    body = [*sequel(reference, t), *breach_summary(breaches, month, last, t), request(t)]
    heading = Heading(t("Enclosure. The evidence"), level=2, new_page=True)
    to = addressee(airline, settings, t)
    return letter(settings, t, to, subject, body, reference.day, reference.number, [heading, *evidence])


def numbered(table: Table, entries: Iterable[int], t: Wording) -> Table:
    """So that the airline and the office can name an entry."""
    rows = [[str(entry), *row] for entry, row in zip(entries, table.rows, strict=False)]
    return replace(
        table, columns=[Column(t(msg_in("column", "No.")), numeric=True), *table.columns], rows=rows
    )


def addressee(airline: str, settings: Settings, t: Wording) -> list[str]:
    listed = settings.documents.airlines.get(airline)
    return [
        t("To the management of"),
        t.airline(airline),
        *(listed.address(t.lang).splitlines() if listed else []),
    ]


def request(t: Wording) -> Paragraph:
    return Paragraph(
        t(
            "Please look into the causes and tell us what you will do to prevent a repeat. If you dispute an "
            "entry, send us its number and that of this notice, with your own records. The "
            "evidence is enclosed."
        )
    )
