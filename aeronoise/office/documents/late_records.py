"""Bulletins that later records have outdated. The office is told, and decides whether to revise."""

from dataclasses import dataclass

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.results.queries import Results
from noisecore.archive.store import FolderStore, digest
from noisecore.language import msg
from noisecore.periods import Month
from noisecore.settings import Settings
from processing.month.inputs import REACH

STATE_FILE = "bulletins.json"
WATCHED_MONTHS = 12
_KINDS = [kind for kind in (*REACH, "outages") if "." not in kind]


@dataclass(frozen=True)
class Compared:
    month: str
    revision: int
    # Of the month's records when they were compared, and the kinds among them that had changed.
    key: str
    kinds: list[str]
    # Verdicts, levels, counts and exceedances that now read differently.
    changes: int

    @property
    def message(self) -> str:
        return msg(
            "records of {month} have changed since revision {revision} of its bulletin ({kinds}). Figures "
            "that now read differently: {count}. `aeronoise bulletin {month}` issues the next revision.",
            month=self.month,
            revision=self.revision,
            kinds=", ".join(self.kinds),
            count=self.changes,
        )


_STATE = TypeAdapter(list[Compared])


def outdated(results: Results) -> list[Compared]:
    """As of the last check on this machine, less those that have been revised since."""
    store = BulletinStore(results.archive)
    return [
        each
        for each in _read(results.settings)
        if each.changes and len(store.revisions(Month.parse(each.month))) == each.revision
    ]


def check(results: Results) -> None:
    """Figures are worked out only for a month whose own records have changed, and once for each change."""
    store, before = BulletinStore(results.archive), _read(results.settings)
    known = {(each.month, each.revision, each.key): each for each in before}
    latest = {revision.month: revision for revision in store.revisions()}
    digests = {kind: results.snapshot().day_digests(kind) for kind in _KINDS} if latest else {}
    state = []
    for month, revision in list(latest.items())[-WATCHED_MONTHS:]:
        if revision.record["last"] == str(month.last) and (changed := _changed(results, revision, digests)):
            name = str(month), revision.number, digest(changed)
            state.append(known.get(name) or Compared(*name, list(changed), _changes(results, revision)))
    if state != before:
        FolderStore(results.settings.storage.state_folder).write(STATE_FILE, _STATE.dump_json(state))


def _changed(results: Results, revision: Revision, digests: dict[str, dict[str, int]]) -> dict[str, object]:
    """By kind, a mark of the month's records, where these are not what the revision had."""
    start, end = results.calendar.bounds(revision.month.first, revision.month.last)
    first, last = f"{start:%Y-%m-%d}", f"{end:%Y-%m-%d}"
    changed: dict[str, object] = {}
    for kind, days in digests.items():
        then = revision.record["days"].get(kind, {})
        now = {day: value for day, value in days.items() if first <= day < last}
        late = 0
        # The last UTC day goes on into the next month, whose records are no news of this one.
        if days.get(last) != then.get(last):
            received = results.snapshot().versions(kind, end.floor("D"), end)["received"]
            late = int((received > pd.Timestamp(revision.issued)).sum())
        if late or now != {day: value for day, value in then.items() if day < last}:
            changed[kind] = [now, late]
    return changed


def _changes(results: Results, revision: Revision) -> int:
    from aeronoise.office.documents.bulletin_data import BulletinData
    from aeronoise.office.documents.revisions import differences_from

    month = revision.month
    data = BulletinData(results.whole().around_failures(month.first), month, month.last)
    return len(differences_from(BulletinStore(results.archive), revision, data.figures.tables()))


def _read(settings: Settings) -> list[Compared]:
    try:
        return _STATE.validate_json((settings.storage.state_folder / STATE_FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return []
