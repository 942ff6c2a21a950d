"""A month's notices to the airlines."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from aeronoise.office.clips import hold_for_notices
from aeronoise.office.documents import tables, watch
from aeronoise.office.documents.notices import remarks as said
from aeronoise.office.documents.notices.cases import (
    case_digests,
    case_entries,
    case_files,
    cases,
    chosen,
    month_rows,
)
from aeronoise.office.documents.notices.entries import entries_of
from aeronoise.office.documents.notices.issuing import Drafts
from aeronoise.office.documents.notices.register import ENTRIES, Notice, Register, State
from aeronoise.office.documents.notices.standing import Standing, holders, stated
from aeronoise.office.documents.output import Written
from aeronoise.office.documents.record import reads_the_same
from aeronoise.office.files import write_files
from aeronoise.results.queries import Results
from noisecore.language import ENGLISH
from noisecore.periods import Month
from reports.notice.letter import Case
from reports.notice.marks import Reference
from reports.render.file_names import distinct_names


@dataclass(frozen=True)
class Drafted:
    # The month's notices and letters of correction that are neither superseded nor withdrawn.
    notices: list[Notice]
    # What has no known airline, and so enters no notice.
    unassigned: Case | None
    # Remarks on the month's data, and on each notice.
    of_month: list[str]
    of_notices: list[str]

    @property
    def remarks(self) -> list[str]:
        return self.of_month + self.of_notices


def write_notices(
    results: Results,
    month: Month,
    folder: Path,
    languages: Sequence[str] | None = None,
    remarks_lang: str = ENGLISH,
) -> Written:
    """Draft the notices, and copy them to a folder with a list of the violations that have no airline."""
    results, settings = results.whole(), results.settings
    languages = list(dict.fromkeys(languages or settings.documents.languages))
    drafted, register = draft_notices(results, month, languages, remarks_lang), Register(results)
    paths = [
        path for each in drafted.notices for path in write_files(folder, register.files(each, languages))
    ]
    prefix, reference = settings.airport.icao, Reference("", tables.today(results))
    for lang in languages if drafted.unassigned else ():
        assert drafted.unassigned
        files = case_files(
            drafted.unassigned, reference, f"{prefix}-no-airline-{month}", settings, lang, False
        )
        paths += write_files(folder, files)

    def holds(path: Path) -> bool:
        own = (each for each in drafted.notices if path.name in register.file_names(each))
        return path.is_file() and any(register.read(each, path.name) == path.read_bytes() for each in own)

    return Written(paths, drafted.remarks + said.leftovers(folder, f"{prefix}-*-{month}-*", paths, holds))


def draft_notices(
    results: Results, month: Month, languages: Sequence[str] | None = None, remarks_lang: str = ENGLISH
) -> Drafted:
    """A draft for each airline, of the violations that none of its approved or sent notices holds.

    The remarks are Messages, with their numbers written for a reader of `remarks_lang`.
    """
    results = results.whole()
    register, last = Register(results), tables.reported_until(results, month)
    loud, breaches = month_rows(results, month, last)
    hold_for_notices(results, month, loud)
    with register.store.lock():
        before = {notice.number: notice.state for notice in register.of_month(month)}
        _supersede_outdated(register, month)
        held, entries = holders(results, month, register.around(month)), entries_of(loud, breaches)
        own = [
            [
                (notice, number)
                for notice, number in held.get(each.identity, ())
                if notice.airline == each.airline
            ]
            for each in entries
        ]
        found = list(cases(results, month, last, *chosen(loud, breaches, [not each for each in own])))
        _store(register, month, last, found, languages or results.settings.documents.languages)
        concerns = watch.check(results)
        notices = register.of_month(month)
    live = [each for each in notices if each.state not in (State.SUPERSEDED, State.WITHDRAWN)]
    waived = sum(any(n.entry_states[number] == State.WITHDRAWN for n, number in each) for each in own)
    return Drafted(
        live,
        next((case for case in found if case.airline is None), None),
        said.about_month(results, month, last, loud, breaches, remarks_lang) + said.about_waived(waived),
        said.about_notices(notices, before) + [concern.message for concern in concerns],
    )


def _supersede_outdated(register: Register, month: Month) -> None:
    approved = [each for each in register.of_month(month) if each.state == State.APPROVED and each.entries]
    standing = Standing(register.results, month, stated(approved))
    for notice in approved:
        if standing.changes(notice):
            register.supersede(notice)


def _store(register: Register, month: Month, last: date, found: list[Case], languages: Sequence[str]) -> None:
    settings = register.results.settings
    notices = [each for each in register.of_month(month) if not each.corrects]
    earlier, old = [each for each in notices if each.fair], [n for n in notices if n.state == State.DRAFT]
    names = distinct_names(filter(None, [case.airline for case in found] + [n.airline for n in earlier]))
    taken, drafts = {each.issue.record["stem"].casefold() for each in earlier}, Drafts(register, month, last)
    new = []
    for case in found:
        if case.airline is None:
            continue

        def make(
            reference: Reference, stem: str, lang: str, draft: bool, case: Case = case
        ) -> dict[str, bytes]:
            return case_files(case, reference, stem, settings, lang, draft)

        record = drafts.record(
            case.airline,
            case_digests(case),
            entries=ENTRIES.dump_python(case_entries(case), mode="json"),
            follows=[str(each.number) for each in earlier if each.airline == case.airline and each.served],
        )
        stem = f"{settings.airport.icao}-notice-{month}-{names[case.airline]}"
        for draft in old:
            if draft.airline == case.airline and reads_the_same(draft.issue.record, record):
                drafts.complete(draft, make, languages)
                taken.add(draft.issue.record["stem"].casefold())
                old.remove(draft)
                break
        else:
            new.append((record, stem, make))
    # First, so that a run which is cut short leaves no two drafts of one violation.
    for draft in old:
        register.supersede(draft)
    for record, stem, maker in new:
        drafts.store(record, stem, stem.casefold() not in taken, maker, languages)
