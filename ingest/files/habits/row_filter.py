"""The profile's `where`: which rows are wanted."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ingest.files.errors import ReadError, listed, quoted
from ingest.files.grid import Mask, Rows, distinct
from ingest.files.habits.captions import days_of
from noisecore.language import msg
from noisecore.vocabulary import latin_twins, squashed


class RowFilter:
    """A column is named by its heading, its number, or the field that it holds."""

    def __init__(
        self, where: Mapping[str, str], header: Sequence[str], found: Mapping[str, list[int]], private: bool
    ) -> None:
        self._tests: list[tuple[int, set[str], bool]] = []
        for key, values in where.items():
            name = key.removesuffix("!").strip()
            fitting = (
                [index for index, text in enumerate(header) if name in (text, f"#{index + 1}")]
                or [index for index, text in enumerate(header) if text and squashed(text) == squashed(name)]
                or found.get(name, [])
            )
            if len(fitting) > 1:
                raise ReadError(
                    msg('--where: several columns are {name}; name one by number, as "#3"', name=quoted(name))
                )
            if not fitting:
                columns = "…" if private else listed(filter(None, header))
                raise ReadError(
                    msg(
                        "--where: there is no column {name}; there are {columns}",
                        name=quoted(name),
                        columns=columns,
                    )
                )
            self._tests.append((fitting[0], set(map(_plain, values.split("|"))), key.endswith("!")))

    def keeps(self, rows: Rows) -> Mask:
        kept = np.ones(len(rows), dtype=bool)
        for index, values, negated in self._tests:
            words, codes = distinct(rows.column(index))
            kept &= np.array([(_plain(word) in values) != negated for word in words], dtype=bool)[codes]
        return kept


def _plain(text: str) -> str:
    """Alike whatever the case, the alphabet and the way of writing a number or a date."""
    text = " ".join(text.split()).removesuffix(" 00:00:00")
    if len(days := days_of(text)) == 1 and not text.isdigit():
        return min(days).isoformat()
    if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", text):
        return repr(float(text.replace(",", ".")))
    return latin_twins(text.upper().replace("Ё", "Е"))
