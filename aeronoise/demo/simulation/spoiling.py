"""A simulation's records as an office might really get them: with faults, mixed at random by seed."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from aeronoise.demo.simulation import Simulation
from aeronoise.demo.simulation import spoiling_flights as flights
from aeronoise.demo.simulation import spoiling_points as points
from aeronoise.demo.simulation.spoiling_draft import Draft
from noisecore.errors import UsageError
from noisecore.records import KINDS
from noisecore.records.tables import conform

# In the order in which they act: on the sound, on the meter, on its clock, and then on the files.
SPOILINGS: dict[str, Callable[[Draft], None]] = {
    "bark_for_flyover": points.bark_for_flyover,
    "bark_in_runup": points.bark_in_runup,
    "cancelled_flights": flights.cancelled_flights,
    "reads_high": partial(points.failed_calibration, sign=1),
    "reads_low": partial(points.failed_calibration, sign=-1),
    "expired_certificate": points.expired_certificate,
    "deaf_with_heartbeats": partial(points.deaf_meter, heartbeats=True),
    "deaf_without_heartbeats": partial(points.deaf_meter, heartbeats=False),
    "declared_outage": partial(points.outage, declared=True, flightless=False),
    "undeclared_outage": partial(points.outage, declared=False, flightless=False),
    "declared_outage_in_lull": partial(points.outage, declared=True, flightless=True),
    "undeclared_outage_in_lull": partial(points.outage, declared=False, flightless=True),
    "no_heartbeats": points.no_heartbeats,
    "lamax_only": points.lamax_only,
    "runups_without_duration": points.runups_without_duration,
    "impossible_sel": points.impossible_sel,
    "one_clock_hours_off": partial(points.clock_off, all_points=False, hours=True),
    "one_clock_minutes_off": partial(points.clock_off, all_points=False, hours=False),
    "all_clocks_hours_off": partial(points.clock_off, all_points=True, hours=True),
    "all_clocks_minutes_off": partial(points.clock_off, all_points=True, hours=False),
    "partial_weather": points.partial_weather,
    "missing_flights": flights.missing_flights,
    "timetable": flights.timetable,
    "log_to_the_minute": flights.log_to_the_minute,
    "day_without_log": flights.day_without_log,
    "sparse_receiver": flights.sparse_receiver,
    "codeshares": flights.codeshares,
    "corrected_log": flights.corrected_log,
    "exported_twice": points.exported_twice,
}
_MOST_AT_ONCE = 4


@dataclass(frozen=True)
class Spoilt:
    """`imports` are (kind, table) in the order of their arrival. `spoilings` says where each one struck.

    `events` has a row for each imported event: its `point`, `time` and `lamax` as recorded, its
    `true_time`, its kind of `noise` if no aircraft made it, and `event`, its row in the simulation's truth.
    A noise that a spoiling added has no row there.
    """

    config: str
    imports: list[tuple[str, pd.DataFrame]]
    events: pd.DataFrame
    spoilings: dict[str, str]


def spoil(
    simulation: Simulation, seed: int, names: Collection[str] | None = None, *, tracks: bool = False
) -> Spoilt:
    """Apply the named spoilings, or one to four that the seed picks, to a simulation without faults.

    Its tracks are imported only if `tracks` says so, but a sparse receiver needs them in any case.
    """
    rng = np.random.default_rng(seed)
    if names is None:
        names = rng.choice(list(SPOILINGS), rng.integers(1, _MOST_AT_ONCE + 1), replace=False).tolist()
    if unknown := sorted(set(names) - set(SPOILINGS)):
        raise UsageError(f"there is no spoiling {unknown[0]}; there are {', '.join(SPOILINGS)}")
    draft, applied = Draft(simulation, rng, tracks), {}
    for name, spoiling in SPOILINGS.items():
        if name in names:
            draft.notes = []
            spoiling(draft)
            applied[name] = ", ".join(draft.notes)
    tables = [(kind, _as_exported(kind, rows)) for kind, rows in [*draft.tables.items(), *draft.later]]
    events = pd.concat([rows for kind, rows in tables if kind == "events"], ignore_index=True)
    return Spoilt(
        draft.config,
        [(kind, conform(KINDS[kind], rows)) for kind, rows in tables if len(rows)],
        events[["point", "time", "lamax", "true_time", "noise", "event"]],
        applied,
    )


def _as_exported(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop_duplicates(list(KINDS[kind].key)).sort_values("time", kind="stable", ignore_index=True)
