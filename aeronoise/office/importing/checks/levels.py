"""Series of levels that no aircraft and no working meter gives."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.files.errors import listed
from noisecore.language import msg

_LEVEL_FIELDS = {"events": "lamax", "heartbeats": "laeq", "levels": "level"}
_FEWEST_ROWS = 12
_ON_GRID_SHARE = 0.9
_LONGEST_INTERVAL_S = 3600
_LONGEST_SAMPLE_S = 2
_FEWEST_RUNNING = 30
# Two readings, each rounded to 0.1 dB.
_ROUNDING_DB = 0.11
_PLACEHOLDER_SHARE = 0.2
_PLACEHOLDER_APART_DB = 10


def odd_levels(kind: str, rows: pd.DataFrame) -> Iterator[str]:
    if kind not in _LEVEL_FIELDS:
        return
    field = _LEVEL_FIELDS[kind]
    grids: dict[float, list[str]] = {}
    placeholders: dict[float, list[str]] = {}
    running = []
    for point, own in rows[["point", "time", field]].dropna().groupby("point"):
        if len(own) < _FEWEST_ROWS:
            continue
        levels = own[field].to_numpy(dtype=float)
        if kind == "events" and (step := _grid_step(own["time"])):
            grids.setdefault(step, []).append(str(point))
        if _is_running(levels):
            running.append(str(point))
        # In a meter's log, the detector tells a placeholder from sound.
        elif kind != "levels" and (level := _placeholder(levels)) is not None:
            placeholders.setdefault(level, []).append(str(point))
    for step, points in grids.items():
        yield msg(
            "the rows of {points} come exactly every {step} s, as in an interval log, yet each would count "
            "as a noise event; such a log is imported as `{kind}`",
            points=listed(points, 5),
            step=f"{step:g}",
            kind="levels" if step <= _LONGEST_SAMPLE_S else "heartbeats",
        )
    if running:
        yield msg(
            "{field} of {points} moves like an L_Aeq that runs from the start of the measurement; "
            "choose the column with each row's own level",
            field=field,
            points=listed(running, 5),
        )
    for level, points in placeholders.items():
        yield msg(
            "{field} of {points} is exactly {level} dB again and again, like a placeholder or a limit, "
            "yet it would count as measured",
            field=field,
            points=listed(points, 5),
            level=f"{level:g}",
        )


def _grid_step(times: "pd.Series[pd.Timestamp]") -> float | None:
    steps = times.drop_duplicates().diff().dt.total_seconds().dropna().round(2)
    if len(steps) < _FEWEST_ROWS - 1:
        return None
    step = float(steps.mode().iloc[0])
    return step if step <= _LONGEST_INTERVAL_S and (steps == step).mean() >= _ON_GRID_SHARE else None


def _is_running(levels: NDArray[np.float64]) -> bool:
    """The mean of n + 1 intervals cannot lie more than 10 lg((n + 1) / n) below that of the first n."""
    falls = -np.diff(levels)
    most = 10 * np.log10(1 + 1 / np.arange(1, len(levels))) + _ROUNDING_DB
    moves = np.ptp(levels) >= 1 and (falls > 0).sum() >= 3
    return bool(len(levels) >= _FEWEST_RUNNING and moves and (falls <= most).all())


def _placeholder(levels: NDArray[np.float64]) -> float | None:
    """The only value, or a frequent one that stands far from the many others."""
    values, counts = np.unique(levels, return_counts=True)
    level = float(values[counts.argmax()])
    if len(values) == 1:
        return level
    frequent = counts.max() >= max(_PLACEHOLDER_SHARE * len(levels), _FEWEST_ROWS / 2)
    alone = np.sort(np.abs(values - level))[1] >= _PLACEHOLDER_APART_DB
    return level if frequent and alone and len(values) > 3 else None
