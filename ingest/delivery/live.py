"""Each point's level at this moment. It is for display alone, and may be lost: the history is the record."""

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
from pydantic import TypeAdapter, ValidationError

from ingest.delivery.contacts import MAX_POINTS
from noisecore.records.packing import HIGHEST_DB, LOWEST_DB
from noisecore.settings import Settings

LIVE_FILE = "live.json"
# A level older than this is no longer the current one.
FRESH_S = 15.0
TRAIL_S = 180.0


@dataclass(frozen=True)
class LiveLevel:
    """Times are seconds since 1970 by the station's clock. Under a `fault` there may be no level."""

    time: float
    level: float | None
    fault: str | None
    # The time and level of the last few minutes' messages, this one included.
    trail: list[tuple[float, float | None]]


_LEVELS = TypeAdapter(dict[str, LiveLevel])


def read_live(settings: Settings, now: float | None = None) -> dict[str, LiveLevel]:
    """The points whose level is known at this moment. Any process on the station's machine may ask."""
    try:
        levels = _LEVELS.validate_json((settings.storage.state_folder / LIVE_FILE).read_bytes())
    except (OSError, ValidationError):
        return {}
    now = time.time() if now is None else now
    return {point: live for point, live in levels.items() if abs(now - live.time) <= FRESH_S}


class LiveLevels:
    """The station's side: takes the levels out of points' states, and puts them where pages find them."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LIVE_FILE
        self._levels: dict[str, LiveLevel] = {}
        # The arrival of the last level that is not saved yet.
        self._newest: float | None = None

    def note(self, point: str, state: dict[str, Any], arrived: float) -> None:
        sent, fault = state.get("level", ""), state.get("fault")
        level = float(sent) if type(sent) in (int, float) and LOWEST_DB <= sent <= HIGHEST_DB else None
        fault = fault[:200] if isinstance(fault, str) and fault.isprintable() else None
        before = self._levels.get(point)
        if (level is None and not fault) or (not before and len(self._levels) >= MAX_POINTS):
            return
        trail = [each for each in (before.trail if before else ()) if 0.5 < arrived - each[0] < TRAIL_S]
        self._levels[point] = LiveLevel(arrived, level, fault, [*trail, (round(arrived, 1), level)])
        self._newest = arrived

    def save(self) -> None:
        if self._newest is None:
            return
        newest, self._newest = self._newest, None
        self._levels = {
            point: live for point, live in self._levels.items() if abs(newest - live.time) < TRAIL_S
        }
        partial = self._path.with_name(f".{LIVE_FILE}")
        # Not synced, and no failure matters: the next levels are a moment away.
        with suppress(OSError):
            partial.write_bytes(orjson.dumps(self._levels))
            partial.replace(self._path)
