"""A simulation's records on their way to the archive, for spoilings to work on."""

import numpy as np
import pandas as pd

from aeronoise.demo.simulation import Simulation
from aeronoise.demo.simulation.airport import POINTS

HOUR = pd.Timedelta(hours=1)
SECOND = pd.Timedelta(seconds=1)
# The points under the paths, where a fault can change a verdict, are spoilt most often.
_LEAST_EVENTS = 20


class Draft:
    """`tables` are imported in order, and then `later`. Each row of events carries its truth with it."""

    def __init__(self, simulation: Simulation, rng: np.random.Generator, tracks: bool) -> None:
        self.simulation, self.rng, self.config = simulation, rng, simulation.config
        self.tables = {kind: rows.copy() for kind, rows in simulation.records.items()}
        truth = simulation.truth
        self.tables["events"] = self.tables["events"].assign(
            event=truth.index, true_time=truth["time"], source=truth["source"], noise=truth["noise"]
        )
        if not tracks:
            self.tables["tracks"] = self.tables["tracks"].head(0)
        self.later: list[tuple[str, pd.DataFrame]] = []
        self.start: pd.Timestamp = simulation.records["weather"]["time"].iloc[0]
        self.days = int(simulation.true_levels["date"].nunique())
        self.end = self.start + 24 * self.days * HOUR
        self.notes: list[str] = []

    def point(self) -> str:
        counts = self.simulation.truth["point"].value_counts()
        weights = np.array([counts.get(point.id, 0) + _LEAST_EVENTS for point in POINTS])
        chosen = POINTS[self.rng.choice(len(POINTS), p=weights / weights.sum())].id
        self.notes.append(chosen)
        return chosen

    def span(self, least_h: float, most_h: float) -> tuple[pd.Timestamp, pd.Timestamp]:
        """Whole minutes, and short spans as often as long ones."""
        hours = min(float(np.exp(self.rng.uniform(np.log(least_h), np.log(most_h)))), 24 * self.days)
        start = self.start + self.rng.uniform(0, 24 * self.days - hours) * HOUR
        return self.noted(start.floor("min"), (start + hours * HOUR).floor("min"))

    def dates(self, most: int) -> tuple[pd.Timestamp, pd.Timestamp]:
        count = int(self.rng.integers(1, min(most, self.days) + 1))
        start = self.start + int(self.rng.integers(self.days - count + 1)) * 24 * HOUR
        return self.noted(start, start + count * 24 * HOUR)

    def all_or_some_dates(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        return self.noted(self.start, self.end) if self.rng.random() < 0.5 else self.dates(4)

    def noted(self, start: pd.Timestamp, end: pd.Timestamp) -> tuple[pd.Timestamp, pd.Timestamp]:
        self.notes.append(f"{start:%m-%d %H:%M} to {end:%m-%d %H:%M} UTC")
        return start, end

    def within(
        self, kind: str, start: pd.Timestamp, end: pd.Timestamp, point: str | None = None
    ) -> "pd.Series[bool]":
        """A heartbeat is within a span if any of its interval is."""
        rows = self.tables[kind]
        if kind == "heartbeats":
            inside = (rows["time"] > start) & (rows["time"] - rows["seconds"] * SECOND < end)
        else:
            inside = rows["time"].between(start, end, inclusive="left")
        return inside & (rows["point"] == point) if point else inside

    def some(self, rows: pd.DataFrame, least: int, most: int) -> pd.DataFrame:
        count = min(int(self.rng.integers(least, most + 1)), len(rows))
        self.notes.append(f"{count} of them")
        return rows.sample(count, random_state=self.rng)

    def drop(self, kind: str, unwanted: "pd.Series[bool]") -> None:
        self.tables[kind] = self.tables[kind][~unwanted]

    def add(self, kind: str, rows: pd.DataFrame) -> None:
        self.tables[kind] = pd.concat([self.tables[kind], rows], ignore_index=True)

    def add_noises(self, noise: str, noises: pd.DataFrame) -> None:
        """Events that no aircraft made, from their point, time, L_Amax and duration."""
        noises = noises[["point", "time", "lamax", "duration"]].round({"lamax": 1, "duration": 1})
        times = noises["time"].dt.round("s").dt.as_unit("us")
        sel = (noises["lamax"] + 10 * np.log10(noises["duration"] / 2)).round(1)
        first = max(self.tables["events"]["event"].max() + 1, len(self.simulation.truth))
        numbers = first + np.arange(len(noises))
        self.add(
            "events",
            noises.assign(
                time=times,
                true_time=times,
                sel=sel,
                background=45.0,
                source="other",
                noise=noise,
                event=numbers,
            ),
        )
