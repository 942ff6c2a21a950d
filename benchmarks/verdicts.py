"""Do bounds, verdicts and violations claim more than is true? Simulated weeks, spoilt and unspoilt.

python -m benchmarks.verdicts [--weeks 200] [--unspoilt 40] [--seed 0] [--workers 1] [--only SPOILING]
python -m benchmarks.verdicts --show SEED
"""

import argparse
import tempfile
import time
import tomllib
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from aeronoise.demo.simulation import Simulation, simulate
from aeronoise.demo.simulation.spoiling import SPOILINGS, Spoilt, spoil
from aeronoise.results.queries import Results
from benchmarks import verdicts_judge as judge
from benchmarks import verdicts_truth as truth
from benchmarks.verdicts_report import figures, report, show
from noisecore.settings import Settings
from noisecore.settings.base import parse

__all__ = ["Week", "figures", "judge_week", "run", "store"]

# So many seeds in a row share their flights and weather, and differ in limits and spoilings.
SEEDS_OF_A_SIMULATION = 5
_FIRST_MONDAY = date(2024, 1, 1)


@dataclass(frozen=True)
class Week:
    """`spoilings` are left to the seed if None."""

    seed: int
    spoilings: tuple[str, ...] | None = None

    @property
    def simulation(self) -> int:
        return self.seed // SEEDS_OF_A_SIMULATION


@lru_cache(1)
def _simulated(number: int) -> tuple[Simulation, pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng([number, 0])
    first = _FIRST_MONDAY + timedelta(weeks=int(rng.integers(52)))
    simulation = simulate(
        first,
        first + timedelta(days=6),
        seed=number,
        flights_per_day=int(np.exp(rng.uniform(np.log(30), np.log(200)))),
        other_share=rng.uniform(0.05, 0.25),
        loud_per_day=rng.uniform(0.03, 0.4),
        storms=int(rng.integers(3)),
        parallel_runways=bool(rng.random() < 0.4),
        track_days=7,
        faults=False,
    )
    events = truth.heard(simulation)
    return simulation, events, truth.levels(simulation, events)


def store(spoilt: Spoilt, folder: Path, extra: str = "") -> Results:
    """A real archive in `folder`, with one import for each table. `extra` is more configuration."""
    results = Results(parse(tomllib.loads(f"{spoilt.config}\n{extra}"), Settings, folder / "aeronoise.toml"))
    for number, (kind, rows) in enumerate(spoilt.imports):
        with results.archive.transaction(f"import-{number:02}") as transaction:
            transaction.add(kind, rows, f"{kind}-{number:02}.csv")
    return results


def judge_week(week: Week) -> pd.DataFrame:
    """A row for each claim that was checked. One week in five has tracks beside its log."""
    simulation, events, periods = _simulated(week.simulation)
    rng = np.random.default_rng([week.seed, 1])
    limits = truth.draw_limits(rng, events, periods)
    events, periods = truth.judged(events, limits), periods.assign(limit=limits.of(periods, "laeq"))
    periods["over"] = periods["laeq"] > periods["limit"]
    tracks = bool(rng.random() < 0.2)
    spoilt = spoil(simulation, int(rng.integers(2**32)), week.spoilings, tracks=tracks)
    dates = periods["date"].min().date(), periods["date"].max().date()
    with tempfile.TemporaryDirectory() as folder:
        results = store(spoilt, Path(folder), limits.toml()).frozen()
        levels, exceedances, verdicts = (
            results.levels(*dates),
            results.exceedances(*dates),
            results.verdicts(*dates),
        )
    claims = [
        judge.bounds(levels, periods),
        judge.verdicts(verdicts, events, periods),
        judge.laeq_violations(exceedances, periods),
        judge.lamax_violations(exceedances, spoilt.events, events),
    ]
    about = [
        f"{dates[0]} to {dates[1]}, {len(simulation.records['movements'])} movements, "
        f"{len(results.settings.runways) // 2} runways, {'tracks' if tracks else 'no tracks'}",
        *(f"{name}: {where}" for name, where in spoilt.spoilings.items()),
    ]
    return pd.concat(claims, ignore_index=True).assign(
        seed=week.seed, spoilings=" ".join(spoilt.spoilings), about="\n".join(about)
    )


def _judge_weeks(weeks: Sequence[Week]) -> pd.DataFrame:
    return pd.concat(map(judge_week, weeks), ignore_index=True)


def run(
    weeks: int, unspoilt: int, seed: int = 0, workers: int = 1, only: tuple[str, ...] | None = None
) -> pd.DataFrame:
    """The claims of spoilt weeks with seeds from `seed` on, and of one unspoilt week for each simulation."""
    wanted = [Week(seed + number, only) for number in range(weeks)]
    wanted += [Week(seed + number * SEEDS_OF_A_SIMULATION, ()) for number in range(unspoilt)]
    wanted.sort(key=lambda week: week.simulation)
    batches = [list(batch) for _, batch in groupby(wanted, key=lambda week: week.simulation)]
    if workers == 1:
        return pd.concat(map(_judge_weeks, batches), ignore_index=True)
    with ProcessPoolExecutor(workers) as pool:
        return pd.concat(pool.map(_judge_weeks, batches), ignore_index=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--weeks", type=int, default=200, help="spoilt weeks")
    parser.add_argument("--unspoilt", type=int, default=40, help="unspoilt weeks")
    parser.add_argument("--seed", type=int, default=0, help="the first week's seed")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument(
        "--only",
        nargs="*",
        choices=SPOILINGS,
        metavar="SPOILING",
        help="these in place of a random mix: %(choices)s",
    )
    parser.add_argument(
        "--show",
        type=int,
        metavar="SEED",
        help="list one week's spoilings and failures; with a bare --only, unspoilt",
    )
    options = parser.parse_args()
    if min(options.weeks, options.unspoilt, options.seed, options.show or 0, options.workers - 1) < 0:
        parser.error("counts and seeds cannot be negative, and one worker is the least")
    if not options.weeks + options.unspoilt:
        parser.error("ask for at least one week")
    only = None if options.only is None else tuple(options.only)
    if options.show is not None:
        print(show(judge_week(Week(options.show, only))))
        return
    began = time.perf_counter()
    print(report(run(options.weeks, options.unspoilt, options.seed, options.workers, only)))
    print(f"\n{time.perf_counter() - began:.0f} s")


if __name__ == "__main__":
    main()
