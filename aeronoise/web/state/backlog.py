"""The open cases as a reviewer works through them."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from aeronoise.results.queries import Results
from aeronoise.web.state.views import View
from noisecore.periods import ONE_DAY
from processing.compliance.review import OF_EVENTS, Kind, outage_of
from processing.correlation.decisions import EVENT_KEY, in_force

KEPT_FOR = pd.Timedelta(minutes=10)
_MOST_RANGES = 8


@dataclass(frozen=True)
class Cases:
    """`results` are the frozen ones that the rows were drawn from, which also hold their evidence."""

    rows: pd.DataFrame
    results: Results
    as_of: pd.Timestamp


class Backlog:
    """A decision makes its month stale. Sooner than build it at each click, decided cases are struck off."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Cases] = {}
        self._lock = threading.Lock()

    def cases(self, view: View, first: date, last: date, points: Sequence[str], skipped: int) -> Cases:
        """A new view gets a new list if that builds nothing, or if the last is old or used up."""
        key, now, results = (first, last, *points), view.as_of, view.results
        kept = self._kept.get(key)
        if kept and kept.results is results:
            return kept
        if kept and now - kept.as_of < KEPT_FOR and _only_decisions_since(kept, results, first, last):
            left = _undecided(kept.rows, results, first, last)
            if len(left) > skipped:
                return replace(kept, rows=left)
        fresh = Cases(results.review(first, last, points), results, now)
        with self._lock:
            others = [entry for entry in self._kept.items() if entry[0] != key]
            self._kept = dict([*others[-_MOST_RANGES:], (key, fresh)])
        return fresh


def _only_decisions_since(kept: Cases, results: Results, first: date, last: date) -> bool:
    """The months are stale, but not for a file that was imported or a decision that was undone."""

    def upsets(results: Results) -> tuple[int, ...]:
        snapshot = results.snapshot()
        imports = snapshot.read("imports")["kind"] != "outages"
        undone = results.records("overrides", first - ONE_DAY, last + ONE_DAY)["action"] == "undo"
        return int(imports.sum()), int(undone.sum()), len(snapshot.read("withdrawals"))

    stale = results.derived.pending(first, last) and not kept.results.derived.pending(first, last)
    return bool(stale) and upsets(results) == upsets(kept.results)


def _undecided(cases: pd.DataFrame, results: Results, first: date, last: date) -> pd.DataFrame:
    decisions = in_force(results.records("overrides", first - ONE_DAY, last + ONE_DAY))
    subjects = pd.MultiIndex.from_frame(cases[["event_point", "event_time"]])
    settled = cases["kind"].isin(OF_EVENTS) & subjects.isin(pd.MultiIndex.from_frame(decisions[EVENT_KEY]))
    outages = results.snapshot().read("outages")
    for row, case in enumerate(cases.to_dict("records") if len(outages) else []):
        if case["point"] in outages["point"].array:
            start, end = outage_of(case["time"], case["end"], Kind(case["kind"]))
            own = outages[outages["point"] == case["point"]]
            settled.iloc[row] |= ((own["time"] <= start) & (own["end"] >= end)).any()
    return cases[~settled].reset_index(drop=True)
