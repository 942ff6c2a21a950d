"""Packing the evidence. It is gathered from one state of the archive, and no complaint is read."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.metadata import version

import orjson
import pandas as pd

from aeronoise.office import audit
from aeronoise.office.clips import hand_out
from aeronoise.office.documents.notices.corrections import line_of
from aeronoise.office.documents.notices.entries import NOISE, ZONES_APART, Entry, entries_of
from aeronoise.office.documents.notices.register import Change, Notice, Register, State
from aeronoise.office.documents.notices.standing import Standing, stated
from aeronoise.office.documents.numbered import UnknownNumberError
from aeronoise.office.documents.output import rendered
from aeronoise.office.documents.record import Record, recorded_settings
from aeronoise.office.documents.tables import by_the_right_clock
from aeronoise.office.evidence import records
from aeronoise.results.export import write_csv
from aeronoise.results.flyovers import flyovers
from aeronoise.results.queries import Results
from aeronoise.results.time_histories import histories_around
from noisecore.archive.clips import ClipStore
from noisecore.archive.store import checksum
from noisecore.language import msg, translated
from noisecore.periods import Month
from reports.notice.dossier import CONTENTS, OPTIONAL, Dossier, Mention, dossier
from reports.render.file_names import safe_name
from reports.wording import Wording

SUMS = "SHA256SUMS"
# They bear on no violation, and hold the addresses of other airlines.
_LEFT_OUT = ("documents", "zones")


@dataclass(frozen=True)
class Package:
    name: str
    content: bytes
    # What the archive does not hold, in words.
    missing: list[str]


def event_evidence(
    results: Results,
    point: str,
    time: datetime,
    languages: Sequence[str] | None = None,
    with_clip: bool = True,
) -> Package:
    """The time is the event's, by either clock. Its fraction of a second may be left out."""
    results, moment = results.whole(), pd.Timestamp(time).tz_convert("UTC").as_unit("us")
    found = records.events_at(results, point, moment, timedelta(seconds=1))
    if found.empty:
        local = moment.tz_convert(results.calendar.timezone).isoformat()
        raise UnknownNumberError(msg('point "{point}" has no event at {time}', point=point, time=local))
    rows = by_the_right_clock(found.sort_values("time").head(1))
    return _packed(
        results, entries_of(rows.assign(value=rows["lamax"], limit=None), None)[0], languages, with_clip
    )


def entry_evidence(
    results: Results, number: str, entry: int, languages: Sequence[str] | None = None, with_clip: bool = True
) -> Package:
    """Also for an entry that no longer stands, which is when it is wanted most."""
    results = results.whole()
    register = Register(results)
    notice = register.find(number)
    notice = register.find(notice.corrects) if notice.corrects else notice
    if not 1 <= entry <= len(notice.entries):
        raise UnknownNumberError(msg("{number} has no entry {entry}", number=notice.number, entry=entry))
    now = Standing(results, notice.number.month, notice.latest).now(notice.latest)
    return _packed(results, now.get(entry, notice.latest[entry - 1]), languages, with_clip)


