"""What every container is reduced to: a header, and rows of text cells that come in chunks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ingest.files.characters import PADDING

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

CHUNK_ROWS = 20_000


@dataclass
class Rows:
    """Cell i of row r is `values[starts[r] + i * stride]`. A row may be shorter than the header."""

    lines: Integers
    values: pa.Array
    starts: Integers
    widths: Integers
    stride: int = 1
    # By line, the reason why a row is broken whatever its cells say.
    faults: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, numbered: Sequence[tuple[int, Sequence[str]]], faults: dict[int, str] | None = None) -> Self:
        lines = np.array([line for line, _ in numbered], dtype=np.int64)
        widths = np.array([len(cells) for _, cells in numbered], dtype=np.int64)
        cells = list(chain.from_iterable(cells for _, cells in numbered))
        try:
            values = pa.array(cells, pa.large_string())
        except UnicodeError:
            # JSON can spell half of a surrogate pair.
            values = pa.array(
                [cell.encode("utf-16", "surrogatepass").decode("utf-16", "replace") for cell in cells]
            )
        return cls(lines, values, np.cumsum(widths) - widths, widths, faults=faults or {})

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, keep: Mask) -> "Rows":
        return Rows(
            self.lines[keep], self.values, self.starts[keep], self.widths[keep], self.stride, self.faults
        )

    def column(self, index: int) -> pa.Array:
        """Trimmed text, empty where a row has no such cell."""
        positions = pa.array(self.starts + index * self.stride, mask=self.widths <= index)
        return pc.utf8_trim(self.values.take(positions).fill_null(""), PADDING).cast(pa.string())

    def cells(self, position: int) -> list[str]:
        start = self.starts[position]
        row = self.values[start : start + self.widths[position] * self.stride : self.stride]
        return [(cell or "").strip(PADDING) for cell in row.to_pylist()]


@dataclass
class Grid:
    description: str
    header: list[str]
    chunks: Callable[[], Iterator[Rows]]
    # The lines above the header.
    titles: list[str] = field(default_factory=list)
    # Numbers come from typed cells, so a point is always a decimal point.
    typed: bool = False
    sheet: str | None = None
    warnings: list[str] = field(default_factory=list)
    # With the rows that a filter leaves out, which still show where midnight falls.
    unfiltered: Callable[[], Iterator[Rows]] | None = None


def in_chunks(numbered: Iterable[tuple[int, Sequence[str] | str]]) -> Iterator[Rows]:
    """Gather rows. Text in place of a row's cells is the reason why it cannot be read."""
    remaining = iter(numbered)
    while chunk := list(islice(remaining, CHUNK_ROWS)):
        faults = {line: row for line, row in chunk if isinstance(row, str)}
        yield Rows.of([(line, () if isinstance(row, str) else row) for line, row in chunk], faults)


def mask(booleans: pa.Array) -> Mask:
    return np.asarray(booleans.to_numpy(zero_copy_only=False), dtype=bool)


def matches(texts: pa.Array, pattern: str) -> Mask:
    return mask(pc.match_substring_regex(texts, pattern))


def distinct(texts: pa.Array) -> tuple[list[str], Integers]:
    """The different texts, and which of them each row has. Python then works on each but once."""
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)
