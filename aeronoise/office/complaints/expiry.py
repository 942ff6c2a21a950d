"""Erasing personal details once their time is up."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from aeronoise.office.complaints.erasure import Erased, erase_complaints
from aeronoise.office.complaints.personal import PersonalFiles
from aeronoise.results.queries import Results
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import FolderStore
from noisecore.errors import AeronoiseError, DamagedFileError, UsageError
from noisecore.language import msg
from processing.complaints.statistics import with_state

# A clock that is further on than this since the last run may be wrong. A monthly run passes.
BELIEVED_STEP = pd.Timedelta(days=35)
# Time for a reply to be sent and read.
AFTER_REPLY = pd.Timedelta(days=7)
OPEN = ("new", "checked")
_LAST_RUN = "complaints-expired.json"


@dataclass(frozen=True)
class Expired:
    erased: Erased
    # Past their time, but kept for now since they have no answer.
    still_open: list[str]


def expire(
    results: Results,
    by: str | None = None,
    dry_run: bool = False,
    trust_clock: bool = False,
    now: pd.Timestamp | None = None,
) -> Expired:
    """The time runs from the day that a complaint came in. One that is still open is kept twice as long."""
    if (days := results.settings.complaints.erase_after_days) is None:
        raise UsageError(msg("no time is set after which to erase; set complaints.erase_after_days"))
    now, term = now or pd.Timestamp.now("UTC"), pd.Timedelta(days=days)
    personal, local = PersonalFiles(results.archive), FolderStore(results.settings.storage.state_folder)
    with personal.lock:
        entries, snapshot = personal.entries(), results.archive.snapshot()
        steps = snapshot.read("complaint_steps")
        table = with_state(snapshot.read("complaints"), steps)
        held = {entry["id"] for entry in entries}
        # A backup that was made just after an import was killed brings back details without records.
        if not dry_run and (orphans := held - set(table["id"])):
            personal.remove(orphans)
        table = table[table["id"].isin(held)]
        if table.empty:
            local.delete(_LAST_RUN)
            return Expired(Erased([], []), [])
        believed = now if trust_clock else _last_run(local) or table["received"].max()
        if now - believed > BELIEVED_STEP:
            raise AeronoiseError(
                msg(
                    "the clock says {now}, but was last seen at {before}, so nothing was erased. If the "
                    "clock is right, run `aeronoise personal expire --trust-clock`.",
                    now=f"{now:%Y-%m-%d}",
                    before=f"{believed:%Y-%m-%d}",
                )
            )
        age = now - table[["time", "reported"]].max(axis=1)
        replies = steps[(steps["action"] == "reply") & (now - steps["done"]).abs().lt(min(AFTER_REPLY, term))]
        waiting = table["status"].isin(OPEN) & (age < 2 * term)
        # The details of an erased complaint are those of an erasure that was interrupted.
        due = ((age >= term) & ~waiting & ~table["id"].isin(replies["id"])) | table["erased"]
        erased = erase_complaints(results, set(table.loc[due, "id"]), entries, by, dry_run)
        if not dry_run:
            local.write(_LAST_RUN, seal({"time": max(now, believed).isoformat()}))
    return Expired(erased, sorted(table.loc[(age >= term) & waiting & ~due, "id"]))


def _last_run(local: FolderStore) -> pd.Timestamp | None:
    with suppress(FileNotFoundError, DamagedFileError):
        return pd.Timestamp(str(read_sealed(local, _LAST_RUN)["time"]))
    return None
