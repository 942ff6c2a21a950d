"""Calculating a notice or a letter of correction again, from the records and settings of its time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from aeronoise.office.documents.notices.cases import case_digests, case_files, cases, chosen, month_rows
from aeronoise.office.documents.notices.corrections import change_digests, content_of, correction_files
from aeronoise.office.documents.notices.entries import Entry, entries_of
from aeronoise.office.documents.notices.issuing import reference_of
from aeronoise.office.documents.notices.register import Notice, Register, language_of
from aeronoise.office.documents.notices.standing import BY_OFFICE, Standing
from aeronoise.office.documents.reproduction import as_issued, require_the_same, write_rebuilt
from aeronoise.results.queries import Results


def rebuild_notice(
    results: Results, number: str, languages: Sequence[str] | None = None, out: Path | None = None
) -> list[Path]:
    """Raises unless every figure comes out the same. One that was not approved keeps the mark of a draft."""
    register = Register(results)
    notice = register.find(number)
    record, month, name = notice.issue.record, notice.number.month, str(notice.number)
    reference, stem, draft = reference_of(notice.number, record), record["stem"], not notice.fair
    languages = languages or list(dict.fromkeys(map(language_of, register.file_names(notice))))
    files: dict[str, bytes] = {}
    with as_issued(results, notice.issue) as then:
        if notice.corrects:
            entries = _as_told_before(register.find(notice.corrects), notice)
            told = {change.before.number for change in notice.changes}
            withdrawn = {change.before.number for change in notice.changes if change.cause == BY_OFFICE}
            changes = Standing(then, month, entries).compare(entries, told, withdrawn)
            require_the_same(change_digests(changes), notice.issue, name)
            content = content_of(record, month, changes)
            for lang in languages if out else ():
                files |= correction_files(content, reference, stem, then.settings, lang, draft)
        else:
            last, own = date.fromisoformat(record["last"]), {entry.identity for entry in notice.entries}
            rows = month_rows(then, month, last)
            wanted = [entry.identity in own for entry in entries_of(*rows)]
            found = list(cases(then, month, last, *chosen(*rows, wanted)))
            require_the_same(case_digests(found[0]) if found else {}, notice.issue, name)
            for lang in languages if out else ():
                files |= case_files(found[0], reference, stem, then.settings, lang, draft)
    return write_rebuilt(out, files) if out else []


def _as_told_before(original: Notice, letter: Notice) -> list[Entry]:
    earlier = tuple(each for each in original.corrections if each.number < letter.number)
    return replace(original, corrections=earlier).latest
