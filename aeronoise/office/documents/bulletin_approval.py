"""A bulletin leaves the office, by mail or on the public site, only as a person approved it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from filelock import FileLock

from aeronoise.office import audit
from aeronoise.office.documents.bulletin_store import BulletinStore, Revision
from aeronoise.office.mail import approver
from noisecore.archive import Archive
from noisecore.archive.log import read_sealed, seal
from noisecore.archive.store import checksum, read_checked
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import Month


class UnknownRevisionError(UsageError):
    """No such bulletin was issued."""


@dataclass(frozen=True)
class Approval:
    revision: Revision
    by: str
    time: datetime
    # The SHA-256 of each approved file. One that was added to the revision later is not among them.
    files: dict[str, str]


def revision_name(revision: Revision) -> str:
    """As the mail and the audit trail call it."""
    return f"{revision.month}-r{revision.number}"


class BulletinApprovals:
    def __init__(self, archive: Archive) -> None:
        self._archive, self._bulletins = archive, BulletinStore(archive)

    def revision(self, month: Month, number: int | None = None) -> Revision:
        """The number may be left out only where there is no choice, since a new revision may be unread."""
        revisions = self._bulletins.revisions(month)
        if not revisions:
            raise UnknownRevisionError(msg("no bulletin of {month} has been issued", month=month))
        found = [revision for revision in revisions if number in (None, revision.number)]
        if len(found) != 1:
            numbers = ", ".join(str(revision.number) for revision in revisions)
            raise UnknownRevisionError(
                msg("name one of the revisions of {month}: {numbers}", month=month, numbers=numbers)
            )
        return found[0]

    def of(self, revision: Revision) -> Approval | None:
        steps = self._steps(revision)
        step = read_sealed(self._archive.store, steps[-1]) if steps else None
        if step is None or step["action"] != "approve":
            return None
        return Approval(revision, step["by"], datetime.fromisoformat(step["time"]), step["files"])

    def published(self, month: Month | None = None) -> list[Approval]:
        """Each month's latest approved revision, oldest month first."""
        approvals = filter(None, map(self.of, self._bulletins.revisions(month)))
        return list({approval.revision.month: approval for approval in approvals}.values())

    def read(self, approval: Approval, file_name: str) -> bytes:
        """Raises FileNotFoundError for a file that was not approved."""
        if file_name not in approval.files:
            raise FileNotFoundError(file_name)
        name = f"{approval.revision.folder}/{file_name}"
        return read_checked(self._archive.store, name, approval.files[file_name])

    def approve(self, revision: Revision, by: str | None) -> Approval:
        """Approve the files that the revision has now. Doing it twice changes nothing."""
        by = approver(by)
        files = {name: checksum(self._bulletins.read(revision, name)) for name in revision.files}
        if not files:
            raise UsageError(msg("the revision has no files; run `aeronoise bulletin` again"))
        with self.lock():
            if (standing := self.of(revision)) and standing.files == files:
                return standing
            return Approval(revision, by, self._add(revision, "approve", by, files=files), files)

    def withdraw(self, revision: Revision, by: str | None) -> None:
        """Take the approval back. `bulletin_mail.withdraw_bulletin` also stops its letters."""
        with self.lock():
            if not self.of(revision):
                raise UsageError(msg("{number} is not approved", number=revision_name(revision)))
            self._add(revision, "withdraw", by)

    def lock(self) -> FileLock:
        return FileLock(self._archive.storage.state_folder / "bulletin-approval.lock", is_singleton=True)

    def _steps(self, revision: Revision) -> list[str]:
        return sorted(self._archive.store.list(f"{revision.folder}/steps"))

    def _add(self, revision: Revision, action: str, by: str | None, **more: Any) -> datetime:
        """Steps are numbered, so that their order does not rest on the clock."""
        now, steps = datetime.now(UTC), self._steps(revision)
        number = int(steps[-1].rpartition("/")[2].removesuffix(".json")) + 1 if steps else 1
        step = {"action": action, "by": by, "time": now.isoformat(), **more}
        self._archive.store.write(f"{revision.folder}/steps/{number:04}.json", seal(step))
        audit.record(self._archive, f"bulletin.{action}", revision_name(revision))
        return now
