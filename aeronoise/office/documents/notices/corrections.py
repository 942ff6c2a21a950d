"""Setting the notices that were approved or sent against today's data, and drafting corrections."""

from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

from aeronoise.office.documents import tables
from aeronoise.office.documents.notices.entries import alterations
from aeronoise.office.documents.notices.issuing import Drafts
from aeronoise.office.documents.notices.register import (
    CHANGES,
    Action,
    Change,
    Notice,
    Register,
    State,
    Step,
    language_of,
)
from aeronoise.office.documents.notices.standing import BY_OFFICE, Standing, same_changes, stated
from aeronoise.office.documents.output import rendered
from aeronoise.office.documents.record import Record
from aeronoise.office.documents.watch import Concern, Reviewed
from aeronoise.results.queries import Results
from noisecore.archive.store import digest
from noisecore.periods import Month
from noisecore.settings import Settings
from reports.notice.correction import Correction, Line, correction
from reports.notice.marks import Reference, as_draft
from reports.render.file_names import safe_name
from reports.wording import Wording


def review_month(results: Results, month: Month) -> Reviewed:
    """`results` are frozen, and the notices' lock is held."""
    register = Register(results)
    notices = [_with_sending_recorded(register, notice) for notice in register.of_month(month)]
    watched = [notice for notice in notices if notice.fair and notice.entries]
    standing, concerns = Standing(results, month, stated(watched)), []
    for notice in watched:
        changes = standing.changes(notice)
        if changes and notice.step(Action.QUEUE):
            notice = register.stop_mail(notice)
        if not notice.served:
            concerns += [Concern("outdated", str(notice.number), notice.airline, len(changes))] * bool(
                changes
            )
        elif concern := _corrected(register, notice, standing):
            concerns.append(concern)
    # The mail server may take a letter at any time, and that changes nothing in the notice's folder.
    return Reviewed(concerns, any(notice.letter and notice.pending for notice in notices))


def _with_sending_recorded(register: Register, notice: Notice) -> Notice:
    letter = notice.letter
    if not (letter and letter.sent):
        return notice
    by = [step.by for step in notice.steps if step.action == Action.QUEUE][-1]
    day = letter.sent.astimezone(ZoneInfo(register.results.calendar.timezone)).date()
    step = Step(Action.SEND, by, on=day, details={"letter": letter.id}, time=letter.sent)
    return register.add_step(notice, step)


def _corrected(register: Register, notice: Notice, standing: Standing) -> Concern | None:
    """At most one letter waits for each notice, and it says all that the airline has yet to be told."""
    changes, waiting = standing.changes(notice), None
    for number in [letter.number for letter in notice.corrections if letter.pending]:
        letter = register.find(number)
        if letter.pending and same_changes(letter.changes, changes):
            waiting = letter
        elif letter.served or register.supersede(letter).served:
            return _corrected(register, register.find(notice.number), standing)
    declined = (letter for letter in notice.corrections if letter.state == State.WITHDRAWN)
    if not changes or any(same_changes(letter.changes, changes) for letter in declined):
        return None
    waiting = waiting or _draft(register, notice, changes)
    by_data = sum(change.cause != BY_OFFICE for change in changes)
    count, own = by_data or len(changes), str(notice.number)
    return Concern("undone" if by_data else "withdrawn", own, notice.airline, count, str(waiting.number))


def _draft(register: Register, notice: Notice, changes: list[Change]) -> Notice:
    results, month = register.results, notice.number.month
    drafts = Drafts(register, month, min(month.last, max(month.first, tables.today(results))))
    stored = CHANGES.dump_python(changes, mode="json")
    record = drafts.record(
        notice.airline, change_digests(changes), changes=stored, corrects=str(notice.number)
    )
    record["remaining"] = len(notice.told) - sum(change.after is None for change in changes)
    record["dated"] = notice.issue.record["day"]

    def make(reference: Reference, stem: str, lang: str, draft: bool) -> dict[str, bytes]:
        return correction_files(
            content_of(record, month, changes), reference, stem, results.settings, lang, draft
        )

    stem = f"{results.settings.airport.icao}-correction-{month}-{safe_name(notice.airline)}"
    languages = list(dict.fromkeys(map(language_of, register.file_names(notice))))
    return drafts.store(record, stem, False, make, languages)


def change_digests(changes: Sequence[Change]) -> dict[str, str]:
    return {"changes": digest(CHANGES.dump_python(list(changes), mode="json"))}


def line_of(change: Change) -> Line:
    old, new = change.before, change.after
    fields = alterations(old, new) if new else []
    return Line(vars(old), vars(new) if new else None, fields, change.cause, change.codes)


def content_of(record: Record, month: Month, changes: Sequence[Change]) -> Correction:
    dated, lines = date.fromisoformat(record["dated"]), list(map(line_of, changes))
    return Correction(record["airline"], month, record["corrects"], dated, lines, record["remaining"])


def correction_files(
    content: Correction, reference: Reference, stem: str, settings: Settings, lang: str, draft: bool
) -> dict[str, bytes]:
    t = Wording.of(settings, lang)
    document = correction(content, reference, settings, t)
    return rendered(as_draft(document, t) if draft else document, f"{stem}-{lang}")
