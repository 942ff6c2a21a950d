"""The summary that opens a violation's evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from noisecore.language import msg, msg_in
from noisecore.settings import Settings
from processing.flights.tracks.approach import Flyover
from processing.levels.time_history import TimeHistory
from reports.notice.correction import Line, figures, outcome
from reports.parts.cells import limit_sources, rows_of
from reports.parts.flight_rules import rule_texts
from reports.parts.instruments import certificate_cell
from reports.parts.letter import letterhead
from reports.parts.time_history import FULL_WIDTH, history_notes, history_picture
from reports.parts.tracks import approach_text, track_picture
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
    Title,
)
from reports.wording import NOTHING, Row, Wording, capital, missing

CONTENTS = {
    "event": msg("the event as processed"),
    "event-raw": msg("the event's raw record, in each version, with its source"),
    "exceedance": msg("the exceedance, its limit and its status"),
    "crossing": msg("how the flight kept to the rule"),
    "history": msg("the level of each second"),
    "spectra": msg("third-octave spectra of each second"),
    "clip": msg("the recording of the sound"),
    "clip-withheld": msg(
        "a recording of the sound is kept, and given only to a signed-in clerk or acoustician"
    ),
    "movement": msg("the flight in the reconciled movement log"),
    "movement-raw": msg("that flight's raw lines in the log, within 12 hours"),
    "track": msg("the track as processed"),
    "track-raw": msg("the track's raw positions"),
    "weather": msg("weather observations within 3 hours"),
    "calibrations": msg("the sensitivity checks before and after"),
    "point": msg("the point, its meter, its limits and their source"),
    "certificate": msg("the meter's verification certificate"),
    "limits-by-type": msg("limits for particular aircraft types"),
    "decisions": msg("operators' decisions on the event"),
    "imports": msg("the imported files that these records came from"),
    "configuration": msg("the configuration in use"),
    "notices": msg("the letters that name it, each with the configuration of its time"),
}
# That there are none of these is no gap in the evidence.
OPTIONAL = ("exceedance", "limits-by-type", "decisions", "imports")


@dataclass(frozen=True)
class Mention:
    number: str
    airline: str
    entry: int
    state: str
    # None in a letter of correction.
    stated: Row | None
    # What that letter says of it; for a notice, what today's data does, if it differs.
    change: Line | None


@dataclass(frozen=True)
class Dossier:
    entry: Row
    tables: Mapping[str, pd.DataFrame]
    history: TimeHistory | None
    flyover: Flyover | None
    mentions: Sequence[Mention]
    files: Sequence[str]
    # Keys of CONTENTS.
    lacking: Sequence[str]
    made: datetime
    version: str


def dossier(content: Dossier, settings: Settings, t: Wording) -> Document:
    entry = content.entry
    title = t("Evidence: {place}, {time}", place=entry["place"], time=t.moment(entry["time"]))
    made = t(
        "By the data of {time}; aeronoise {version}. Times are local ({timezone}).",
        time=t.moment(content.made, False),
        version=content.version,
        timezone=t.timezone,
    )
    blocks: list[Block] = [Title(title, made, centred=True)]
    blocks += _noise(content, settings, t) if entry["kind"] == "noise" else _breach(content, settings, t)
    blocks += [Heading(t("Notices"), level=2), _mentions(content.mentions, t)]
    if content.lacking:
        blocks.append(Heading(t("Not in the archive"), level=2))
        blocks.append(Bullets([capital(t(CONTENTS[name])) for name in content.lacking]))
    listed = dict.fromkeys(name.partition("/")[0] + "/" * ("/" in name) for name in content.files)
    rows = [[name, capital(t(CONTENTS[name.partition(".")[0].rstrip("/")]))] for name in listed]
    check = t("SHA256SUMS has every file's checksum. To check them, run: sha256sum -c SHA256SUMS")
    columns = [Column(t("File")), Column(t(msg_in("column", "Holds")), wide=True)]
    blocks += [Heading(t("Files"), level=2), Table(columns, rows, footnote=check, small=True)]
    return Document(title, t.lang, letterhead(settings, t), blocks)


def _noise(content: Dossier, settings: Settings, t: Wording) -> list[Block]:
    tables = content.tables
    if tables["event"].empty:
        return [Note(t("The archive no longer holds this event in use, so no violation rests on it."), "bad")]
    event, point = rows_of(tables["event"])[0], rows_of(tables["point"])[0]
    found = next(iter(rows_of(tables["exceedance"])), None)
    if found and found["status"] == "violation":
        verdict = Note(t("By today's data this is a confirmed violation."), "plain")
    else:
        why = t.flags(found["reason_codes"] if found else event["flags"]) or t.term("source", event["source"])
        if not found and event["counted"]:
            why = t.term("correction", "within_limit")
        verdict = Note(t("By today's data this is no confirmed violation: {reason}.", reason=why), "bad")
    named = {each["limit_name"] for each in rows_of(tables["point"])}
    source = (
        "; ".join(limit_sources(tables["point"], t)) if event["limit_name"] in named else event["limit_name"]
    )
    flight = [t.text(event[name]) for name in ("flight", "aircraft_type", "registration", "runway")]
    checks = (
        t(
            "{time}: off by {drift} dB",
            time=t.moment(check["time"], False),
            drift=t.number(check["drift"], 2, signed=True),
        )
        for check in rows_of(tables["calibrations"])
    )
    decisions = (
        f"{t.moment(each['decided'], False)}, {each['by']}: "
        f"{t.term('action', each['action'])} ({each['reason']})"
        for each in rows_of(tables["decisions"])
    )
    own_clock = t.moment(event["time"]) if event["time"] != event["corrected_time"] else None
    pairs = [
        (
            t("Point"),
            " ".join(filter(None, (point["point"], _known(t.place(point["point"], point["name"]))))),
        ),
        (t("Date and time"), f"{t.moment(event['corrected_time'])}, {t.term('period', event['period'])}"),
        (t("By the point's own clock"), own_clock),
        ("L_Amax", t.level(event["lamax"])),
        (t("Limit and its source"), f"{t.level(event['limit'])}; {source}"),
        (t("Excess, dB"), t.number(found["excess"], signed=True) if found else None),
        (t("Background"), t.level(event["background"])),
        (t("Airline"), t.airline(event["airline"])),
        (t("Flight"), ", ".join([*filter(NOTHING.__ne__, flight), t.operation(event["operation"])])),
        (t("How the flight is known"), t.reason(event)),
        (t(msg_in("conditions of measurement", "Weather")), t.weather(event)),
        (t("Conditions that were not checked"), t.conditions(event["unchecked"]) or None),
        (t("Meter"), t.text(point["instrument"])),
        (t(msg_in("meter", "Certificate")), _plain(certificate_cell(point, event["date"].date(), t))),
        (t("Sensitivity checks"), "; ".join(checks) or t("no data")),
        (t("Operators' decisions"), "; ".join(decisions) or t(msg_in("decisions", "none"))),
        (t("Source of the record"), t.text(event["origin"])),
    ]
    blocks: list[Block] = [verdict, Fields([(name, text) for name, text in pairs if text])]
    if history := content.history:
        blocks.append(Pictures([history_picture(history, t)], t("Time history")))
        blocks += [Paragraph(note, small=True) for note in history_notes(history, t)]
    if (flyover := content.flyover) and flyover.approach:
        picture = track_picture(flyover, point["point"], t.text(event["flight"]), settings, t, FULL_WIDTH)
        blocks += [Pictures([picture], t("Track")), Paragraph(approach_text(t, flyover), small=True)]
    return blocks


def _breach(content: Dossier, settings: Settings, t: Wording) -> list[Block]:
    entry = content.entry
    rules = [rule for rule in settings.flight_rules if rule.name == entry["place"]]
    rows = sorted(rows_of(content.tables["crossing"]), key=lambda row: abs(row["time"] - entry["time"]))
    if not rows:
        return [Note(capital(t.term("correction", "no_breach" if rules else "no_rule")) + ".", "bad")]
    row = rows[0]
    found = f"{t.term('rule_status', row['status'])}: {t.term('rule_reason', row['reason_code'])}"
    pairs = [
        (t(msg_in("column", "Rule")), " ".join(rule_texts(rules, settings, t))),
        (t(msg_in("column", "Outcome")), capital(found)),
        (t("Date and time"), t.moment(row["time"])),
        (t("Airline"), t.airline(row["airline"])),
        (
            t("Flight"),
            f"{t.text(row['flight'])}, {t.aircraft(row['aircraft_type'])}, {t.operation(row['operation'])}",
        ),
        (t("Height, m"), t.count(row["height_m"])),
        (t("Offset, m"), t.number(row["offset_m"], 0, signed=True)),
        (t(msg_in("column", "Limit, m")), t.count(row["limit_m"])),
    ]
    return [Fields([(name, text) for name, text in pairs if text != NOTHING])]


def _mentions(mentions: Sequence[Mention], t: Wording) -> Block:
    if not mentions:
        return Paragraph(t("It is in no notice."))
    columns = [
        Column(t(msg_in("of a document", "Number"))),
        Column(t("Airline"), wide=True),
        Column(t(msg_in("of a notice", "Entry")), numeric=True),
        Column(t(msg_in("of a notice", "State"))),
        Column(t("As stated"), wide=True),
        Column(t(msg_in("column", "Correction")), wide=True),
    ]
    rows = [
        [
            each.number,
            t.airline(each.airline),
            str(each.entry),
            t.term("notice_state", each.state),
            figures(each.stated, t) if each.stated else NOTHING,
            outcome(each.change, t, not each.stated) if each.change else NOTHING,
        ]
        for each in mentions
    ]
    return Table(columns, rows, small=True)


def _known(text: str) -> str | None:
    return None if missing(text) else text


def _plain(cell: str | Cell) -> str:
    return cell if isinstance(cell, str) else cell.text
