"""The open cases as a reviewer works through them."""

import threading
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from aeronoise.results.queries import Site
from noisecore.periods import ONE_DAY
from processing.compliance.review import OF_EVENTS, Kind, outage_of
from processing.correlation.decisions import EVENT_KEY, in_force

KEPT_FOR = pd.Timedelta(minutes=10)
_MOST_RANGES = 8


@dataclass(frozen=True)
class Cases:
    """`site` is the frozen one that the rows were drawn from, which also holds their evidence."""

    rows: pd.DataFrame
    site: Site
    as_of: pd.Timestamp


class Backlog:
    """A decision makes its month stale. Sooner than build it at each click, decided cases are struck off."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Cases] = {}
        self._lock = threading.Lock()

    def cases(self, site: Site, first: date, last: date, points: Sequence[str], skipped: int) -> Cases:
        """The list is drawn up afresh whenever that builds nothing, and when it is old or used up."""
        key, now, site = (first, last, *points), pd.Timestamp.now("UTC"), site.frozen()
        kept = self._kept.get(key)
        if kept and now - kept.as_of < KEPT_FOR and _only_decisions_since(kept, site, first, last):
            left = _undecided(kept.rows, site, first, last)
            if len(left) > skipped:
                return replace(kept, rows=left)
        fresh = Cases(site.review(first, last, points), site, now)
        with self._lock:
            others = [entry for entry in self._kept.items() if entry[0] != key]
            self._kept = dict([*others[-_MOST_RANGES:], (key, fresh)])
        return fresh


def _only_decisions_since(kept: Cases, site: Site, first: date, last: date) -> bool:
    """The months are stale, but not for a file that was imported or a decision that was undone."""

    def upsets(site: Site) -> tuple[int, ...]:
        snapshot = site.snapshot()
        imports = snapshot.read("imports")["kind"] != "outages"
        undone = site.records("overrides", first - ONE_DAY, last + ONE_DAY)["action"] == "undo"
        return int(imports.sum()), int(undone.sum()), len(snapshot.read("withdrawals"))

    stale = site.pending(first, last) and not kept.site.pending(first, last)
    return bool(stale) and upsets(site) == upsets(kept.site)


def _undecided(cases: pd.DataFrame, site: Site, first: date, last: date) -> pd.DataFrame:
    decisions = in_force(site.records("overrides", first - ONE_DAY, last + ONE_DAY))
    subjects = pd.MultiIndex.from_frame(cases[["event_point", "event_time"]])
    settled = cases["kind"].isin(OF_EVENTS) & subjects.isin(pd.MultiIndex.from_frame(decisions[EVENT_KEY]))
    outages = site.snapshot().read("outages")
    for row, case in enumerate(cases.to_dict("records") if len(outages) else []):
        if case["point"] in outages["point"].array:
            start, end = outage_of(case["time"], case["end"], Kind(case["kind"]))
            own = outages[outages["point"] == case["point"]]
            settled.iloc[row] |= ((own["time"] <= start) & (own["end"] >= end)).any()
    return cases[~settled].reset_index(drop=True)
