"""Erasing a person. What stays is each complaint's number, time, nearest point, status and verdict."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from aeronoise.office import audit
from aeronoise.office.complaints.people import is_named, marks_of, name_key
from aeronoise.office.complaints.personal import Entry, PersonalFiles
from aeronoise.results.queries import Results
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg


@dataclass(frozen=True)
class Erased:
    complaints: list[str]
    # Replies that were written outside the archive, and were still there.
    files: list[Path]


def erase_person(results: Results, who: str, by: str | None = None, dry_run: bool = False) -> Erased:
    """`who` is a whole name, a telephone, an e-mail address, or the number of one of their complaints."""
    personal = PersonalFiles(results.archive)
    with personal.lock:
        entries = personal.entries()
        numbers = _complaints_of(who.strip(), entries)
        if not numbers:
            raise UsageError(
                msg(
                    "no stored complaint has that whole name, contact or number, so nothing was erased. "
                    "`aeronoise complaint list --personal` shows what is stored."
                )
            )
        erased = erase_complaints(results, numbers, entries, by, dry_run)
    if dry_run:
        # It tells which complaints are this person's.
        audit.record_reading(results.archive, erased.complaints, "search")
    return erased


def erase_complaints(
    results: Results, numbers: set[str], entries: list[Entry], by: str | None, dry_run: bool
) -> Erased:
    """Everything kept under these numbers goes. Hold the lock since reading `entries`."""
    written = {path for entry in entries if entry["id"] in numbers for path in entry.get("files", ())}
    # The list came from the archive, so it may never name anything but a reply.
    replies = [path for path in map(Path, written) if path.name.startswith("reply-") and path.exists()]
    erased = Erased(sorted(numbers), sorted(replies))
    if dry_run or not numbers:
        return erased
    personal = PersonalFiles(results.archive)
    personal.vault.unlock()
    # The details go last, so that an erasure that fails midway can be run again.
    for path in erased.files:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise AeronoiseError(
                msg(
                    "cannot delete {file}: {error}. Delete it, then erase again.",
                    file=path,
                    error=error.strerror,
                )
            ) from None
    complaints = results.archive.snapshot().read("complaints")
    steps = complaints.loc[complaints["id"].isin(numbers), ["id", "time"]]
    results.archive.append(
        "complaint_steps", steps.assign(done=pd.Timestamp.now("UTC"), action="erase", by=by), "desk"
    )
    personal.remove(numbers)
    audit.record(results.archive, "complaint.erase", " ".join(erased.complaints))
    return erased


def _complaints_of(who: str, entries: list[Entry]) -> set[str]:
    """Those that name them, and those that share a contact or an address and name nobody else."""
    versions = [(entry["id"], entry["details"]) for entry in entries if "details" in entry]
    found = {number for number, details in versions if number == who.upper() or is_named(details, who)}
    while True:
        own = [details for number, details in versions if number in found]
        marks = {mark for details in own for mark in marks_of(details)}
        names = {name_key(details["name"]) for details in own} | {""}
        linked = {
            number
            for number, details in versions
            if name_key(details["name"]) in names and marks.intersection(marks_of(details))
        }
        if linked <= found:
            return found
        found |= linked
