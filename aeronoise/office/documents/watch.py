"""Keeping watch over approved and sent notices. A month in which nothing has changed is not read."""

from dataclasses import dataclass, replace
from typing import Literal

import orjson
from pydantic import TypeAdapter, ValidationError

from aeronoise.office.documents.numbered import NumberedStore
from aeronoise.results.queries import Results
from noisecore.archive.issued import NOTICES, STEPS, folders
from noisecore.archive.store import FolderStore, checksum
from noisecore.errors import AeronoiseError
from noisecore.language import msg
from noisecore.periods import Month
from noisecore.settings import Settings

STATE_FILE = "notices.json"
# Beside the derived tables, these decide what a violation is.
_JUDGED_BY = {"airport", "limits", "points", "validity", "fleet"}
_MESSAGES = {
    "undone": msg(
        "later data undoes or alters entries of the notice {number}, which was sent to {airline}: {count}. "
        "Approve and send the letter of correction {letter}."
    ),
    "withdrawn": msg(
        "{airline} has not been told that entries of the notice {number} are withdrawn: {count}. "
        "Approve and send the letter of correction {letter}."
    ),
    "outdated": msg(
        "the approved notice {number} to {airline} must not be sent, since later data undoes or alters "
        "its entries: {count}. Draft the month's notices again."
    ),
}


@dataclass(frozen=True)
class Concern:
    kind: Literal["undone", "withdrawn", "outdated", "unchecked"]
    # The notice; the month, where it could not be checked.
    number: str
    airline: str = ""
    count: int = 0
    # The letter of correction that waits.
    letter: str = ""
    error: str = ""

    @property
    def message(self) -> str:
        if self.kind == "unchecked":
            text = msg("the notices of {month} could not be checked against the data: {error}")
            return text.filled(month=self.number, error=self.error)
        values = {name: getattr(self, name) for name in ("number", "airline", "count", "letter")}
        return _MESSAGES[self.kind].filled(**values)


@dataclass(frozen=True)
class Reviewed:
    concerns: list[Concern]
    # Whether to look again though nothing seems to have changed.
    unsettled: bool = False
    key: str = ""


_STATE = TypeAdapter(dict[str, Reviewed])


def known(settings: Settings) -> list[Concern]:
    """As of the last check on this machine. It reads one small file."""
    return [concern for month in _read(settings).values() for concern in month.concerns]


def check(results: Results, only: Month | None = None) -> list[Concern]:
    """Draft the letters of correction that are due, and stop the mail of notices that no longer stand."""
    settings = results.settings
    if not (_steps(results, only) or known(settings)):
        return []
    # Frozen under the lock, so that a slower process cannot put older findings in place of newer.
    with NumberedStore(results.archive, NOTICES).lock():
        results, before = Results(settings).whole(), _read(settings)
        state = {month: kept for month, kept in before.items() if only and month != str(only)}
        for month, steps in _steps(results, only).items():
            results.derived.failures.clear()
            state[month] = _reviewed(results, Month.parse(month), steps, before.get(month))
        if state != before:
            FolderStore(settings.storage.state_folder).write(STATE_FILE, _STATE.dump_json(state))
    return [concern for _, month in sorted(state.items()) for concern in month.concerns]


def _reviewed(results: Results, month: Month, steps: list[str], before: Reviewed | None) -> Reviewed:
    try:
        if before and not before.unsettled and before.key == _key(results, month, steps):
            return before
        from aeronoise.office.documents.notices.corrections import review_month

        found = review_month(results, month)
        return replace(found, key=_key(results, month, _steps(results, month)[str(month)]))
    except AeronoiseError as error:
        earlier = [each for each in before.concerns if each.kind != "unchecked"] if before else []
        return Reviewed([*earlier, Concern("unchecked", str(month), error=str(error))], unsettled=True)


def _key(results: Results, month: Month, steps: list[str]) -> str:
    plan, settings = results.derived.plan(), results.settings
    # An allowance of the month's first week may have been used up in the month before.
    data = [plan.fingerprint(month.shifted(-1)), plan.fingerprint(month)]
    data += [plan.rules_fingerprint(month)] if settings.flight_rules else []
    return checksum(orjson.dumps([steps, data, settings.model_dump_json(include=_JUDGED_BY)]))


def _steps(results: Results, only: Month | None) -> dict[str, list[str]]:
    """By month. A draft to which nothing was done needs no watching."""
    found: dict[str, list[str]] = {}
    for folder, names in folders(results.archive.store, f"{NOTICES}/{only}" if only else NOTICES).items():
        if steps := [f"{folder}/{name}" for name in names if name.startswith(f"{STEPS}/")]:
            found.setdefault(folder.split("/")[1], []).extend(steps)
    return found


def _read(settings: Settings) -> dict[str, Reviewed]:
    try:
        return _STATE.validate_json((settings.storage.state_folder / STATE_FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValidationError):
        return {}
