"""What a span in a time cell means for each kind of record."""

import numpy as np
import pandas as pd

from ingest.files.errors import Question, ReadError
from ingest.files.grid import Integers, Mask
from ingest.files.tables.columns import Columns
from ingest.files.values.stamps import HOUR, NEVER, SECOND, Stamps, time_until
from noisecore.language import Message, msg

ONE_TIME_NEEDED = msg("{cell} is a span, where one time is needed")
_KINDS = ("movements", "outages", "complaints", "heartbeats")


class Spans:
    def __init__(self, kind: str, columns: Columns) -> None:
        self._kind, self._columns = kind, columns
        # Of the rows last measured, in microseconds; zero where a row has no span.
        self._lengths: Integers | None = None
        self._count = self._longest = 0

    @property
    def found(self) -> bool:
        return self._count > 0

    def measure(self, starts: Stamps, ends: Stamps, spanned: Mask) -> dict[int, Message]:
        """Keep the spans' lengths for `apply`, and return the rows to refuse."""
        known = spanned & (starts.clock != NEVER) & (ends.clock != NEVER) & (self._kind in _KINDS)
        lengths = np.where(known, ends.clock - starts.clock, 0)
        lengths = np.where(known & ends.dateless, time_until(starts.clock, ends.clock), lengths)
        if self._kind == "movements":
            lengths[lengths > 12 * HOUR] = 0
        self._lengths = np.maximum(lengths, 0)
        wrong = spanned & (starts.clock != NEVER) & ~starts.dateless & (lengths <= 0)
        problem = msg("{cell} does not end after it starts") if self._kind in _KINDS else ONE_TIME_NEEDED
        return dict.fromkeys(np.flatnonzero(wrong).tolist(), problem)

    def apply(self, frame: pd.DataFrame) -> dict[int, str]:
        """Give the records their ends, and return the rows to refuse."""
        lengths, self._lengths = self._lengths, None
        if lengths is None:
            if self._kind == "outages" and "end" not in frame and not self._count:
                raise ReadError(
                    msg(
                        'no column holds {name} ({meaning}); name it with --map {name}="COLUMN"',
                        name="end",
                        meaning=msg("end"),
                    ),
                    Question(msg("Which column holds the end?"), typed=("map", "end")),
                )
            return {}
        spanned = lengths > 0
        self._count += int(spanned.sum())
        self._longest = max(self._longest, int(lengths.max()))
        ends = (frame["time"] + pd.to_timedelta(lengths, "us")).where(spanned)
        if self._kind == "heartbeats":
            frame["seconds"] = np.where(spanned, lengths / SECOND, frame.get("seconds", np.nan))
            frame["time"] = ends.fillna(frame["time"])
        elif self._kind != "complaints":
            frame["end"] = frame["end"].fillna(ends) if "end" in frame else ends
        if self._kind != "movements" or "operation" not in frame:
            return {}
        flights = spanned & frame["operation"].isin(["departure", "arrival"]).to_numpy()
        return dict.fromkeys(np.flatnonzero(flights).tolist(), ONE_TIME_NEEDED.filled(cell="time"))

    @property
    def warnings(self) -> list[str]:
        if self._kind != "complaints" or not self._count:
            return []
        return [
            msg(
                "complaints that give a span of time are stored at its start: {count}. "
                "To cover the whole span, check them with a window of up to {minutes} min",
                count=self._count,
                minutes=self._longest // (60 * SECOND),
            )
        ]
