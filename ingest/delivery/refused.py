"""What is kept of refused messages: a bounded number in detail, and a true count of all."""

from collections import Counter
from datetime import date
from typing import Any

import pandas as pd

from ingest.delivery.messages import Batch, Refusal, shown
from noisecore.archive.snapshot import Snapshot
from noisecore.language import msg
from noisecore.records.delivery import REFUSED

# For each UTC day. One faulty point must not use up the room of the others.
MAX_DETAILED, MAX_DETAILED_PER_TOPIC = 5_000, 500
ONLY_COUNTED = msg("counted only: the day's room for details is used up")


class RefusalLedger:
    def __init__(self) -> None:
        self._day: date | None = None
        self._detailed: Counter[str] = Counter()

    def forget(self) -> None:
        """The last rows were not stored, so the room that is left must be looked up again."""
        self._day = None

    def rows(self, batch: Batch, archived: Snapshot) -> pd.DataFrame:
        self._open_day(_instant(batch.messages[-1][0]).floor("D"), archived)
        rows: list[dict[str, Any]] = []
        room = MAX_DETAILED - self._detailed.total()
        refusals = _not_yet_archived(batch, archived)
        for refusal in refusals:
            arrived, topic = batch.messages[refusal.message][:2]
            topic = topic[: REFUSED.field("topic").max_length]
            if len(rows) < room and self._detailed[topic] < MAX_DETAILED_PER_TOPIC:
                self._detailed[topic] += 1
                rows.append(
                    {
                        "time": _instant(arrived),
                        "topic": topic,
                        "point": batch.routes[refusal.message].point,
                        "element": refusal.element,
                        "reason": refusal.reason[: REFUSED.field("reason").max_length],
                        "content": shown(refusal.content),
                        "count": 1,
                    }
                )
        if left_out := len(refusals) - len(rows):
            last = _instant(batch.messages[refusals[-1].message][0])
            rows.append({"time": last, "reason": ONLY_COUNTED, "count": left_out})
        return pd.DataFrame(rows)

    def _open_day(self, midnight: pd.Timestamp, archived: Snapshot) -> None:
        if midnight.date() != self._day:
            today = archived.read(REFUSED.name, midnight, midnight + pd.Timedelta(days=1))
            self._detailed = Counter(today["topic"].dropna())
            self._day = midnight.date()


def _not_yet_archived(batch: Batch, archived: Snapshot) -> list[Refusal]:
    """A crash after the archive's commit leaves the messages in the spool; they must not count twice."""
    stamps = [message[0] for message in batch.messages]
    earlier = archived.read(REFUSED.name, _instant(min(stamps)), _instant(max(stamps) + 1))
    known = set(earlier["time"].to_numpy(dtype="datetime64[us]").astype("int64").tolist())
    done = max((index for index, stamp in enumerate(stamps) if stamp in known), default=-1)
    fresh = (refusal for refusal in batch.refusals if refusal.message > done)
    return sorted(fresh, key=lambda refusal: (refusal.message, refusal.element or 0))


def _instant(microseconds: int) -> pd.Timestamp:
    return pd.Timestamp(microseconds, unit="us", tz="UTC")
