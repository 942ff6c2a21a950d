"""How often correlation names the right flight, whether its confidence is true, and how long it takes.

Run: python -m benchmarks.correlation [--data ../shared/data]
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from benchmarks.correlation_cases import AIRPORTS, Case, held_out_case, real_case, simulated_case

CAVEATS = (
    "No real movement log exists for these days: each runway time is fitted from the flight's events, and\n"
    "Bogotá's runways are clusters of the points that heard it. The cases hold no noise but aircraft."
)
BANDS = [0, 0.5, 0.7, 0.8, 0.9, 0.97, 1]


@dataclass(frozen=True)
class Score:
    """`verdicts` has each event's confidence, and whether its flight, or its lack of one, is right."""

    precision: float
    recall: float
    verdicts: pd.DataFrame
    cpu_s: float


def score(case: Case) -> Score:
    """Recall counts an unmatched aircraft event as wrong, so on real cases it is the share named right."""
    started = time.process_time()
    events = case.correlated().events
    cpu_s = time.process_time() - started
    named, has_flight = events["flight"].notna(), case.truth["flight"].notna()
    right = events["flight"] == case.truth["flight"]
    verdicts = pd.DataFrame({"confidence": events["confidence"], "right": right | (~named & ~has_flight)})
    return Score(right.sum() / named.sum(), right.sum() / has_flight.sum(), verdicts, cpu_s)


def reliability(scores: list[Score]) -> pd.DataFrame:
    """For each band of confidence: the events, their mean confidence, and the share that was right."""
    verdicts = pd.concat([each.verdicts for each in scores], ignore_index=True)
    bands = verdicts.groupby(pd.cut(verdicts["confidence"], BANDS).rename("band"))
    return bands.agg(events=("right", "size"), confidence=("confidence", "mean"), right=("right", "mean"))


def _real_cases(data: Path) -> Iterator[tuple[str, str, Case]]:
    for airport in AIRPORTS:
        for precision in ("seconds", "minutes"):
            yield airport, f"log in {precision}", real_case(data, airport, precision)
    later = held_out_case(data)
    yield "bogota, 6-15 December", "log in seconds", later
    yield "bogota, 6-15 December", "log in minutes", later.to_the_minute()


def _simulated_cases() -> Iterator[tuple[str, str, Case]]:
    for flights, days in ((20, 28), (200, 14), (900, 3)):
        name, case = f"simulator, {flights} flights a day", simulated_case(days, 7, flights)
        yield name, "log in seconds", case.without_tracks()
        yield name, "log in minutes", case.without_tracks().to_the_minute()
        yield name, "log in minutes, no geometry", case.without_tracks().to_the_minute().without_geometry()
        yield name, "tracks", case.without_log()


def _month(later: Case) -> Case:
    """Ten days, three times over."""

    def repeated(table: pd.DataFrame) -> pd.DataFrame:
        copies = [table.assign(time=table["time"] + pd.Timedelta(days=10 * index)) for index in range(3)]
        return pd.concat(copies, ignore_index=True)

    truth = pd.concat([later.truth] * 3, ignore_index=True)
    return replace(later, events=repeated(later.events), movements=repeated(later.movements), truth=truth)


def _report(cases: Iterator[tuple[str, str, Case]]) -> None:
    by_name: dict[str, list[Score]] = {}
    print(f"{'case':32}{'flight data':30}{'events':>7}{'precision':>11}{'recall':>8}{'CPU s':>7}")
    for name, data, case in cases:
        found = score(case)
        by_name.setdefault(name.split(",")[0], []).append(found)
        figures = f"{len(case.events):7}{found.precision:11.1%}{found.recall:8.1%}{found.cpu_s:7.1f}"
        print(f"{name:32}{data:30}{figures}", flush=True)
    for name, scores in by_name.items():
        print(f"\nReliability of the confidence, {name}:\n{reliability(scores).round(3).to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    data = parser.parse_args().data
    if not (data / "bogota").is_dir():
        parser.error(f"{data} does not hold the real cases; name their folder with --data")
    print(f"Recall is the share of events given the flight that the airport's own system chose.\n{CAVEATS}\n")
    _report(_real_cases(data))
    print("\nA fifth of the simulated events are not aircraft.\n")
    _report(_simulated_cases())
    month = _month(held_out_case(data))
    for precision, case in (("seconds", month), ("minutes", month.to_the_minute())):
        size = f"{len(case.events)} events, {len(case.movements)} movements in {precision}"
        print(f"\nA month like Bogotá's ({size}): {score(case).cpu_s:.1f} s of CPU", end="")
    print()


if __name__ == "__main__":
    main()
