"""The protocol and the act of a point's measurements."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.documents.numbered import Number, NumberedStore
from aeronoise.office.documents.output import Written, lack_remarks, rendered
from aeronoise.office.documents.protocol_data import measurements_of
from aeronoise.office.documents.record import (
    Record,
    attachments,
    provenance,
    reads_the_same,
    table_digests,
)
from aeronoise.office.documents.reproduction import as_issued, require_the_same, write_rebuilt
from aeronoise.office.files import write_files
from aeronoise.results.queries import Results
from noisecore.archive.issued import PROTOCOLS, Issue
from noisecore.archive.store import digest
from noisecore.language import ENGLISH, msg, msg_in
from noisecore.periods import Month
from noisecore.settings import Settings
from noisecore.settings.points import Point
from reports.parts.methods import method_notes
from reports.parts.sheets import workbook
from reports.protocol.conclusion import reservations
from reports.protocol.documents import act, protocol, protocol_title
from reports.protocol.measurements import Measurements
from reports.render.file_names import distinct_names
from reports.wording import Wording

_PRINTED = ("airport", "periods", "validity", "methods", "documents")
_NOT_PRINTED = dict.fromkeys(("airlines", "languages", "logo"))


def write_protocols(
    results: Results,
    points: Sequence[str],
    first: date | None,
    last: date | None,
    folder: Path,
    languages: Sequence[str] | None = None,
    purpose: str = "",
) -> Written:
    """Issue each point's protocol and act, and copy them to a folder.

    An open end of the range is the point's first or last measured date.
    """
    results, settings = results.whole(), results.settings
    # Every point is checked before anything is written.
    measured = {
        name: measurements_of(results, point, first, last) for point, name in distinct_names(points).items()
    }
    store, written = NumberedStore(results.archive, PROTOCOLS), Written([], [])
    languages = list(dict.fromkeys(languages or settings.documents.languages))
    for name, data in measured.items():
        stem = f"{settings.airport.icao}-{{kind}}-{name}-{data.first}-{data.last}"
        with store.lock():
            issue, new = _issued(results, store, data, stem, purpose, languages)
        names = [each for lang in languages for each in _file_names(issue.record["stem"], lang)]
        written.paths.extend(write_files(folder, {each: store.read(issue, each) for each in names}))
        if new:
            state = msg("Protocol {number} of {point} is issued.")
        else:
            state = msg("Protocol {number} of {point} still stands: no figure has changed.")
        written.remarks.append(state.filled(number=Number.of(issue), point=data.point.id))
        if new and (earlier := issue.record["replaces"]):
            written.remarks.append(msg("It replaces {number}, and says so.", number=earlier))
        if blanks := _blanks(data.point, settings):
            written.remarks.append(
                msg(
                    "Left blank for {point}; fill in by hand, or set: {keys}.",
                    point=data.point.id,
                    keys=", ".join(blanks),
                )
            )
    lacking = (
        remark for data in measured.values() for remark in lack_remarks(results, data.first, data.last)
    )
    written.remarks.extend(dict.fromkeys(lacking))
    return written


def rebuild_protocol(
    results: Results, number: str, languages: Sequence[str] | None = None, out: Path | None = None
) -> list[Path]:
    """Raises unless every figure comes out the same. Changes nothing in the archive."""
    wanted = Number.parse(PROTOCOLS, number)
    issue = NumberedStore(results.archive, PROTOCOLS).find(wanted)
    record = issue.record
    with as_issued(results, issue) as then:
        data = measurements_of(
            then, record["point"], *(date.fromisoformat(record[end]) for end in ("first", "last"))
        )
        require_the_same(_digests(data), issue, str(wanted))
        if out is None:
            return []
        languages = languages or then.settings.documents.languages
        return write_rebuilt(out, _files(data, wanted, record, then.settings, languages))


def list_protocols(results: Results) -> pd.DataFrame:
    issues = sorted(NumberedStore(results.archive, PROTOCOLS).issues(PROTOCOLS), key=Number.of)
    keys = ["point", "first", "last", "issued", "by", "replaces"]
    rows = [[str(Number.of(issue)), *(issue.record[key] for key in keys)] for issue in issues]
    table = pd.DataFrame(rows, columns=["number", *keys], dtype="str")
    return table.assign(issued=pd.to_datetime(table["issued"], utc=True, format="ISO8601").dt.floor("s"))


def _issued(
    results: Results, store: NumberedStore, data: Measurements, stem: str, purpose: str, languages: list[str]
) -> tuple[Issue, bool]:
    """The same point, dates, purpose and figures give the same number."""
    settings, now, month = results.settings, datetime.now(UTC), Month.of(data.last)
    kept = attachments(settings, ["documents"])
    subject: Record = {"point": data.point.id, "first": data.first.isoformat(), "last": data.last.isoformat()}
    subject["purpose"] = purpose
    record: Record = provenance(results, data.first, data.last, now, kept) | subject
    shown = record["settings"] | {"documents": record["settings"]["documents"] | _NOT_PRINTED}
    printed = [[shown[name] for name in _PRINTED], data.point.model_dump(mode="json"), record["attachments"]]
    record |= {"figures": _digests(data), "printed": digest([*printed, data.sound_card]), "stem": stem}
    alike = [each for each in store.of_month(month) if subject.items() <= each.record.items()]
    if alike and reads_the_same(alike[-1].record, record):
        issue, number = alike[-1], Number.of(alike[-1])
        missing = [
            lang for lang in languages if _file_names(issue.record["stem"], lang)[0] not in issue.files
        ]
        store.add(issue.folder, _files(data, number, issue.record, settings, missing))
        return store.find(number), False
    number = store.next_number(month)
    record |= {
        "replaces": str(Number.of(alike[-1])) if alike else None,
        "running": now < results.calendar.bounds(data.last, data.last)[1],
        "by": audit.actor().name,
    }
    store.start(number.folder, record, kept, _files(data, number, record, settings, languages))
    audit.record(results.archive, "protocol.issue", number)
    return store.find(number), True


def _digests(data: Measurements) -> dict[str, str]:
    return table_digests({name: each for name, each in vars(data).items() if isinstance(each, pd.DataFrame)})


def _file_names(stem: str, lang: str) -> list[str]:
    endings = {"protocol": ("pdf", "html", "xlsx"), "act": ("pdf", "html")}
    return [f"{stem.format(kind=kind)}-{lang}.{ending}" for kind in endings for ending in endings[kind]]


def _files(
    measurements: Measurements, number: Number, record: Record, settings: Settings, languages: Sequence[str]
) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for lang in languages:
        t = Wording.of(settings, lang)
        data = replace(measurements, places=t.places(measurements.places), replaces=record["replaces"])
        of_protocol, of_act = (f"{record['stem'].format(kind=kind)}-{lang}" for kind in ("protocol", "act"))
        files |= rendered(protocol(data, str(number), settings, t), of_protocol)
        files[f"{of_protocol}.xlsx"] = _workbook(data, str(number), settings, t)
        files |= rendered(act(data, str(number), record["purpose"], settings, t), of_act)
    return files


def _workbook(data: Measurements, number: str, settings: Settings, t: Wording) -> bytes:
    names = (
        "verdicts",
        "daily",
        "events",
        "exceedances",
        "types",
        "aircraft_limits",
        "calibrations",
        "outages",
        "gaps",
        "accounts",
    )
    about = [(t(msg_in("of a document", "Number")), number)]
    about += [(t(msg_in("line of a workbook", "Note")), note) for note in reservations(data, t)]
    about += [
        (t(msg_in("line of a workbook", "Method")), note) for note in method_notes(data.accounts, settings, t)
    ]
    return workbook(
        protocol_title(data, t), about, {name: getattr(data, name) for name in names}, settings, t
    )


def _blanks(point: Point, settings: Settings) -> list[str]:
    of_point = ("surface", "microphone_height_m", "instrument", "certificate")
    of_office = ("organisation", "author", "approver", "operating_mode", "acoustic_passport")
    return [
        *(f"points.{key}" for key in of_point if getattr(point, key) is None),
        *(f"documents.{key}" for key in of_office if not getattr(settings.documents, key)(ENGLISH)),
    ]