def _packed(results: Results, entry: Entry, languages: Sequence[str] | None, with_clip: bool) -> Package:
    settings, noise, made = results.settings, entry.kind == NOISE, datetime.now(UTC)
    tables = records.of_noise(results, entry) if noise else records.of_breach(results, entry)
    files = {f"{name}.csv": _csv(rows, results) for name, rows in tables.items() if len(rows)}
    lacking = [name for name, rows in tables.items() if rows.empty and name not in OPTIONAL]
    if noise:
        files |= (clip := _clip(results, entry, with_clip))
        lacking += ["clip"] * (not clip) + ["certificate"] * bool(tables["point"]["certificate"].isna().all())
    files["configuration.json"] = _configuration(recorded_settings(settings))
    register, mentions = Register(results), []
    for notice, number, change in _notices(register, entry):
        for each, mention in _mentions(notice, number, change):
            mentions.append(mention)
            own = {name: file for name, file in register.files(each).items() if name.endswith(".pdf")}
            own["configuration.json"] = _configuration(each.issue.record["settings"])
            files |= {f"notices/{each.number}/{name}": file for name, file in own.items()}
    event = tables["event"].to_dict("records") if noise else []
    content = Dossier(
        vars(entry),
        tables,
        histories_around(results, event)[0] if event else None,
        flyovers(results, event)[0] if event else None,
        mentions,
        list(files),
        lacking,
        made,
        version("aeronoise"),
    )
    for lang in dict.fromkeys(languages or settings.documents.languages):
        files |= rendered(dossier(content, settings, Wording.of(settings, lang)), f"summary-{lang}")
    files[SUMS] = "".join(f"{checksum(file)}  {name}\n" for name, file in sorted(files.items())).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, file in sorted(files.items()):
            member = zipfile.ZipInfo(name, max(made.timetuple()[:6], (1980, 1, 1, 0, 0, 0)))
            member.external_attr = 0o100644 << 16
            archive.writestr(member, file, zipfile.ZIP_DEFLATED)
    local = pd.Timestamp(entry.time).tz_convert(results.calendar.timezone)
    name = f"{settings.airport.icao}-evidence-{safe_name(entry.place)}-{local:%Y-%m-%d-%H%M%S}.zip"
    audit.record(results.archive, "evidence.export", name, detail=f"sha256 {checksum(buffer.getvalue())}")
    return Package(name, buffer.getvalue(), [CONTENTS[each] for each in lacking])


def _notices(register: Register, entry: Entry) -> Iterator[tuple[Notice, int, Change | None]]:
    """Those that list it, with its number there and what today's data makes of that entry."""
    month = Month.of(register.results.calendar.date_of(pd.Timestamp(entry.time)))

    def is_it(other: Entry) -> bool:
        return other.identity[:3] == entry.identity[:3] and (
            entry.kind == NOISE or other.flight == entry.flight
        )

    near = [
        notice
        for notice in register.around(month)
        if notice.state != State.SUPERSEDED
        and any(abs(each.time - entry.time) <= ZONES_APART for each in notice.latest)
    ]
    standing = Standing(register.results, month, stated(near))
    for notice in near:
        now = standing.now(notice.latest)
        for each in notice.latest:
            if is_it(now.get(each.number, each)):
                changes = (change for change in standing.changes(notice) if change.before == each)
                yield notice, each.number, next(changes, None)


def _mentions(notice: Notice, number: int, change: Change | None) -> Iterator[tuple[Notice, Mention]]:
    """The notice, and each sent letter that corrects this entry of it."""
    state = notice.entry_states[number] or (State.SENT if notice.served else notice.state)
    said, line = vars(notice.entries[number - 1]), line_of(change) if change else None
    yield notice, Mention(str(notice.number), notice.airline, number, state, said, line)
    for letter in notice.corrections:
        for each in letter.changes if letter.served else ():
            if each.before.number == number:
                yield (
                    letter,
                    Mention(str(letter.number), letter.airline, number, State.SENT, None, line_of(each)),
                )


def _clip(results: Results, entry: Entry, given: bool) -> dict[str, bytes]:
    store = ClipStore(results.archive.store)
    with suppress(FileNotFoundError):
        if clip := store.at(entry.place, entry.stored_time):
            if not given:
                notes = (
                    translated(CONTENTS["clip-withheld"], lang)
                    for lang in results.settings.documents.languages
                )
                return {"clip-withheld.txt": "".join(f"{note}\n" for note in notes).encode()}
            return {f"clip/{clip.file_name}": hand_out(results.archive, clip)}
    return {}


def _csv(rows: pd.DataFrame, results: Results) -> bytes:
    text = io.StringIO()
    write_csv(rows.reset_index(drop=True), results.calendar.timezone, text, digits=None)
    # With the mark by which Excel knows UTF-8.
    return text.getvalue().removeprefix("\ufeff").encode("utf-8-sig")


def _configuration(settings: Record) -> bytes:
    kept = {name: section for name, section in settings.items() if name not in _LEFT_OUT}
    return orjson.dumps(kept, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
