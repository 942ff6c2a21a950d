"""The letter that withdraws or amends entries of a notice which was sent."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from noisecore.language import msg_in
from noisecore.periods import Month
from noisecore.settings import Settings
from reports.notice.breaches import addressee
from reports.notice.marks import Reference
from reports.parts.letter import letter
from reports.render.blocks import Block, Column, Document, Paragraph, Table
from reports.wording import NBSP, Row, Wording, capital, missing


@dataclass(frozen=True)
class Line:
    before: Row
    # None where the entry is withdrawn.
    after: Row | None
    # Those that differ.
    fields: Sequence[str]
    cause: str
    codes: str


@dataclass(frozen=True)
class Correction:
    airline: str
    month: Month
    notice: str
    dated: date
    lines: Sequence[Line]
    # The notice's entries that stand after this letter, the amended among them.
    remaining: int


def correction(content: Correction, reference: Reference, settings: Settings, t: Wording) -> Document:
    amended = sum(line.after is not None for line in content.lines)
    values = {"notice": content.notice, "date": t.date(content.dated), "month": t.month(content.month)}
    if content.remaining:
        subject = t("Correction to notice {notice}", notice=content.notice)
        lead = t(
            "We have reviewed our notice {notice} of {date}, for {month}. Entries withdrawn: {withdrawn}. "
            "Entries amended: {amended}.",
            withdrawn=t.count(len(content.lines) - amended),
            amended=t.count(amended),
            **values,
        )
        close = t("Entries that stand, with any amended here: {count}.", count=t.count(content.remaining))
    else:
        subject = t("Withdrawal of notice {notice}", notice=content.notice)
        lead = t("We withdraw our notice {notice} of {date}, for {month}, in full.", **values)
        close = t("No entry of that notice stands, and it needs no answer.")
    columns = [
        Column(t(msg_in("column", "No.")), numeric=True),
        Column(t("Date and time")),
        Column(t("Point or rule"), wide=True),
        Column(t("Flight")),
        Column(t("As stated"), wide=True),
        Column(t(msg_in("column", "Correction")), wide=True),
    ]
    rows = [
        [
            str(line.before["number"]),
            t.moment(line.before["time"]),
            line.before["place"],
            t.text(line.before["flight"]),
            figures(line.before, t),
            outcome(line, t),
        ]
        for line in content.lines
    ]
    body: list[Block] = [Paragraph(lead), Table(columns, rows, small=True), Paragraph(close)]
    to = addressee(content.airline, settings, t)
    return letter(settings, t, to, subject, body, reference.day, reference.number)


def figures(entry: Row, t: Wording) -> str:
    """What an entry lays to the airline."""
    parts = [] if entry["kind"] == "noise" else [_field(entry, "status", t)]
    if entry["status"] != "forbidden" and not missing(entry["value"]):
        parts.append(_field(entry, "value", t))
    if not missing(entry["limit"]):
        parts.append(t("limit {limit}", limit=_field(entry, "limit", t)))
    return "; ".join(parts)


def outcome(line: Line, t: Wording, told: bool = True) -> str:
    """Without `told`, it is what the data shows, and no letter says so yet."""
    if line.after is None:
        reason = t.term("correction", line.cause) + (f" ({t.flags(line.codes)})" if line.codes else "")
        return (
            t("Withdrawn: {reason}", reason=reason)
            if told
            else t("No longer stands: {reason}", reason=reason)
        )
    changed = (
        t(
            "{field} {new} instead of {old}",
            field=t.term("entry_field", name),
            new=_field(line.after, name, t),
            old=_field(line.before, name, t),
        )
        for name in line.fields
    )
    text = capital("; ".join(changed))
    if (
        line.before["kind"] == "noise"
        and "time" in line.fields
        and line.after["stored_time"] == line.before["stored_time"]
    ):
        return t("{change} (the point's clock was off)", change=text)
    return text


def _field(entry: Row, name: str, t: Wording) -> str:
    value = entry[name]
    if name == "time":
        return t.moment(value)
    if name == "status":
        return t.term("rule_status", value)
    if name == "operation":
        return t.operation(value)
    if name in ("flight", "aircraft_type") or missing(value):
        return t.text(value)
    return t.level(value) if entry["kind"] == "noise" else f"{t.count(value)}{NBSP}{t(msg_in('unit', 'm'))}"
