"""Column widths for print. Left to typst, one column takes all the slack and long names run off."""

import re
from functools import lru_cache
from itertools import groupby

import numpy as np

from reports.render.blocks import Cell, Table

PAGE_WIDTH_PT = 496
PADDING_PT = 3
_FONT_PT = {False: 9.0, True: 8.2}
# Advance widths in em of the documents' typeface, a little on the generous side.
_NARROW, _BROAD = " \u00a0,.;:()/'|!ijlft", "%—mwMWжмфшщыюЖМФШЩЫЮ"
_SQUEEZE = 0.92
_BOLD = 1.08
_BAR_EM = 9
_BREAKS = re.compile("[ \u200b]")


@lru_cache(maxsize=20_000)
def _em(text: str) -> float:
    return sum(map(_letter_em, text))


def _letter_em(char: str) -> float:
    if char in _NARROW or char in _BROAD:
        return 0.28 if char in _NARROW else 0.9
    return 0.7 if char.isupper() else 0.47 if char.isdigit() else 0.5 if char.isascii() else 0.54


def _longest_word(texts: set[str]) -> float:
    return max(_em(word) for text in texts for word in _BREAKS.split(text))


def fitted(table: Table) -> tuple[list[float], float]:
    """Each column's width and the size of the type, in points.

    Headers wrap first, then the type shrinks a little, then wide columns wrap, then the type shrinks more.
    """
    least, cells, roomy = np.array([_needs(table, index) for index in range(len(table.columns))]).T
    start = 0
    for group, members in groupby(table.columns, key=lambda column: column.group):
        span = slice(start, start := start + len(list(members)))
        for widths, heading in (
            (least, _longest_word({group})),
            (cells, _longest_word({group})),
            (roomy, _em(group)),
        ):
            widths[span] += max(0, _BOLD * heading - widths[span].sum()) / len(widths[span])
    cells = np.maximum(cells, least)
    roomy = np.maximum(roomy, cells)
    room_pt = PAGE_WIDTH_PT - 2 * PADDING_PT * len(table.columns)
    usual = _FONT_PT[table.small]
    size = min(usual, max(_SQUEEZE * usual, room_pt / cells.sum()), room_pt / least.sum())
    widths = least
    for wanted in (cells, roomy, roomy + room_pt):
        more, spare = wanted - widths, room_pt / size - widths.sum()
        widths = widths + more * min(1, spare / max(more.sum(), 1e-9))
    return (widths * size + 2 * PADDING_PT).tolist(), float(size)


def _needs(table: Table, index: int) -> tuple[float, float, float]:
    """In em: the least width, that at which no cell wraps, and that at which the header does not."""
    column, cells = table.columns[index], {row[index] for row in table.rows}
    texts = {cell.text if isinstance(cell, Cell) else cell for cell in cells} | {""}
    whole, title = max(map(_em, texts)), _BOLD * _longest_word({column.title})
    least = max(title, _longest_word(texts) if column.wide else whole)
    has_bars = any(isinstance(cell, Cell) and cell.bar is not None for cell in cells)
    return least, max(least, whole), max(whole, _BOLD * _em(column.title), _BAR_EM * has_bars)
