"""Notices and protocols by their numbers: N-2022-12-007 lies in notices/2022-12/007."""

import re
from dataclasses import dataclass

from filelock import BaseFileLock, FileLock

from noisecore.archive import Archive
from noisecore.archive.issued import NOTICES, PROTOCOLS, Issue, IssueStore, folders
from noisecore.errors import UsageError
from noisecore.language import msg
from noisecore.periods import Month

_LETTERS = {NOTICES: "N", PROTOCOLS: "P"}
# The letter may be left out, or typed in another alphabet.
_NUMBER = re.compile(r"(?:[^\W\d]-?)?([12]\d{3}-(?:0[1-9]|1[0-2]))-(\d{1,6})")


class UnknownNumberError(UsageError):
    """No notice or protocol has this number."""


@dataclass(frozen=True, order=True)
class Number:
    series: str
    month: Month
    serial: int

    @classmethod
    def of(cls, issue: Issue) -> "Number":
        series, month, serial = issue.folder.split("/")
        return cls(series, Month.parse(month), int(serial))

    @classmethod
    def parse(cls, series: str, text: str) -> "Number":
        if not (found := _NUMBER.fullmatch(text.strip())):
            example = cls(series, Month(2022, 12), 1)
            raise UnknownNumberError(
                msg('"{text}" is not a number such as {example}', text=text[:40], example=example)
            )
        return cls(series, Month.parse(found[1]), int(found[2]))

    @property
    def folder(self) -> str:
        return f"{self.series}/{self.month}/{self.serial:03}"

    def __str__(self) -> str:
        return f"{_LETTERS[self.series]}-{self.month}-{self.serial:03}"


class NumberedStore(IssueStore):
    def __init__(self, archive: Archive, series: str) -> None:
        super().__init__(archive)
        self._series = series

    def lock(self) -> BaseFileLock:
        """Held from reading what is there until the new is stored. One thread may take it again."""
        self._archive.create()
        return FileLock(self._archive.storage.state_folder / f"{self._series}.lock", is_singleton=True)

    def of_month(self, month: Month) -> list[Issue]:
        return sorted(self.issues(f"{self._series}/{month}"), key=Number.of)

    def find(self, number: Number) -> Issue:
        if not (found := self.issues(number.folder)):
            raise UnknownNumberError(msg("the archive has no document {number}", number=number))
        return found[0]

    def next_number(self, month: Month) -> Number:
        """Past every folder, also that of a run which was cut short."""
        taken = (int(name.rpartition("/")[2]) for name in folders(self._store, f"{self._series}/{month}"))
        return Number(self._series, month, max(taken, default=0) + 1)
