"""What an import did, and the file of the rows that it refused."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from aeronoise.results.export import write_csv
from ingest.files.errors import Question
from noisecore.language import joined, msg

COUNTS = ("read", "stored", "repeated", "conflicts", "refused")
MAX_WRITTEN_REFUSALS = 100_000
_EXAMPLES = 5


@dataclass
class FileReport:
    file: str
    read: int = 0
    stored: int = 0
    repeated: int = 0
    conflicts: int = 0
    refused: int = 0
    # Why the whole file was refused. Nothing of it is stored then.
    error: str | None = None
    # What would settle the error, or a warning.
    questions: tuple[Question, ...] = ()
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class ImportReport:
    id: str
    kind: str
    files: list[FileReport] = field(default_factory=list)
    refused_file: Path | None = None
    # The first refused rows, as text.
    examples: list[str] = field(default_factory=list)
    # What a meter's logs gave, by kind of record.
    detected: Counter[str] = field(default_factory=Counter)

    @property
    def ok(self) -> bool:
        return not any(file.error or file.refused for file in self.files)

    def total(self, count: str) -> int:
        return sum(getattr(file, count) for file in self.files)

    def as_frame(self) -> pd.DataFrame:
        columns = ["file", *COUNTS, "error"]
        frame = pd.DataFrame(
            [[getattr(file, name) for name in columns] for file in self.files], columns=columns
        )
        return frame.assign(id=self.id, kind=self.kind)[["id", "kind", *columns]]

    def __str__(self) -> str:
        counts = {count: self.total(count) for count in COUNTS if count != "conflicts"}
        parts = [
            msg(
                "Import {id} of {kind}: {read} read, {stored} stored, {repeated} repeated, {refused} refused",
                id=self.id,
                kind=self.kind,
                **counts,
            )
        ]
        if failed := sum(file.error is not None for file in self.files):
            parts.append(msg("{count} of {total} files refused whole", count=failed, total=len(self.files)))
        return joined("; ", parts)


class Refusals:
    """The refused rows of one import. Those of a file count only once the file has been read to its end."""

    def __init__(self, path: Path | None, report: ImportReport) -> None:
        self._path, self._report = path, report
        self._pending: list[pd.DataFrame] = []
        self._room = MAX_WRITTEN_REFUSALS
        self._written = 0

    def add(self, refused: pd.DataFrame) -> None:
        if len(kept := refused.head(self._room)):
            self._pending.append(kept)
            self._room -= len(kept)

    def drop(self) -> None:
        self._pending, self._room = [], MAX_WRITTEN_REFUSALS - self._written

    def write(self, file: str) -> None:
        if not self._pending:
            return
        rows = pd.concat(self._pending).assign(file=file)[["file", "line", "reason", "row"]]
        shown = rows.head(_EXAMPLES - len(self._report.examples))
        self._report.examples += [
            msg("{file}, line {line}: {reason}", file=file, line=n, reason=why)
            for n, why in zip(shown["line"], shown["reason"], strict=True)
        ]
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # The byte-order mark lets Excel show Cyrillic.
            with self._path.open("a", encoding="utf-8-sig", newline="") as out:
                write_csv(rows, "UTC", out, header=not self._written)
            self._report.refused_file = self._path
        self._written += len(rows)
        self._pending = []
