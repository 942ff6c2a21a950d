"""A sender's records in batches, and what the receipts said of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ingest.delivery.queue import Entry
from ingest.delivery.topics import HISTORY_KINDS

# Small enough to cross a 2G link between two keep-alives.
BATCH_BYTES = 48_000
MAX_REASONS = 100


@dataclass
class Tally:
    """What the receipts said. A record whose first receipt was lost counts as repeated."""

    stored: int = 0
    repeated: int = 0
    refused: int = 0
    reasons: Counter[str] = field(default_factory=Counter)

    @property
    def settled(self) -> int:
        return self.stored + self.repeated + self.refused

    def count(self, records: int, repeated: int, reasons: list[str]) -> None:
        self.stored += records - repeated - len(reasons)
        self.repeated += repeated
        self.refused += len(reasons)
        self.reasons.update(
            reason for reason in reasons if reason in self.reasons or len(self.reasons) < MAX_REASONS
        )


@dataclass
class Batch:
    entries: list[Entry]
    attempts: int = 0
    due: float = 0
    mid: int | None = None
    # Whether every copy sent so far asked what the station takes, since a receipt may answer any of them.
    asked: bool = True

    @property
    def is_history(self) -> bool:
        return self.entries[0].kind in HISTORY_KINDS


def batches(entries: list[Entry]) -> Iterator[list[Entry]]:
    by_topic: dict[tuple[str, str | None], list[Entry]] = defaultdict(list)
    for entry in entries:
        by_topic[entry.kind, entry.point].append(entry)
    for same_topic in by_topic.values():
        start = size = 0
        for index, entry in enumerate(same_topic):
            size += len(entry.record) + 1
            if size > BATCH_BYTES:
                yield same_topic[start:index]
                start, size = index, len(entry.record)
        yield same_topic[start:]
