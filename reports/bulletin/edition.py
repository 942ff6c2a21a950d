"""Which revision this is, what changed in it, and what stands behind it."""

from datetime import date

from noisecore.language import Message, joined, msg, msg_in
from noisecore.settings import Settings
from reports.bulletin.figures import Changes, Edition, Figures
from reports.parts.cells import rows_of, shortened
from reports.parts.letter import author_signature
from reports.render.blocks import Block, Bullets, Column, Fields, Heading, Paragraph, Table
from reports.wording import NOTHING, Row, Wording, capital, missing
from reports.wording.columns import SHEETS
from reports.wording.terms import TERMS

CHANGES_SHOWN = 60
# Enough of a checksum to tell two apart; the record has the whole.
_DIGITS = 16


def remarks(figures: Figures, issue: Edition, t: Wording) -> list[str]:
    lines = []
    if figures.preliminary:
        dates = t.dates(figures.month.first, figures.last)
        lines.append(t("Preliminary: the month has not ended, and this covers only {dates}.", dates=dates))
    if issue.changes:
        before = issue.number - 1
        lines.append(
            t("This revision replaces revision {before}; see “Changes in this revision”.", before=before)
        )
    return lines


def changes(issue: Edition, t: Wording) -> list[Block]:
    if issue.changes is None:
        return []
    found = issue.changes.rows
    blocks: list[Block] = [
        Heading(t("Changes in this revision")),
        Bullets([t(cause) for cause in causes(issue.changes, issue.version, t)]),
    ]
    if found.empty:
        text = t(
            "No verdict or equivalent level has changed, nor the level, flight or status of an exceedance."
        )
        return [*blocks, Paragraph(text)]
    columns = [
        Column(t(msg_in("revision", "What"))),
        Column(t("Point")),
        Column(t("When")),
        Column(t("Revision {number}", number=issue.number - 1), wide=True),
        Column(t("Revision {number}", number=issue.number), wide=True),
    ]
    rows = [
        [
            capital(t.term("change", row["what"])),
            row["point"],
            _when(row, t),
            _state(row, "_before", t),
            _state(row, "", t),
        ]
        for row in rows_of(found.head(CHANGES_SHOWN))
    ]
    return [*blocks, Table(columns, rows, footnote=shortened(len(rows), len(found), t), small=True)]


def causes(found: Changes, version: str, t: Wording) -> list[Message]:
    """Only their dates are in the language of `t` as yet."""
    lines = [
        msg(
            "Records added or withdrawn: {kind}, {dates} (UTC).",
            kind=TERMS["record"].get(kind, kind),
            dates=_span(days, t),
        )
        for kind, days in found.records.items()
    ]
    if found.settings:
        lines.append(msg("Configuration changed: {sections}.", sections=", ".join(found.settings)))
    if found.version_before != version:
        lines.append(msg("Software: {before} → {after}.", before=found.version_before, after=version))
    elif found.other_code:
        lines.append(msg("The software was updated."))
    if found.tables:
        titles = joined("; ", (SHEETS[name] for name in found.tables))
        lines.append(msg("Tables that differ: {titles}.", titles=titles))
    return lines


def _span(days: list[date], t: Wording) -> str:
    return t.dates(min(days), max(days))


def _when(row: Row, t: Wording) -> str:
    if not missing(row["time"]):
        return t.moment(row["time"])
    period = t.term("period", row["period"])
    return period if missing(row["date"]) else f"{t.date(row['date'])}, {period}"


def _state(row: Row, suffix: str, t: Wording) -> str:
    value, status, flight = (row[name + suffix] for name in ("value", "status", "flight"))
    parts = []
    if not missing(value):
        parts.append(t.count(value) if row["what"] == "events" else t.number(value))
    if not missing(flight):
        parts.append(flight)
    if not missing(status):
        parts.append(t.term("verdict" if row["what"] == "verdict" else "status", status))
    return "; ".join(parts) or NOTHING


def provenance(issue: Edition, t: Wording) -> list[tuple[str, str]]:
    return [
        (t("Revision"), str(issue.number)),
        (t("Issued, with the data held at"), t.moment(issue.issued)),
        (t("Software"), f"aeronoise {issue.version}"),
        (t("Checksum of the data"), issue.data[:_DIGITS]),
        (t("Checksum of the configuration"), issue.settings[:_DIGITS]),
        (t("Checksum of the figures"), issue.figures[:_DIGITS]),
    ]


def record(issue: Edition, settings: Settings, t: Wording) -> list[Block]:
    text = t(
        "The archive keeps the records and the configuration behind this revision, so its figures can be "
        "calculated again. Later data gives a new revision and leaves this one as it is."
    )
    return [
        Heading(t("About this issue")),
        Paragraph(text),
        Fields(provenance(issue, t)),
        author_signature(settings, t),
    ]
