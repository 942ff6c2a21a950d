"""Reading printed tables, which are never continued past their ends."""

from collections.abc import Mapping, Sequence

import numpy as np

from noisecore.errors import ConfigError
from noisecore.language import msg


class OutsideTableError(ConfigError):
    """A value for which a table has no entry."""


def require_within(value: float, low: float, high: float, what: str, table: str) -> None:
    if not low <= value <= high:
        raise OutsideTableError(
            msg(
                "{name} is {value}, outside {table}, which covers {low} to {high}",
                name=what,
                value=f"{value:g}",
                table=table,
                low=f"{low:g}",
                high=f"{high:g}",
            )
        )


def between(entries: Mapping[float, float], value: float, what: str, table: str) -> float:
    """Linear interpolation between entries in rising order."""
    require_within(value, min(entries), max(entries), what, table)
    return float(np.interp(value, list(entries), list(entries.values())))


def between_cells(
    rows: Mapping[float, Sequence[float]],
    columns: Sequence[float],
    at: tuple[float, float],
    what: tuple[str, str],
    table: str,
) -> float:
    """Linear interpolation both ways. `at` and `what` are the row's, then the column's."""
    along = {
        row: between(dict(zip(columns, cells, strict=True)), at[1], what[1], table)
        for row, cells in rows.items()
    }
    return between(along, at[0], what[0], table)


def in_band(bands: Mapping[float, float], value: float) -> float:
    """The entry of the band that holds the value. Each key is a band's start, which belongs to it."""
    return bands[max(start for start in bands if start <= value)]
