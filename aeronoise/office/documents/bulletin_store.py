"""Issued bulletins by month and revision: bulletins/2022-12/r1."""

from dataclasses import dataclass

from noisecore.archive.issued import BULLETINS, Issue, IssueStore
from noisecore.periods import Month


@dataclass(frozen=True)
class Revision(Issue):
    month: Month
    number: int


def revision_folder(month: Month, number: int) -> str:
    return f"{BULLETINS}/{month}/r{number}"


class BulletinStore(IssueStore):
    def revisions(self, month: Month | None = None) -> list[Revision]:
        """Oldest first."""
        found = []
        for issue in self.issues(f"{BULLETINS}/{month}" if month else BULLETINS):
            _, name, number = issue.folder.split("/")
            found.append(Revision(**vars(issue), month=Month.parse(name), number=int(number.lstrip("r"))))
        return sorted(found, key=lambda revision: (revision.month, revision.number))
